from typing import Any

import django_filters
from django import forms
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field

from evacportal.common.errors import Invalid

LARGEST_ID = 2**63 - 1


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": LARGEST_ID})
class IdFilter(django_filters.Filter):
    """Unlike the stock filter on a relation, it does not tell a foreign id from one that does not exist."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=1, max_value=LARGEST_ID, **options)


class Filters(DjangoFilterBackend):
    def get_filterset(self, request: Any, queryset: Any, view: Any) -> Any:
        """A yes-or-no filter would ignore a value that it cannot read, and list everything."""
        filterset = super().get_filterset(request, queryset, view)
        for name, one in filterset.filters.items() if filterset else ():
            asked = isinstance(one, django_filters.BooleanFilter) and request.query_params.get(name)
            if asked and one.field.widget.value_from_datadict(request.query_params, None, name) is None:
                raise Invalid(f"{name} must be true or false.", field=name)
        return filterset
