"""Slow work happens outside transactions, each of which holds SQLite's one write lock."""

from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from labcal.accounts.models import Customer
from labcal.accounts.services import create_customer
from labcal.calibrations.services import imports, review
from labcal.common.api import idempotency
from labcal.common.models import ApiReply
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.jobs.models import Job
from labcal.onboarding import additions, services
from labcal.onboarding import api as onboarding_api
from labcal.onboarding.row_checks import RowChecks
from labcal.onboarding.sheets import open_sheet
from tests.support.api import as_file
from tests.support.work import run_jobs

KEY = {"Idempotency-Key": "one"}


@pytest.fixture
def depth_at(monkeypatch):
    """Notes, at each call of a function, how many transactions are open besides the test's own."""
    own = len(connection.atomic_blocks)

    def watch(holder, name):
        depths, function = [], getattr(holder, name)

        def watched(*arguments, **keywords):
            depths.append(len(connection.atomic_blocks) - own)
            return function(*arguments, **keywords)

        monkeypatch.setattr(holder, name, watched)
        return depths

    return watch


def customers(count):
    return ("Name\n" + "".join(f"Sample {number}\n" for number in range(count))).encode()


def test_a_monte_carlo_check_and_a_repeat_of_its_call(draft, api, technician, depth_at):
    depths, call = depth_at(review, "_add_monte_carlo"), api(technician)
    first, second = (call(f"POST calibrations/{draft.pk}/submit/", {}, **KEY) for _ in range(2))
    assert (depths, first["state"], second) == ([0], "submitted", first)


@pytest.mark.parametrize(
    ("route", "reader", "more"),
    [("sweep", "read_touchstone", {}), ("climate", "read_climate", {"start": "08:00", "end": "09:00"})],
)
def test_reading_a_file_and_a_refusal_frees_its_key(draft, api, technician, depth_at, route, reader, more):
    depths = depth_at(imports, reader)
    answer = api(technician)(
        f"POST calibrations/{draft.pk}/{route}/", {"file": as_file("a", b"?"), **more}, **KEY
    )
    assert (depths, "error" in answer, ApiReply.objects.count()) == ([0], True, 0)


def test_a_slow_call_that_was_cut_off_is_not_done_again(draft, api, technician, monkeypatch):
    call, line = api(technician), f"POST calibrations/{draft.pk}/submit/"
    call(line, {}, **KEY)
    ApiReply.objects.update(status=0, body=None)
    monkeypatch.setattr(idempotency, "MOST_WAIT_SECONDS", 0.1)
    assert "cut off" in call(line, {}, **KEY)["error"]["message"]


def test_opening_and_checking_a_spreadsheet(manager, api, depth_at):
    opening, checking = depth_at(onboarding_api, "open_sheet"), depth_at(RowChecks, "check")
    body = {"kind": "customers", "file": as_file("a.csv", customers(2)), "keep": True}
    assert api(manager)("POST import/", body, **KEY)["imported"]
    assert (opening, checking, Customer.objects.count()) == ([0], [0, 0], 2)


class TestLongImport:
    @pytest.fixture(autouse=True)
    def a_row_a_turn(self, monkeypatch):
        monkeypatch.setattr(services, "MOST_AT_ONCE", 2)
        monkeypatch.setattr(additions, "TURN_SECONDS", 0)
        monkeypatch.setattr(additions, "PAUSE_SECONDS", 0)

    def started(self, manager, api):
        body = {"kind": "customers", "file": as_file("a.csv", customers(4)), "keep": True, "as_job": True}
        return Job.objects.get(pk=api(manager)("POST import/", body)["id"])

    def test_the_page_leaves_it_to_a_job(self, signed_in, manager):
        rows = "".join(
            f"Cell,Z-{n // 2},C-{n // 2},Sample,2020-01-31,V,{n + 1},{n + 1}.1,0.1,2\n" for n in range(4)
        )
        content = f"Description,Serial number,Certificate,Issuer,Calibrated on,Unit,Nominal,Value,U,k\n{rows}"
        client = signed_in(manager)
        preview = client.post("/import/", {"file": SimpleUploadedFile("a.csv", content.encode())}).url
        job = client.post(preview, {"import": ""}).url
        assert not Instrument.objects.exists()
        run_jobs()
        assert "Imported 4 rows." in client.get(job).text
        values = CertifiedValue.objects.values_list("certificate__standard__serial", "value")
        assert list(values) == [("Z-0", "1.1"), ("Z-0", "2.1"), ("Z-1", "3.1"), ("Z-1", "4.1")]

    def test_a_second_try_goes_on_where_the_first_stopped(self, manager, api):
        job, add = self.started(manager, api), additions.add

        def fail_at_the_third(actor, addition):
            if Customer.objects.count() == 2:
                raise OSError("The database is gone")
            add(actor, addition)

        with mock.patch.object(additions, "add", fail_at_the_third):
            run_jobs()
        run_jobs()
        job.refresh_from_db()
        assert (job.tries, job.notes[0]["text"], Customer.objects.count()) == (2, "Imported 4 rows.", 4)

    def test_a_row_that_someone_else_added_meanwhile_is_named(self, manager, api):
        job = self.started(manager, api)
        create_customer(actor=manager, name="Sample 2")
        run_jobs()
        job.refresh_from_db()
        assert "line 4 is now refused" in job.notes[0]["text"]
        assert "The rows before line 4 are imported" in job.notes[0]["text"]
        assert Customer.objects.count() == 3

    def test_the_service_writes_it_all_before_it_returns(self, manager):
        services.import_rows(
            actor=manager, kind="customers", sheet=open_sheet(customers(4)), fields=["name"], keep=True
        )
        assert Customer.objects.count() == 4


@pytest.mark.parametrize(
    ("kind", "content", "refused"),
    [
        ("customers", "Name\nŁódź\nŁÓDŹ\nsample customer a\n", [3, 4]),
        ("standards", "Description,Serial number\nCell,1\nCell,1\nCell,Old\n", [3, 4]),
        (
            "instruments",
            "Customer,Description,Serial number\nSample Customer A,Meter,1\nSample Customer A,Meter,1\n",
            [3],
        ),
        (
            "standards",
            "Description,Serial number,Certificate,Issuer,Calibrated on\nCell,1,1,Sample,2999-01-31\n",
            [2],
        ),
    ],
)
def test_a_preview_finds_what_writing_would_refuse(lab, kind, content, refused):
    lab.standard(serial="Old")
    answer = lab.manager.post("import/", kind=kind, file=as_file("a.csv", content.encode()))
    assert [error["line"] for error in answer["errors"]] == refused
