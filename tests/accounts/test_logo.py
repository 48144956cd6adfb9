import io

import pytest
from PIL import Image

from labcal.accounts.models import Laboratory
from tests.support.api import as_file


def picture(kind, width):
    content = io.BytesIO()
    Image.new("RGB", (width, 10), "navy").save(content, kind)
    return content.getvalue()


@pytest.mark.parametrize(("kind", "width"), [("BMP", 10), ("PNG", 4001)])
def test_only_a_logo_that_a_certificate_can_print_is_kept(api, manager, kind, width):
    call = api(manager)
    refusal = call("PATCH laboratory/", {"logo_file": as_file("logo.png", picture(kind, width))})["error"]
    assert (refusal["field"], "undamaged PNG or JPEG" in refusal["message"]) == ("logo_file", True)
    call("PATCH laboratory/", {"logo_file": as_file("logo.png", picture("PNG", 4000))})
    assert bytes(Laboratory.objects.get().logo.content) == picture("PNG", 4000)
