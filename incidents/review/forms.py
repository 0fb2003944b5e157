"""What the review's pages ask for. The actions hold the rules."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from evacportal.agencies.models import Department, User
from evacportal.common.errors import Invalid
from incidents import kinds
from incidents.review.access import READERS
from incidents.review.actions._shared import MAX_TEXT
from incidents.review.replay import seqs
from incidents.review.trends.statistics import MAX_MONTHS, months_from
from sops.models import Version

TOPICS = {
    "Orders and steps": ("order.", "output.", "step."),
    "Faults": (
        kinds.STEP_FAILED,
        kinds.STEP_MISSED,
        kinds.STEP_UNKNOWN,
        kinds.ORDER_MISSED,
        kinds.ORDER_TAKEN_OVER,
    ),
    "PAR": ("par.", "count.", "member.", "accountability.", "release."),
    "Emergencies": ("mayday.", "urgent.", "pass_alarm.", "rescue", "measure."),
    "Evacuation and silence": ("evacuation.", "reentry.", "silence.", "checklist."),
    "Hazards and ceasing work": ("alert.", "work."),
    "Units and channels": ("crew.", "division.", "channel.", "command.", "guest."),
    "Notes and corrections": ("note.", "entry."),
    "Review and exports": ("finding.", "corrective_action.", "review.", "export."),
}


class Form(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""


class Seqs(forms.CharField):
    def clean(self, value: Any) -> list[int]:
        try:
            return seqs.parse(super().clean(value))
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None


def _prose(label: str, *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, required=required, max_length=MAX_TEXT, widget=forms.Textarea({"rows": 3})
    )


def _day(label: str, *, required: bool = False) -> forms.DateField:
    """Only ISO dates: 01/02/2026 means two different days."""
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(
        label=label,
        required=required,
        input_formats=["%Y-%m-%d"],
        widget=widget,
        validators=[_within_reason],
        error_messages={"invalid": "Write the date like 2026-01-31."},
    )


def _month(label: str) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        input_formats=["%Y-%m", "%Y-%m-%d"],
        widget=forms.DateInput({"type": "month", "placeholder": "2026-01"}, format="%Y-%m"),
        validators=[_within_reason],
        error_messages={"invalid": "Write the month like 2026-01."},
    )


def _within_reason(day: date) -> None:
    if not 1970 <= day.year < 2200:
        raise forms.ValidationError("Check the year.")


class FindingForm(Form):
    title = forms.CharField(label="What was found", max_length=200)
    text = _prose("Details", required=False)
    events = Seqs(required=False, help_text="Their numbers in the trail, such as 4, 7-12.")


class ReassignmentForm(Form):
    owner = forms.CharField(max_length=120, widget=forms.TextInput({"list": "people"}))
    due_on = _day("Due", required=True)


class ActionForm(ReassignmentForm):
    text = _prose("What must be done")
    field_order = ["text"]


class OutcomeForm(Form):
    outcome = _prose("What was done")


class WithdrawalForm(Form):
    reason = _prose("Why it is withdrawn")


class RevisionForm(Form):
    version = forms.TypedChoiceField(label="Procedure")

    def __init__(self, *args: Any, versions: Sequence[Version], **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["version"]
        field.choices = [(version.pk, version.label) for version in versions]
        field.coerce = {str(version.pk): version for version in versions}.get


class AttachmentForm(Form):
    file = forms.FileField(help_text="Up to 10 MB. It goes into the evidence, and cannot be removed.")


class SignOffForm(Form):
    text = _prose("Conclusion", required=False)
    sure = forms.BooleanField(label="I have finished; the findings can no longer be changed")


class AddendumForm(Form):
    text = _prose("What has come to light")


class TrailForm(Form):
    topic = forms.ChoiceField(
        choices=[("", "Everything"), *((name, name) for name in TOPICS)], required=False
    )
    q = forms.CharField(label="Words", max_length=200, required=False)
    events = Seqs(required=False, widget=forms.TextInput({"placeholder": "4, 7-12", "size": 10}))


class MomentForm(Form):
    at = forms.DateTimeField(
        label="Moment",
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local", "step": 1}, format="%Y-%m-%dT%H:%M:%S"),
        validators=[_within_reason],
    )
    after = forms.IntegerField(min_value=1, max_value=2**31 - 1, required=False)


class DepartmentsForm(Form):
    department = forms.ChoiceField(required=False)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        self._departments = list(Department.objects.visible_to(user, *READERS))
        field: Any = self.fields["department"]
        field.choices = [("", "All of mine"), *((one.slug, one.name) for one in self._departments)]
        field.error_messages = {"invalid_choice": "Choose one of your own departments."}

    @property
    def departments(self) -> list[Department]:
        return [
            one for one in self._departments if self.cleaned_data.get("department") in (one.slug, "", None)
        ]


class IndexForm(DepartmentsForm):
    q = forms.CharField(label="Location", max_length=200, required=False)
    first = _day("From")
    last = _day("To")
    show = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Everything"),
            ("unsigned", "Evacuations and MAYDAYs to sign off"),
            ("deviated", "With deviations"),
            ("drills", "Drills"),
        ],
    )
    before = forms.IntegerField(min_value=1, max_value=2**63 - 1, required=False)


class StatisticsForm(DepartmentsForm):
    first = _month("From")
    last = _month("To")
    of = forms.ChoiceField(
        label="Figures of",
        required=False,
        choices=[("real", "Real incidents"), ("drills", "Drills"), ("all", "Both")],
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        zone = self.departments[0].zone if self.departments else None
        last = (data.get("last") or timezone.localdate(timezone=zone)).replace(day=1)
        first = (data.get("first") or months_from(last.replace(year=last.year - 1), last)[1]).replace(day=1)
        if not 1 <= len(months_from(first, last)) <= MAX_MONTHS:
            self.add_error("first", f"Choose a first month up to {MAX_MONTHS // 12} years before the last.")
        return data | {"first": first, "last": last, "of": data.get("of") or "real"}

    @property
    def scope(self) -> tuple[list[Department], date, date]:
        return self.departments, self.cleaned_data["first"], self.cleaned_data["last"]
