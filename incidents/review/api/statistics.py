from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from evacportal.agencies.access import user_of
from evacportal.common.errors import Invalid
from incidents.review import access
from incidents.review.forms import StatisticsForm
from incidents.review.trends import statistics


class StatisticSerializer(serializers.Serializer):
    grouped_by = serializers.CharField()
    group = serializers.CharField()
    measure = serializers.CharField()
    value = serializers.FloatField(allow_null=True)


class StatisticsSerializer(serializers.Serializer):
    results = StatisticSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class StatisticsView(APIView):
    @extend_schema(
        responses=StatisticsSerializer,
        parameters=[
            OpenApiParameter("department", description="A slug. By default, all of the caller's."),
            OpenApiParameter("first", description="A month, as 2026-01. By default, eleven before the last."),
            OpenApiParameter("last", description="A month. By default, this one."),
            OpenApiParameter("of", description="Whose figures count: real (the default), drills or all."),
        ],
    )
    def get(self, request: Request) -> Response:
        access.require_reader(user_of(request))
        form = StatisticsForm(user_of(request), request.query_params)
        if not form.is_valid():
            raise Invalid.of_fields({name: list(map(str, errors)) for name, errors in form.errors.items()})
        names = list(StatisticSerializer().fields)
        rows = statistics.gather(*form.scope, form.cleaned_data["of"]).rows()
        return Response({"results": [dict(zip(names, row, strict=True)) for row in rows], "next": None})
