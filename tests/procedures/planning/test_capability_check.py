from dataclasses import replace
from decimal import Decimal

import pytest

from procedures.calibration.evaluation import evaluate
from procedures.catalog import PROCEDURES
from procedures.catalog.declaration import Role
from procedures.planning.capability import check_capability
from procedures.references.capability import ScopeLine
from procedures.references.equipment import Event
from procedures.references.operating_point import OperatingPoint
from tests.support.records import (
    ago,
    at,
    calibration,
    certificate,
    certified,
    figures,
    item,
    point,
    q,
    sheet,
    standard,
    within_specification,
)

METER = item(
    type_data_sheet=sheet("""
        Function,Direction,Range,Resolution,Accuracy
        DC voltage,measure,10 V,1 µV,400 µV
        DC current,measure,1 A,1 µA,1 mA
    """)
)


def source(id, volts=None, amperes=None, top="10 V", **stated):
    rows = ["Function,Direction,Range,Accuracy"]
    rows += [f"DC voltage,source,{top},{volts}"] if volts else []
    rows += [f"DC current,source,1 A,{amperes}"] if amperes else []
    return within_specification(sheet("\n".join(rows)), id=id, name=f"Source {id}", **stated)


def planned(standards, *levels, meter=METER, procedure="direct-comparison", rule="simple", **details):
    points = [point("direct-meter", at(level)) for level in levels]
    return calibration(procedure, meter, {}, *points, others=standards, decision_rule=rule, **details)


def checked(*arguments, usual=(), **details):
    return check_capability(*planned(*arguments, **details), usual=usual)


def chosen(capabilities):
    return [[standard.id for standard in capability.standards.values()] for capability in capabilities]


def objections(capability):
    return [problem.cause.code for gap in capability.gaps for problem in gap.objections]


def test_each_function_gets_the_standard_with_the_least_uncertainty():
    standards = [source(2, "100 µV", "10 µA"), source(3, "50 µV", "20 µA")]
    assert chosen(checked(standards, "1 V", "10 V", "1 A")) == [[3], [3], [2]]


def test_the_figures_are_those_of_a_real_calibration():
    plan, register = planned([source(2, "100 µV")], "10 V")
    [capability] = check_capability(plan, register)
    read = point("direct-meter", at("10 V"), typed={"indication": "10"}, standards={"calibrator": 2})
    real = evaluate(replace(plan, points=(read,)), register).points[0].budget.result
    assert capability.expected.result.U == real.U == pytest.approx(2 * 100e-6 / 3**0.5, 1e-4)
    assert capability.tur == real.conformity.tur == pytest.approx(2 * 3**0.5, 1e-4)
    assert capability.is_possible


def test_the_risk_of_a_false_accept_follows_the_rule_and_the_population():
    four_to_one = [source(2, "86.6 µV")]  # U = 100 µV
    plan = planned(four_to_one, "10 V")
    # Both by numerical integration of the joint normal distribution.
    assert check_capability(*plan)[0].false_accept == pytest.approx(0.00858, abs=2e-5)
    assert check_capability(*plan, in_tolerance=0.9)[0].false_accept == pytest.approx(0.01374, abs=2e-5)
    assert checked(four_to_one, "10 V", rule="guard-band")[0].false_accept < 0.0005


def test_without_a_tolerance_there_is_a_U_but_no_ratio_and_no_risk():
    [capability] = checked([source(2, "100 µV")], "10 V", meter=item(figures("V", resolution="0.000001")))
    assert capability.expected.result.U > 0
    assert (capability.tur, capability.false_accept, capability.is_possible) == (None, None, True)


def test_one_standard_serves_a_function_and_a_better_one_for_a_point_is_named():
    low, high = checked([source(2, "10 µV", top="1 V"), source(3, "100 µV")], "1 V", "10 V")
    assert chosen([low, high]) == [[3], [3]]
    assert (low.alternative.standard.id, high.alternative) == (2, None)
    assert low.alternative.expected.result.U < low.expected.result.U / 9


def test_another_standard_takes_the_points_that_the_first_cannot():
    spot = standard(
        certified("10 V"), id=3, characteristics=figures("V", spec_floor="0.00001", spec_of_reading=0)
    )
    assert chosen(checked([source(2, "10 µV", top="2 V"), spot], "1 V", "2 V", "10 V")) == [[2], [2], [3]]


def test_a_tie_goes_to_the_usual_standard_and_then_to_the_one_that_serves_most():
    standards = [source(2, "50 µV"), source(3, "50 µV", "10 µA")]
    assert chosen(checked(standards, "10 V")) == [[2]]
    assert chosen(checked(standards, "10 V", "1 A")) == [[3], [3]]
    assert chosen(checked(standards, "10 V", "1 A", usual=[2])) == [[2], [3]]


@pytest.mark.parametrize(
    ("unfit", "code"),
    [
        (source(2, "10 µV", age=400), "overdue"),
        (replace(source(2, "10 µV"), events=(Event("withdrawn", ago(1)),)), "withdrawn"),
        (replace(source(2, "10 µV"), certificates=()), "no-certificate"),
        (source(2, "10 µV", top="1 V"), "not-covered"),
    ],
)
def test_a_standard_that_would_be_objected_to_is_passed_over_or_named_as_what_is_missing(unfit, code):
    assert chosen(checked([unfit, source(3, "100 µV")], "10 V")) == [[3]]
    [capability] = checked([unfit], "10 V")
    assert (capability.is_possible, capability.expected, capability.standards) == (False, None, {})
    assert objections(capability) == [code]


def test_only_the_nearest_standards_are_named():
    standards = [source(2, "10 µV", top="1 V"), source(3, "10 µV", age=400), source(4, amperes="1 µA")]
    assert objections(checked(standards, "10 V")[0]) == ["overdue"]
    [of_another_kind] = checked(standards[2:], "10 V")
    assert [(gap.role, gap.objections) for gap in of_another_kind.gaps] == [("Calibrator (for a meter)", ())]


def test_what_the_item_lacks_is_not_held_against_the_standard():
    [capability] = checked([source(2, "100 µV")], "10 V", meter=item())
    assert (chosen([capability]), capability.gaps, capability.is_possible) == ([[2]], (), False)
    assert "“Resolution” of Item" in capability.problems[0].message


def test_a_standard_is_not_its_own_standard():
    own = replace(source(1, "10 µV"), type_data_sheet=None, characteristics=figures("V", resolution="0.001"))
    own = replace(own, characteristics=own.characteristics + figures("V", spec_floor="0.000001"))
    assert chosen(checked([source(2, "100 µV")], "10 V", meter=own)) == [[2]]


def test_the_scope_says_what_is_accredited_and_its_floor_is_in_U():
    line = ScopeLine("Line", "DC voltage", q("0 V"), q("5 V"), ago(10), constant=Decimal("0.0002"))
    inside, outside = checked([source(2, "20 µV"), source(3, "10 µV")], "1 V", "10 V", scope=(line,))
    assert (inside.is_accredited, outside.is_accredited) == (True, False)
    assert (inside.expected.result.U, inside.tur, inside.alternative) == (0.0002, 2, None)
    assert chosen(checked([source(2, "20 µV"), source(3, "10 µV")], "1 V", scope=(line,))) == [[3]]


def test_each_role_of_a_shunt_is_filled_at_its_own_operating_point():
    def voltmeter(id, accuracy):
        rows = f"Function,Direction,Range,Resolution,Accuracy\nDC voltage,measure,100 mV,1 nV,{accuracy}"
        return within_specification(sheet(rows), id=id)

    standards = [
        source(2, amperes="50 µA"),
        source(3, amperes="5 µA"),
        voltmeter(4, "1 µV"),
        voltmeter(5, "9 nV"),
    ]
    plan = calibration(
        "shunt", item(), {}, point("shunt", at("10 mΩ"), test_level=q("1 A")), others=standards
    )
    [capability] = check_capability(*plan)
    assert {role: chosen.id for role, chosen in capability.standards.items()} == {"source": 3, "voltmeter": 5}
    assert pytest.approx(2 * 10 * (5e-6**2 + 0.9e-6**2) ** 0.5 / 3**0.5, 1e-3) == capability.expected.result.U


def test_a_role_that_changes_from_point_to_point_gets_the_best_at_each():
    def resistor(id, U, *nominals):
        values = [certified(f"{ohms} Ω", ohms, "value", U=U) for ohms in nominals]
        return standard(
            *values, id=id, characteristics=figures(drift_limit=0, power_limit=0, alpha=0, beta=0)
        )

    standards = [resistor(2, "0.01", "10", "100"), resistor(3, "0.001", "100")]
    points = [point("ohmmeter", at(level)) for level in ("10 Ω", "100 Ω")]
    plan = calibration("ohmmeter", item(figures("Ω", resolution="0.001")), {}, *points, others=standards)
    assert chosen(check_capability(*plan)) == [[2], [3]]


def test_a_standard_capacitor_by_substitution():
    value = certified("100 nF", "99.993", "value", U="0.007", hertz=1000)
    reference = standard(value, id=2, characteristics=figures(alpha="0", drift_limit="0"))
    bridge_figures = figures("nF", resolution="0.00001", transfer_limit="0")
    bridge = standard(id=3, certificates=(certificate(),), characteristics=bridge_figures)
    points = [point("substitution", at("100 nF", hertz=1000))]
    plan = calibration("substitution", item(figures(alpha="0")), {}, *points, others=[reference, bridge])
    [capability] = check_capability(*plan)
    assert chosen([capability]) == [[2, 3]]
    assert pytest.approx(0.007, 0.01) == capability.expected.result.U


def test_a_role_that_gives_no_figure_is_left_to_the_technician():
    direct = PROCEDURES["direct-comparison"]
    with_leads = replace(direct, roles=(*direct.roles, Role("leads", "Leads")))
    [capability] = checked([source(2, "100 µV")], "10 V", procedure=with_leads)
    assert (list(capability.standards), capability.tur) == (["calibrator"], pytest.approx(2 * 3**0.5, 1e-4))


def test_a_functional_check_needs_no_standard():
    plan = calibration("direct-comparison", METER, {}, point("check", at(), instruction="It beeps"))
    [capability] = check_capability(*plan)
    assert (capability.is_possible, capability.standards, capability.tur) == (True, {}, None)


EVERY_MEASUREMENT = {
    measurement.key: (key, measurement)
    for key, procedure in PROCEDURES.items()
    for measurement in procedure.measurements
}


@pytest.mark.parametrize("key", EVERY_MEASUREMENT)
def test_every_procedure_can_be_checked_and_says_what_it_lacks(key):
    procedure, measurement = EVERY_MEASUREMENT[key]
    unit = measurement.point_units[0] if measurement.point_units else "V"
    if "nominal" in measurement.needs:
        where = at(f"1 {unit}", hertz=1000 if "frequency" in measurement.needs else None)
    else:
        where = OperatingPoint("", frequency=Decimal(10**9))
    test_level = q(f"1 {measurement.test_level_unit}") if measurement.test_level_unit else None
    measured = point(key, where, test_level=test_level)
    [capability] = check_capability(*calibration(procedure, item(), {}, measured, others=[standard()]))
    assert capability.gaps
    assert not capability.is_possible
