"""The review of an incident, its findings and their corrective actions."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import require, user_of
from evacportal.api.filters import LARGEST_ID, IdFilter
from evacportal.api.scoping import ScopedViewSet
from evacportal.common.errors import Invalid
from incidents.models import Incident
from incidents.review import access, actions
from incidents.review import serializers as shapes
from incidents.review.actions._shared import MAX_TEXT
from incidents.review.actions.concluding import MAX_FILE_BYTES
from incidents.review.dossier import open_dossier, pinned_versions
from incidents.review.models import CorrectiveAction, Finding


class FindingWithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=MAX_TEXT)


class ActionOutcomeSerializer(serializers.Serializer):
    outcome = serializers.CharField(max_length=MAX_TEXT)


class FindingRevisionSerializer(serializers.Serializer):
    version = serializers.IntegerField(
        min_value=1, max_value=LARGEST_ID, help_text="One that bound the incident."
    )


class ReviewUploadSerializer(serializers.Serializer):
    file = serializers.FileField()
    finding = serializers.IntegerField(min_value=1, max_value=LARGEST_ID, required=False)


class OwnedViewSet(ScopedViewSet):
    """Guests of an incident see none of this."""

    def get_queryset(self) -> QuerySet[Any]:
        rows: Any = self.queryset
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        access.require_reader(user_of(self.request))
        return rows.owned_by(user_of(self.request), *access.READERS)

    def get_object(self) -> Any:
        rows: Any = self.queryset
        row = access.row_for(user_of(self.request), rows.all(), self.kwargs["pk"])
        if self.request.method not in SAFE_METHODS and self.action != "complete":
            require(self.actor, row.department_id, *access.REVIEWERS)  # Before the body is even read.
        return row


class ReviewViewSet(OwnedViewSet):
    queryset = Incident.objects.select_related("department")
    serializer_class = shapes.ReviewSerializer

    @action(["get"], detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Conformance, key intervals and the safety officer's work."""
        return Response(shapes.ReviewSerializer(open_dossier(self.get_object())).data)

    @extend_schema(request=shapes.FindingSerializer, responses={201: shapes.FindingSerializer})
    @action(["post"], detail=True)
    def findings(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        finding = actions.add_finding(incident, actor=self.actor, **self.validated(shapes.FindingSerializer))
        return Response(shapes.FindingSerializer(finding).data, 201)

    @extend_schema(request=ReviewUploadSerializer, responses={201: shapes.ReviewAttachmentSerializer})
    @action(["post"], detail=True, parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        body = self.validated(ReviewUploadSerializer)
        finding = "finding" in body and access.row_for(
            user_of(request), Finding.objects.all(), body["finding"]
        )
        content = body["file"].read(MAX_FILE_BYTES + 1)
        made = actions.attach_file(
            incident, body["file"].name, content, actor=self.actor, finding=finding or None
        )
        return Response(shapes.ReviewAttachmentSerializer(made).data, 201)

    @extend_schema(request=shapes.ConclusionSerializer, responses={201: shapes.ConclusionSerializer})
    @action(["post"], detail=True, url_path="sign-off")
    def sign_off(self, request: Request, pk: str) -> Response:
        """409 while the incident is open. Afterwards findings are fixed, and only addenda are added."""
        return self._conclude(actions.sign_off)

    @extend_schema(request=shapes.ConclusionSerializer, responses={201: shapes.ConclusionSerializer})
    @action(["post"], detail=True)
    def addenda(self, request: Request, pk: str) -> Response:
        return self._conclude(actions.add_addendum)

    def _conclude(self, conclude: Any) -> Response:
        made = conclude(self.get_object(), actor=self.actor, **self.validated(shapes.ConclusionSerializer))
        return Response(shapes.ConclusionSerializer(made).data, 201)


class FindingFilter(django_filters.FilterSet):
    incident = IdFilter()
    revision = IdFilter()
    department = django_filters.CharFilter("incident__department__slug")


class FindingViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, OwnedViewSet):
    queryset = Finding.objects.prefetch_related("corrective_actions__incident__department")
    serializer_class = shapes.FindingSerializer
    filterset_class = FindingFilter

    def partial_update(self, request: Request, pk: str) -> Response:
        finding = self.get_object()
        actions.change_finding(
            finding, actor=self.actor, **self.validated(shapes.FindingSerializer, partial=True)
        )
        return self.retrieve(request)

    @extend_schema(request=FindingWithdrawalSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        actions.withdraw_finding(
            self.get_object(), actor=self.actor, **self.validated(FindingWithdrawalSerializer)
        )
        return self.retrieve(request)

    @extend_schema(request=FindingRevisionSerializer)
    @action(["post"], detail=True)
    def revision(self, request: Request, pk: str) -> Response:
        """Open a draft revision of the procedure, or add this finding to the draft that is open."""
        finding = self.get_object()
        wanted = self.validated(FindingRevisionSerializer)["version"]
        for version in pinned_versions(finding.incident):
            if version.pk == wanted:
                actions.open_revision(finding, version, actor=self.actor)
                return self.retrieve(request)
        raise Invalid("No such version bound this incident.", field="version")

    @extend_schema(
        request=shapes.CorrectiveActionSerializer, responses={201: shapes.CorrectiveActionSerializer}
    )
    @action(["post"], detail=True, url_path="corrective-actions")
    def corrective_actions(self, request: Request, pk: str) -> Response:
        finding = self.get_object()
        made = actions.add_action(
            finding, actor=self.actor, **self.validated(shapes.CorrectiveActionSerializer)
        )
        return Response(shapes.CorrectiveActionSerializer(made).data, 201)


class CorrectiveActionFilter(django_filters.FilterSet):
    incident = IdFilter()
    department = django_filters.CharFilter("incident__department__slug")
    open = django_filters.BooleanFilter("done_at", "isnull")


class CorrectiveActionViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, OwnedViewSet):
    queryset = CorrectiveAction.objects.select_related("incident__department")
    serializer_class = shapes.CorrectiveActionSerializer
    filterset_class = CorrectiveActionFilter

    @extend_schema(request=shapes.ReassignmentSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        actions.change_action(
            row, actor=self.actor, **self.validated(shapes.ReassignmentSerializer, partial=True)
        )
        return self.retrieve(request)

    @extend_schema(request=ActionOutcomeSerializer)
    @action(["post"], detail=True)
    def complete(self, request: Request, pk: str) -> Response:
        actions.complete_action(
            self.get_object(), actor=self.actor, **self.validated(ActionOutcomeSerializer)
        )
        return self.retrieve(request)
