"""The page that records an adjustment."""

import pytest

from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Session
from labcal.calibrations.services import points, readings, review
from labcal.calibrations.services.adjusting import record_adjustment
from labcal.common.errors import Refused
from labcal.sample import meters

ADJUSTED = {"adjustment": "The gain of DC voltage.", "functions": ["DC voltage"], "others_unaffected": True}


@pytest.fixture
def session(technician, manager, customer):
    """A meter that fails at 5 V DC, and passes at 500 Ω."""
    bench = meters.MeterBench(technician, meters.build_standards(manager), customer)
    opened = bench.opened(meters.HANDHELD, "A-1")
    opened.points.exclude(function="DC voltage", nominal__in=["5", "50"]).exclude(unit="Ω").update(
        removed=True
    )
    read(technician, opened, "5.021", "50.00", "500.0")
    return opened


def read(technician, session, *texts):
    unread = session.points.filter(removed=False, readings=None)
    for point, text in zip(unread, texts, strict=True):
        readings.enter_readings(actor=technician, point=point, entries=[readings.Entry("indication", text)])


def stages(session):
    return [
        (point["nominal"], point["stage"])
        for point in build_record(Session.objects.get(pk=session.pk))["points"]
    ]


def test_the_functions_that_failed_are_ticked(signed_in, technician, session):
    page = signed_in(technician).get(f"/calibrations/{session.pk}/adjust/")
    assert page.context["form"]["functions"].value() == ["DC voltage"]
    assert "DC voltage: 2 points, 1 failed" in page.text
    assert "Resistance: 1 point<" in page.text


def test_one_page_leads_to_a_calibration_that_can_be_submitted(signed_in, technician, session):
    signed_in(technician).post(f"/calibrations/{session.pk}/adjust/", ADJUSTED)
    assert stages(session) == [
        ("5", "as-found"),
        ("50", "as-found"),
        ("500", "unaffected"),
        ("5", "as-left"),
        ("50", "as-left"),
    ]
    read(technician, session, "5.000", "50.00")
    submitted = review.submit(actor=technician, session=session)
    assert submitted.adjustment == "The gain of DC voltage."
    assert build_record(submitted)["verdict"] == "pass"


def test_a_second_adjustment_repeats_only_the_latest_readings(technician, session):
    record_adjustment(actor=technician, session=session, **ADJUSTED)
    read(technician, session, "5.010", "50.00")
    everything = {"functions": ["DC voltage", "Resistance"], "others_unaffected": False}
    record_adjustment(actor=technician, session=session, **ADJUSTED | everything)
    assert [stage for _, stage in stages(session)] == [*["as-found"] * 3, *["interim"] * 2, *["as-left"] * 3]


@pytest.mark.parametrize(
    ("changed", "field"),
    [
        ({"adjustment": " "}, "adjustment"),
        ({"functions": []}, "functions"),
        ({"functions": ["AC current"]}, "functions"),
        ({"others_unaffected": False}, "others_unaffected"),
    ],
)
def test_refusals_name_their_field(technician, session, changed, field):
    with pytest.raises(Refused) as refusal:
        record_adjustment(actor=technician, session=session, **ADJUSTED | changed)
    assert refusal.value.field == field


def test_every_reading_as_found_comes_first(technician, session):
    unread = {"measurement": "direct-meter", "nominal": "5", "unit": "kΩ", "function": "Resistance"}
    points.add_points(actor=technician, session=session, points=[unread])
    with pytest.raises(Refused, match="5 kΩ has no reading yet"):
        record_adjustment(actor=technician, session=session, **ADJUSTED)
    assert not Session.objects.get(pk=session.pk).adjustment


def test_the_api_measures_the_failed_functions_again(api, technician, session):
    body = {"adjustment": "The gain of DC voltage.", "others_unaffected": True}
    record = api(technician)(f"POST calibrations/{session.pk}/adjust/", body)["record"]
    assert [point["nominal"] for point in record["points"] if point["stage"] == "as-left"] == ["5", "50"]
