"""Bodies that come in chunks, with no stated length. Django alone would take them for empty."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

IN_MEMORY = 2**20


def most_bytes(content_type: str) -> int:
    upload = content_type.lower().startswith("multipart/form-data")
    return settings.MOST_REQUEST_BYTES if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def with_lengths(application: WSGIApplication) -> WSGIApplication:
    """Reads such a body and states its length. It stops just past the limit, which SizeLimit then refuses."""

    def respond(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if "chunked" not in environment.get("HTTP_TRANSFER_ENCODING", "").lower():
            return application(environment, start)
        limit = most_bytes(environment.get("CONTENT_TYPE", ""))
        with SpooledTemporaryFile(IN_MEMORY) as body:
            while body.tell() <= limit and (piece := environment["wsgi.input"].read(IN_MEMORY)):
                body.write(piece)
            environment.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
            body.seek(0)
            return application(environment, start)

    return respond
