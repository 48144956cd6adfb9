import io

import pytest
from PIL import Image, ImageFile

from labcal.common.errors import Refused
from labcal.orders import photos
from labcal.orders.services import items
from tests.support.api import as_file
from tests.support.laboratory import Refusal
from tests.support.orders import picture

ORIENTATION, MAKE = 0x0112, 0x010F


def opened(content):
    return Image.open(io.BytesIO(photos.reencoded("photo", content).content))


def test_only_the_upright_picture_is_kept():
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, MAKE: "Secret camera"})
    original = picture((3200, 800), "JPEG", exif=exif, comment="Secret comment") + b"Secret payload"
    image = opened(original)
    assert (image.format, image.size, dict(image.getexif())) == ("JPEG", (400, 1600), {})
    assert b"Secret" not in photos.reencoded("photo", original).content


def test_what_is_transparent_becomes_white():
    content = io.BytesIO()
    Image.new("RGBA", (8, 8), (0, 0, 0, 0)).save(content, "PNG")
    assert opened(content.getvalue()).getpixel((4, 4)) == (255, 255, 255)


@pytest.mark.parametrize(
    "content",
    [b"", b"<svg/>", picture(format="GIF"), picture((400, 300), "JPEG")[:700], picture()[:50]],
    ids=len,
)
def test_what_is_no_photo_is_refused_by_name(content, monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    with pytest.raises(Refused, match=r"“a\.png” cannot be read as a picture\. A photo is JPEG"):
        photos.reencoded("a.png", content)


def test_the_stated_limits_hold(monkeypatch):
    monkeypatch.setattr(photos, "MOST_MEGAPIXELS", 1)
    monkeypatch.setattr(photos, "MOST_MEGABYTES", 1)
    assert opened(picture((1000, 1000), "WEBP")).size == (1000, 1000)
    assert opened(picture().ljust(2**20)).size == (40, 30)
    for content in (picture((1001, 1000)), picture().ljust(2**20 + 1)):
        with pytest.raises(Refused, match="too large"):
            opened(content)


def test_a_photo_is_added_shown_to_its_customer_and_removed(desk, monkeypatch):
    monkeypatch.setattr(items, "MOST_OF_AN_ITEM", 1)
    item, upload = desk.item(), as_file("front.png", picture())
    with pytest.raises(Refusal, match="Choose a photo"):
        desk.do("photos", item)
    [photo] = desk.do("photos", item, photos=upload)["photos"]
    with pytest.raises(Refusal, match="up to 1 photos"):
        desk.do("photos", item, photos=upload)
    route = f"orders/photos/{photo['id']}/"
    shown = desk.customer.request("GET", route)
    assert (shown["Content-Type"], shown.content[:2]) == ("image/jpeg", b"\xff\xd8")
    desk.staff.post(f"{route}remove/", reason="It shows another customer's item")
    assert desk.customer.request("GET", route).status_code == 404
