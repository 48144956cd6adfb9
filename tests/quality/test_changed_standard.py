import pytest

from labcal.equipment.services import add_characteristic, create_instrument
from labcal.quality import selectors, services
from labcal.quality.recomputation import analyse


def found_at(standard, nominal, value):
    relied_on = standard.standard_certificates.last()
    return relied_on, {
        row.pk: value if row.nominal == nominal else row.value for row in relied_on.values.all()
    }


def test_a_shift_flows_through_our_own_standard_to_the_customer(bench, manager, register, issue, customer):
    register["WORKING"] = working = create_instrument(actor=manager, description="Working", serial="WORKING")
    for name in ("alpha", "drift_limit"):
        add_characteristic(actor=manager, instrument=working, name=name, value="0.0001")
    issue(bench.capacitor(working))
    theirs = issue(bench.capacitor(reference="WORKING"))
    relied_on, values = found_at(register["C-REF-100N"], "100", "100.093")
    opened = services.open_nonconformity(
        actor=manager, relied_on=relied_on, new_values=values, description="Dropped"
    )
    assert [one["new"][:8] for one in opened.analysis] == ["(100.133", "(100.173"]
    assert selectors.customers_to_tell(opened) == [(customer, theirs.number)]
    assert selectors.chain_of(theirs)[0]["behind"][0]["use"].standard_certificate == relied_on


def test_only_the_changed_point_flips_its_verdict(bench, register, issue):
    issue(bench.multimeter())
    findings = analyse(*found_at(register["CAL-1"], "10", "0.000250"))
    assert [(one["affected"], one["flipped"]) for one in findings] == [(False, False)] * 2 + [(True, True)]


def test_a_fitted_drift_is_not_counted_twice(bench, register, issue):
    issue(bench.ohmmeter("calibration"))
    [finding] = analyse(*found_at(register["R-REF-10"], "10", "10.00100"))
    assert finding["new"].startswith("(0.00100 ")


def test_the_start_of_the_transfer_chain_moves_the_inductance(bench, register, issue):
    issue(bench.inductor())
    [finding] = analyse(*found_at(register["AH11A-100P"], "100", "100.0020"))
    assert finding["moved"] == pytest.approx(20 / 9.545, rel=1e-3)


def test_a_verification_by_class_is_left_to_judgement(bench, register, issue):
    issue(bench.ohmmeter())
    [finding] = analyse(*found_at(register["R-REF-1M"], "1", "1.001"))
    assert (finding["new"], finding["affected"]) == ("", True)


def test_a_check_outside_the_limits_or_with_a_large_en_is_flagged(register, technician):
    standard = register["C-REF-100N"]
    for value in ("1.00", "1.01", "1.00", "1.01", "1.00", "1.10"):
        services.record_check(actor=technician, standard=standard, point="Monthly", value=value)
    comparison = services.record_check(
        actor=technician,
        standard=standard,
        point="Ring",
        value="11",
        U="0.3",
        reference="10",
        reference_U="0.4",
    )
    assert comparison.en == pytest.approx(2)
    assert [[out for _, out in chart["rows"]] for chart in selectors.control_charts(standard)] == [
        [False] * 5 + [True],
        [True],
    ]
