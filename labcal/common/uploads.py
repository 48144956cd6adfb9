"""An uploaded file waits here between its preview and its import."""

import io
from contextlib import suppress
from datetime import timedelta
from typing import TYPE_CHECKING
from uuid import UUID

from django.db.models import BinaryField
from django.db.models.functions import Length, Substr
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from labcal.common.errors import Refused
from labcal.common.forms import UploadForm, form_page
from labcal.common.models import HeldUpload

if TYPE_CHECKING:
    from labcal.accounts.http import SignedIn
    from labcal.accounts.models import User

HELD_FOR = timedelta(days=1)
GONE = "The uploaded file is no longer here. Please upload it again."
_PIECE = 16 * 2**20


def hold(user: "User", name: str, content: bytes) -> HeldUpload:
    HeldUpload.objects.filter(held_at__lt=timezone.now() - HELD_FOR).delete()
    return HeldUpload.objects.create(owner=user.pk, name=name[-255:], content=content)


def fetch(user: "User", key: UUID) -> HeldUpload:
    """The user's held file. Its content is loaded only when it is asked for."""
    held = HeldUpload.objects.filter(pk=key, owner=user.pk).defer("content").first()
    if held is None:
        raise Refused(GONE)
    return held


def size_of(held: HeldUpload) -> int:
    size = HeldUpload.objects.filter(pk=held.pk).values_list(Length("content"), flat=True).first()
    if size is None:
        raise Refused(GONE)
    return size


def content_of(held: HeldUpload) -> bytes:
    """Reads it piece by piece, because PostgreSQL sends bytes as text of twice their size."""
    content = io.BytesIO()
    for start in range(1, size_of(held) + 1, _PIECE):
        part = Substr("content", start, _PIECE, output_field=BinaryField())
        piece = HeldUpload.objects.filter(pk=held.pk).values_list(part, flat=True).first()
        if piece is None:
            raise Refused(GONE)
        content.write(piece)
    return content.getvalue()


def take(held: HeldUpload) -> None:
    """Deletes it. Call this in the import's transaction, so that a second click imports nothing."""
    deleted, _ = HeldUpload.objects.filter(pk=held.pk).delete()
    if not deleted:
        raise Refused(GONE)


class CarriedFile:
    """A form's file, held because a browser forgets it when the form comes back. See common/carried.html."""

    def __init__(self, request: "SignedIn", field: str) -> None:
        self.field = field
        self.held: HeldUpload | None = None
        self._expected = request.POST.get(f"held_{field}", "")
        upload = request.FILES.get(field)
        if upload and upload.size:
            self.held = hold(request.user, upload.name or "", upload.read())
            upload.seek(0)
        elif self._expected:
            with suppress(ValueError, Refused):  # `file` reports it, where the form can show that
                self.held = fetch(request.user, UUID(self._expected))

    def file(self) -> tuple[str, bytes] | None:
        if self._expected and not self.held:
            raise Refused("The uploaded file is no longer here. Please choose it again.", self.field)
        return (self.held.name, bytes(self.held.content)) if self.held else None

    def take(self) -> None:
        if self.held:
            take(self.held)

    def release(self) -> None:
        if self.held:
            self.held.delete()


def upload_page(
    request: "SignedIn", preview: str, *arguments: int, title: str, intro: str = "", back: str = ""
) -> HttpResponse:
    """Asks for a file, and goes on to the route `preview`, whose last argument is the held file's key."""

    def keep(file: tuple[str, bytes]) -> str:
        return reverse(preview, args=[*arguments, hold(request.user, *file).pk])

    return form_page(
        request, UploadForm, keep, title=title, intro=intro, back=back, submit="Preview", done=""
    )
