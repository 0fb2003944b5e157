"""The form that starts a procedure."""

from typing import Any

from django import forms

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Agency, Role, User
from evacportal.common.errors import Invalid
from sops import actions, examples
from sops.admin.editor.part import PlainForm, one_of, tick, words
from sops.documents import importing, uploads
from sops.models import Procedure, Version
from sops.signals import format1

SOURCES = [
    ("file", "A document"),
    ("example", "An example"),
    ("blank", "A blank page"),
    ("variant", "The commission's procedure, as a local variant"),
]


class StartForm(PlainForm):
    agency = forms.ModelChoiceField(
        Agency.objects.none(),
        label="Issued by",
        empty_label=None,
        help_text="A commission's procedure applies to all its departments.",
    )
    source = forms.ChoiceField(label="Start from", choices=SOURCES, initial="file", widget=forms.RadioSelect)
    file = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": ".docx,.pdf,.md,.markdown,.txt,.yaml,.yml,.zip"}),
        help_text=f"Word (.docx), PDF, Markdown or text, up to {uploads.FILE_BYTES // uploads.MB} MB; or an "
        "exported procedure file. The text becomes the draft, and the original stays attached.",
    )
    example = one_of(
        "Example",
        [(slug, f"Modelled on {examples.about(slug).modelled_on}") for slug in examples.SLUGS],
        "None is that agency's official procedure.",
    )
    parent = forms.ModelChoiceField(
        Procedure.objects.none(), label="Procedure", required=False, empty_label=None
    )
    number = words("Number", size=12)
    title = words("Title")
    revise = tick("If that number is in use, make this its next version")

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        agencies = Agency.objects.visible_to(user, Role.ADMINISTRATOR)
        parents = Procedure.objects.filter(
            allow_variants=True,
            agency__in=agencies.values("commission"),
            pk__in=Version.objects.in_force().values("procedure"),
        )
        fields: dict[str, Any] = self.fields
        fields["agency"].queryset = agencies
        fields["parent"].queryset = parents
        fields["agency"].initial = min(agencies, key=lambda agency: not agency.is_commission)
        if not parents.exists():
            fields["source"].choices = SOURCES[:-1]

    def start(self, actor: Actor) -> tuple[Version, tuple[str, ...]]:
        """The draft, and what the person should know about the import."""
        typed = self.cleaned_data
        if typed["source"] == "variant":
            return actions.start_variant(self._given("parent"), typed["agency"], actor=actor), ()
        found = importing.named(self._found(), number=typed["number"], title=typed["title"])
        return actions.import_draft(
            typed["agency"], found, actor=actor, revise=typed["revise"]
        ), found.warnings

    def _found(self) -> importing.Imported:
        typed = self.cleaned_data
        if typed["source"] == "file":
            return importing.read_upload(self._given("file"))
        if typed["source"] == "example":
            return importing.Imported(examples.load(self._given("example")))
        return importing.Imported(format1.from_data({"number": typed["number"], "title": typed["title"]}))

    def _given(self, name: str) -> Any:
        if not self.cleaned_data[name]:
            raise Invalid("Choose one first.", field=name)
        return self.cleaned_data[name]
