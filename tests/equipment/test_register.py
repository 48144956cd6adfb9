from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.timezone import localdate

from labcal.accounts.models import User
from labcal.accounts.services import update_laboratory
from labcal.equipment.matching import NotInRegister, WorkingPoint
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.equipment.register import Register

TEN_VOLTS = WorkingPoint("V", Decimal(10))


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
    def figure(name):
        return Register(date(2020, 6, 1)).figure(standard, name, TEN_VOLTS, "V").value

    assert figure("certified") == {"value": 10.00002, "U": 5e-6, "k": 2}
    assert (figure("last_digit"), figure("resolution")) == (1e-6, 1e-6)
    assert figure("drift")["half_width"] == pytest.approx(2e-6 * 10.00002)


def test_a_dc_value_does_not_cover_an_ac_point(standard):
    with pytest.raises(NotInRegister, match="does not cover"):
        Register(date(2020, 6, 1)).figure(
            standard, "certified", WorkingPoint("V", Decimal(10), Decimal(50)), "V"
        )


def test_the_end_of_month_policy_decides_the_last_valid_day(standard, manager):
    def overdue():
        return [
            bool(Register(date(2021, *day)).use(standard).objections) for day in ((1, 10), (1, 31), (2, 1))
        ]

    assert overdue() == [False, True, True]
    update_laboratory(actor=manager, valid_to_month_end=True)
    assert overdue() == [False, False, True]


def test_the_next_certificate_starts_from_the_last_ones_points(signed_in, manager, register):
    User.objects.filter(pk=manager.pk).update(decimal_mark=",")
    client, standard = signed_in(manager), register["CAL-1"]
    CertifiedValue.objects.filter(nominal="1").update(nominal="1.000")
    address = f"/equipment/{standard.pk}/certificates/new/"
    rows = client.get(address).context["rows"]
    offered = {
        field.html_name: field.value() or "" for form in (*rows, rows.management_form) for field in form
    }
    head = {"number": "Next", "issuer": "Sample", "calibrated_on": localdate()}
    client.post(address, {**offered, **head, "form-1-value": "3 µV", "form-1-U": "8e-6"})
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
        assert words in drift["plot"]
    assert drift["figure"]["half_width"] == pytest.approx(0.010)
