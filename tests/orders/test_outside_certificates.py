from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labcal.common.dates import months_later
from labcal.orders.services import outside_certificates
from tests.support.api import as_file
from tests.support.laboratory import Refusal, days_ago


def seen(desk):
    [instrument] = desk.customer.get("your-instruments/")["results"]
    return instrument["status"], instrument["due_on"]


def test_the_latest_certificate_sets_the_due_date_whoever_issued_it(desk):
    meter = desk.meter(interval_months=12)
    desk.attach(meter, age=200, due_on=days_ago(-100))
    assert seen(desk) == ("Calibrated elsewhere", days_ago(-100))

    calibration = desk.lab.compare(meter, desk.calibrator, age=50)
    calibration.indicate("10 V", "10")
    ours = ("Calibrated", calibration.issue()["due_on"])
    desk.attach(meter, age=50, due_on=days_ago(-500))
    assert seen(desk) == ours

    latest = desk.attach(meter, age=10)
    assert seen(desk) == ("Calibrated elsewhere", str(months_later(date.fromisoformat(days_ago(10)), 12)))
    desk.staff.post(f"outside-certificates/{latest['id']}/withdraw/", reason="Of another meter")
    assert seen(desk) == ours
    assert desk.customer.request("GET", f"outside-certificates/{latest['id']}/file/").status_code == 404
    assert desk.staff.get(f"outside-certificates/{latest['id']}/file/") == b"%PDF theirs"
    with pytest.raises(Refusal, match="withdrawn already"):
        desk.staff.post(f"outside-certificates/{latest['id']}/withdraw/", reason="Again")


def test_there_is_no_due_date_after_a_failure_or_without_an_interval(desk):
    meter = desk.meter()
    desk.attach(meter, age=20)
    assert seen(desk) == ("Calibrated elsewhere", None)
    desk.staff.patch(f"instruments/{meter}/", interval_months=12)
    desk.attach(meter, age=10, failed=True)
    assert seen(desk) == ("Failed", None)


def test_the_portal_says_that_it_was_not_issued_here(desk, signed_in, customer_user):
    meter = desk.meter()
    theirs = desk.attach(meter)
    client = signed_in(customer_user)
    page = client.get(f"/your-instruments/{meter}/").text
    assert ("SUB-0 of Sample Subcontractor" in page, "Not issued here" in page, "Withdraw" in page) == (
        True,
        True,
        False,
    )
    assert client.get(f"/outside-certificates/{theirs['id']}/file/").content == b"%PDF theirs"


def test_what_cannot_be_right_is_refused_at_its_field(desk, monkeypatch):
    monkeypatch.setattr(outside_certificates, "MOST_MEGABYTES", 1)
    meter = desk.meter()
    desk.attach(meter, number="Twice")
    for field, fields in (
        ("number", {"number": "TWICE"}),
        ("calibrated_on", {"calibrated_on": days_ago(-1)}),
        ("due_on", {"due_on": days_ago(0)}),
        ("due_on", {"due_on": days_ago(-9), "failed": True}),
        ("file", {"file": None}),
        ("file", {"file": as_file("large.pdf", bytes(2**20 + 1))}),
    ):
        with pytest.raises(Refusal) as refused:
            desk.attach(meter, **fields)
        assert refused.value.field == field
    with pytest.raises(Refusal, match="A standard's certificate"):
        desk.attach(desk.lab.standard())


@pytest.mark.parametrize(
    ("day", "months", "later"),
    [("2024-01-31", 1, "2024-02-29"), ("2024-01-01", -1, "2023-12-01"), ("9999-06-01", 12, "9999-12-31")],
)
def test_months_later(day, months, later):
    assert str(months_later(date.fromisoformat(day), months)) == later


def test_the_page_keeps_the_file_when_a_date_is_refused(desk, signed_in, technician):
    meter, client = desk.meter(), signed_in(technician)
    page, typed = f"/equipment/{meter}/outside-certificates/new/", {"issuer": "Sample", "number": "1"}
    upload = SimpleUploadedFile("old.pdf", b"%PDF old")
    held = client.post(page, {**typed, "calibrated_on": days_ago(-1), "file": upload}).context["carried"].held
    client.post(page, {**typed, "calibrated_on": days_ago(1), "held_file": held.pk})
    [attached] = desk.customer.get("outside-certificates/", instrument=meter)["results"]
    assert desk.customer.get(f"outside-certificates/{attached['id']}/file/") == b"%PDF old"


def test_the_page_warns_if_a_certificate_is_too_early_to_end_the_subcontracting(desk, signed_in, technician):
    item = desk.item()
    desk.do("subcontract", item, subcontractor="Sample", consent="By mail")
    for age, warns in ((1, True), (0, False)):
        typed = {
            "issuer": "Sample",
            "number": age,
            "calibrated_on": days_ago(age),
            "file": SimpleUploadedFile("a", b"a"),
        }
        page = signed_in(technician).post(
            f"/equipment/{item['instrument']}/outside-certificates/new/", typed, follow=True
        )
        assert ("stays at the subcontractor" in page.text) == warns
