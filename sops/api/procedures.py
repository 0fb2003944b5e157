from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import user_of
from evacportal.api.scoping import ScopedViewSet, VisibleSlug
from sops import actions
from sops.actions.procedures import MAX_REVIEW_MONTHS, SETTINGS
from sops.api.serializers import VersionSerializer
from sops.models import Procedure


class ProcedureSerializer(serializers.ModelSerializer):
    agency = VisibleSlug(read_only=True)

    class Meta:
        model = Procedure
        fields = ["id", "agency", "number", "title", "category", "parent", "parent_seen", *SETTINGS]
        read_only_fields = ["number", "title", "category", "parent", "parent_seen"]
        extra_kwargs = {"review_months": {"max_value": MAX_REVIEW_MONTHS, "min_value": 0}}
        validators: list[Any] = []


class VariantSerializer(serializers.Serializer):
    department = VisibleSlug()


class ProcedureFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug")
    number = django_filters.CharFilter()
    behind_parent = django_filters.BooleanFilter(
        method="behind", label="Local variants whose parent has changed since they were checked."
    )

    def behind(self, queryset: Any, name: str, wanted: bool) -> Any:
        behind = queryset.behind_parent().values("pk")
        return queryset.filter(pk__in=behind) if wanted else queryset.exclude(pk__in=behind)


class ProcedureViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    queryset = Procedure.objects.all()
    serializer_class = ProcedureSerializer
    filterset_class = ProcedureFilter

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return Procedure.objects.none()
        return Procedure.objects.readable_by(user_of(self.request)).select_related("agency")

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change its settings. Its number, title and category belong to its versions."""
        procedure = self.get_object()
        given = self.validated(ProcedureSerializer, partial=True)
        return Response(
            ProcedureSerializer(actions.configure_procedure(procedure, actor=self.actor, **given)).data
        )

    @extend_schema(request=VariantSerializer, responses={201: VersionSerializer})
    @action(["post"], True)
    def variants(self, request: Request, pk: str) -> Response:
        """Start a department's local variant of this commission's procedure."""
        parent = self.get_object()
        given = self.validated(VariantSerializer)
        return Response(VersionSerializer(actions.start_variant(parent, actor=self.actor, **given)).data, 201)

    @extend_schema(request=None)
    @action(["post"], True, url_path="accept-parent")
    def accept_parent(self, request: Request, pk: str) -> Response:
        """Record that this variant has been checked against its parent's newest version."""
        return Response(
            ProcedureSerializer(actions.accept_parent_change(self.get_object(), actor=self.actor)).data
        )
