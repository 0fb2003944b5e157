"""Routes under an incident, and those of its crews and channels."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Department
from evacportal.api.paging import Paging
from evacportal.api.scoping import ScopedViewSet
from evacportal.audit.models import Event
from incidents import actions
from incidents.access import incident_to_signal, visible_incident
from incidents.api import serializers as shapes
from incidents.api.orders import IDEMPOTENCY_KEY, PLACED, placed_response, received, stop_options
from incidents.models import Crew, Division, Incident, IncidentChannel

_NEW_ORDER = shapes.NewOrderSerializer()  # One for all: making its fields would hold up each order.


class BySeq(Paging):
    ordering = "seq"
    page_size = 500


class IncidentFilter(django_filters.FilterSet):
    department = django_filters.CharFilter("department__slug")
    open = django_filters.BooleanFilter("closed_at", "isnull")
    opened = django_filters.IsoDateTimeFromToRangeFilter("opened_at")

    class Meta:
        model = Incident
        fields = ["drill"]


class EventFilter(serializers.Serializer):
    after = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0, help_text="A seq.")
    kind = serializers.CharField(max_length=60, default="", help_text="A kind, or its beginning.")


class IncidentViewSet(mixins.ListModelMixin, ScopedViewSet):
    queryset = Incident.objects.prefetch_related("department")
    serializer_class = shapes.IncidentSerializer
    filterset_class = IncidentFilter

    def get_object(self) -> Incident:
        find = incident_to_signal if self.action in ("orders", "stop") else visible_incident
        return find(user_of(self.request), int(self.kwargs["pk"]))

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return (
            super()
            .filter_queryset(queryset)
            .prefetch_related("crews", "channels", "divisions", "guests__department")
        )

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = list(self.paginate_queryset(self.filter_queryset(self.get_queryset())) or [])
        return self.get_paginated_response(shapes.IncidentSerializer(page, many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        return _shown(self.get_object())

    @extend_schema(request=shapes.NewIncidentSerializer, responses={201: shapes.IncidentSerializer})
    def create(self, request: Request) -> Response:
        return _shown(
            actions.open_incident(**self.validated(shapes.NewIncidentSerializer), actor=self.actor), 201
        )

    @extend_schema(request=shapes.IncidentFactsSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        actions.update_incident(
            incident, actor=self.actor, **self.validated(shapes.IncidentFactsSerializer, partial=True)
        )
        return _shown(incident)

    @extend_schema(request=shapes.NewOrderSerializer, responses=PLACED, parameters=[IDEMPOTENCY_KEY])
    @action(["post"], detail=True)
    def orders(self, request: Request, pk: str) -> Response:
        """Order a signal. A retry with the same Idempotency-Key answers 200 with the first order."""
        incident = self.get_object()
        key = request.headers.get("Idempotency-Key", "")
        # Only a serializer that is bound to the data has plain words for a body of `null`.
        empty = request.data is None
        body = self.validated(shapes.NewOrderSerializer) if empty else _NEW_ORDER.run_validation(request.data)
        return placed_response(
            actions.place_order(
                incident, actor=self.actor, idempotency_key=key, received=received(request), **body
            )
        )

    @extend_schema(responses=shapes.OrderSerializer(many=True), filters=False)
    @orders.mapping.get
    def list_orders(self, request: Request, pk: str) -> Response:
        page = self.paginate_queryset(self.get_object().orders.all())
        return self.get_paginated_response(shapes.OrderSerializer(page, many=True).data)

    @extend_schema(request=shapes.StopSerializer)
    @action(["post"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        """Stop every order that is sounding or waiting on this incident."""
        incident = self.get_object()
        actions.stop_everything(
            incident,
            actor=self.actor,
            received=received(request),
            **stop_options(request, shapes.StopSerializer),
        )
        return _shown(incident)

    @extend_schema(request=shapes.ClosingSerializer)
    @action(["post"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """409 while anyone is unaccounted for, unless a supervisor gives an override_reason."""
        incident = self.get_object()
        actions.close_incident(incident, actor=self.actor, **self.validated(shapes.ClosingSerializer))
        return _shown(incident)

    @extend_schema(request=shapes.CommandSerializer)
    @action(["post"], detail=True)
    def command(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        actions.transfer_command(incident, actor=self.actor, **self.validated(shapes.CommandSerializer))
        return _shown(incident)

    @extend_schema(request=shapes.NewCrewSerializer, responses={201: shapes.CrewSerializer})
    @action(["post"], detail=True)
    def crews(self, request: Request, pk: str) -> Response:
        crew = actions.add_crew(
            self.get_object(), actor=self.actor, **self.validated(shapes.NewCrewSerializer)
        )
        return Response(shapes.CrewSerializer(crew).data, 201)

    @extend_schema(request=shapes.DivisionSerializer, responses={201: shapes.DivisionSerializer})
    @action(["post"], detail=True)
    def divisions(self, request: Request, pk: str) -> Response:
        """Set up a division or a group."""
        division = actions.add_division(
            self.get_object(), actor=self.actor, **self.validated(shapes.DivisionSerializer)
        )
        return Response(shapes.DivisionSerializer(division).data, 201)

    @extend_schema(
        request=shapes.NewIncidentChannelSerializer, responses={201: shapes.IncidentChannelSerializer}
    )
    @action(["post"], detail=True)
    def channels(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        used = actions.add_channel(
            incident, actor=self.actor, **self.validated(shapes.NewIncidentChannelSerializer)
        )
        return Response(shapes.IncidentChannelSerializer(used).data, 201)

    @extend_schema(request=shapes.GuestSerializer)
    @action(["post"], detail=True)
    def guests(self, request: Request, pk: str) -> Response:
        """Give a mutual-aid department, named by its slug, access to this one incident."""
        incident = self.get_object()
        actions.admit_guest(incident, self._guest(), actor=self.actor)
        return _shown(incident)

    @extend_schema(request=shapes.GuestSerializer)
    @action(["post"], detail=True, url_path="guests/remove")
    def remove_guest(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        actions.remove_guest(incident, self._guest(), actor=self.actor)
        return _shown(incident)

    def _guest(self) -> Department:
        return get_object_or_404(Department, slug=self.validated(shapes.GuestSerializer)["department"])

    @extend_schema(responses=shapes.EventSerializer(many=True), parameters=[EventFilter], filters=False)
    @action(["get"], detail=True, pagination_class=BySeq)
    def events(self, request: Request, pk: str) -> Response:
        events = Event.objects.filter(chain=self.get_object().chain_id)
        wanted = EventFilter(data=request.query_params)
        wanted.is_valid(raise_exception=True)
        events = events.filter(
            seq__gt=wanted.validated_data["after"], kind__startswith=wanted.validated_data["kind"]
        )
        return self.get_paginated_response(
            shapes.EventSerializer(self.paginate_queryset(events), many=True).data
        )


def _shown(incident: Incident, status: int = 200) -> Response:
    return Response(shapes.IncidentSerializer(incident).data, status)


class CrewViewSet(mixins.RetrieveModelMixin, ScopedViewSet):
    queryset = Crew.objects.select_related("incident")
    serializer_class = shapes.CrewSerializer

    def partial_update(self, request: Request, pk: str) -> Response:
        crew = self.get_object()
        actions.update_crew(crew, actor=self.actor, **self.validated(shapes.CrewSerializer, partial=True))
        return Response(self.get_serializer(crew).data)

    @extend_schema(request=shapes.ClosingSerializer)
    @action(["post"], detail=True)
    def release(self, request: Request, pk: str) -> Response:
        """409 while any of its people may be unaccounted for, unless there is an override_reason."""
        crew = self.get_object()
        actions.release_crew(crew, actor=self.actor, **self.validated(shapes.ClosingSerializer))
        return Response(self.get_serializer(crew).data)

    @extend_schema(request=shapes.SplitSerializer, responses={201: shapes.CrewSerializer})
    @action(["post"], detail=True)
    def split(self, request: Request, pk: str) -> Response:
        """Some of its people become a crew of their own, which is returned. Both must then be counted."""
        team = actions.split_crew(
            self.get_object(), actor=self.actor, **self.validated(shapes.SplitSerializer)
        )
        return Response(self.get_serializer(team).data, 201)

    @extend_schema(request=shapes.MoveSerializer)
    @action(["post"], detail=True)
    def move(self, request: Request, pk: str) -> Response:
        """Move people to another crew. Both must then be counted."""
        crew = self.get_object()
        actions.move_people(crew, actor=self.actor, **self.validated(shapes.MoveSerializer))
        return Response(self.get_serializer(crew).data)


class DivisionViewSet(ScopedViewSet):
    queryset = Division.objects.select_related("incident")
    serializer_class = shapes.DivisionSerializer

    def partial_update(self, request: Request, pk: str) -> Response:
        division = self.get_object()
        details = self.validated(shapes.DivisionSerializer, partial=True)
        actions.update_division(division, actor=self.actor, **details)
        return Response(self.get_serializer(division).data)

    def destroy(self, request: Request, pk: str) -> Response:
        actions.remove_division(self.get_object(), actor=self.actor)
        return Response(status=204)


class IncidentChannelViewSet(ScopedViewSet):
    queryset = IncidentChannel.objects.select_related("incident")
    serializer_class = shapes.IncidentChannelSerializer

    def destroy(self, request: Request, pk: str) -> Response:
        actions.remove_channel(self.get_object(), actor=self.actor)
        return Response(status=204)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def primary(self, request: Request, pk: str) -> Response:
        used = self.get_object()
        actions.make_primary(used, actor=self.actor)
        return Response(self.get_serializer(used).data)
