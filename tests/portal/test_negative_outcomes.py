"""A calibration that ends without a certificate shows its protocol to its own customer alone."""

from datetime import date
from types import SimpleNamespace

import pytest

from labcal.certificates import protocols
from labcal.portal.columns import STATUS
from labcal.portal.selectors import negative_outcomes_of
from tests.support.work import run_jobs, text_of

REASON = "The input terminal is broken."


def rejected(lab, calibration):
    lab.technician.post(f"{calibration.route}reject/", reason=REASON)
    return calibration.id


def measured(desk, meter, age):
    calibration = desk.lab.compare(meter, desk.calibrator, age=age)
    calibration.indicate("10 V", "10.0001")
    return calibration


def status(desk):
    [instrument] = desk.customer.get("your-instruments/")["results"]
    return instrument["status"]


def listed(user):
    return [session.pk for session in negative_outcomes_of(user)]


@pytest.fixture
def meter(desk):
    return desk.meter()


@pytest.fixture
def negative(lab, desk, meter):
    return rejected(lab, measured(desk, meter, age=10))


def test_the_customer_gets_the_protocol_with_its_reason(desk, meter, negative, signed_in, customer_user):
    client = signed_in(customer_user)
    page = client.get(f"/your-instruments/{meter}/").text
    assert REASON in page
    assert f"/your-instruments/protocols/{negative}/" in page
    assert status(desk) == "Negative outcome"
    assert REASON in text_of(client.get(f"/your-instruments/protocols/{negative}/").getvalue())


def test_a_long_protocol_is_the_customers_own_job(negative, signed_in, customer_user, outsider, monkeypatch):
    monkeypatch.setattr(protocols, "MOST_AT_ONCE", 0)
    job = signed_in(customer_user).get(f"/your-instruments/protocols/{negative}/").url
    run_jobs()
    assert signed_in(customer_user).get(f"{job}file/").getvalue().startswith(b"%PDF")
    assert signed_in(outsider).get(f"{job}file/").status_code == 404


def test_after_a_change_of_owner_neither_customer_gets_it(lab, meter, negative, customer_user, outsider):
    assert (listed(customer_user), listed(outsider)) == ([negative], [])
    lab.technician.post(f"instruments/{meter}/transfer/", customer=outsider.customer_id)
    assert (listed(customer_user), listed(outsider)) == ([], [])


def test_it_goes_to_the_owner_that_its_last_record_names(lab, desk, meter, customer_user, outsider):
    calibration = measured(desk, meter, age=10)
    calibration.submit()
    assert listed(customer_user) == []
    lab.manager.post(f"{calibration.route}return/", reason="It is another customer's")
    lab.technician.post(f"instruments/{meter}/transfer/", customer=outsider.customer_id)
    rejected(lab, calibration)
    assert listed(outsider) == [calibration.id]
    lab.technician.post(f"instruments/{meter}/transfer/", customer=customer_user.customer_id)
    assert listed(customer_user) == []


def test_only_a_later_certificate_overtakes_it(desk, meter, negative, customer_user):
    measured(desk, meter, age=20).issue()
    assert (listed(customer_user), status(desk)) == ([negative], "Negative outcome")
    measured(desk, meter, age=5).issue()
    assert (listed(customer_user), status(desk)) == ([], "Calibrated")


def test_a_later_calibration_elsewhere_sets_the_status(desk, meter, negative, customer_user):
    desk.attach(meter, age=5)
    assert (listed(customer_user), status(desk)) == ([negative], "Calibrated elsewhere")


def test_an_amendment_that_was_given_up_is_no_negative_outcome(lab, desk, meter, customer_user):
    rejected(lab, lab.amend(measured(desk, meter, age=10).issue()))
    assert (listed(customer_user), status(desk)) == ([], "Calibrated")


@pytest.mark.parametrize(("day", "label"), [(10, "Negative outcome"), (11, "Calibrated")])
def test_a_certificate_by_another_procedure_sets_the_status_from_the_next_day(day, label):
    instrument = SimpleNamespace(
        status="in-service",
        in_work=False,
        negative_outcome_on=date(2025, 3, 10),
        last_measured_on=date(2025, 3, day),
        last_verdict="pass",
        elsewhere_on=None,
    )
    assert STATUS.of(instrument) == label
