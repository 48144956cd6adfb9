import io

from PIL import Image

from labcal.accounts.models import Laboratory
from tests.support.api import as_file


def test_a_logo_that_is_cut_short_is_refused(api, manager):
    picture, call = io.BytesIO(), api(manager)
    Image.effect_noise((200, 200), 50).save(picture, "JPEG")
    whole = picture.getvalue()
    refusal = call("PATCH laboratory/", {"logo_file": as_file("logo.jpg", whole[: len(whole) // 2])})["error"]
    assert (refusal["field"], "undamaged" in refusal["message"]) == ("logo_file", True)
    call("PATCH laboratory/", {"logo_file": as_file("logo.jpg", whole)})
    assert bytes(Laboratory.objects.get().logo.content) == whole
