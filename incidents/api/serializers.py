"""What the incident routes take and give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evacportal.agencies.models import Unit
from evacportal.api.scoping import VisibleId, VisibleSlug
from evacportal.audit.models import Event
from hardware.models import Channel
from incidents.actions.channels import MAX_CHANNELS
from incidents.actions.crews import MAX_CREWS
from incidents.models import Crew, Incident, IncidentChannel, Order, Output, Step
from incidents.orders.placing import PARTS
from incidents.validation import MAX_HEAD_COUNT
from sops.spec import PLACEHOLDERS, Authority


class CrewSerializer(serializers.ModelSerializer):
    class Meta:
        model = Crew
        fields = ["id", "incident", "unit", *Crew.DETAILS, "joined_at", "released_at"]
        read_only_fields = ["incident", "unit", "joined_at", "released_at"]
        extra_kwargs = {"size": {"max_value": MAX_HEAD_COUNT}}
        validators: list[Any] = []


class NewCrewSerializer(serializers.ModelSerializer):
    unit = VisibleId(queryset=Unit.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Crew
        fields = ["unit", *Crew.DETAILS]
        extra_kwargs = {"name": {"required": False}, "size": {"max_value": MAX_HEAD_COUNT}}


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
    par = serializers.SerializerMethodField()

    class Meta:
        model = Incident
        fields = [
            *("id", "department", *PLACEHOLDERS, "commander", "drill", "opened_at", "closed_at"),
            *("units", "channels", "crews", "channels_in_use", "guests", "par"),
        ]

    def get_units(self, incident: Incident) -> list[int]:
        return [crew.unit_id for crew in incident.crews.all() if crew.unit_id and not crew.released_at]

    def get_channels(self, incident: Incident) -> list[int]:
        return [used.channel_id for used in incident.channels.all() if used.channel_id]

    def get_guests(self, incident: Incident) -> list[str]:
        return [guest.department.slug for guest in incident.guests.all()]

    @extend_schema_field(ParSummarySerializer(allow_null=True))
    def get_par(self, incident: Incident) -> dict[str, Any] | None:
        return self.context["pars"].get(incident.pk)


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


class NewOrderSerializer(RepeatSerializer):
    signal = serializers.CharField(max_length=80)


class StepSerializer(serializers.ModelSerializer):
    class Meta:
        model = Step
        fields = ["index", "through", "status", "at", "offset", "seconds", "late", "interrupted", "detail"]


class OutputSerializer(serializers.ModelSerializer):
    steps = StepSerializer(many=True, read_only=True)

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
            "steps",
        ]


class OrderSerializer(serializers.ModelSerializer):
    timeline = serializers.DictField(source="plan", read_only=True)

    class Meta:
        model = Order
        fields = read_only_fields = [
            *("id", "incident", "version", "signal", "name", "purpose", "ordered_by", "ordered_by_name"),
            *("placed_by", "ordered_at", "repeats", "state", "started_at", "finished_at", "timeline"),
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
