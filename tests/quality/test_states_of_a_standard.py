"""A standard before and after an adjustment or repair. No value of one state speaks for the other."""

import pytest

from labcal.equipment.models import StandardCertificate
from labcal.equipment.services import add_value
from tests.support.laboratory import correction, days_ago, warning_codes
from tests.support.own_standards import (
    EFFICIENCY,
    SPECIFIED,
    compared_source,
    covers_zero,
    reference_meter,
    through_meter,
)


def used(lab, source, indication="10.00000"):
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    return calibration, calibration.indicate("10 V", indication)


def adjusted(lab, source, age=5):
    standards = {"meter": reference_meter(lab, "10")}
    calibration = lab.open(source, "direct-comparison", standards, age=age, adjustment="Gain lowered")
    calibration.edit(calibration.measure("10 V", "10.000000"), stage="as-left")
    return calibration.issue()


class TestOnTheSameDay:
    def test_an_adjustment_ends_the_certificate_that_we_issued_before_it(self, lab):
        source, _ = compared_source(lab)
        lab.event(source, "adjusted", 5)
        assert used(lab, source)[0].stops() == ["no-certificate"]

    def test_an_outside_certificate_is_taken_to_follow_it(self, lab):
        source = lab.calibrator(correction("10"), age=5)
        lab.event(source, "adjusted", 5)
        assert not used(lab, source)[0].stops()

    def test_the_earlier_certificate_does_not_return_when_the_later_is_withdrawn(self, lab):
        source, _ = compared_source(lab)
        lab.manager.post(f"certificates/{adjusted(lab, source)['id']}/withdraw/", reason="A wrong lead")
        assert used(lab, source)[0].stops() == ["no-certificate"]

    @pytest.mark.parametrize("amended", [0, 1])
    def test_an_amendment_does_not_change_their_order(self, lab, amended):
        source, as_found = compared_source(lab)
        certificates = (as_found, adjusted(lab, source))
        lab.amend(certificates[amended]).issue()
        calibration, point = used(lab, source)
        assert covers_zero(calibration.result(point))


def test_an_amended_date_moves_the_adjustment_too(lab):
    source = lab.characterise(lab.standard(), "V", **SPECIFIED)
    amendment = lab.amend(adjusted(lab, source))
    amendment.set_up(measured_on=days_ago(6))
    amendment.issue()
    assert [event["on"] for event in lab.manager.get(f"instruments/{source}/")["events"]] == [days_ago(6)]
    assert not used(lab, source)[0].stops()


def test_points_as_found_and_as_left_need_their_adjustment(lab):
    calibration = lab.open(lab.item(), "direct-comparison", {"meter": reference_meter(lab, "5", "10")})
    calibration.edit(calibration.measure("5 V", "5.000500"), stage="as-found")
    calibration.edit(calibration.measure("10 V", "10.000000"), stage="as-left")
    assert calibration.stops() == ["set-up"]


def test_a_value_less_its_zero_says_so_where_it_is_used(lab):
    box, meter = lab.resistor(), lab.calibrator(correction("100", unit="Ω"), unit="Ω", resolution="0.0001")
    first = lab.open(box, "direct-comparison", {"meter": meter}, age=5)
    first.read(first.measure("100 Ω", "100.2500"), zero="0.2500")
    first.issue()
    calibration = lab.open(lab.meter("Ω", "0.001"), "ohmmeter", {"reference": box})
    point = calibration.point(calibration.indicate("100 Ω", "100.250"))
    assert "variant" in warning_codes(point)
    assert "less its zero" in str(point["warnings"])


def test_an_amended_temperature_casts_doubt_and_what_is_in_doubt_is_not_traceable(lab):
    source, first = compared_source(lab)
    meter = lab.characterise(lab.standard(), "V", resolution="0.00001", **SPECIFIED)
    second = lab.compare(meter, source, age=3)
    second.indicate("10 V", "10.00100")
    second.issue()
    amendment = lab.amend(first)
    amendment.set_up(conditions__temperature="25")
    amendment.issue()
    calibration = lab.open(lab.item(), "direct-comparison", {"meter": meter})
    calibration.measure("10 V", "10.00000")
    assert calibration.stops() == ["rests-on-withdrawn"]
    calibration.accept_departures()
    assert not calibration.record()["traceable"]


class TestComingBack:
    @pytest.fixture
    def relied_on(self, lab):
        """The source, its certificate, and ours that rests on that."""
        source = lab.characterise(lab.standard(), "V", **SPECIFIED)
        held = lab.certify(source, [correction("10")])
        calibration = lab.compare(lab.meter("V", "0.00001"), source, age=50)
        calibration.indicate("10 V", "10.00000")
        return source, held, calibration.issue()

    def finding(self, lab, held):
        [finding] = lab.manager.post(f"standards/certificates/{held['id']}/recompute/")["analysis"]
        return finding["new"][:10], finding["affected"]

    @pytest.mark.parametrize(("kind", "age"), [("adjusted", 1), ("adjusted", 2), ("repaired", 20)])
    def test_values_from_after_a_repair_clear_nothing(self, lab, relied_on, kind, age):
        source, held, _ = relied_on
        lab.event(source, kind, age)
        lab.certify(source, [correction("10")], age=1)
        assert self.finding(lab, held) == ("", True)

    def test_our_own_values_as_left_clear_nothing(self, lab, relied_on):
        source, held, _ = relied_on
        adjusted(lab, source, age=1)
        assert self.finding(lab, held) == ("", True)

    def test_a_value_of_its_input_clears_nothing_that_its_output_did(self, lab, relied_on):
        source, held, _ = relied_on
        lab.certify(source, [correction("10", direction="measure")], age=1)
        assert self.finding(lab, held) == ("", True)

    def test_values_as_found_in_rows_of_their_own_are_paired(self, lab, relied_on):
        source, held, ours = relied_on
        later = StandardCertificate.objects.get(pk=lab.certify(source, [correction("10")], age=1)["id"])
        add_value(
            actor=lab.manager.user, certificate=later, **correction("10", "0.002", before_adjustment=True)
        )
        assert self.finding(lab, held) == ("(−0.002000", True)
        amendment = lab.amend(ours)
        amendment.set_up(found_later=[later.pk])
        assert amendment.record()["points"][0]["result"]["value_text"].lstrip("-−") == "0.002000"

    @pytest.mark.parametrize("function", ["Through-power calibration factor", "VSWR"])
    def test_a_pure_number_is_not_paired_with_one_of_another_name(self, lab, function):
        meter = through_meter(lab, "0.950")
        [held] = lab.manager.get(f"instruments/{meter}/")["standard_certificates"]
        calibration = lab.open(
            lab.characterise(lab.item(), gamma="0.02"), "power-sensor", {"reference": meter}, age=50
        )
        calibration.read(
            calibration.add(**EFFICIENCY), reference_power="1.0001 0.9999", item_power="0.9501 0.9499"
        )
        calibration.issue()
        lab.certify(
            meter, [{"frequency": "1 GHz", "value": "0.950", "U": "0.010", "function": function}], age=1
        )
        assert self.finding(lab, held) == ("", True)
