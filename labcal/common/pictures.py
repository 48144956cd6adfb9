"""Logos and marks as PDF/A admits them."""

import base64
import io
from functools import lru_cache

from django import forms
from PIL import Image, ImageOps, UnidentifiedImageError

MOST_BYTES = 2**20
MOST_PIXELS_A_SIDE = 4000
PRINTED_PIXELS = (1400, 500)  # 600 to the inch at the largest size that is printed
UNREADABLE = (UnidentifiedImageError, OSError, ValueError, SyntaxError, Image.DecompressionBombError)


def _in_rgb(content: bytes) -> Image.Image:
    picture = ImageOps.exif_transpose(Image.open(io.BytesIO(content), formats=("PNG", "JPEG")))
    if picture.mode.startswith("I"):  # 16 bits of grey, which a plain conversion would clip to white
        picture = picture.point(lambda level: level / 256).convert("L")
    return picture.convert("RGBA" if picture.has_transparency_data else "RGB")


@lru_cache(maxsize=8)
def archival_png(encoded: str) -> str:
    """A picture as a PNG in RGB, the PDF's colours. Both are in Base64. Empty for a damaged picture."""
    try:
        picture = _in_rgb(base64.b64decode(encoded))
    except UNREADABLE:
        return ""
    picture.thumbnail(PRINTED_PIXELS)
    content = io.BytesIO()
    picture.save(content, "PNG", icc_profile=None)
    return base64.b64encode(content.getvalue()).decode()


def _is_whole(content: bytes) -> bool:
    """Whether it has its end mark. WeasyPrint sets Pillow to accept pictures that are cut short."""
    if content.startswith(b"\x89PNG"):
        return b"IEND" in content[content.rfind(b"IDAT") :]
    return b"\xff\xd9" in content[content.rfind(b"\xff\xda") :]


def check_picture(content: bytes) -> None:
    try:
        size = Image.open(io.BytesIO(content), formats=("PNG", "JPEG")).size
        is_usable = len(content) <= MOST_BYTES and max(size) <= MOST_PIXELS_A_SIDE and bool(_in_rgb(content))
    except UNREADABLE:
        is_usable = False
    if not (is_usable and _is_whole(content)):
        raise forms.ValidationError(
            f"It must be an undamaged PNG or JPEG of at most 1 MB and {MOST_PIXELS_A_SIDE} pixels a side."
        )
