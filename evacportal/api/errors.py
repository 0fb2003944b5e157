"""One error shape: {"code", "detail", "fields"}."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import is_valid_path
from django.utils.deprecation import MiddlewareMixin
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from evacportal.common.errors import Refusal, TooLarge

_SAID = {
    400: ("invalid", "The request is malformed, or names a host that this installation does not serve."),
    404: ("not_found", "Not found."),
    500: (
        "server_error",
        "The server failed. The fault is in its log; check what was done before you retry.",
    ),
}


def is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")


def error_response(status: int, code: str, detail: str) -> JsonResponse:
    return JsonResponse({"code": code, "detail": detail, "fields": {}}, status=status)


class ErrorShapeMiddleware(MiddlewareMixin):
    """Gives the same shape to errors that no API view produced: an unknown route, a crash."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        path = request.path_info
        if "\0" in path or "%00" in request.META.get("QUERY_STRING", ""):
            return error_response(400, "invalid", "The URL holds a NUL.")  # PostgreSQL could not look it up.
        # Django would redirect to add the slash, and most clients would then drop the body of a POST.
        if (
            is_api(request)
            and not path.endswith("/")
            and not is_valid_path(path)
            and is_valid_path(f"{path}/")
        ):
            return error_response(404, "not_found", "Not found. End the path with a slash.")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        status = response.status_code
        if status < 400 or not is_api(request) or "json" in response.get("Content-Type", ""):
            return response
        # A view whose own format is a file has still been through `handle`.
        if isinstance(data := getattr(response, "data", None), dict) and "code" in data:
            shaped = JsonResponse(data)
        else:
            phrase = response.reason_phrase
            shaped = error_response(
                status, *_SAID.get(status, (phrase.lower().replace(" ", "_"), f"{phrase}."))
            )
        response.content = shaped.content
        response["Content-Type"] = "application/json"
        response["Content-Length"] = len(shaped.content)
        return response


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RequestDataTooBig):
        error = TooLarge("The request's body is too large.")
    if isinstance(error, Refusal):
        fields = getattr(error, "fields", {})
        return Response({"code": error.code, "detail": error.message, "fields": fields}, status=error.status)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        fields = {}
        for name, message in _flatten(response.data, ""):
            fields.setdefault(name, []).append(message)
        detail = " ".join(f"{name}: {' '.join(messages)}" for name, messages in fields.items())
        response.data = {"code": "invalid", "detail": detail, "fields": fields}
    elif response.status_code == 404:
        response.data = {"code": "not_found", "detail": "Not found.", "fields": {}}
    else:
        detail = response.data["detail"]
        response.data = {"code": detail.code, "detail": str(detail), "fields": {}}
    return response


def _flatten(errors: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(errors, dict):
        for name, inner in errors.items():
            yield from _flatten(inner, f"{path}.{name}" if path else str(name))
    elif isinstance(errors, list):
        for index, inner in enumerate(errors):
            yield from _flatten(inner, path if isinstance(inner, str) else f"{path}.{index}")
    else:
        yield path or "non_field_errors", str(errors)
