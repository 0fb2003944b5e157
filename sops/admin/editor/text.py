from typing import Any

from django.http import QueryDict

from sops.admin.editor.fields import declaring
from sops.admin.editor.part import Part, PlainForm, initial_of, ordered, rows_of, words
from sops.library import prose
from sops.signals.spec import ProcedureSpec


@declaring(ProcedureSpec)
class TextForm(PlainForm):
    reason = words("What changed, and why", "Reviewers and members see this above the text.", rows=3)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["category"].widget.attrs["list"] = "categories"


class SectionForm(PlainForm):
    heading = words("Heading")
    body = words("Text", rows=8)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["body"].strip = False  # type: ignore[attr-defined]


class TextPart(Part):
    name = "text"

    def build(self, data: QueryDict | None) -> None:
        self.sections = prose.sections(self.saved.text)
        initial = initial_of(self.saved) | {
            "related": "\n".join(self.saved.related),
            "reason": self.version.reason,
        }
        self.form = TextForm(data, initial=initial)
        shown = [vars(section) for section in self.sections] or [{"heading": "", "body": ""}]
        self.rows = rows_of(SectionForm, prose.MAX_SECTIONS)(
            data, initial=None if data else shown, prefix="sections"
        )

    def write(self, content: dict[str, Any]) -> None:
        typed = self.form.cleaned_data
        content |= {name: typed[name] for name in ("number", "title", "category")}
        content["related"] = [line for line in typed["related"].splitlines() if line.strip()]
        rows = [form.cleaned_data for form in ordered(self.rows)]
        sections = [
            prose.Section(row["heading"], row["body"].replace("\r\n", "\n").strip("\n").rstrip())
            for row in rows
            if row["heading"] or row["body"].strip()
        ]
        if sections != self.sections:
            content["text"] = prose.joined(sections)
