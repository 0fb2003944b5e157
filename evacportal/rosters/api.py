from collections.abc import Callable
from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, routers
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import STAFF
from evacportal.agencies.models import Commission, Department, Member, Membership, Role, Unit, UnitKind
from evacportal.api.filters import IdFilter
from evacportal.api.scoping import ScopedViewSet
from evacportal.rosters import actions, serializers
from evacportal.rosters.importing.tables import LARGEST_FILE


class Editable(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    mixins.UpdateModelMixin,
    ScopedViewSet,
):
    http_method_names = ["get", "head", "post", "patch", "delete"]
    save: Callable[..., Any]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = serializer.Meta.model()
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        for name, value in serializer.validated_data.items():
            setattr(serializer.instance, name, value)
        type(self).save(serializer.instance, actor=self.actor)


class CommissionViewSet(Editable):
    """Commissions. Only a superuser, signed in and not by token, can add one."""

    queryset = Commission.objects.all()
    serializer_class = serializers.CommissionSerializer
    filterset_fields = ["slug"]
    save = actions.save_agency

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = actions.create_commission(actor=self.actor, **serializer.validated_data)


class DepartmentFilter(django_filters.FilterSet):
    slug = django_filters.CharFilter()
    commission = django_filters.CharFilter("commission__slug")


class DepartmentViewSet(Editable):
    """Departments. The commission's administrator adds them."""

    queryset = Department.objects.select_related("commission")
    serializer_class = serializers.DepartmentSerializer
    filterset_class = DepartmentFilter
    save = actions.save_agency

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = actions.create_department(actor=self.actor, **serializer.validated_data)


class RoleFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug")
    role = django_filters.ChoiceFilter(choices=Role.choices)
    user = IdFilter()


class RoleViewSet(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    mixins.DestroyModelMixin,
    ScopedViewSet,
):
    """Who holds which role, for administrators. Someone new to your agencies needs an invitation."""

    queryset = Membership.objects.select_related("user", "agency")
    serializer_class = serializers.RoleSerializer
    filterset_class = RoleFilter
    read_roles = (Role.ADMINISTRATOR,)

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = actions.grant_role(actor=self.actor, **serializer.validated_data)

    def perform_destroy(self, instance: Membership) -> None:
        actions.revoke_role(instance, actor=self.actor)


class RosterFilter(django_filters.FilterSet):
    department = django_filters.CharFilter("department__slug")
    name = django_filters.CharFilter(lookup_expr="icontains", label="Part of the name.")


class UnitFilter(RosterFilter):
    kind = django_filters.ChoiceFilter(choices=UnitKind.choices)
    code = django_filters.CharFilter(lookup_expr="iexact")
    in_service = django_filters.BooleanFilter()


class UnitViewSet(mixins.DestroyModelMixin, Editable):
    """Units. Any role reads them, and an administrator changes them."""

    queryset = Unit.objects.select_related("department")
    serializer_class = serializers.UnitSerializer
    filterset_class = UnitFilter
    save = actions.save_unit

    def perform_destroy(self, instance: Unit) -> None:
        actions.delete_unit(instance, actor=self.actor)


class MemberFilter(RosterFilter):
    unit = IdFilter()
    badge = django_filters.CharFilter(lookup_expr="iexact")
    active = django_filters.BooleanFilter()


class MemberViewSet(mixins.DestroyModelMixin, Editable):
    """Members. Those who run or review incidents read them, and an administrator changes them."""

    queryset = Member.objects.select_related("department")
    serializer_class = serializers.MemberSerializer
    filterset_class = MemberFilter
    read_roles = STAFF
    save = actions.save_member

    def perform_destroy(self, instance: Member) -> None:
        actions.delete_member(instance, actor=self.actor)


class RosterImportViewSet(ScopedViewSet):
    queryset = Department.objects.all()
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(
        request=serializers.RosterFileSerializer, responses={200: serializers.RosterPlanSerializer}
    )
    def create(self, request: Request) -> Response:
        """Import a file of units or members, all or nothing. It is safe to repeat."""
        given = self.validated(serializers.RosterFileSerializer)
        action: Any = actions.preview_import if given["preview"] else actions.import_roster
        content = given["file"].read(LARGEST_FILE + 1)
        plan = action(given["department"], given["lists"], content, actor=self.actor)
        return Response(serializers.RosterPlanSerializer(plan).data)


router = routers.SimpleRouter()
router.register("commissions", CommissionViewSet)
router.register("departments", DepartmentViewSet)
router.register("roles", RoleViewSet, basename="role")
router.register("units", UnitViewSet)
router.register("members", MemberViewSet)
router.register("roster-imports", RosterImportViewSet, basename="roster-import")
urlpatterns = router.urls
