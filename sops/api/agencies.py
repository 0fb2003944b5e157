"""What an agency keeps beside its procedures, and what they add up to."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Department, Role
from evacportal.api.scoping import ScopedViewSet, VisibleSlug
from sops import actions
from sops.api.fields import FORM, UPLOAD_PARSERS, administered_agency, any_agency
from sops.documents import uploads
from sops.library import mutual_aid, playbook
from sops.models import Pronunciation, Recording
from sops.signals import format1, limits
from sops.signals.spec import ProcedureSpec


class AgencyFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug")


class PronunciationSerializer(serializers.ModelSerializer):
    agency = any_agency()

    class Meta:
        model = Pronunciation
        fields = ["id", "agency", "written", "spoken"]
        validators: list[Any] = []


class PronunciationViewSet(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    ScopedViewSet,
):
    queryset = Pronunciation.objects.select_related("agency")
    serializer_class = PronunciationSerializer
    filterset_class = AgencyFilter

    def perform_create(self, serializer: Any) -> None:
        entry = serializer.instance or Pronunciation()
        for name, value in serializer.validated_data.items():
            setattr(entry, name, value)
        serializer.instance = actions.save_pronunciation(entry, actor=self.actor)

    perform_update = perform_create

    def perform_destroy(self, instance: Pronunciation) -> None:
        actions.remove_pronunciation(instance, actor=self.actor)


class RecordingSerializer(serializers.ModelSerializer):
    agency = VisibleSlug(read_only=True)

    class Meta:
        model = Recording
        fields = ["id", "agency", "name", "sha256"]
        validators: list[Any] = []


class RecordingUploadSerializer(serializers.Serializer):
    agency = administered_agency()
    file = serializers.FileField(help_text=f"A WAV file of at most {limits.RECORDING_SECONDS} s.")


class RecordingViewSet(mixins.ListModelMixin, ScopedViewSet):
    queryset = Recording.objects.select_related("agency")
    serializer_class = RecordingSerializer
    filterset_class = AgencyFilter
    parser_classes = UPLOAD_PARSERS
    read_roles = (Role.ADMINISTRATOR, Role.APPROVER)

    @extend_schema(request={FORM: RecordingUploadSerializer}, responses={201: RecordingSerializer})
    def create(self, request: Request) -> Response:
        """Upload a tone or a human voice. Content cites it by the `sha256` that this returns."""
        given = self.validated(RecordingUploadSerializer)
        data = uploads.content_of(given["file"], limits.UPLOAD_BYTES)
        recording = actions.add_recording(given["agency"], given["file"].name, data, actor=self.actor)
        return Response(RecordingSerializer(recording).data, 201)


class PlaybookSignalSerializer(serializers.Serializer):
    version = serializers.IntegerField(allow_null=True, help_text="Null for a neighbour's shared signal.")
    signal = serializers.DictField(help_text="A signal of format 1.")


class PlaybookSerializer(serializers.Serializer):
    department = serializers.CharField()
    main = serializers.CharField(
        allow_null=True, help_text="The main signal's key. Null if none, or not shared."
    )
    signals = PlaybookSignalSerializer(many=True)
    shadowed = PlaybookSignalSerializer(many=True, help_text="Not offered: another procedure has the key.")
    rules = serializers.DictField(help_text="The rules of format 1.")


class SignalConflictSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="same_sound or evacuation_differs")
    departments = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()


class MutualAidSerializer(serializers.Serializer):
    playbooks = PlaybookSerializer(many=True)
    conflicts = SignalConflictSerializer(many=True)


class PlaybookViewSet(ScopedViewSet):
    queryset = Department.objects.all()
    serializer_class = PlaybookSerializer
    lookup_field = "slug"
    lookup_value_regex = r"[-\w]{1,50}"

    def retrieve(self, request: Request, slug: str) -> Response:
        """The signals and rules in force for a department."""
        department = self.get_object()
        return Response(_playbook(mutual_aid.Neighbour(department, playbook.playbook_for(department), True)))

    @extend_schema(responses=MutualAidSerializer)
    @action(["get"], True, url_path="mutual-aid")
    def mutual_aid(self, request: Request, slug: str) -> Response:
        """Its signals beside those of its commission's other departments, as far as you may see them."""
        found = mutual_aid.neighbours(self.get_object().commission_id, user_of(request))
        body = {"playbooks": [_playbook(each) for each in found], "conflicts": mutual_aid.conflicts(found)}
        return Response(MutualAidSerializer(body).data)


def _playbook(neighbour: mutual_aid.Neighbour) -> dict[str, Any]:
    def plain(**parts: Any) -> dict[str, Any]:
        return format1.to_data(ProcedureSpec("", "", **parts))

    def listed(offers: tuple[playbook.Offered, ...]) -> list[dict[str, Any]]:
        return [
            {
                "version": o.version_id if neighbour.own else None,
                "signal": plain(signals=(o.signal,))["signals"][0],
            }
            for o in offers
        ]

    book = neighbour.book
    return {
        "department": neighbour.department.slug,
        "main": book.main and book.main.signal.key,
        "signals": listed(book.signals),
        "shadowed": listed(book.shadowed),
        "rules": plain(rules=book.rules).get("rules", {}),
    }
