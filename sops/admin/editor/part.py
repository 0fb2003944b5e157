"""What every part of the editor shares."""

import re
from collections.abc import Collection, Iterable
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.text import slugify

from evacportal.common.errors import Invalid
from sops.models import Recording, Version, with_commissions
from sops.signals import format1
from sops.signals.spec import ProcedureSpec


class PlainForm(forms.Form):
    """The browser checks nothing, since parts of a page are hidden while they do not apply."""

    use_required_attribute = False

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""

    def offer(self, name: str, choices: Iterable[tuple[str, str]]) -> None:
        cast(forms.ChoiceField, self.fields[name]).choices = list(choices)


def words(label: str, help_text: str = "", *, rows: int = 0, **attrs: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, **attrs}) if rows else forms.TextInput(attrs)
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


def figure(label: str, help_text: str = "") -> forms.CharField:
    """Text, because a browser's number field sends nothing at all for a slip such as "3,5"."""
    return words(label, help_text, inputmode="decimal", size=5, autocomplete="off")


def tick(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def one_of(label: str, choices: Iterable[tuple[str, str]] = (), help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices), help_text=help_text, required=False)


def some_of(
    label: str, choices: Iterable[tuple[str, str]] = (), help_text: str = ""
) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=list(choices),
        help_text=help_text,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def figures(text: str) -> list[str]:
    """Numbers with commas or spaces between, such as "3, 3 s, 10", one by one."""
    return [part for part in re.split(r"\s*[,;]\s*|\s+(?=[-+.\d])", text.strip()) if part]


def fresh_key(name: str, taken: Collection[str], fallback: str) -> str:
    base = slugify(name)[:34].strip("-") or fallback
    return next(key for key in (base, *(f"{base}-{n}" for n in range(2, len(taken) + 3))) if key not in taken)


def in_saved_order(chosen: list[str], saved: Iterable[str]) -> list[str]:
    """Saving a form unchanged must not change the content's hash, which would void its approvals."""
    return [*(str(value) for value in saved if value in chosen), *(v for v in chosen if v not in saved)]


def initial_of(value: Any, prefix: str = "") -> dict[str, Any]:
    """A dataclass's fields as a form's initial values."""
    return {f"{prefix}{name}": item for name, item in vars(value).items()} if value else {}


def ordered(formset: Any) -> list[Any]:
    """The rows that remain, as the page shows them."""
    rows = [form for form in formset.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
    return sorted(rows, key=lambda form: form.cleaned_data.get("ORDER") or 0)


class Rows(forms.BaseFormSet):
    """Rows that editor.js adds, moves and removes."""

    ordering_widget = deletion_widget = forms.HiddenInput

    def as_shown(self) -> list[Any]:
        def place(form: Any) -> int:
            return int(order) if (order := str(form["ORDER"].value())[:6]).isdecimal() else 0

        return sorted(self.forms, key=place)


def rows_of(form: type[forms.Form], most: int) -> Any:
    # Removed rows are still sent, so the page may hold more rows than the content does.
    return forms.formset_factory(form, Rows, extra=0, can_order=True, can_delete=True, max_num=most + 50)


class Part:
    """`form` and `rows` hold one part of a version. `key` names the signal or tone, unless it is new."""

    name = ""
    form: PlainForm
    rows: Any = None

    def __init__(self, version: Version, data: QueryDict | None = None, key: str = "") -> None:
        self.version = version
        self.saved = version.spec
        self.key = key
        self.build(data)

    def build(self, data: QueryDict | None) -> None:
        raise NotImplementedError

    def write(self, content: dict[str, Any]) -> None:
        """Put the forms' values into format 1 data."""
        raise NotImplementedError

    def locate(self, path: list[str]) -> tuple[forms.Form, str]:
        """The form and field that hold a path of format 1."""
        return self.form, path[0]

    def spec(self) -> ProcedureSpec | None:
        """The whole content with this part as typed. If that is None, the forms hold the errors."""
        if not all([self.form.is_valid(), self.rows is None or self.rows.is_valid()]):
            return None
        content = format1.to_data(self.saved)
        self.write(content)
        try:
            return format1.from_data(content)
        except Invalid as refusal:
            self.refuse(refusal)
            return None

    def refuse(self, refusal: Invalid) -> None:
        for path, messages in (refusal.fields or {"": [refusal.message]}).items():
            form, name = self.locate(path.split("."))
            if name in form.fields:
                form.add_error(name, list(messages))
            else:
                self.form.add_error(None, list(messages))

    def faults(self) -> list[str]:
        """Every error on the page, each with its field's label."""
        found = list(self.rows.non_form_errors()) if self.rows is not None and self.rows.is_bound else []
        for form in [self.form, *(self.rows or ())]:
            for name, messages in form.errors.items():
                label = f"{form.fields[name].label}: " if name in form.fields else ""
                found += [f"{label}{message}" for message in messages]
        return found

    def recordings(self) -> list[tuple[str, str]]:
        held = Recording.objects.filter(agency__in=with_commissions([self.version.procedure.agency_id]))
        return list(dict(held.order_by("name").values_list("sha256", "name")).items())
