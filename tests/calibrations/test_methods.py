"""Ways of using the procedures beyond the sample laboratory's."""

from datetime import date

import pytest

from labcal.calibrations.assembly import build_record
from labcal.calibrations.services import points, readings, sessions
from labcal.certificates.files import content_of
from labcal.equipment import services as equipment
from labcal.sample.register import equip
from tests.support.work import text_of


def enter(technician, point, field, *texts):
    readings.enter_readings(
        actor=technician, point=point, entries=[readings.Entry(field, text) for text in texts]
    )


def standard(manager, unit, value, **characteristics):
    made = equipment.create_instrument(actor=manager, description="Reference", serial="NEW")
    row = {"unit": unit, "U": "0.0002", "k": "2", **value}
    equipment.add_certificate(
        actor=manager,
        standard=made,
        number="1",
        issuer="Sample",
        calibrated_on=date(2020, 1, 1),
        values=[row],
    )
    return equip(manager, made, unit, **characteristics)


@pytest.mark.parametrize(("unit", "frequency"), [("kΩ", ""), ("mH", "1000")])
def test_resistors_and_inductors_are_substituted_too(draft, technician, manager, register, unit, frequency):
    reference = standard(
        manager,
        unit,
        {"nominal": "10", "value": "10.0010", "frequency": frequency},
        alpha="0.00001",
        drift_limit="0.00001",
    )
    equip(manager, register["BRIDGE-1"], unit, resolution="0.00001", transfer_limit="0.00002")
    plan = {
        "measurement": "substitution",
        "nominal": "10",
        "unit": unit,
        "frequency": frequency,
        "standards": {"reference": reference},
    }
    [point] = points.add_points(actor=technician, session=draft, points=[plan])
    enter(technician, point, "reference_measured", "9.9999", "10.0001")
    enter(technician, point, "item", "10.0019", "10.0021")
    assert build_record(draft)["points"][1]["result"]["value"] == pytest.approx(10.002 * 10.001 / 10)


def test_a_sources_error_allows_for_the_meters_own(bench, technician, manager):
    session = bench.multimeter()
    meter = standard(
        manager,
        "V",
        {"nominal": "10", "value": "0.001", "states": "error"},
        resolution="0.0001",
        spec_of_reading="0",
        spec_floor="0",
    )
    sessions.update_session(actor=technician, session=session, standards={"meter": meter})
    [point] = points.add_points(
        actor=technician,
        session=session,
        points=[{"measurement": "direct-source", "nominal": "10", "unit": "V", "range": "10"}],
    )
    enter(technician, point, "measured", "10.004")
    assert build_record(session)["points"][-1]["result"]["value"] == pytest.approx(-0.003)


@pytest.fixture
def out_of_tolerance(bench, technician):
    session = bench.multimeter()
    equipment.update_instrument(actor=technician, instrument=session.instrument, interval_months=12)
    enter(technician, session.points.last(), "indication", "10.01")
    return session


def test_an_item_that_fails_gets_reasons_and_no_label_or_due_date(
    out_of_tolerance, issue, signed_in, manager
):
    certificate, client = issue(out_of_tolerance), signed_in(manager)
    assert (certificate.verdict, certificate.due_on) == ("fail", None)
    assert client.get(f"/certificates/{certificate.pk}/label/").status_code == 409
    assert "is not accepted" in text_of(client.get(f"/calibrations/{out_of_tolerance.pk}/protocol/").content)


def test_an_adjusted_item_is_reported_as_found_and_as_left(out_of_tolerance, technician, issue, signed_in):
    enter(
        technician,
        points.add_as_left(actor=technician, point=out_of_tolerance.points.last()),
        "indication",
        "10.00001",
    )
    sessions.update_session(actor=technician, session=out_of_tolerance, adjustment="Gain adjusted")
    certificate = issue(points.declare_rest_unaffected(actor=technician, session=out_of_tolerance))
    text = " ".join(text_of(content_of(certificate, "pdf")).split())
    assert (
        "As found FAIL Points out of tolerance: 1 of 3. As left PASS Points out of tolerance: 0 of 3." in text
    )
    assert f"Due {certificate.due_on}" in text_of(
        signed_in(technician).get(f"/certificates/{certificate.pk}/label/").content
    )


def test_saved_points_are_offered_for_the_type(bench, technician, signed_in):
    saved = points.save_point_list(actor=technician, session=bench.multimeter(), name="DC volts")
    item = bench.multimeter().instrument
    signed_in(technician).post(f"/equipment/{item.pk}/calibrate/", {"start": f"list-{saved.pk}"})
    assert [point.nominal for point in item.sessions.first().points.all()] == ["1", "5", "10"]


def test_an_excluded_outlier_stays_before_the_reviewer(bench, technician, manager, signed_in):
    session = bench.inductor()
    enter(
        technician,
        session.points.get(),
        "measured",
        "1.000128",
        "1.000126",
        "1.000127",
        "1.000199",
        "1000.127",
    )
    assert "prefix" in build_record(session)["points"][0]["readings"][-1]["flags"][0]
    readings.set_excluded(
        actor=technician, reading=session.points.get().readings.last(), excluded=True, reason="Typed in mH"
    )
    page = signed_in(manager).get(session.get_absolute_url()).text
    assert "Typed in mH" in page
    assert "Grubbs" in page
