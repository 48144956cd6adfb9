"""An uploaded file waits here between its preview and its import."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from labcal.common.errors import Refused
from labcal.common.models import HeldUpload

HELD_FOR = timedelta(days=1)


def hold(user: Any, upload: UploadedFile) -> HeldUpload:
    HeldUpload.objects.filter(held_at__lt=timezone.now() - HELD_FOR).delete()
    return HeldUpload.objects.create(
        owner=user.pk, name=(upload.name or "file")[-255:], content=upload.read()
    )


def fetch(user: Any, key: UUID) -> HeldUpload:
    held = HeldUpload.objects.filter(pk=key, owner=user.pk).first()
    if held is None:
        raise Refused("The uploaded file is no longer here. Please upload it again.")
    return held
