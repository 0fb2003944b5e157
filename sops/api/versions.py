from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import require, user_of
from evacportal.agencies.models import Role
from evacportal.api.scoping import ScopedViewSet
from sops import actions, examples
from sops.actions.transitions import TRANSITIONS, effect_of_next
from sops.api import serializers as shapes
from sops.api.fields import FORM, UPLOAD_PARSERS
from sops.documents import downloads, importing, uploads
from sops.library import presenting, search
from sops.library.effects import Effect
from sops.models import DRAFT_READERS, Version, having_status
from sops.signals.advice import Advice
from sops.views.reading import groups_for

ADVICE = shapes.results(shapes.AdviceSerializer)
READERS = shapes.results(shapes.ReaderSerializer)
REMARKS = shapes.results(shapes.VersionRemarkSerializer)


def _step(name: str) -> Any:
    step = TRANSITIONS[name]
    body = shapes.step_serializer(name, step.takes)

    def view(self: "VersionViewSet", request: Request, pk: str) -> Response:
        version = self.get_object()
        return self.answer(step.take(version, self.actor, self.validated(body)))

    view.__name__ = name.replace("-", "_")
    view.__doc__ = f"{name.replace('-', ' ').capitalize()} this version."
    documented = extend_schema(request=body if step.takes else None, responses=shapes.VersionSerializer)
    return documented(action(["post"], True, url_path=name)(view))


class ReadableVersions(ScopedViewSet):
    queryset = Version.objects.all()
    filter_backends = ()

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return Version.objects.none()
        return Version.objects.readable_by(user_of(self.request)).select_related("procedure__agency")


class VersionViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ReadableVersions):
    submit = _step("submit")
    comment = _step("comment")
    confirm = _step("confirm")
    approve = _step("approve")
    send_back = _step("send-back")
    issue = _step("issue")
    withdraw = _step("withdraw")
    retire = _step("retire")
    mark_reviewed = _step("mark-reviewed")
    discard = _step("discard")
    revise = _step("revise")

    def get_serializer_class(self) -> Any:
        return shapes.VersionSummarySerializer if self.action == "list" else shapes.VersionSerializer

    def filter_queryset(self, queryset: Any) -> Any:
        if self.action != "list":
            return queryset
        query = shapes.VersionQuerySerializer(
            data=self.request.query_params, context=self.get_serializer_context()
        )
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        if "agency" in asked:
            queryset = queryset.binding(asked["agency"], asked.get("at"))
        elif "at" in asked:
            queryset = queryset.in_force(asked["at"])
        if "procedure" in asked:
            queryset = queryset.filter(procedure=asked["procedure"])
        if "status" in asked:
            queryset = queryset.filter(having_status(asked["status"], timezone.now()))
        return queryset.filter(search.matching(asked.get("q", ""))).listed()

    def answer(self, version: Version, status: int = 200) -> Response:
        return Response(shapes.VersionSerializer(version).data, status)

    @extend_schema(parameters=[shapes.VersionQuerySerializer])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """With `agency`, the versions in force for it, now or `at` another moment."""
        return super().list(request)

    @extend_schema(request=shapes.NewVersionSerializer, responses={201: shapes.VersionSerializer})
    def create(self, request: Request) -> Response:
        """Start a draft, from content or from an example."""
        given = self.validated(shapes.NewVersionSerializer)
        spec = given.pop("content", None) or examples.load(given.pop("example"))
        return self.answer(actions.start_draft(spec=spec, actor=self.actor, **given), 201)

    @extend_schema(request=shapes.VersionEditSerializer)
    def update(self, request: Request, pk: str) -> Response:
        """Replace a draft's content. This voids its approvals."""
        version = self.get_object()
        given = self.validated(shapes.VersionEditSerializer)
        return self.answer(actions.save_draft(version, given.pop("content"), actor=self.actor, **given))

    @extend_schema(
        request={FORM: shapes.VersionUploadSerializer}, responses={201: shapes.ImportedVersionSerializer}
    )
    @action(["post"], False, url_path="import", url_name="import", parser_classes=UPLOAD_PARSERS)
    def import_file(self, request: Request) -> Response:
        """Start a draft from a file."""
        given = self.validated(shapes.VersionUploadSerializer)
        found = importing.read_upload(given.pop("file"))
        found = importing.named(found, number=given.pop("number"), title=given.pop("title"))
        version = actions.import_draft(found=found, actor=self.actor, **given)
        return Response({**shapes.VersionSerializer(version).data, "warnings": found.warnings}, 201)

    @extend_schema(responses=ADVICE)
    @action(["get"], True)
    def advice(self, request: Request, pk: str) -> Response:
        version = self.get_object()
        effect = effect_of_next(version) if version.is_open else None
        cautions = [Advice(one.kind, one.text) for one in effect.cautions] if effect else []
        return Response(ADVICE({"results": [*cautions, *presenting.checks(version)]}).data)

    @extend_schema(responses=shapes.EffectSerializer, parameters=[shapes.EffectQuerySerializer])
    @action(["get"], True)
    def effect(self, request: Request, pk: str) -> Response:
        """What issuing it does to each console; or withdrawing or retiring it, once it is issued."""
        version = self.get_object()
        require(self.actor, version.procedure.agency_id, *DRAFT_READERS)
        query = shapes.EffectQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        effect = effect_of_next(version, query.validated_data["effective_on"])
        return Response(shapes.EffectSerializer(effect or Effect([], [])).data)

    @extend_schema(responses=REMARKS)
    @action(["get"], True)
    def reviews(self, request: Request, pk: str) -> Response:
        version = self.get_object()
        require(self.actor, version.procedure.agency_id, *DRAFT_READERS)
        return Response(REMARKS({"results": version.reviews.all()}).data)

    @extend_schema(responses=shapes.ComparisonSerializer, parameters=[OpenApiParameter("old", int, "path")])
    @action(["get"], True, url_path=r"compare/(?P<old>[0-9]{1,18})")
    def compare(self, request: Request, pk: str, old: str) -> Response:
        """What changed from the version `old` to this one."""
        compared = presenting.compared(get_object_or_404(self.get_queryset(), pk=old), self.get_object())
        return Response(shapes.ComparisonSerializer(compared).data)

    @extend_schema(request=None, responses=shapes.VersionAcknowledgedSerializer)
    @action(["post"], True)
    def acknowledge(self, request: Request, pk: str) -> Response:
        acknowledgement = actions.acknowledge_version(self.get_object(), actor=self.actor)
        return Response(shapes.VersionAcknowledgedSerializer(acknowledgement).data)

    @extend_schema(responses=READERS)
    @action(["get"], True)
    def readers(self, request: Request, pk: str) -> Response:
        """Everyone in your agencies who must read it. Those outstanding have no `acknowledged_at`."""
        rows = [
            {
                "agency": group.agency.slug,
                "name": who.name,
                "can_sign_in": bool(who.user_id),
                "acknowledged_at": at,
            }
            for group in groups_for(self.get_object(), user_of(request))
            for who, at in [*((who, None) for who in group.outstanding), *group.read]
        ]
        return Response(READERS({"results": rows}).data)

    @extend_schema(request=None, responses=shapes.RemindedSerializer)
    @action(["post"], True)
    def remind(self, request: Request, pk: str) -> Response:
        return Response({"reminded": actions.remind_readers(self.get_object(), actor=self.actor)})

    @extend_schema(
        request={FORM: shapes.AttachmentUploadSerializer}, responses={201: shapes.VersionSerializer}
    )
    @action(["post"], True, parser_classes=UPLOAD_PARSERS)
    def attachments(self, request: Request, pk: str) -> Response:
        version = self.get_object()
        require(self.actor, version.procedure.agency_id, Role.ADMINISTRATOR)
        upload = self.validated(shapes.AttachmentUploadSerializer)["file"]
        return self.answer(
            actions.attach_file(version, upload.name, uploads.content_of(upload), actor=self.actor), 201
        )

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], True, url_path=r"attachments/(?P<sha256>[0-9a-f]{64})")
    def attachment(self, request: Request, pk: str, sha256: str) -> HttpResponse:
        return downloads.attachment_of(self.get_object(), sha256)

    @extend_schema(responses={200: shapes.VersionSerializer})
    @attachment.mapping.delete
    def detach(self, request: Request, pk: str, sha256: str) -> Response:
        return self.answer(actions.detach_file(self.get_object(), sha256, actor=self.actor))
