"""A version's PDFs, exports and sound. Their addresses end in a file's name, with no slash."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from evacportal.api.negotiation import WhateverIsAccepted
from sops.api.versions import ReadableVersions
from sops.documents import downloads


class VersionFileViewSet(ReadableVersions):
    content_negotiation_class: Any = WhateverIsAccepted

    @extend_schema(
        operation_id="versions_file_retrieve",
        parameters=[OpenApiParameter("name", str, "path", enum=list(downloads.FILES))],
        responses={(200, content_type): OpenApiTypes.BINARY for _, content_type in downloads.FILES.values()},
    )
    def file(self, request: Request, pk: str, name: str) -> HttpResponse:
        """The PDF, the signal card, the format 1 file, or that file zipped with the attachments."""
        return downloads.file_of(self.get_object(), name)

    @extend_schema(
        operation_id="versions_sound_retrieve",
        parameters=[OpenApiParameter("key", str, "path")],
        responses={(200, "audio/wav"): OpenApiTypes.BINARY},
    )
    def sound(self, request: Request, pk: str, key: str) -> HttpResponse:
        """A signal with sample values, to be listened to."""
        version = self.get_object()
        return downloads.sound(version.procedure.agency, version.spec, downloads.signal_of(version, key))
