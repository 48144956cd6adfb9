from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.timezone import localdate

from labcal.accounts.models import User
from labcal.accounts.services import update_laboratory
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.equipment.register import register_on
from procedures.problems import Unresolved
from procedures.references.lookup import resolve
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.resolved import Estimate, Use


def at_ten_volts(standard, name, frequency=None):
    register = register_on(date(2020, 6, 1), [standard.pk])
    at = OperatingPoint("V", level=Quantity(Decimal(10), "V"), frequency=frequency)
    return resolve(Use(register, register.equipment[standard.pk], at), name, "V").value


@pytest.fixture
def standard(signed_in, manager):
    """Entered through the pages."""
    client = signed_in(manager)
    next_step = client.post("/standards/new/", {"description": "Zener", "serial": "Z-1"}).url
    page = Instrument.objects.get().get_absolute_url()
    row = {"unit": "mV", "nominal": "10 V", "states": "value", "value": "10000,020", "U": "5 µV", "k": "2"}
    head = {"number": "1", "issuer": "Sample", "calibrated_on": "2020-01-10", "valid_until": "2021-01-10"}
    client.post(
        next_step,
        {
            **head,
            "form-TOTAL_FORMS": 1,
            "form-INITIAL_FORMS": 0,
            **{f"form-0-{k}": v for k, v in row.items()},
        },
    )
    client.post(f"{page}characteristics/new/", {"name": "drift_limit", "value": "2 ppm"})
    client.post(f"{page}characteristics/new/", {"name": "resolution", "value": "1 µV"})
    return Instrument.objects.get()


def test_figures_come_in_the_points_unit(standard):
    assert at_ten_volts(standard, "certified") == Estimate(10.00002, 5e-6, 2)
    assert (at_ten_volts(standard, "last_digit"), at_ten_volts(standard, "resolution")) == (1e-6, 1e-6)
    assert at_ten_volts(standard, "drift") == Estimate(0, pytest.approx(2e-6 * 10.00002), None)


def test_a_dc_value_does_not_cover_an_ac_point(standard):
    with pytest.raises(Unresolved, match="does not cover"):
        at_ten_volts(standard, "certified", Decimal(50))


def test_the_end_of_month_policy_decides_the_last_valid_day(standard, manager):
    def overdue():
        registers = [register_on(date(2021, *day), [standard.pk]) for day in ((1, 10), (1, 31), (2, 1))]
        return [any(register.standing(register.equipment[standard.pk])) for register in registers]

    assert overdue() == [False, True, True]
    update_laboratory(actor=manager, valid_to_month_end=True)
    assert overdue() == [False, False, True]


def test_the_next_certificate_starts_from_the_last_ones_points(signed_in, manager, register):
    User.objects.filter(pk=manager.pk).update(decimal_mark=",")
    client, standard = signed_in(manager), register["CAL-1"]
    CertifiedValue.objects.filter(nominal="1").update(nominal="1.000")
    address = f"/equipment/{standard.pk}/certificates/new/"
    rows = client.get(address).context["form"].rows
    offered = {
        field.html_name: field.value() or "" for form in (*rows, rows.management_form) for field in form
    }
    head = {"number": "Next", "issuer": "Sample", "calibrated_on": localdate()}
    client.post(address, {**offered, **head, "form-1-value": "3 µV", "form-1-U": "8e-6", "skip": "0,2"})
    latest = standard.standard_certificates.last()
    assert [(str(row), row.states, row.value) for row in latest.values.all()] == [
        ("5 V", "correction", "0.000003")
    ]
    client.post(
        f"/equipment/certificates/{latest.pk}/scan/new/", {"scan": SimpleUploadedFile("a.html", b"<p>")}
    )
    scan = client.get(f"/equipment/certificates/{latest.pk}/scan/")
    assert (scan.content, scan["Content-Type"]) == (b"<p>", "application/octet-stream")


def test_the_drift_plot_shows_what_a_budget_takes(signed_in, manager, register):
    for serial, words in (("R-REF-10", "Fitted line"), ("C-REF-100N", "Limit of the drift")):
        [drift] = signed_in(manager).get(register[serial].get_absolute_url()).context["drifts"]
        assert words in drift.plot
    assert drift.estimate == Estimate(0, pytest.approx(0.010), None)
