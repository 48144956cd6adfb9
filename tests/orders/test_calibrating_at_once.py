"""The Calibrate button in an order's row."""

import pytest

from labcal.calibrations.models import PointList, Session


@pytest.fixture
def calibrate(signed_in, technician):
    return lambda instrument: signed_in(technician).post(
        f"/equipment/{instrument}/calibrate/", {"at_once": ""}
    )


@pytest.fixture
def handheld(desk):
    return desk.lab.item("Handheld multimeter", **desk.lab.starter("179"))


def test_a_types_points_are_opened_once(desk, calibrate, handheld):
    item = desk.book(handheld)["items"][0]
    addresses = [calibrate(handheld).url, calibrate(handheld).url]
    session = Session.objects.get()
    assert addresses == [session.get_absolute_url()] * 2
    assert (session.points.count(), desk.state(item)) == (31, "in-progress")


def test_without_points_the_technician_chooses(desk, calibrate):
    meter = desk.meter()
    assert calibrate(meter).url == f"/equipment/{meter}/calibrate/"
    assert not Session.objects.exists()


def test_between_two_sets_of_points_the_technician_chooses(calibrate, handheld):
    plan = {"points": []}
    PointList.objects.create(
        name="Short", procedure="direct-comparison", maker="Fluke", model="179", plan=plan
    )
    assert calibrate(handheld).url == f"/equipment/{handheld}/calibrate/"
    assert not Session.objects.exists()


def test_each_row_offers_its_next_action(desk, signed_in, technician, manager, customer_user):
    order = desk.book(desk.meter(), desk.meter(), desk.meter())
    _, begun, away = order["items"]
    desk.open(begun)
    desk.do("subcontract", away, subcontractor="Sample Subcontractor", consent="By mail")

    def offered(user):
        page = signed_in(user).get(f"/orders/{order['id']}/").text
        return [words in page for words in ("at_once", "Open the calibration", "Attach their certificate")]

    assert offered(technician) == [True, True, True]
    assert offered(manager) == [False, True, True]
    assert offered(customer_user) == [False, False, False]
