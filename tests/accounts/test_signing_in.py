from datetime import timedelta
from unittest import mock

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone
from django_otp.oath import totp

from labcal.accounts import credentials, services
from labcal.accounts.models import Authorisation, Customer, Laboratory, User
from labcal.accounts.selectors import setup_code
from labcal.accounts.tokens import create_token
from tests.support.cast import PASSWORD

FIRST = {
    "laboratory": "Sample",
    "address": "Sampleton",
    "time_zone": "UTC",
    "name": "Sample Head",
    "username": "head",
    "password": PASSWORD,
}


def test_only_someone_at_the_server_can_claim_a_new_laboratory(client, db):
    for address in ("/first-start/", "/first-start/?code=guessed"):
        assert client.post(address, FIRST).status_code == 409
    assert "first certificate" in client.post(f"/first-start/?code={setup_code()}", FIRST, follow=True).text
    assert User.objects.get().is_administrator


def test_wrong_passwords_are_throttled(client, technician):
    for password in ["wrong"] * 6 + [PASSWORD]:
        response = client.post("/sign-in/", {"username": "technician", "password": password})
    assert response.status_code == 429


def test_two_step_sign_in_needs_the_code(client, manager):
    credentials.turn_on_codes(actor=manager, code=str(totp(credentials.pending_device(manager).bin_key)))
    assert "authenticator" in client.post("/sign-in/", {"username": "manager", "password": PASSWORD}).text


def test_an_invitation_link_sets_the_password_once(client, manager, customer_user):
    link, mailed = credentials.invite(actor=manager, user=customer_user, site="/")
    client.post(
        client.get(link).url, {"new_password1": "quite another one", "new_password2": "quite another one"}
    )
    assert User.objects.get(pk=customer_user.pk).check_password("quite another one")
    assert "has been used" in client.get(link).text
    assert not mailed


def test_deactivation_ends_sign_ins_and_tokens_for_good(signed_in, administrator, technician):
    client, token = signed_in(technician), create_token(actor=technician, name="bench")
    for active in (False, True):
        services.update_user(actor=administrator, user=technician, is_active=active)
    assert client.get("/").status_code == 302
    assert client.get("/api/v1/customers/", headers={"Authorization": f"Token {token}"}).status_code == 401


def test_a_retry_with_an_idempotency_key_creates_nothing_twice(client, technician):
    headers = {
        "Authorization": f"Token {create_token(actor=technician, name='bench')}",
        "Idempotency-Key": "1",
    }
    replies = [
        client.post("/api/v1/customers/", {"name": "Sample"}, "application/json", headers=headers).json()
        for _ in range(2)
    ]
    assert replies[0] == replies[1]
    assert Customer.objects.get().pk == replies[0]["id"]


def test_the_demo_refuses_a_real_laboratory(transactional_db, laboratory):
    with pytest.raises(CommandError, match="real laboratory"):
        call_command("demo", port=0)


def test_an_idle_sign_in_ends_and_a_used_one_goes_on(signed_in, technician, settings):
    client, start = signed_in(technician), timezone.now()

    def status_after(idle_times):
        moment = start + timedelta(seconds=idle_times * settings.SESSION_COOKIE_AGE)
        with (
            mock.patch("django.utils.timezone.now", return_value=moment),
            mock.patch("labcal.accounts.middleware.time") as clock,
        ):
            clock.time.return_value = moment.timestamp()
            return client.get("/").status_code

    assert [status_after(idle_times) for idle_times in (0.9, 1.8, 2.9)] == [200, 200, 302]


BOTH_ROLES = {"is_manager": "on", "is_technician": "on"}


def test_the_first_start_authorises_a_founder_who_has_both_roles(client, db):
    answers = {"procedures": ["ohmmeter"], "public_address": "laboratory.example", **BOTH_ROLES}
    client.post(f"/first-start/?code={setup_code()}", FIRST | answers)
    assert [authorisation.procedure for authorisation in Authorisation.objects.all()] == ["ohmmeter"]
    assert Laboratory.objects.get().public_address == "https://laboratory.example"


@pytest.mark.parametrize("role", BOTH_ROLES)
def test_a_founder_with_one_role_cannot_be_authorised(client, db, role):
    response = client.post(
        f"/first-start/?code={setup_code()}", FIRST | {"procedures": ["ohmmeter"], role: "on"}
    )
    assert list(response.context["form"].errors) == ["procedures"]
    assert not Laboratory.objects.exists()


@pytest.mark.parametrize(("secure", "address"), [(True, "https://testserver/"), (False, "")])
def test_only_a_secure_address_is_taken_for_the_public_one(client, db, secure, address):
    client.post(f"/first-start/?code={setup_code()}", FIRST, secure=secure)
    assert Laboratory.objects.get().public_address == address
