"""What a signature needs, and the changes that weaken it."""

from datetime import timedelta
from unittest import mock

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from labcal.accounts import controls, credentials, services
from labcal.accounts.controls import Weakening
from labcal.accounts.management.commands import changepassword
from labcal.accounts.models import CodeDevice, User
from labcal.accounts.tokens import create_token
from labcal.audit.selectors import history_of
from labcal.audit.services import OPERATOR
from labcal.certificates.models import Certificate
from labcal.certificates.services import UNDER_WEAKENED
from labcal.common.errors import Refused
from tests.support.cast import PASSWORD, make_user
from tests.support.work import approve

NEW = "another long password"


class TestTwoStep:
    @pytest.fixture
    def signature(self, submitted, manager):
        services.update_laboratory(actor=manager, approvers_need_totp=True)
        return {"digest": submitted.submissions.get().digest, "password": PASSWORD}

    @pytest.fixture
    def code(self, manager):
        return f"{totp(CodeDevice.objects.create(user=manager).bin_key):06}"

    def test_an_approver_without_an_app_is_told_to_turn_it_on(self, signature, submitted, manager):
        with pytest.raises(Refused, match="Turn it on"):
            approve(manager, submitted)

    def test_a_token_and_the_password_are_not_enough(self, signature, code, submitted, manager, api):
        call, line = api(manager), f"POST calibrations/{submitted.pk}/approve/"
        batch = {"digests": {submitted.pk: signature["digest"]}, "password": PASSWORD}
        assert call(line, signature)["error"]["field"] == "code"
        assert call("POST calibrations/approve/", batch)["error"]["field"] == "code"
        first, again = (call(line, signature | {"code": code}) for _ in range(2))
        assert first["number"] == again["number"]
        assert call("POST calibrations/approve/", batch | {"code": code})["error"]["field"] == "code"

    def test_a_wrong_code_is_refused_and_counted(self, signature, code, submitted, manager, api):
        wrong = f"{(int(code) + 1) % 10**6:06}"
        assert api(manager)(f"POST calibrations/{submitted.pk}/approve/", signature | {"code": wrong})[
            "error"
        ]
        assert (CodeDevice.objects.get().throttling_failure_count, Certificate.objects.count()) == (1, 0)

    def test_an_older_sign_in_needs_the_code_on_the_page(
        self, signature, code, submitted, manager, signed_in
    ):
        client, page = signed_in(manager), f"/calibrations/{submitted.pk}/approve/"
        assert "Enter the current code" in client.post(page, signature).text
        assert "is issued" in client.post(page, signature | {"code": code}, follow=True).text

    def test_the_page_asks_for_no_code_without_the_policy(self, submitted, manager, signed_in):
        assert (
            'name="code"'
            not in signed_in(manager).get(f"/calibrations/{submitted.pk}/approve/?digest=1").text
        )


def weakenings():
    return [entry.reason for entry in controls.recent_weakenings().reverse()]


def noted_on(certificate):
    return " ".join(entry.reason for entry in history_of(certificate).filter(action=UNDER_WEAKENED))


def later(days):
    return mock.patch.object(controls.timezone, "now", return_value=timezone.now() + timedelta(days))


class TestWeakenings:
    def test_an_ordinary_approval_has_none(self, certificate, administrator, technician, manager):
        credentials.invite(actor=administrator, user=technician, site="/")
        credentials.reset_codes(actor=administrator, user=technician)
        services.update_user(actor=administrator, user=technician, email="other@example.com")
        services.update_user(actor=administrator, user=administrator, name="Renamed")
        services.update_user(actor=administrator, user=make_user("promoted"), is_manager=True)
        services.update_laboratory(actor=manager, approvers_need_totp=True, allow_self_approval=False)
        assert (weakenings(), noted_on(certificate)) == ([], "")

    def test_an_administrator_who_makes_themselves_a_manager(
        self, submitted, administrator, manager, signed_in
    ):
        administrator = services.update_user(actor=administrator, user=administrator, is_manager=True)
        assert Weakening.OWN_SIGNATURE in signed_in(manager).get("/").text
        with later(31):
            assert weakenings() == []
            certificate = approve(administrator, submitted)
        assert f"{Weakening.OWN_SIGNATURE}: Sample Administrator" in noted_on(certificate)
        assert Weakening.OWN_SIGNATURE in signed_in(manager).get(certificate.get_absolute_url()).text

    @pytest.mark.parametrize(
        ("change", "weakening"),
        [
            (lambda actor, user: credentials.invite(actor=actor, user=user, site="/"), Weakening.LINK),
            (credentials.reset_codes, Weakening.TWO_STEP_RESET),
            (
                lambda actor, user: services.update_user(actor=actor, user=user, email="a@example.com"),
                Weakening.E_MAIL,
            ),
            (lambda actor, user: call_command("token", user.username), Weakening.TOKEN),
        ],
    )
    def test_a_way_into_an_approvers_account_counts_for_thirty_days(
        self, submitted, administrator, manager, laboratory, change, weakening
    ):
        change(actor=administrator, user=manager)
        assert weakenings() == [weakening]
        assert not controls.bearing_on(make_user("other", is_manager=True), laboratory, own_work=False)
        with later(31):
            assert not controls.bearing_on(manager, laboratory, own_work=False)
        assert weakening in noted_on(approve(manager, submitted))

    def test_a_link_from_before_the_promotion_counts(self, administrator, technician):
        credentials.invite(actor=administrator, user=technician, site="/")
        services.update_user(actor=administrator, user=technician, is_manager=True)
        assert weakenings() == [Weakening.LINK_BEFORE]

    def test_another_role_of_ones_own_is_shown_and_marks_no_certificate(self, submitted, laboratory):
        head = make_user("head", is_manager=True, is_administrator=True)
        credentials.invite(actor=head, user=head, site="/")
        services.update_user(actor=head, user=head, is_technician=True)
        assert (weakenings(), noted_on(approve(head, submitted))) == ([Weakening.OWN_ROLES], "")

    def test_self_approval_marks_only_ones_own_work(self, bench, issue, administrator, technician, submitted):
        services.update_laboratory(actor=administrator, allow_self_approval=True)
        assert (weakenings(), noted_on(issue(bench.inductor()))) == ([Weakening.SELF_APPROVAL], "")
        technician = services.update_user(actor=administrator, user=technician, is_manager=True)
        noted = noted_on(approve(technician, submitted))
        assert "Sample Technician approved their own work" in noted
        assert f"{Weakening.SELF_APPROVAL}: Sample Administrator" in noted

    def test_ending_two_step_counts_while_it_stays_off(self, administrator, manager):
        def bearing_after(needed):
            laboratory = services.update_laboratory(actor=administrator, approvers_need_totp=needed)
            return len(controls.bearing_on(manager, laboratory, own_work=False))

        assert [bearing_after(needed) for needed in (True, False, True)] == [0, 1, 0]


def opens(link):
    return Client().get(link).status_code == 302  # on to the form


class TestLinks:
    def invite(self, administrator, user):
        return credentials.invite(actor=administrator, user=User.objects.get(pk=user.pk), site="/")[0]

    @pytest.mark.parametrize("mail_host", ["", "127.0.0.1"])
    def test_a_new_one_cancels_the_older(self, administrator, technician, settings, mail_host):
        settings.EMAIL_HOST = mail_host
        links = [self.invite(administrator, technician) for _ in range(2)]
        assert list(map(opens, links)) == [False, True]

    def test_a_deactivated_users_does_nothing_even_once_they_are_back(self, administrator, technician):
        link = self.invite(administrator, technician)
        services.update_user(actor=administrator, user=technician, is_active=False)
        assert not opens(credentials.password_link(User.objects.get(pk=technician.pk), "/"))
        with pytest.raises(Refused, match="deactivated"):
            self.invite(administrator, technician)
        services.update_user(actor=administrator, user=technician, is_active=True)
        assert not opens(link)

    def test_a_reset_ends_the_tokens_and_a_change_of_ones_own_does_not(
        self, administrator, technician, signed_in, client
    ):
        create_token(actor=technician, name="Script")
        passwords = {"new_password1": NEW, "new_password2": NEW}
        assert signed_in(technician).post("/profile/password/", {"old_password": PASSWORD, **passwords}).url
        assert technician.tokens.count() == 1
        client.post(client.get(self.invite(administrator, technician)).url, passwords)
        assert technician.tokens.count() == 0


class TestAtTheServer:
    def change(self, monkeypatch, *arguments, typed=(NEW, NEW)):
        monkeypatch.setattr(changepassword, "getpass", mock.Mock(side_effect=typed))
        call_command("changepassword", *arguments)

    def test_a_token_is_the_operators_act(self, technician):
        call_command("token", "technician")
        assert [(entry.actor, entry.actor_name) for entry in history_of(technician)] == [(None, OPERATOR)]

    @pytest.mark.parametrize("flags", [(), ("--reset-two-step",)])
    def test_the_only_administrator_gets_back_in(self, administrator, client, monkeypatch, flags):
        create_token(actor=administrator, name="Script")
        CodeDevice.objects.create(user=administrator)
        for _ in range(6):
            client.post("/sign-in/", {"username": "administrator", "password": "wrong"})
        self.change(monkeypatch, "administrator", *flags)
        answer = client.post("/sign-in/", {"username": "administrator", "password": NEW})
        assert (answer.status_code, administrator.tokens.count()) == (302 if flags else 200, 0)
        assert history_of(administrator).filter(action="set a password").get().actor_name == OPERATOR

    def test_an_approvers_new_password_is_shown_to_the_managers(self, manager, monkeypatch):
        self.change(monkeypatch, "manager")
        assert weakenings() == [Weakening.PASSWORD]

    @pytest.mark.parametrize(
        ("typed", "words"), [((NEW, "other"), "differ"), (("short", "short"), "too short")]
    )
    def test_a_bad_password_changes_nothing(self, manager, monkeypatch, typed, words):
        with pytest.raises(CommandError, match=words):
            self.change(monkeypatch, "manager", typed=typed)
        assert User.objects.get().check_password(PASSWORD)
