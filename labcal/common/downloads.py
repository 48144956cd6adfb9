"""Files leave as downloads of a type that we name, never as pages."""

from pathlib import PurePosixPath

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from labcal.common.models import StoredFile

TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xml": "application/xml",
    ".zip": "application/zip",
}


def safe_name(name: str) -> str:
    return (
        "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "-" for c in name).lstrip(". ") or "file"
    )


def download(content: bytes | memoryview, name: str) -> HttpResponse:
    kind = TYPES.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")
    response = HttpResponse(bytes(content), content_type=kind)
    response["Content-Disposition"] = content_disposition_header(True, safe_name(name)) or "attachment"
    response["X-Content-Type-Options"] = "nosniff"
    response["Cache-Control"] = "private, no-store"
    return response


def download_stored(file: StoredFile | None) -> HttpResponse:
    if file is None:
        raise Http404
    return download(file.content, file.name)
