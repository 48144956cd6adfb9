"""The checklist of a laboratory that has no certificate yet."""

import pytest

from labcal.dashboard.first_steps import first_steps, next_step
from labcal.instrument_types.models import InstrumentType
from tests.support.orders import Desk

STANDARDS_TYPE = "Approve the instrument type of your standard"
STANDARD = "Add a standard with its certificate"
METERS_TYPE = "Approve the instrument type of a customer's meter"
BOOK_IN = "Book in a customer's instrument"
CALIBRATE = "Calibrate it, and submit the calibration"
APPROVE = "Review and approve it"


@pytest.fixture
def desk(lab, customer_user):
    return Desk(lab, customer_user)


def left(user):
    return [step.text for step in first_steps(user) if not step.done]


def test_each_step_is_done_by_its_own_record(desk, manager):
    lab = desk.lab
    assert left(manager) == [STANDARDS_TYPE, STANDARD, METERS_TYPE, BOOK_IN, CALIBRATE, APPROVE]
    calibrator = lab.starter("5520A")
    assert left(manager) == [STANDARD, METERS_TYPE, BOOK_IN, CALIBRATE, APPROVE]
    lab.at_specification(calibrator)
    assert left(manager) == [METERS_TYPE, BOOK_IN, CALIBRATE, APPROVE]
    lab.starter("179")
    assert left(manager) == [BOOK_IN, CALIBRATE, APPROVE]


def test_a_meters_type_is_not_a_standards(desk, manager):
    desk.lab.starter("179")
    assert left(manager)[:3] == [STANDARDS_TYPE, STANDARD, BOOK_IN]


def test_a_laboratory_without_types_gets_to_the_end(desk, manager, technician, customer_user):
    item = desk.item()
    assert (next_step(technician).text, next_step(technician).address) == (
        CALIBRATE,
        f"/orders/{item['order']}/",
    )
    calibration = desk.measured(item)
    assert left(manager) == [CALIBRATE, APPROVE]
    assert next_step(technician).address == f"/calibrations/{calibration.id}/"
    assert next_step(manager) is None
    assert first_steps(customer_user) == []
    calibration.submit()
    assert (next_step(manager).text, next_step(technician)) == (APPROVE, None)


def test_the_first_certificate_ends_it(certificate, manager):
    assert first_steps(manager) == []


@pytest.mark.parametrize(("posted", "model"), [({"starter": "fluke|5520a"}, "5520A"), ({}, None)])
def test_a_starter_is_opened_from_the_checklist(signed_in, manager, posted, model):
    address = signed_in(manager).post("/types/starters/", posted).url
    assert address == (InstrumentType.objects.get(model=model).get_absolute_url() if model else "/types/")
    assert InstrumentType.objects.count() == 4
