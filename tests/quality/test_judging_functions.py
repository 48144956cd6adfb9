"""A calibrator that was used at its specification comes back with one function out of it."""

from datetime import timedelta

import pytest
from django.utils.timezone import localdate

from labcal.calibrations.assembly import build_record
from labcal.calibrations.services.sessions import update_session
from labcal.certificates.models import Certificate
from labcal.certificates.services import amend
from labcal.common.errors import Refused
from labcal.equipment.services import add_certificate, add_characteristic, create_instrument
from labcal.quality import judgement, selectors
from labcal.quality.models import Nonconformity
from labcal.quality.recomputation import analyse
from labcal.sample import meters

KEPT = {"DC voltage": ("1", "10"), "Resistance": ("100",)}


@pytest.fixture
def relied_on(manager, technician, customer, issue):
    """Three results of a bench meter and two of a shunt rest on it. It was then found 52 µV/V high at 10 V."""
    standards = meters.build_standards(manager)
    bench = meters.MeterBench(technician, standards, customer)
    meter = bench.meter(meters.BENCH_METER, "BM-1")
    for point in meter.points.all():
        if point.nominal not in KEPT.get(point.function, ()) or point.unit not in ("V", "Ω"):
            meter.points.filter(pk=point.pk).update(removed=True)
    last_week = localdate() - timedelta(7)
    for session in (meter, bench.shunt()):
        issue(update_session(actor=technician, session=session, received_on=last_week, measured_on=last_week))
    calibrator = standards["CAL-5520A"]
    earlier = calibrator.standard_certificates.last()
    value = {
        "function": "DC voltage",
        "unit": "V",
        "nominal": "10",
        "value": "10.00001",
        "as_found": "10.00052",
    }
    add_certificate(
        actor=manager,
        standard=calibrator,
        number="NEXT",
        issuer="Sample National Institute",
        calibrated_on=localdate(),
        valid_until=localdate() + timedelta(365),
        meets_specification=True,
        values=[value | {"U": "0.00002", "k": "2"}],
    )
    return earlier


def affected(results):
    return [result["point"] for result in results if result["affected"]]


def test_what_moved_comes_before_what_is_to_be_judged(relied_on):
    results = analyse(relied_on, {})
    assert [(result["point"], bool(result["new"])) for result in results[:2]] == [
        ("DC voltage, 10 V", True),
        ("DC voltage, 1 V", False),
    ]
    assert judgement.open_to_judgement(relied_on, results) == {"Resistance": 1, "DC current": 2}


def test_a_shunt_goes_by_the_calibrators_function_and_not_by_its_own(relied_on):
    assert affected(analyse(relied_on, {}, unchanged=["Resistance"])) == [
        "DC voltage, 10 V",
        "DC voltage, 1 V",
        "10 mΩ, at 2 A",
        "10 mΩ, at 10 A",
    ]


def test_a_function_that_was_found_changed_cannot_be_cleared(relied_on):
    with pytest.raises(Refused, match="DC voltage cannot be judged unchanged"):
        analyse(relied_on, {}, unchanged=["DC voltage"])
    without_that_point = [result for result in analyse(relied_on, {}) if not result["new"]]
    assert "DC voltage" not in judgement.open_to_judgement(relied_on, without_that_point)


def test_nor_can_one_with_a_result_that_moved(bench, register, issue):
    issue(bench.multimeter())
    relied_on = register["CAL-1"].standard_certificates.get()
    at_ten_volts = relied_on.values.get(nominal="10").pk

    def offered(correction):
        return judgement.open_to_judgement(relied_on, analyse(relied_on, {at_ten_volts: correction}))

    assert (offered("0.000003"), offered("0.000250")) == ({"DC voltage": 2}, {})


def test_a_result_that_rests_on_it_through_another_standard_is_not_cleared(bench, manager, register, issue):
    register["WORKING"] = working = create_instrument(actor=manager, description="Working", serial="WORKING")
    for name in ("alpha", "drift_limit"):
        add_characteristic(actor=manager, instrument=working, name=name, value="0.0001")
    issue(bench.capacitor(working))
    theirs = issue(bench.capacitor(reference="WORKING"))
    results = analyse(register["C-REF-100N"].standard_certificates.last(), {}, unchanged=["Capacitance"])
    assert [result["number"] for result in results if result["affected"]] == [theirs.number]


def test_the_page_records_the_judgement_and_the_customer_is_told_only_the_rest(signed_in, manager, relied_on):
    client = signed_in(manager)
    address = f"/equipment/certificates/{relied_on.pk}/changed/"
    assert "DC current: 2 results" in client.get(address).text
    for button in ({}, {"record": ""}):
        refused = client.post(address, {"unchanged": ["DC voltage"], "description": "High", **button}).text
        assert refused.count("cannot be judged unchanged") == 1
    judged = {"unchanged": ["Resistance", "DC current"], "description": "High at 10 V"}
    assert client.post(address, judged).text.count("Judged unchanged") == 3
    page = client.post(address, judged | {"record": ""}, follow=True)
    assert page.context["unchanged"] == ["Resistance", "DC current"]
    [to_tell] = selectors.customers_to_tell(Nonconformity.objects.get())
    assert affected(to_tell.findings) == ["DC voltage, 10 V", "DC voltage, 1 V"]
    assert len(to_tell.findings) == 2


def test_the_api_takes_the_judgement(api, manager, relied_on):
    answer = api(manager)(
        f"POST standards/certificates/{relied_on.pk}/recompute/", {"unchanged": ["DC current"]}
    )
    assert len(affected(answer["analysis"])) == 3


def test_an_amendment_states_what_was_recomputed(signed_in, manager, technician, relied_on):
    moved = analyse(relied_on, {})[0]
    certificate = Certificate.objects.get(pk=moved["certificate_id"])
    amendment = amend(
        actor=manager, certificate=certificate, reason="The calibrator was out of specification."
    )
    [(later, _)] = (
        signed_in(technician).get(amendment.get_absolute_url()).context["form"].fields["found_later"].choices
    )
    record = build_record(update_session(actor=technician, session=amendment, found_later=[later]))
    before = build_record(certificate.session)["points"]
    shifts = [
        now["result"]["value"] - then["result"]["value"]
        for now, then in zip(record["points"], before, strict=True)
    ]
    assert shifts == pytest.approx([0, -0.00052, 0])
    assert not record["objections"]
