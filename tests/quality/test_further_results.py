"""A changed standard reaches further results and correction curves, as it does a point's own result."""

import pytest
from pytest import approx

from labcal.certificates.models import Certificate
from labcal.equipment.models import Characteristic, StandardCertificate
from labcal.quality.changes import later_values
from labcal.quality.recheck import differences
from labcal.quality.recomputation import analyse
from tests.support.further_work import LOSSES, in_a_bath, with_a_curve, with_a_loss
from tests.support.laboratory import true_value


def relied_on(certificate, **value):
    """The certificate of the standard that has such a value."""
    used = StandardCertificate.objects.filter(
        pk__in=Certificate.objects.get(pk=certificate["id"]).uses.values("standard_certificate")
    )
    return used.filter(**{f"values__{key}": wanted for key, wanted in value.items()}).distinct().get()


@pytest.mark.parametrize(("unit", "loss"), [("nF", "loss_tangent"), ("mH", "series_resistance")])
def test_a_changed_loss_moves_the_loss_and_not_the_value(lab, unit, loss):
    name, loss_unit = LOSSES[loss]
    old = relied_on(with_a_loss(lab, lab.item(), unit, loss).issue(), unit=unit)
    values = [
        true_value("100", "100.000", unit=unit, U="0.004", frequency="1000"),
        true_value("", "0.050", unit=loss_unit, U="0.004", frequency="1000", function=name),
    ]
    lab.certify(old.standard_id, values, age=0)
    moved, unmoved = analyse(old, later_values(old))
    assert moved["point"].endswith(name)
    assert ("0.0600 ± 0.0040" in moved["new"], moved["moved"], moved["affected"]) == (True, approx(7.5), True)
    assert (unmoved["new"], unmoved["affected"]) == (unmoved["old"], False)


def test_each_result_needs_a_finding_of_its_own_and_it_flows_down_the_chain(lab):
    working = lab.standard()
    first = with_a_loss(lab, working, "nF", "loss_tangent")
    old = relied_on(first.issue(), unit="nF")
    second = with_a_loss(lab, lab.item(), "nF", "loss_tangent")
    second.set_up(standards__reference=working)
    theirs = second.issue()
    capacitance, loss = old.values.values_list("pk", flat=True)

    def at_the_customer(new_values):
        rows = [row for row in analyse(old, new_values) if row["certificate_id"] == theirs["id"]]
        return {"Loss tangent" in row["point"]: row["moved"] for row in rows}

    assert at_the_customer({capacitance: "100.000"}) == {False: 0, True: None}
    assert at_the_customer({loss: "0.028"}) == {False: None, True: approx(2)}


def test_a_changed_reference_leaves_the_temperature_coefficients(lab):
    old = relied_on(in_a_bath(lab, lab.item()).issue(), unit="Ω")
    findings = analyse(old, {old.values.get().pk: "100.01"})
    assert [row["affected"] for row in findings] == [True, False, False]
    assert [row["moved"] for row in findings[1:]] == [0, 0]


def test_a_curve_moves_with_its_points_and_is_left_to_judgement_with_them(lab):
    old = relied_on(with_a_curve(lab, lab.meter("V", "0.000001")).issue(), unit="V")
    rows = list(old.values.values_list("pk", flat=True))

    def of_the_curve(new_values):
        [row] = [row for row in analyse(old, new_values) if row["point"].startswith("Correction curve")]
        return row["new"], row["affected"]

    assert of_the_curve(dict.fromkeys(rows, "0.0001")) == ("The corrections move by up to 0.00010 V", True)
    assert of_the_curve(dict.fromkeys(rows, "0.000001")) == (
        "The corrections move by up to 0.0000010 V",
        False,
    )
    assert of_the_curve(dict.fromkeys(rows[:2], "0")) == ("", True)


def test_a_recheck_lists_further_results_and_curves(lab):
    def differing(certificate):
        return [difference.what for difference in differences(Certificate.objects.get(pk=certificate["id"]))]

    bath = in_a_bath(lab, lab.item()).issue()
    curve = with_a_curve(lab, lab.meter("V", "0.000001")).issue()
    assert differing(bath) + differing(curve) == []
    Characteristic.objects.filter(name__in=("alpha", "spec_of_reading")).update(value="0.00001")
    assert [what[-1] for what in differing(bath)[1:]] == ["α", "β"]
    assert differing(curve)[-1] == "Correction curve: DC voltage, 10 V range"
