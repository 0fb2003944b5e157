"""Downloads. Each is one format, whatever the Accept header asks for."""

import io
from typing import IO, Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from evacportal.agencies.access import actor_of, user_of
from evacportal.api.negotiation import WhateverIsAccepted
from evacportal.audit import blobs
from incidents.review import access, exports
from incidents.review.models import Attachment

BINARY = "application/octet-stream"


class DownloadView(APIView):
    content_negotiation_class: Any = WhateverIsAccepted


def export_view(name: str) -> Any:
    kind = exports.FORMATS[name]

    class ExportView(DownloadView):
        @extend_schema(
            operation_id=f"incidents_{name.replace('.', '_')}",
            description=f"{kind.label}, for safety officers. It is interim while the incident is open.",
            responses={(200, kind.content_type.partition(";")[0]): OpenApiTypes.BINARY},
        )
        def get(self, request: Request, pk: int) -> FileResponse:
            incident = access.incident_for(user_of(request), pk)
            return _download(*exports.export(incident, name, actor=actor_of(request)), kind.content_type)

    return ExportView.as_view()


class AttachmentView(DownloadView):
    @extend_schema(responses={(200, BINARY): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> FileResponse:
        attachment = access.row_for(user_of(request), Attachment.objects.all(), pk)
        return _download(attachment.name, io.BytesIO(blobs.load(attachment.sha256)), BINARY)


def _download(name: str, file: IO[bytes], content_type: str) -> FileResponse:
    response = FileResponse(
        file,
        as_attachment=True,
        filename=name,
        content_type=content_type,
        headers={"Cache-Control": "no-store"},
    )
    response.block_size = 2**18
    return response
