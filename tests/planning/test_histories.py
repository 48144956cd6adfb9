"""Intervals, drift and the manager's figures, from real certificates."""

from datetime import date
from unittest import mock

import pytest

from labcal.calibrations.services import review
from labcal.equipment.models import Instrument
from labcal.planning.as_found import was_in_tolerance
from labcal.planning.item_drift import _by_place
from tests.support.laboratory import correction, days_ago
from tests.support.points import measured

SHEET = "Function,Direction,Range,Resolution,Accuracy\nDC voltage,measure,10 V,1 µV,1 mV"


@pytest.fixture
def history(lab, monkeypatch):
    """Calibrates a meter at 10 V, where its tolerance is 1 mV and U is about 0.1 mV."""
    monkeypatch.setattr(review, "ALL_TRIALS", 0)
    calibrator = lab.standard()
    lab.certify(calibrator, [correction("10", U="0.0001")], age=999, valid_until=days_ago(-1))
    lab.characterise(calibrator, "V", spec_of_reading="0", spec_floor="0.000001")

    def calibrate(meter, age, as_found, as_left=None, rule="simple", nominal="10 V"):
        calibration = lab.compare(meter, calibrator, age=age, decision_rule=rule)
        point = calibration.indicate(nominal, as_found)
        if as_left:
            calibration.read(calibration.as_left(point), indication=as_left)
            calibration.set_up(adjustment="The gain")
        return calibration.issue()

    return calibrate


def test_a_types_interval_rests_on_how_its_instruments_were_found(lab, history, desk, signed_in, manager):
    names = lab.instrument_type(SHEET)
    good, adjusted, failed, repaired, unstated = (lab.item(**names) for _ in range(5))
    lab.manager.patch(f"instruments/{good}/", maker="SAMPLE-MAKER")
    for meter in (good, adjusted, repaired, unstated):
        history(meter, 400, "10")
    history(good, 35, "10.00095", rule="guard-band")
    history(adjusted, 40, "10.0011", "10")
    history(adjusted, 0, "10")
    history(failed, 365, "10.002")
    history(failed, 0, "10.002")
    lab.event(repaired, "repaired", 100)
    history(repaired, 35, "10")
    history(unstated, 35, "10", rule="")
    history(desk.meter(), 0, "10.002")
    [listed] = lab.manager.get("types/")["results"]
    route = f"types/{listed['id']}/interval/"

    suggestion = lab.technician.get(route)
    assert sorted(
        (seen["instrument"], seen["in_tolerance"], seen["left_out_because"][:14])
        for seen in suggestion["observations"]
    ) == [
        (good, True, ""),
        (adjusted, False, ""),
        (adjusted, True, "It came after "),
        (failed, False, "It had failed "),
        (repaired, True, "It was repaire"),
        (unstated, None, "The certificat"),
    ]
    test = suggestion["test"]
    assert (test["days"], test["in_tolerance"], test["calibrations"], test["suggested_days"]) == (
        365,
        1,
        2,
        182,
    )
    assert "Shorten it to 182 days" in signed_in(manager).get(f"/{route}").text
    assert "lengthened to 80 days" in signed_in(manager).get(f"/{route}?days=40&target=0.4").text
    assert lab.technician.get(route, confidence="90 %")["test"]["suggested_days"] == 365
    assert not Instrument.objects.filter(interval_months__isnull=False).exists()

    lab.manager.patch(f"instruments/{good}/", interval_months=6)
    assert [lab.technician.get(route)[name] for name in ("days", "test")] == [182, None]

    figures = lab.manager.get("performance/", months=3)
    assert [(rate["type"], rate["calibrations"], rate["out_of_tolerance"]) for rate in figures["types"]] == [
        (None, 1, 1),
        (listed["id"], 5, 2),
    ]
    assert figures["undecided"] == 1


def point(verdict, value="0", *, stage="", final=True, lower=-1.0, upper=1.0):
    result = value and {"value_text": value, "conformity": {"lower": lower, "upper": upper}}
    return {"verdict": verdict, "result": result or None, "stage": stage, "final": final}


@pytest.mark.parametrize(
    ("points", "in_tolerance"),
    [
        ([point("pass"), point("fail", "1.0"), point("fail", "-1.0")], True),
        ([point("pass"), point("conditional-fail", "1.1")], False),
        ([point("fail", "-1.1", upper=None)], False),
        ([point("fail", "-5", lower=None)], True),
        ([point("pass"), point("fail", None)], False),
        ([point("pass", None), point("")], None),
        ([point("pass", stage="unaffected"), point("pass", stage="as-left")], None),
        (
            [
                point("pass", final=False),
                point("fail", "9", stage="interim"),
                point("fail", "9", stage="as-left"),
            ],
            True,
        ),
    ],
)
def test_how_an_item_was_found(points, in_tolerance):
    assert was_in_tolerance({"points": points}) is in_tolerance


def test_an_items_drift_passes_over_adjustments_and_ends_at_work_elsewhere(
    lab, history, desk, signed_in, manager
):
    meter = lab.item(**lab.instrument_type(SHEET))
    route = f"instruments/{meter}/drift/"
    history(meter, 900, "10.0009")
    desk.attach(meter, age=800)
    history(meter, 730, "10")
    assert lab.technician.get(route)["points"] == []
    history(meter, 365, "10000.4", "9999.8", nominal="10000 mV")
    withdrawn = history(meter, 100, "10.0009")
    lab.manager.post(f"certificates/{withdrawn['id']}/withdraw/", reason="The wrong leads")
    history(meter, 0, "10.0002")

    [drift] = lab.technician.get(route)["points"]
    assert (len(drift["history"]), drift["unit"]) == (3, "V")
    assert drift["drift_a_year"] == pytest.approx(0.0004, 1e-3)
    assert drift["reaches_on"] == days_ago(-730)  # 0.8 mV at 0.4 mV a year
    assert days_ago(-500) < drift["earliest_on"] < days_ago(-600)
    assert (
        f"could reach its tolerance on {drift['earliest_on']}"
        in signed_in(manager).get(f"/equipment/{meter}/drift/").text
    )
    assert Instrument.objects.get(pk=meter).due_on is None

    lab.event(meter, "repaired", -1)
    assert lab.technician.get(route) == {"certificates": [], "points": []}


def test_turnaround_and_delivery_on_time_by_month(desk, signed_in, manager):
    def delivered(received, promised, left):
        item = desk.item(received_on=f"2020-{received}", return_by=promised and f"2020-{promised}")
        desk.do("return", item, reason="Not wanted")
        desk.dispatch(item, dispatched_on=f"2020-{left}")

    delivered("01-01", "01-10", "01-31")
    delivered("01-30", "02-01", "02-01")
    delivered("02-01", "02-10", "02-11")
    delivered("02-01", None, "02-04")
    delivered("03-01", None, "03-21")
    desk.do("take-off", desk.item(), reason="A mistake")
    with mock.patch("django.utils.timezone.localdate", return_value=date(2020, 3, 31)):
        figures = desk.lab.manager.get("performance/", months=2)
        page = signed_in(manager).get("/performance/?months=2").text
    assert [tuple(period.values()) for period in (*figures["months"], figures["whole"])] == [
        ("2020-02-01", 3, 3, 10, 2, 1),
        ("2020-03-01", 1, 20, 20, 0, 0),
        ("2020-02-01", 4, 6.5, 20, 2, 1),
    ]
    assert (page.count('class="plot"'), "50 %" in page) == (2, True)


def test_a_visit_is_as_its_worst_certificate_and_work_on_its_day_came_before_it(lab, history):
    names = lab.instrument_type(SHEET)
    twice, repaired, adjusted = (lab.item(**names) for _ in range(3))
    for meter in (twice, repaired, adjusted):
        history(meter, 365, "10.0009")
    history(twice, 7, "10")
    history(twice, 0, "10.002")
    lab.event(repaired, "repaired", 0)
    history(repaired, 0, "10")
    lab.event(adjusted, "adjusted", 0)
    history(adjusted, 0, "10.0009", "10")
    [listed] = lab.manager.get("types/")["results"]
    observations = lab.technician.get(f"types/{listed['id']}/interval/")["observations"]
    assert sorted(
        (seen["instrument"], seen["in_tolerance"], not seen["left_out_because"]) for seen in observations
    ) == [
        (twice, False, True),
        (repaired, True, False),
        (adjusted, True, True),
    ]
    assert [len(lab.technician.get(f"instruments/{pk}/drift/")["points"]) for pk in (repaired, adjusted)] == [
        0,
        1,
    ]


def test_the_drift_keeps_functions_apart_and_compares_test_levels_by_value(lab):
    lab.instrument_type(f"{SHEET}\nDiode test,measure,10 V,1 mV,1 mV")
    assert len(_by_place([measured(0, 0.1), measured(0, 0.1, function="Diode test")])) == 2
    assert len(_by_place([measured(0, 0.1), measured(0, 0.1, function="DCV")])) == 1
    assert len(_by_place([measured(0, 0.1, test_level=level) for level in ("1 A", "1000 mA")])) == 1
