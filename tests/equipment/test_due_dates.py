"""A standard falls due when the first of its functions in use does."""

from importlib import import_module

import pytest
from django.apps import apps

from labcal.equipment.models import Instrument, StandardCertificate
from labcal.equipment.services import add_value
from labcal.jobs.models import Job
from tests.support.laboratory import Refusal, correction, days_ago
from tests.support.work import run_jobs

VOLTAGE = correction("10")
CURRENT = correction("1", unit="A")


def end_of(age):
    """The last day of a certificate of this age."""
    return days_ago(age - 365)


def listed(lab):
    [standard] = lab.manager.get("standards/")["results"]
    return standard["due_on"], standard["status"]


def discontinue(lab, certificate):
    return lab.manager.post(f"standards/certificates/{certificate['id']}/discontinue/", reason="Not needed")


@pytest.fixture
def calibrator(lab):
    return lab.standard("Calibrator")


@pytest.fixture
def of_voltage(lab, calibrator):
    """It ran out 35 days ago. The current was certified 50 days ago."""
    certificate = lab.certify(calibrator, [VOLTAGE], age=400)
    lab.certify(calibrator, [CURRENT], age=50)
    return certificate


def test_the_list_and_the_dashboard_show_the_function_that_falls_due_first(
    lab, of_voltage, signed_in, manager
):
    assert listed(lab) == (end_of(400), "overdue")
    assert "Standards overdue" in signed_in(manager).get("/").text


def test_renewing_that_function_moves_the_date_to_the_next_and_withdrawing_moves_it_back(
    lab, calibrator, of_voltage
):
    renewed = lab.certify(calibrator, [VOLTAGE], age=5)
    assert listed(lab) == (end_of(50), "in-service")
    lab.withdraw(renewed)
    assert listed(lab) == (end_of(400), "overdue")


def test_the_latest_certificate_counts_when_it_ends_first(lab, calibrator):
    lab.certify(calibrator, [VOLTAGE], age=100)
    lab.certify(calibrator, [CURRENT], age=50, valid_until=days_ago(-10))
    assert listed(lab) == (days_ago(-10), "due-soon")


def test_a_latest_certificate_without_an_end_hides_no_earlier_end(lab, calibrator):
    lab.certify(calibrator, [VOLTAGE], age=100)
    lab.certify(calibrator, [CURRENT], age=50, valid_until=None)
    assert listed(lab)[0] == end_of(100)


def test_an_adjustment_ends_the_earlier_certificate(lab, calibrator, of_voltage):
    lab.event(calibrator, "adjusted", 60)
    assert listed(lab)[0] == end_of(50)


def test_a_certificate_within_specification_renews_every_function(lab, calibrator, of_voltage):
    latest = StandardCertificate.objects.last()
    route = f"standards/certificates/{latest.pk}/specification/"
    lab.manager.post(route, reason="It says so", meets_specification=True)
    assert listed(lab)[0] == end_of(50)


@pytest.mark.parametrize(
    ("values", "age"),
    [([VOLTAGE], 300), ([VOLTAGE, CURRENT], 50), ([VOLTAGE | {"direction": "measure"}, CURRENT], 300)],
)
def test_one_within_specification_stands_for_the_functions_of_the_data_sheet(lab, values, age):
    names = lab.instrument_type(
        """
        Function,Direction,Range,Accuracy
        DC voltage,source,10 V,10 ppm
        DC current,source,1 A,100 ppm
        """
    )
    lab.certify(lab.at_specification(names, age=300), values, age=50)
    assert listed(lab)[0] == end_of(age)


def test_a_value_beside_the_main_one_is_no_function(lab, calibrator):
    capacitance = correction("100", unit="nF", frequency="1000")
    loss = {"function": "Loss tangent", "frequency": "1000", "value": "0.0001", "U": "0.00001", "k": "2"}
    lab.certify(calibrator, [capacitance, loss], age=400)
    lab.certify(calibrator, [capacitance], age=50)
    assert listed(lab)[0] == end_of(50)


def test_values_that_an_import_adds_one_by_one_count(lab, calibrator):
    lab.certify(calibrator, [VOLTAGE], age=400)
    latest = StandardCertificate.objects.get(pk=lab.certify(calibrator, age=50)["id"])
    add_value(actor=lab.manager.user, certificate=latest, **CURRENT)
    assert listed(lab)[0] == end_of(400)
    add_value(actor=lab.manager.user, certificate=latest, **VOLTAGE)
    assert listed(lab)[0] == end_of(50)


def test_a_function_that_is_no_longer_used_does_not_fall_due(lab, calibrator, of_voltage):
    lab.certify(calibrator, [VOLTAGE], age=765)
    assert discontinue(lab, of_voltage)["discontinued"]
    assert listed(lab) == (end_of(50), "in-service")


def test_the_latest_certificate_cannot_be_discontinued(lab, calibrator, of_voltage):
    with pytest.raises(Refusal, match="not an earlier one"):
        discontinue(lab, {"id": StandardCertificate.objects.last().pk})


def test_the_standards_page_names_the_function_and_leads_to_giving_it_up(
    lab, calibrator, of_voltage, signed_in, manager
):
    client = signed_in(manager)
    address = f"/equipment/certificates/{of_voltage['id']}/discontinue/"
    page = " ".join(client.get(f"/equipment/{calibrator}/").text.split())
    assert "does not cover DC voltage" in page
    assert f"ran out on <time>{end_of(400)}</time>" in page
    assert address in page
    assert address not in client.post(address, {"reason": "Not needed"}, follow=True).text
    assert listed(lab)[0] == end_of(50)


def test_an_upgrade_corrects_the_stored_dates(lab, of_voltage):
    Instrument.objects.update(due_on=end_of(50))
    migration = import_module("labcal.equipment.migrations.0008_due_dates_by_function")
    migration.start_following_certificates(apps, None)
    run_jobs()
    assert Job.objects.get().state == "done"
    assert listed(lab)[0] == end_of(400)
