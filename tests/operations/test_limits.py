import logging
from unittest import mock

import pytest
from django.core.cache import cache
from rest_framework.throttling import UserRateThrottle

from labcal.accounts.credentials import password_link


@pytest.fixture(autouse=True)
def fresh_counts():
    cache.clear()
    with mock.patch("labcal.common.rates.time") as clock:
        clock.time.return_value = 0
        yield


@pytest.mark.parametrize(("address", "words"), [("/sign-in/", "Too large"), ("/api/v1/budgets/", '{"error"')])
def test_a_large_request_is_refused_by_its_stated_length(client, address, words):
    response = client.post(address, "{}", "application/json", CONTENT_LENGTH=str(11 * 2**20))
    assert response.status_code == 413
    assert words in response.text


def test_too_many_pages_get_429_and_others_are_not_held_up(client, signed_in, technician, settings):
    settings.REQUESTS_A_MINUTE = {"anonymous": 2, "signed in": 5}
    assert [client.get("/sign-in/").status_code for _ in range(3)] == [200, 200, 429]
    assert signed_in(technician).get("/").status_code == 200
    assert client.get("/sign-in/", HTTP_X_FORWARDED_FOR="192.0.2.1").status_code == 429
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert client.get("/sign-in/", HTTP_X_FORWARDED_FOR="192.0.2.1").status_code == 200


def test_too_many_calls_get_the_apis_error(api, technician):
    call = api(technician)
    with mock.patch.object(UserRateThrottle, "THROTTLE_RATES", {"user": "1/minute"}):
        assert "error" not in call("GET me/")
        assert "throttled" in call("GET me/")["error"]["message"]


def test_reset_links_are_limited(client, laboratory, settings):
    settings.EMAIL_HOST = "localhost"
    answers = [client.post("/password/forgotten/", {"email": "a@example.com"}) for _ in range(6)]
    assert [answer.status_code for answer in answers] == [302] * 5 + [200]


def test_an_unknown_route_of_the_api_has_its_error_format(api, technician):
    assert api(technician)("GET nothing/")["error"]["field"] == ""


def test_pages_carry_a_strict_policy_and_the_log_an_id_but_no_secret(client, technician, caplog):
    link = password_link(technician, "")
    with caplog.at_level(logging.INFO):
        response = client.get(link)
    assert "default-src 'self'" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert [record.request_id for record in caplog.records] == [response["X-Request-ID"]]
    assert link.split("/")[-2] not in caplog.text
