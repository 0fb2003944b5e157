from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Role, Unit
from evacportal.api.scoping import ScopedViewSet, VisibleId, VisibleSlug
from hardware import actions
from hardware.drivers import CHANNEL_DRIVERS, HORN_DRIVERS
from hardware.health import health_from
from hardware.models import Channel, Horn


def _config_field(drivers: dict[str, Any]) -> type[serializers.JSONField]:
    shapes = [
        {
            "title": key,
            "type": "object",
            "properties": {option.name: option.schema() for option in driver.options},
        }
        for key, driver in drivers.items()
    ]

    @extend_schema_field({"anyOf": shapes})
    class Config(serializers.JSONField):
        def get_attribute(self, device: Any) -> dict[str, Any]:
            # A relay board has no password: whoever knows its address can sound it.
            user = user_of(self.context["request"])
            return device.config if user.holds(device.department_id, Role.ADMINISTRATOR) else {}

    return Config


CONFIG_HELP = (
    "The driver's settings, shown only to administrators. A password can be written and never read. "
    "PATCH changes the settings that it names."
)


class DeviceSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    enabled = serializers.BooleanField(required=False)
    simulated = serializers.BooleanField(read_only=True)
    secrets_set = serializers.SerializerMethodField()

    def get_secrets_set(self, device: Horn | Channel) -> list[str]:
        return sorted(device.secrets)


class HornHealthSerializer(serializers.Serializer):
    ok = serializers.BooleanField(allow_null=True)
    detail = serializers.CharField(allow_blank=True)
    warnings = serializers.ListField(child=serializers.CharField())
    since = serializers.DateTimeField(allow_null=True)
    checked_at = serializers.DateTimeField(allow_null=True)


class HornSerializer(DeviceSerializer):
    unit = VisibleId(queryset=Unit.objects.all())
    department = serializers.SlugField(source="unit.department.slug", read_only=True)
    driver = serializers.ChoiceField(list(HORN_DRIVERS))
    config = _config_field(HORN_DRIVERS)(help_text=CONFIG_HELP)
    health = serializers.SerializerMethodField()

    @extend_schema_field(HornHealthSerializer)
    def get_health(self, horn: Horn) -> dict[str, Any]:
        return HornHealthSerializer(health_from(getattr(horn, "health", None))).data


class ChannelSerializer(DeviceSerializer):
    department = VisibleSlug()
    name = serializers.CharField(max_length=60)
    driver = serializers.ChoiceField(list(CHANNEL_DRIVERS))
    config = _config_field(CHANNEL_DRIVERS)(help_text=CONFIG_HELP, required=False)

    def validate_name(self, name: str) -> str:
        if not name.isprintable():
            raise serializers.ValidationError("A name is one line of printable text.")
        return name


class DeviceCheckSerializer(serializers.Serializer):
    ok = serializers.BooleanField(allow_null=True, help_text="Null where the device gives no answer.")
    detail = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())


class DeviceTestSerializer(serializers.Serializer):
    outcome = serializers.CharField(help_text="confirmed, sent, failed or unknown.")
    detail = serializers.CharField()


class DeviceViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    def create(self, request: Request) -> Response:
        values = self.validated(self.get_serializer_class())
        config = values.pop("config", {})
        device = actions.save_device(self.get_queryset().model(**values), config, actor=self.actor)
        return Response(self.get_serializer(device).data, status=201)

    def partial_update(self, request: Request, pk: str) -> Response:
        device = self.get_object()
        values = self.validated(self.get_serializer_class(), partial=True)
        config = values.pop("config", None)
        if values.get("driver", device.driver) != device.driver:
            config = {} if config is None else config
            device.secrets = {}
        elif isinstance(config, dict):
            config = device.config | config
        for name, value in values.items():
            setattr(device, name, value)
        actions.save_device(device, config, actor=self.actor)
        return Response(self.get_serializer(self.get_queryset().get(pk=device.pk)).data)

    def destroy(self, request: Request, pk: str) -> Response:
        actions.delete_device(self.get_object(), actor=self.actor)
        return Response(status=204)

    @extend_schema(request=None, responses=DeviceCheckSerializer)
    @action(detail=True, methods=["post"])
    def check(self, request: Request, pk: str) -> Response:
        """Check the connection and the device's own settings, in silence."""
        return Response(DeviceCheckSerializer(actions.check_device(self.get_object(), actor=self.actor)).data)

    @extend_schema(request=None, responses=DeviceTestSerializer)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, pk: str) -> Response:
        """Really sound the device for half a second. Refused with 409 while it is on an open incident."""
        return Response(DeviceTestSerializer(actions.sound_test(self.get_object(), actor=self.actor)).data)


class HornFilter(filters.FilterSet):
    department = filters.CharFilter("unit__department__slug")
    unit = filters.NumberFilter("unit_id", min_value=0, max_value=2**62, decimal_places=0)


class ChannelFilter(filters.FilterSet):
    department = filters.CharFilter("department__slug")


class HornViewSet(DeviceViewSet):
    """Relays that sound units' air horns. Administrators change them."""

    queryset = Horn.objects.select_related("unit__department", "health")
    serializer_class = HornSerializer
    filterset_class = HornFilter


class ChannelViewSet(DeviceViewSet):
    """Radio channels, with or without a gateway. Administrators change them."""

    queryset = Channel.objects.select_related("department")
    serializer_class = ChannelSerializer
    filterset_class = ChannelFilter


router = SimpleRouter()
router.register("horns", HornViewSet, "horn")
router.register("channels", ChannelViewSet, "channel")
urlpatterns = router.urls
