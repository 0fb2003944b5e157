"""The route that CAD writes to."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import Actor, user_of
from evacportal.agencies.models import UnitKind
from evacportal.api.scoping import ScopedViewSet, VisibleId, VisibleSlug
from evacportal.common.errors import Invalid
from evacportal.common.text import one_line
from incidents.cad.intake import Message, UnitReport, receive
from incidents.cad.intake.memory import Memory
from incidents.cad.intake.messages import IncidentStatus, UnitStatus, key_of
from incidents.cad.models import CadIncident, CadUnit
from incidents.models import Incident
from incidents.validation import MAX_HEAD_COUNT

FACTS = ("address", "box", "hazard", "area", "muster_point", "commander")
UNITS_PER_MESSAGE = 200
CLOCK_SKEW = timedelta(minutes=10)


class Line(serializers.CharField):
    """Optional text, on one line as it will be stored. Null is the same as leaving it out."""

    def __init__(self, max_length: int, **options: Any) -> None:
        usual: dict[str, Any] = {"required": False, "allow_blank": True, "allow_null": True}
        super().__init__(max_length=max_length, **usual | options)

    def to_internal_value(self, data: Any) -> str:
        text = one_line(super().to_internal_value(data))
        if not (text or self.allow_blank):
            self.fail("blank")
        return text


def _required_line(max_length: int, help_text: str) -> Line:
    return Line(max_length, required=True, allow_blank=False, allow_null=False, help_text=help_text)


class CadTime(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        """Left as sent: one with no offset is read in the department's zone, which is not known here."""
        return value


class CadUnitReportSerializer(serializers.Serializer):
    number = _required_line(40, "CAD's own name for the unit: its CAD code in the roster, or its name.")
    status = serializers.ChoiceField(UnitStatus.choices)
    status_at = CadTime(required=False, allow_null=True, help_text="If it differs from the message's `at`.")
    name = Line(60)
    home = Line(120, help_text="Its department, for mutual aid.")
    kind = serializers.ChoiceField(UnitKind.choices, required=False)
    size = serializers.IntegerField(min_value=0, max_value=MAX_HEAD_COUNT, required=False, allow_null=True)
    names = Line(500)
    assignment = Line(120)


class CadMessageSerializer(serializers.Serializer):
    department = VisibleSlug()
    number = _required_line(40, "CAD's own incident number.")
    at = CadTime(help_text="CAD's time for this message. Keep it the same in a retry.")
    sequence = serializers.IntegerField(
        min_value=0, max_value=2**53 - 1, default=0, help_text="Orders messages that have the same `at`."
    )
    status = serializers.ChoiceField(IncidentStatus.choices, required=False)
    drill = serializers.BooleanField(required=False, allow_null=True)
    incident = VisibleId(
        queryset=Incident.objects.all(), required=False, allow_null=True, help_text="An open one to adopt."
    )
    address = Line(200)
    box = Line(40)
    hazard = Line(200)
    area = Line(120)
    muster_point = Line(120)
    commander = Line(120)
    channels = serializers.ListField(child=_required_line(120, "Its name."), max_length=32, required=False)
    units = CadUnitReportSerializer(many=True, max_length=UNITS_PER_MESSAGE, required=False)  # type: ignore[call-arg]

    def validate_units(self, units: list[dict[str, Any]]) -> list[dict[str, Any]]:
        for key, count in Counter(key_of(unit["number"]) for unit in units).items():
            if count > 1:
                raise serializers.ValidationError(f"{key.upper()} is listed more than once.")
        return units


class CadUnitSerializer(serializers.ModelSerializer):
    status = serializers.SerializerMethodField(help_text="CAD's newest word.")
    on_incident = serializers.SerializerMethodField(help_text="Whether signals and roll calls include it.")
    unit = serializers.IntegerField(source="crew.unit_id", allow_null=True, read_only=True)

    class Meta:
        model = CadUnit
        fields = ["number", "status", "on_incident", "crew", "unit"]

    def get_status(self, row: CadUnit) -> str:
        return Memory(row.said).value("status")

    def get_on_incident(self, row: CadUnit) -> bool:
        return bool(row.crew and not row.crew.released_at)


class CadIncidentSerializer(serializers.ModelSerializer):
    department = serializers.CharField(source="department.slug")
    address = serializers.CharField(source="incident.address")
    open = serializers.BooleanField(source="incident.is_open")
    units = CadUnitSerializer(many=True)

    class Meta:
        model = CadIncident
        fields = ["id", "department", "number", "incident", "address", "open", "units"]


class CadReceiptSerializer(CadIncidentSerializer):
    held = serializers.ListField(child=serializers.CharField(), help_text="What was not done, and why.")
    stale = serializers.ListField(child=serializers.CharField(), help_text="What newer messages had settled.")

    class Meta(CadIncidentSerializer.Meta):
        fields = [*CadIncidentSerializer.Meta.fields, "held", "stale"]


class CadIncidentFilter(django_filters.FilterSet):
    department = django_filters.CharFilter("department__slug")
    number = django_filters.CharFilter(method="by_number")
    open = django_filters.BooleanFilter("incident__closed_at", "isnull")

    def by_number(self, queryset: QuerySet[CadIncident], name: str, value: str) -> QuerySet[CadIncident]:
        return queryset.filter(key=key_of(value))


class CadIncidentViewSet(mixins.ListModelMixin, ScopedViewSet):
    queryset = CadIncident.objects.select_related("department", "incident").prefetch_related("units__crew")
    serializer_class = CadIncidentSerializer
    filterset_class = CadIncidentFilter

    @extend_schema(
        request=CadMessageSerializer, responses={200: CadReceiptSerializer, 201: CadReceiptSerializer}
    )
    def create(self, request: Request) -> Response:
        """Open or update an incident by CAD's own number. Safe to repeat. It never sounds a signal."""
        user = user_of(request)
        # A person's sign-in or token must not pass in the trail for the CAD system itself.
        name = "CAD" if getattr(request.auth, "for_system", False) else f"CAD (sent by {user})"
        receipt = receive(_message(self.validated(CadMessageSerializer)), actor=Actor("device", name, user))
        link = self.get_queryset().get(pk=receipt.link.pk)
        link.held = receipt.held
        link.stale = receipt.stale
        return Response(CadReceiptSerializer(link).data, 201 if receipt.created else 200)


def _message(body: dict[str, Any]) -> Message:
    zone = body["department"].zone
    at = _moment(body["at"], zone, "at")
    units = []
    for index, unit in enumerate(body.get("units", ())):
        details = {name: value for name, value in unit.items() if value is not None}
        status_at = _moment(details.pop("status_at", at), zone, f"units.{index}.status_at")
        if not details.get("name"):
            details.pop("name", None)
        units.append(UnitReport(details.pop("number"), details.pop("status"), status_at, details))
    return Message(
        department=body["department"],
        number=body["number"],
        at=at,
        sequence=body["sequence"],
        status=body.get("status", ""),
        drill=body.get("drill"),
        adopt=body.get("incident"),
        facts={name: body[name] for name in FACTS if body.get(name) is not None},
        channels=tuple(body.get("channels", ())),
        units=tuple(units),
    )


def _moment(sent: datetime, zone: ZoneInfo, field: str) -> datetime:
    now = timezone.now()
    if 2000 <= sent.year <= now.year + 1:
        # A local time comes twice on the night the clocks go back; the nearer one is meant.
        readings = [sent] if sent.tzinfo else [sent.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
        moment = min((reading.astimezone(UTC) for reading in readings), key=lambda time: abs(time - now))
        if moment <= now + CLOCK_SKEW:
            return moment
    # Taken as it is, a time in the future would outrank every true message that followed.
    raise Invalid(
        f"{sent.isoformat()} is in the future or before 2000. Check CAD's clock and time zone.", field=field
    )
