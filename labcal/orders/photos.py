"""A photo is never kept as it came. Only its picture is, without the place, the camera or anything hidden."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.http import HttpResponse
from PIL import Image, ImageFile, ImageOps

from labcal.common.errors import Refused
from labcal.orders.models import Photo

MOST_MEGABYTES = 20
MOST_MEGAPIXELS = 64
LONGEST_SIDE = 1600  # pixels
MOST_OF_AN_ITEM = 12
FORMATS = ("JPEG", "PNG", "WEBP")
LIMITS = f"JPEG, PNG or WebP, up to {MOST_MEGABYTES} MB and {MOST_MEGAPIXELS} megapixels each."


@dataclass(frozen=True)
class Picture:
    """A JPEG that `reencoded` made."""

    content: bytes


@contextmanager
def _whole_files_only() -> Iterator[None]:
    """WeasyPrint tells Pillow, for the whole process, to fill up a file that was cut off."""
    before = ImageFile.LOAD_TRUNCATED_IMAGES
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        yield
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = before


def _flattened(image: Image.Image) -> Image.Image:
    """On white, in a new image that has none of the old one's metadata."""
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    upright = ImageOps.exif_transpose(image).convert("RGBA")
    flat = Image.new("RGB", upright.size, "white")
    flat.paste(upright, mask=upright)
    return flat


def reencoded(name: str, content: bytes) -> Picture:
    too_large = Refused(f"“{name}” is too large. A photo is {LIMITS}", "photo")
    if len(content) > MOST_MEGABYTES * 2**20:
        raise too_large
    written = io.BytesIO()
    try:
        with _whole_files_only(), Image.open(io.BytesIO(content), formats=FORMATS) as image:
            if image.width * image.height > MOST_MEGAPIXELS * 10**6:
                raise too_large
            _flattened(image).save(written, "JPEG", quality=85)
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, ValueError, SyntaxError) as error:  # Pillow raises all three for damaged files
        raise Refused(f"“{name}” cannot be read as a picture. A photo is {LIMITS}", "photo") from error
    return Picture(written.getvalue())


def shown(photo: Photo) -> HttpResponse:
    headers = {"X-Content-Type-Options": "nosniff", "Cache-Control": "private, no-store"}
    return HttpResponse(bytes(photo.file.content), content_type="image/jpeg", headers=headers)
