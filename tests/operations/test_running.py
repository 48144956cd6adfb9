"""Odd addresses, dates and letters, a mail server with TLS, and a full disk."""

import io
import resource
import ssl
from contextlib import contextmanager

import pytest
from aiosmtpd.controller import Controller
from django.contrib.sessions.exceptions import SessionInterrupted
from django.core.mail import send_mail
from openpyxl import load_workbook

from labcal.accounts.services import create_customer
from labcal.common.errors import Refused
from labcal.common.rates import client_address
from labcal.equipment.services import register_item
from labcal.jobs.models import Job
from labcal.operations import views
from tests.support.cast import PASSWORD
from tests.support.laboratory import correction
from tests.support.mail import MailServer
from tests.support.postgres import free_port
from tests.support.tls import self_signed


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("192.0.2.1:5678", "192.0.2.1"),
        ("198.51.100.7, 192.0.2.1", "192.0.2.1"),
        ("[2001:DB8::1]:5678", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
        ("fe80::1%eth0", "fe80::1"),
        ("unknown", "127.0.0.1"),
    ],
)
def test_a_forwarded_address_is_an_address(rf, client, settings, manager, forwarded, address):
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    headers = {"X-Forwarded-For": forwarded}
    assert client_address(rf.get("/", headers=headers)) == address
    for password, status in (("wrong", 200), (PASSWORD, 302)):
        assert (
            client.post(
                "/sign-in/", {"username": "manager", "password": password}, headers=headers
            ).status_code
            == status
        )


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        ("https://labcal.example.com", "Host header"),
        ("https://testserver", "LABCAL_HTTPS=1"),
        ("http://testserver", "The form has expired"),
        ("null", "The form has expired"),
    ],
)
def test_a_refused_form_names_its_cause(client, laboratory, origin, words):
    client.handler.enforce_csrf_checks = True
    assert words in client.post("/sign-in/", headers={"Origin": origin}).text


def test_mail_takes_starttls_without_a_login(settings, tmp_path):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*self_signed(tmp_path))
    server = Controller(
        MailServer(), hostname="127.0.0.1", port=free_port(), tls_context=context, require_starttls=True
    )
    settings.EMAIL_BACKEND = "labcal.operations.mail.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    server.start()
    try:
        send_mail("Ready", "Text", None, ["customer@example.com"])
    finally:
        server.stop()
    assert [message["Subject"] for message in server.handler.received] == ["Ready"]


def test_search_and_the_check_for_duplicates_ignore_case_in_any_script(lab, manager):
    lab.item("Датчик (Łódź)")
    counts = [lab.technician.get("instruments/", q=text)["count"] for text in ("датчик", "(łÓdŹ)", "ł.dź")]
    assert counts == [1, 1, 0]
    create_customer(actor=manager, name="Zakład Łódź")
    fields = {"actor": manager, "address": "Sampleton", "description": "Meter", "serial": "1"}
    with pytest.raises(Refused, match="This customer exists"):
        register_item(new_customer="ZAKŁAD ŁÓDŹ", **fields)
    assert register_item(new_customer="Łódź", **fields).customer.name == "Łódź"


@pytest.mark.parametrize("day", ["9999-12-31", "0001-01-01"])
def test_a_calibration_with_a_far_date_opens_and_can_be_corrected(lab, signed_in, technician, day):
    calibration = lab.compare(lab.item(interval_months=12), lab.calibrator(correction("10")))
    calibration.indicate("10 V", "10")
    calibration.set_up(measured_on=day)
    assert "must lie between" in signed_in(technician).get(f"/calibrations/{calibration.id}/").text


def test_an_export_takes_a_character_that_xml_cannot_hold(signed_in, manager):
    create_customer(actor=manager, name="Sample\ufffeFirm")
    content = signed_in(manager).get("/audit/?export=xlsx").getvalue()
    assert "Sample Firm" in next(
        load_workbook(io.BytesIO(content)).active.iter_rows(min_row=2, values_only=True)
    )


def test_the_dashboard_gives_a_failed_jobs_cause(signed_in, administrator):
    Job.objects.create(title="Mail", work="none", arguments={}, state="failed", error="Mailbox full")
    assert "Mailbox full" in signed_in(administrator).get("/").text


@contextmanager
def no_room():
    """The system refuses to let any file of this process grow past a few bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1024, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_full_disk_is_named_by_the_health_check_and_the_pages(rf, db):
    request = rf.get("/")

    def answers():
        pages = (
            views.health(request),
            views.bad_request(request, SessionInterrupted()),
            views.server_error(request),
        )
        return [page.status_code for page in pages]

    assert answers() == [200, 400, 500]
    with no_room():
        without_room = answers()
    assert without_room == [503, 507, 507]
