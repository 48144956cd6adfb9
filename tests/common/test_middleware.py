from urllib.parse import parse_qs, urlsplit

import pytest


@pytest.mark.parametrize(
    ("method", "referer", "expected"),
    [
        ("get", "http://testserver/", "/certificates/zip/"),
        ("post", "http://testserver/certificates/?page=2", "http://testserver/certificates/?page=2"),
        ("post", "http://elsewhere.example/", "/"),
        ("post", "", "/"),
    ],
)
def test_signing_in_again_after_a_button_returns_to_its_page(client, laboratory, method, referer, expected):
    response = getattr(client, method)("/certificates/zip/", headers={"Referer": referer})
    assert parse_qs(urlsplit(response["Location"]).query)["next"] == [expected]
