import re

from rest_framework.exceptions import NotFound
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request

from evacportal.common.errors import Invalid


class Paging(CursorPagination):
    """Cursors, so that a page costs the same however many rows lie before it."""

    ordering = "id"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000
    page_size_query_description = "How many results a page holds: 100 unless given, and never over 1,000."

    def get_page_size(self, request: Request) -> int | None:
        if not re.fullmatch("[1-9][0-9]{0,17}", request.query_params.get("limit", "1")):
            raise Invalid("limit must be a whole number, 1 or more.", field="limit")
        return super().get_page_size(request)

    def decode_cursor(self, request: Request) -> Cursor | None:
        """DRF's own passes a forged cursor position on to the database."""
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound
        return cursor
