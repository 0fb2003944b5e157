from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser

from evacportal.agencies.access import actor_of, require
from evacportal.agencies.models import Agency, Role
from evacportal.api.scoping import VisibleSlug
from sops.models import MAX_REMARK
from sops.signals import format1
from sops.signals.spec import ProcedureSpec

_SLUG = "A commission's or department's slug."
FORM = "multipart/form-data"
# JSON is parsed only so that it is answered with "No file was submitted", after the usual checks of access.
UPLOAD_PARSERS = [MultiPartParser, JSONParser]


@extend_schema_field({"type": "object", "additionalProperties": {}, "description": "Format 1, as JSON."})
class ContentField(serializers.Field):
    def to_internal_value(self, data: Any) -> ProcedureSpec:
        return format1.from_data(data)

    def to_representation(self, value: ProcedureSpec) -> dict[str, Any]:
        return format1.to_data(value)


class AdministeredAgency(VisibleSlug):
    """The role is checked before an upload is looked at."""

    def to_internal_value(self, data: Any) -> Agency:
        agency = super().to_internal_value(data)
        require(actor_of(self.context["request"]), agency.pk, Role.ADMINISTRATOR)
        return agency


def any_agency(**options: Any) -> VisibleSlug:
    return VisibleSlug(queryset=Agency.objects.all(), help_text=_SLUG, **options)


def administered_agency() -> VisibleSlug:
    return AdministeredAgency(queryset=Agency.objects.all(), help_text=_SLUG)


def remark(default: str | None = "") -> serializers.CharField:
    return serializers.CharField(max_length=MAX_REMARK, allow_blank=True, default=default)


def seen_hash() -> serializers.CharField:
    return serializers.CharField(max_length=64, help_text="The `content_hash` of the content that you read.")
