"""Routes of orders and their outputs, and of readiness."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from evacportal.agencies.models import Department
from evacportal.api import arrival
from evacportal.api.scoping import ScopedViewSet
from incidents import actions, readiness
from incidents.api import serializers as shapes
from incidents.clock import Stamp
from incidents.models import Order, Output

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="Up to 200 characters, unique in the incident.",
)
PLACED = {200: shapes.OrderSerializer, 201: shapes.OrderSerializer}
_ORDER = shapes.OrderSerializer()  # One for all, since making its fields costs more than using them.


def received(request: Request) -> Stamp:
    return Stamp.now(ago=arrival.waited(request))


def placed_response(placed: actions.Placed) -> Response:
    return Response(_ORDER.to_representation(placed.order), 201 if placed.new else 200)


def stop_options(request: Request, shape: type[Serializer]) -> dict[str, Any]:
    """Stop is never refused for its body. One that makes no sense stops everything."""
    try:
        body = shape(data=request.data)
    except (ParseError, UnsupportedMediaType):
        return {}
    return dict(body.validated_data) if body.is_valid() else {}


class OrderViewSet(mixins.RetrieveModelMixin, ScopedViewSet):
    queryset = Order.objects.select_related("incident__department")
    serializer_class = shapes.OrderDetailSerializer

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.prefetch_related("outputs__steps") if self.action == "retrieve" else queryset

    @extend_schema(request=shapes.StopOrderSerializer, responses=shapes.OrderSerializer)
    @action(["post"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        order = self.get_object()
        actions.stop_order(order, actor=self.actor, **stop_options(request, shapes.StopOrderSerializer))
        return Response(shapes.OrderSerializer(order).data)

    @extend_schema(request=shapes.RepeatSerializer, responses=PLACED, parameters=[IDEMPOTENCY_KEY])
    @action(["post"], detail=True)
    def repeat(self, request: Request, pk: str) -> Response:
        """A new performance of the same signal. Its horn keeps any silence that the SOP requires."""
        order = self.get_object()
        key = request.headers.get("Idempotency-Key", "")
        body = self.validated(shapes.RepeatSerializer)
        return placed_response(
            actions.repeat_order(
                order, actor=self.actor, idempotency_key=key, received=received(request), **body
            )
        )


class OutputViewSet(ScopedViewSet):
    queryset = Output.objects.select_related("order__incident")
    serializer_class = shapes.OutputSerializer

    @extend_schema(request=shapes.ByHandSerializer)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Record that a person did this output's part."""
        output = self.get_object()
        actions.confirm_by_hand(output, actor=self.actor, **self.validated(shapes.ByHandSerializer))
        return Response(self.get_serializer(output).data)


class ReadinessViewSet(ScopedViewSet):
    queryset = Department.objects.all()
    serializer_class = shapes.ReadinessSerializer
    read_roles = readiness.ROLES

    def list(self, request: Request) -> Response:
        """Would an evacuation work right now, in each department?"""
        page = self.paginate_queryset(self.get_queryset()) or []
        return self.get_paginated_response(self.get_serializer(readiness.of(page), many=True).data)
