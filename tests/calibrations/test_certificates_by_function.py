"""A standard whose functions are calibrated at different times."""

import pytest
from pytest import approx

from labcal.certificates.models import Certificate
from labcal.certificates.verification import faults
from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import compare_with_next, predecessors_of
from labcal.quality.recomputation import analyse
from labcal.quality.traceability import chain_of
from tests.support.laboratory import Refusal, correction, days_ago, warning_codes

CURRENT = correction("1", "0.0003", unit="A")


@pytest.fixture
def calibrator(lab):
    """Certified for DC voltage 200 days ago, and for DC current 50 days ago."""
    calibrator = lab.calibrator(correction("10", "0.0002"), age=200)
    lab.characterise(calibrator, "A", spec_of_reading="1 ppm", spec_floor="0")
    lab.certify(calibrator, [CURRENT], age=50)
    return calibrator


def measured(lab, calibrator):
    meter = lab.characterise(lab.meter("V", "0.00001"), "A", resolution="0.00001")
    calibration = lab.compare(meter, calibrator, age=20)
    return calibration, calibration.indicate("10 V", "10.00000"), calibration.indicate("1 A", "1.00000")


def test_each_function_takes_its_own_certificate(lab, calibrator):
    calibration, voltage, current = measured(lab, calibrator)
    assert calibration.result(voltage)["value"] == approx(-0.0002)
    assert calibration.result(current)["value"] == approx(-0.0003)
    assert warning_codes(calibration.point(voltage)) == {"earlier-certificate"}
    assert not warning_codes(calibration.point(current))
    days = [standard["calibrated_on"] for standard in calibration.record()["standards"]]
    assert days == [days_ago(200), days_ago(50)]
    links = chain_of(Certificate.objects.get(pk=calibration.issue()["id"]))
    assert [str(link.certificate.calibrated_on) for link in links] == days
    assert not list(faults())


def test_a_later_certificate_of_the_same_function_ends_the_earlier(lab, calibrator):
    lab.certify(calibrator, [correction("1")], age=40)
    assert measured(lab, calibrator)[0].stops() == ["not-covered"]


def test_an_adjustment_ends_the_earlier_certificate(lab, calibrator):
    lab.event(calibrator, "adjusted", 60)
    assert measured(lab, calibrator)[0].stops() == ["not-covered"]


def test_an_earlier_certificate_that_ran_out_is_not_taken(lab):
    calibrator = lab.calibrator(correction("10"), age=400)
    lab.characterise(calibrator, "A", spec_of_reading="1 ppm", spec_floor="0")
    lab.certify(calibrator, [CURRENT], age=50)
    assert measured(lab, calibrator)[0].stops() == ["not-covered"]


def test_a_change_is_judged_by_the_next_certificate_of_its_function(lab, calibrator):
    measured(lab, calibrator)[0].issue()
    lab.certify(calibrator, [correction("10", "0.0012")], age=5)
    first, _, latest = StandardCertificate.objects.filter(standard=calibrator)
    comparison = compare_with_next(first)
    assert (predecessors_of(latest), comparison.later, len(comparison.moved), comparison.unpaired) == (
        [first],
        latest,
        1,
        [],
    )
    [result] = analyse(first, {first.values.get().pk: "0.0012"})
    assert (result["point"], result["affected"]) == ("10 V", True)


def test_a_certificate_of_two_functions_is_compared_with_the_last_of_each(
    lab, calibrator, signed_in, manager
):
    lab.certify(calibrator, [correction("10", "0.0002")], age=560)
    lab.certify(calibrator, [correction("10", "0.0012"), CURRENT], age=5)
    _, of_voltage, of_current, latest = StandardCertificate.objects.filter(standard=calibrator)
    assert predecessors_of(latest) == [of_current, of_voltage]
    page = signed_in(manager).get(f"/equipment/{calibrator}/").text
    assert page.count("came back changed by more") == 1


@pytest.mark.parametrize(("functions", "count"), [([CURRENT], 1), ([CURRENT, correction("10")], 2)])
def test_a_specification_is_the_predecessor_of_functions_without_a_later_one(lab, functions, count):
    calibrator = lab.at_specification(lab.starter("5520A"), age=200)
    lab.certify(calibrator, [CURRENT], age=50)
    lab.certify(calibrator, functions, age=5)
    assert len(predecessors_of(StandardCertificate.objects.filter(standard=calibrator).last())) == count


def test_an_amendment_takes_each_function_as_its_own_next_certificate_found_it(lab, calibrator):
    amendment = lab.amend(measured(lab, calibrator)[0].issue())
    of_current = lab.certify(calibrator, [correction("1", "0.0013", unit="A")], age=10, number="NEXT-A")
    both = [correction("10", "0.0022"), correction("1", "0.0043", unit="A")]
    of_voltage = lab.certify(calibrator, both, age=5, number="NEXT-V")
    after_the_next = lab.certify(calibrator, [correction("10", "0.0032")], age=2)
    with pytest.raises(Refusal):
        amendment.set_up(found_later=[after_the_next["id"]])

    amendment.set_up(found_later=[of_current["id"], of_voltage["id"]])
    record = amendment.record()
    assert [point["result"]["value"] for point in record["points"]] == approx([-0.0022, -0.0013])
    named = record["standards"][0]["found_later"]
    assert "NEXT-A" in named and "NEXT-V" in named


def test_an_amendment_cannot_take_what_was_found_after_a_repair(lab, calibrator):
    amendment = lab.amend(measured(lab, calibrator)[0].issue())
    lab.event(calibrator, "repaired", 10)
    after_the_repair = lab.certify(calibrator, [correction("10", "0.0022")], age=5)
    with pytest.raises(Refusal):
        amendment.set_up(found_later=[after_the_repair["id"]])
