from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, routers, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.accounts import invitations, tokens
from evacportal.accounts.models import Invitation, Token
from evacportal.agencies.access import user_of
from evacportal.agencies.models import Agency, Role
from evacportal.api.scoping import ScopedViewSet, VisibleSlug


class CredentialSerializer(serializers.ModelSerializer):
    agency = VisibleSlug(queryset=Agency.objects.all())
    roles = serializers.ListField(
        child=serializers.ChoiceField(Role.choices), min_length=1, max_length=len(Role)
    )
    state = serializers.CharField(
        read_only=True, help_text="active, expired or revoked; an invitation may also be accepted or lapsed."
    )


class TokenSerializer(CredentialSerializer):
    acts_as = serializers.CharField(source="user")

    class Meta:
        model = Token
        fields = [
            "id",
            "name",
            "hint",
            "acts_as",
            "agency",
            "roles",
            "scope",
            "state",
            "created_at",
            "expires_at",
        ]


class InvitationSerializer(CredentialSerializer):
    link = serializers.CharField(read_only=True, allow_null=True, help_text="Given only when it is made.")

    class Meta:
        model = Invitation
        fields = ["id", "name", "email", "agency", "roles", "state", "created_at", "expires_at", "link"]
        read_only_fields = ["created_at", "expires_at"]


class CredentialFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug")


class CredentialViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ScopedViewSet
):
    filterset_class = CredentialFilter


class TokenViewSet(CredentialViewSet):
    """Your own tokens and, for an administrator, the agency's. DELETE revokes one."""

    queryset = Token.objects.select_related("user", "agency")
    serializer_class = TokenSerializer

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        user = user_of(self.request)
        seen = Q(user=user) | Q(agency__in=user.agency_ids(Role.ADMINISTRATOR))
        return super().filter_queryset(queryset.filter(seen))

    def perform_destroy(self, instance: Token) -> None:
        tokens.revoke_token(instance, actor=self.actor)


class InvitationViewSet(mixins.CreateModelMixin, CredentialViewSet):
    """Invitations, for administrators. DELETE withdraws one."""

    queryset = Invitation.objects.select_related("agency", "invited_by")
    serializer_class = InvitationSerializer
    read_roles = (Role.ADMINISTRATOR,)

    def perform_create(self, serializer: Any) -> None:
        serializer.instance, link = invitations.invite(actor=self.actor, **serializer.validated_data)
        serializer.instance.link = link

    def perform_destroy(self, instance: Invitation) -> None:
        invitations.revoke_invitation(instance, actor=self.actor)


class CallerSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    username = serializers.CharField()
    roles = serializers.DictField(
        child=serializers.ListField(child=serializers.ChoiceField(Role.choices)), help_text="By agency."
    )


class CallerView(views.APIView):
    @extend_schema(responses=CallerSerializer)
    def get(self, request: Request) -> Response:
        """Who is calling, and the roles that this token or session holds now."""
        user = user_of(request)
        roles = {agency.slug: sorted(user.grants[agency.pk]) for agency in Agency.objects.visible_to(user)}
        return Response({"id": user.pk, "name": str(user), "username": user.username, "roles": roles})


router = routers.SimpleRouter()
router.register("tokens", TokenViewSet)
router.register("invitations", InvitationViewSet)
urlpatterns = [path("me/", CallerView.as_view(), name="me"), *router.urls]
