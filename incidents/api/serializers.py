"""What the incident routes take and give."""

from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evacportal.agencies.models import Unit
from evacportal.api.scoping import VisibleId, VisibleSlug
from evacportal.audit.models import Event
from hardware.models import Channel
from incidents.accountability.assessment import Assessment
from incidents.accountability.reading import assessments_of
from incidents.accountability.summary import par_summary
from incidents.actions.channels import MAX_CHANNELS
from incidents.actions.crews import MAX_CREWS
from incidents.models import Crew, Division, Incident, IncidentChannel, Order, Output, Step
from incidents.orders import on_scene
from incidents.orders.drafting import PARTS
from incidents.validation import MAX_HEAD_COUNT
from sops.signals.spec import PLACEHOLDERS, Authority


class DivisionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Division
        fields = ["id", *Division.DETAILS]


class CrewSerializer(serializers.ModelSerializer):
    division = VisibleId(queryset=Division.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Crew
        read_only_fields = ["incident", "unit", "split_from", "joined_at", "released_at", "voided_at"]
        fields = ["id", *Crew.DETAILS, "division", *read_only_fields]
        extra_kwargs = {"size": {"max_value": MAX_HEAD_COUNT}}
        validators: list[Any] = []


class NewCrewSerializer(serializers.ModelSerializer):
    unit = VisibleId(queryset=Unit.objects.all(), required=False, allow_null=True)
    division = VisibleId(queryset=Division.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Crew
        fields = ["unit", *Crew.DETAILS, "division"]
        extra_kwargs = {"name": {"required": False}, "size": {"max_value": MAX_HEAD_COUNT}}


class SplitSerializer(serializers.Serializer):
    people = serializers.IntegerField(min_value=1, max_value=MAX_HEAD_COUNT, help_text="How many go.")
    name = serializers.CharField(max_length=60, required=False, allow_blank=True, help_text="The new crew's.")
    who = serializers.CharField(max_length=200, required=False, allow_blank=True, help_text="Their names.")


class MoveSerializer(serializers.Serializer):
    to = VisibleId(queryset=Crew.objects.all())
    people = serializers.IntegerField(min_value=1, max_value=MAX_HEAD_COUNT, default=1)
    who = serializers.CharField(max_length=200, required=False, allow_blank=True, help_text="Their names.")


class IncidentChannelSerializer(serializers.ModelSerializer):
    class Meta:
        model = IncidentChannel
        fields = read_only_fields = ["id", "channel", "name", "primary"]


class NewIncidentChannelSerializer(serializers.Serializer):
    channel = VisibleId(queryset=Channel.objects.all(), required=False, allow_null=True)
    name = serializers.CharField(
        max_length=120, required=False, help_text="For a channel that is not registered."
    )


class ParSummarySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    state = serializers.CharField()
    outstanding = serializers.ListField(child=serializers.IntegerField(), help_text="Unit ids.")
    outstanding_crews = serializers.ListField(
        child=serializers.IntegerField(), help_text="Crew ids, which cover units from outside the system too."
    )


class IncidentSerializer(serializers.ModelSerializer):
    department = VisibleSlug(read_only=True)
    units = serializers.SerializerMethodField()
    channels = serializers.SerializerMethodField()
    crews = CrewSerializer(many=True, read_only=True)
    channels_in_use = IncidentChannelSerializer(source="channels", many=True, read_only=True)
    guests = serializers.SerializerMethodField()
    divisions = DivisionSerializer(many=True, read_only=True)
    par = serializers.SerializerMethodField()
    unaccounted = serializers.SerializerMethodField(help_text="Why anyone may still be in danger.")
    warnings = serializers.SerializerMethodField(help_text="What it shares with another open incident.")

    class Meta:
        model = Incident
        fields = [
            *("id", "department", *PLACEHOLDERS, "commander", "drill", "opened_at", "closed_at"),
            *("units", "channels", "crews", "channels_in_use", "guests", "par"),
            *("divisions", "unaccounted", "warnings"),
        ]

    def get_units(self, incident: Incident) -> list[int]:
        return [crew.unit_id for crew in incident.crews.all() if crew.unit_id and not crew.released_at]

    def get_channels(self, incident: Incident) -> list[int]:
        return [used.channel_id for used in incident.channels.all() if used.channel_id]

    def get_guests(self, incident: Incident) -> list[str]:
        return [guest.department.slug for guest in incident.guests.all()]

    @extend_schema_field(ParSummarySerializer(allow_null=True))
    def get_par(self, incident: Incident) -> dict[str, Any] | None:
        return par_summary(self._assessments[incident.pk])

    def get_unaccounted(self, incident: Incident) -> list[str]:
        return self._assessments[incident.pk].unaccounted

    def get_warnings(self, incident: Incident) -> list[str]:
        return self._warnings[incident.pk]

    @cached_property
    def _assessments(self) -> dict[int, Assessment]:
        return assessments_of(self._ids())

    @cached_property
    def _warnings(self) -> dict[int, list[str]]:
        return on_scene.warnings_for(self._ids())

    def _ids(self) -> list[int]:
        """Of the whole page, which is read at once."""
        shown: Any = self.root.instance
        return [shown.pk] if isinstance(shown, Incident) else [incident.pk for incident in shown]


class IncidentFactsSerializer(serializers.ModelSerializer):
    class Meta:
        model = Incident
        fields = list(PLACEHOLDERS)

    def to_internal_value(self, data: Any) -> Any:
        """CAD systems send null for what they do not know."""
        if isinstance(data, dict):
            data = {
                key: "" if value is None and key in PLACEHOLDERS else value for key, value in data.items()
            }
        return super().to_internal_value(data)


class NewIncidentSerializer(IncidentFactsSerializer):
    department = VisibleSlug()
    units = serializers.ListField(
        child=VisibleId(queryset=Unit.objects.all()), max_length=MAX_CREWS, required=False
    )
    channels = serializers.ListField(
        child=VisibleId(queryset=Channel.objects.all()),
        max_length=MAX_CHANNELS,
        required=False,
        help_text="The first is the primary.",
    )

    class Meta:
        model = Incident
        fields = ["department", *PLACEHOLDERS, "commander", "drill", "units", "channels"]


class CommandSerializer(serializers.Serializer):
    commander = serializers.CharField(max_length=120)


class GuestSerializer(serializers.Serializer):
    department = serializers.SlugField(max_length=50)


class ClosingSerializer(serializers.Serializer):
    override_reason = serializers.CharField(max_length=500, required=False, allow_blank=True)
    override_by = serializers.CharField(
        max_length=120,
        required=False,
        allow_blank=True,
        help_text="Whose decision it is, if not the sender's.",
    )
    seen = serializers.IntegerField(
        min_value=0, required=False, help_text="The assessment's seq on the screen. 409 after bad news since."
    )


class StopOrderSerializer(serializers.Serializer):
    only = serializers.ChoiceField(PARTS, required=False, help_text="Stop just this part.")


class StopSerializer(StopOrderSerializer):
    at = serializers.DateTimeField(required=False, allow_null=True, help_text="When it was pressed.")


class EventSerializer(serializers.ModelSerializer):
    data = serializers.DictField(read_only=True)  # type: ignore[assignment]

    class Meta:
        model = Event
        fields = [
            "id",
            "seq",
            "at",
            "recorded_at",
            "kind",
            "actor",
            "actor_kind",
            "summary",
            "data",
            "prev",
            "hash",
        ]


class RepeatSerializer(serializers.Serializer):
    ordered_by = serializers.ChoiceField([authority.value for authority in Authority])
    ordered_by_name = serializers.CharField(max_length=120, required=False, allow_blank=True)
    hazard = serializers.CharField(max_length=200, required=False, allow_blank=True)
    only = serializers.ChoiceField(PARTS, required=False, help_text="Perform just this part of the signal.")
    at = serializers.DateTimeField(
        required=False,
        allow_null=True,
        help_text="When it was pressed. Past the stall limit it never sounds.",
    )
    details = serializers.DictField(
        child=serializers.CharField(max_length=200, allow_blank=True),
        required=False,
        help_text="For an announcement: who, unit, last_location, channel.",
    )
    given = serializers.BooleanField(
        required=False, help_text="It was given by voice at `at`. Nothing sounds."
    )
    override_reason = serializers.CharField(
        max_length=500, required=False, allow_blank=True, help_text="For someone whom the SOP does not name."
    )


class NewOrderSerializer(RepeatSerializer):
    signal = serializers.CharField(max_length=80)


class StepSerializer(serializers.ModelSerializer):
    class Meta:
        model = Step
        fields = ["index", "through", "status", "at", "offset", "seconds", "late", "interrupted", "detail"]


class OutputSerializer(serializers.ModelSerializer):
    steps = StepSerializer(many=True, read_only=True)
    off_owed_for = serializers.FloatField(
        read_only=True, help_text='Seconds for which a stopped horn that has not confirmed "off" may sound.'
    )

    class Meta:
        model = Output
        fields = read_only_fields = [
            "id",
            "kind",
            "name",
            "crew",
            "primary",
            "state",
            "why_manual",
            "shift",
            "stop_reason",
            "off_owed_for",
            "steps",
        ]


class OrderSerializer(serializers.ModelSerializer):
    timeline = serializers.DictField(source="plan", read_only=True)

    class Meta:
        model = Order
        fields = read_only_fields = [
            *("id", "incident", "version", "signal", "name", "purpose", "ordered_by", "ordered_by_name"),
            *("placed_by", "ordered_at", "repeats", "state", "started_at", "finished_at", "timeline"),
            *("given", "override_reason", "horns_of", "stopped_part", "voided_at", "level", "details"),
        ]


class OrderDetailSerializer(OrderSerializer):
    outputs = OutputSerializer(many=True, read_only=True)

    class Meta(OrderSerializer.Meta):
        fields = [*OrderSerializer.Meta.fields, "outputs"]


class ByHandSerializer(serializers.Serializer):
    index = serializers.IntegerField(
        min_value=0, max_value=10_000, required=False, help_text="Default: every step."
    )


class ReadinessFindingSerializer(serializers.Serializer):
    level = serializers.CharField()
    text = serializers.CharField()


class ReadinessSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="department.pk")
    department = serializers.CharField(source="department.slug")
    verdict = serializers.CharField()
    findings = ReadinessFindingSerializer(many=True)
