"""Files are sent as downloads with a stated type, so that a browser never shows one as a page."""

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
NOT_IN_NAMES = '/\\:*?"<>|'


def safe_name(name: str) -> str:
    """A file name that every operating system accepts."""
    letters = (letter if letter.isprintable() and letter not in NOT_IN_NAMES else "-" for letter in name)
    return "".join(letters).lstrip(". ") or "file"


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
