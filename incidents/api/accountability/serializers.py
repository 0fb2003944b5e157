"""What the accountability routes take and give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evacportal.api.scoping import VisibleId
from incidents.accountability import rollcall
from incidents.accountability.models import Answer, Emergency, Evacuation, Measure, Par, Silence
from incidents.api.accountability.assessment import AssessmentField
from incidents.models import Crew, Division
from incidents.validation import MAX_HEAD_COUNT
from sops.signals.spec import Authority


def _words(most: int, help_text: str = "") -> serializers.CharField:
    return serializers.CharField(
        max_length=most, required=False, allow_blank=True, help_text=help_text or None
    )


def _crew() -> VisibleId:
    return VisibleId(queryset=Crew.objects.all(), required=False, allow_null=True)


class AnswerSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="crew", read_only=True)
    unit = serializers.IntegerField(source="crew.unit_id", read_only=True, allow_null=True)

    class Meta:
        model = Answer
        fields = read_only_fields = [
            *("id", "par", "crew", "unit", "name", "state"),
            *("expected", "counted", "missing", "heard_at", "counted_at"),
        ]


class ParSerializer(serializers.ModelSerializer):
    answers = AnswerSerializer(
        source="roll", many=True, read_only=True, help_text="In the SOP's order of calling."
    )

    class Meta:
        model = Par
        fields = read_only_fields = [
            "id",
            "trigger",
            "sequence",
            "scope",
            "state",
            "opened_at",
            "ended_at",
            "answers",
        ]

    def to_representation(self, instance: Par) -> dict[str, Any]:
        shown = super().to_representation(instance)
        by_crew = {answer["crew"]: answer for answer in shown["answers"]}
        called = rollcall.calling_order(instance.roll, instance.sequence)
        return shown | {
            "answers": [by_crew[answer.crew_id] for answer in called if answer.crew_id in by_crew]
        }


class ChecklistStepSerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    done_at = serializers.DateTimeField(allow_null=True)
    by = serializers.CharField(allow_blank=True)


class ReportFieldSerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    value = serializers.CharField(allow_blank=True)


@extend_schema_field(ChecklistStepSerializer(many=True))
class ChecklistField(serializers.ReadOnlyField):
    pass


class MeasureSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="crew", read_only=True, allow_null=True)

    class Meta:
        model = Measure
        fields = read_only_fields = ["id", "emergency", "kind", "crew", "name", "note", "at", "out_at"]


class EmergencySerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="crew", read_only=True, allow_null=True, help_text="The unit's.")
    report = ReportFieldSerializer(many=True, read_only=True)
    checklist = ChecklistField()
    measures = MeasureSerializer(many=True, read_only=True)

    class Meta:
        model = Emergency
        fields = read_only_fields = [
            *(
                "id",
                "incident",
                "kind",
                "word",
                "number",
                "crew",
                "name",
                *Emergency.DETAILS,
                "report",
                "checklist",
            ),
            *("declared_at", "acknowledged_at", "acknowledged_by", "cleared_at", "found", "confirmed_by"),
            *("outcome", "broadcast_fault", "measures", "voided_at"),
        ]


class EvacuationSerializer(serializers.ModelSerializer):
    checklist = ChecklistField()

    class Meta:
        model = Evacuation
        fields = read_only_fields = ["id", "order", "started_at", "ended_at", "decision", "checklist"]


class SilenceSerializer(serializers.ModelSerializer):
    class Meta:
        model = Silence
        fields = read_only_fields = ["id", "cause", "until", "started_at"]


class DueSerializer(serializers.Serializer):
    signal = serializers.CharField()
    at = serializers.DateTimeField(help_text="When it fell due, or will.")
    why = serializers.CharField()
    crew = serializers.IntegerField(allow_null=True)
    details = serializers.DictField(help_text="What is known, for the order's `details`.")


class AccountabilitySerializer(serializers.Serializer):
    par = ParSerializer(allow_null=True, help_text="The latest.")
    evacuation = EvacuationSerializer(allow_null=True, help_text="The latest. It stands until `ended_at`.")
    silence = SilenceSerializer(allow_null=True)
    silence_may_end = serializers.BooleanField(help_text="Nobody is in doubt, and the SOP waits for nothing.")
    emergencies = EmergencySerializer(many=True)
    due = DueSerializer(many=True, read_only=True, help_text="The signals that the SOP calls for.")
    assessment = AssessmentField(source="*", read_only=True)


class WhenSerializer(serializers.Serializer):
    at = serializers.DateTimeField(
        required=False, allow_null=True, help_text="When it happened, if not now. With no offset it is UTC."
    )


class ReceiptSerializer(WhenSerializer):
    crew = VisibleId(queryset=Crew.objects.select_related("incident"))
    received = serializers.BooleanField(default=True, help_text="False takes it back.")


class AlertEndSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=500, help_text="Why the hazard is over.")


class ResumeSerializer(serializers.Serializer):
    override_reason = _words(500, "Needed while anyone is unaccounted for.")
    seen = serializers.IntegerField(
        min_value=0, required=False, help_text="The assessment's seq on the screen."
    )


class HeardSerializer(WhenSerializer):
    heard = serializers.BooleanField(default=True, help_text="False takes it back.")


class CountSerializer(WhenSerializer):
    counted = serializers.IntegerField(
        min_value=0, max_value=MAX_HEAD_COUNT, allow_null=True, help_text="Null withdraws an earlier count."
    )
    expected = serializers.IntegerField(
        min_value=0, max_value=MAX_HEAD_COUNT, required=False, help_text="Corrects the unit's head count."
    )
    missing = _words(200, "Who is missing.")
    par = serializers.IntegerField(
        min_value=1,
        max_value=2**63 - 1,
        required=False,
        help_text="409 for a whole count, if a newer PAR has begun.",
    )
    seen = serializers.IntegerField(
        min_value=0,
        required=False,
        help_text="The assessment's seq on the sender's screen. 409 for a whole count, after bad news since.",
    )


class NewParSerializer(WhenSerializer):
    division = VisibleId(queryset=Division.objects.all(), required=False, allow_null=True)
    crews = serializers.ListField(
        child=VisibleId(queryset=Crew.objects.all()), max_length=500, required=False, help_text="Only these."
    )
    again = serializers.BooleanField(default=False, help_text="Fresh counts, though a PAR is open.")


class NeverThereSerializer(serializers.Serializer):
    who = _words(200, "Needed if the missing were named.")
    by = serializers.CharField(max_length=120, help_text="Who found them, or who says so.")


class FoundSerializer(NeverThereSerializer, WhenSerializer):
    pass


class VoidSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=500, help_text="What the mistake was.")


class VoidCountSerializer(VoidSerializer):
    count = serializers.IntegerField(required=False, help_text="Its seq. 409 if it is not the latest.")


class VoidEvacuationSerializer(VoidSerializer):
    order = serializers.IntegerField(
        required=False, help_text="The latest that is meant. 409 if one has followed."
    )


class StillInsideSerializer(serializers.Serializer):
    reason = _words(500)


class EmergencyDetailsSerializer(serializers.Serializer):
    crew = _crew()
    who = _words(200)
    location = _words(200)
    nature = _words(200)


class NewEmergencySerializer(EmergencyDetailsSerializer, WhenSerializer):
    kind = serializers.ChoiceField(Emergency.Kind.choices, default=Emergency.Kind.MAYDAY.value)
    broadcast = serializers.BooleanField(default=True, help_text="Order the SOP's signal for it, if any.")


class EmergencyChangeSerializer(EmergencyDetailsSerializer):
    report = serializers.DictField(
        child=serializers.CharField(max_length=200, allow_blank=True), required=False, help_text="By key."
    )


class EmergencyAcknowledgementSerializer(WhenSerializer):
    by = _words(120, "Who answered the call, if that is known.")


class ClearingSerializer(WhenSerializer):
    found = _words(200, "Who was found. Needed for a MAYDAY.")
    confirmed_by = _words(120, "Needed for a MAYDAY.")
    outcome = _words(500)
    broadcast = serializers.BooleanField(
        default=True, help_text="Order the SOP's all-clear, if nobody is in doubt."
    )


class ReopeningSerializer(WhenSerializer):
    reason = _words(500)


class NewMeasureSerializer(WhenSerializer):
    kind = serializers.ChoiceField(Measure.Kind.choices)
    crew = _crew()
    note = _words(500)


class TickSerializer(WhenSerializer):
    key = serializers.CharField(max_length=80)
    done = serializers.BooleanField(default=True)


class CommandDecisionSerializer(WhenSerializer):
    note = serializers.CharField(max_length=500, allow_blank=True, default="")


class ReentrySerializer(WhenSerializer):
    authorised_by = serializers.ChoiceField([authority.value for authority in Authority])
    name = _words(120)
    note = _words(500)
    override_reason = _words(500, "Needed while anyone is unaccounted for.")
    seen = serializers.IntegerField(
        min_value=0, required=False, help_text="The assessment's seq on the screen. 409 after bad news since."
    )


class IncidentNoteSerializer(WhenSerializer):
    text = serializers.CharField(max_length=2000)
    corrects = serializers.IntegerField(
        min_value=1, max_value=2**31 - 1, required=False, help_text="The seq of a mistaken entry."
    )
