"""A calibration warns about a budget only where the reviewer has something to decide."""

from decimal import Decimal

import pytest

from procedures.calibration.budget import evaluated
from procedures.gum import evaluate, parse_request
from procedures.references.capability import ScopeLine
from tests.support.records import DAY, at, at_point, item, point, q, sheet, within_specification

SHEET = sheet("""
    Function,Direction,Range,Resolution,Accuracy,Confidence
    DC voltage,source,10 V,,20 µV,k = 2
    DC voltage,source,100 V,,10 mV,k = 2
    DC voltage,source,1000 V,,160 mV,k = 2
    DC voltage,measure,6 V,1 mV,0.09 % + 2 counts,
    DC voltage,measure,60 V,10 mV,0.09 % + 2 counts,
    DC voltage,measure,600 V,1 V,0.09 % + 2 counts,
""")
HANDHELD = item(type_data_sheet=SHEET)
RECTANGULAR = {"value": 0, "distribution": "rectangular", "half_width": 1}
U_SHAPED = {"value": 0, "distribution": "arcsine", "half_width": 1}
STEADY = {"readings": [5, 5, 5]}


def handheld(level, readings, upper=None, **details):
    limits = {"upper": Decimal(upper)} if upper else {}
    measured = point("direct-meter", at(level), typed={"indication": readings}, **limits)
    standards = {"calibrator": within_specification(SHEET)}
    return at_point("direct-comparison", HANDHELD, standards, measured, **details)


def codes(result):
    return [warning.code for warning in result.warnings]


def problem_codes(outcome):
    return [problem.cause.code for problem in outcome.problems]


def sum_of(coverage=None, **inputs):
    return {"model": " + ".join(inputs), "inputs": inputs, "coverage": coverage}


@pytest.mark.parametrize("coverage", ["k-2", "k-3", "t-95", "rectangular-95"])
def test_a_steady_handheld_has_no_warning_although_its_resolution_dominates(coverage):
    outcome = handheld("5 V", "5.001 5.001 5.001", coverage=coverage, decision_rule="guard-band")
    assert (outcome.verdict, codes(outcome.budget.result), outcome.problems) == ("pass", [], ())
    as_a_request = evaluate(parse_request(outcome.budget.request))
    assert codes(as_a_request) == ["dominant-rectangular", "zero-scatter"]
    assert as_a_request.statement == outcome.budget.result.statement


@pytest.mark.parametrize(
    ("dominant", "rest", "coverage", "expected"),
    [
        (RECTANGULAR, {"value": 0, "u": 0.16}, {"k": 2}, []),
        (RECTANGULAR, {"value": 0, "u": 0.16, "dof": 1}, {"k": 2}, ["dominant-rectangular"]),
        (RECTANGULAR, {"value": 0, "u": 0.05}, {"p": 0.95, "distribution": "rectangular"}, []),
        (
            RECTANGULAR,
            {"value": 0, "u": 0.1},
            {"p": 0.95, "distribution": "rectangular"},
            ["dominant-rectangular"],
        ),
        (
            RECTANGULAR,
            {"value": 0, "u": 0.05},
            {"p": 0.99, "distribution": "rectangular"},
            ["dominant-rectangular"],
        ),
        (U_SHAPED, {"value": 0, "u": 0.1}, {"k": 2}, []),
        (U_SHAPED, {"value": 0, "u": 0.2, "dof": 1}, {"k": 2}, ["dominant-arcsine"]),
    ],
)
def test_a_dominant_input_is_named_only_where_U_covers_too_little(dominant, rest, coverage, expected):
    assert codes(evaluated(sum_of(coverage, a=dominant, b=rest))) == expected


def test_a_smaller_k_is_not_suggested_where_k_2_already_covers_too_little():
    [short] = evaluate(parse_request(sum_of(a=RECTANGULAR, b={"value": 0, "u": 0.16, "dof": 1}))).warnings
    [ample] = evaluate(parse_request(sum_of(a=RECTANGULAR, b={"value": 0, "u": 0.16}))).warnings
    assert "k = 1.65" not in short.message
    assert ample.message.endswith("For 95 %, k = 1.65 is enough.")


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({"d_resolution": RECTANGULAR}, []),
        ({"d_resolution": {**RECTANGULAR, "half_width": 0}}, ["zero-scatter"]),
        ({"d_drift": RECTANGULAR}, ["zero-scatter"]),
    ],
)
def test_equal_readings_are_named_only_where_the_budget_lacks_the_resolution(other, expected):
    assert codes(evaluated(sum_of(x=STEADY, **other))) == expected


def test_three_readings_leave_the_monte_carlo_u_undefined_without_a_warning():
    request = sum_of(x={"readings": [5, 5.001, 5.002]}, b={"value": 0, "u": 1}) | {
        "monte_carlo": {"trials": 10000}
    }
    assert codes(evaluate(parse_request(request))) == ["undefined-variance"]
    result = evaluated(request)
    assert (codes(result), result.monte_carlo.u_defined) == ([], False)


def test_a_correction_in_dbm_is_not_taken_for_a_second_level():
    level = {"value": -10, "u": 0.1, "unit": "dBm"}
    request = sum_of(reading=level, correction=level | {"value": 0.2}) | {"unit": "dBm"}
    assert codes(evaluate(parse_request(request))) == ["level-arithmetic"]
    assert codes(evaluated(request)) == []


def test_every_other_warning_is_shown():
    assert codes(evaluated(sum_of(x={"readings": [5, 6]}))) == ["low-dof"]


def test_a_warning_calls_an_input_by_its_label():
    request = sum_of(x=STEADY | {"label": "Indication"}, y=STEADY, d=RECTANGULAR | {"label": "Drift"})
    dominant, equal = evaluate(parse_request(request)).warnings
    assert dominant.message.startswith("The rectangular input “Drift” dominates")
    assert "k = 2 covers over 99.9 %." in dominant.message
    assert equal.message.startswith("The readings of “Indication”, y are all equal")


class TestAVerdictThatDependsOnK:
    """At 5 V, U is 0.58 mV with k = 2, and 0.48 mV with k = 1.65. The error is 1 mV."""

    @pytest.mark.parametrize(
        ("upper", "rule", "coverage", "verdict", "warns"),
        [
            ("0.00158", "guard-band", "k-2", "pass", False),
            ("0.00157", "guard-band", "k-2", "fail", True),
            ("0.00148", "guard-band", "k-2", "fail", True),
            ("0.00147", "guard-band", "k-2", "fail", False),
            ("0.0015", "guard-band", "t-95", "fail", True),
            ("0.0015", "guard-band", "k-3", "fail", False),
            ("0.0015", "non-binary", "k-2", "conditional-pass", True),
            ("0.0005", "non-binary", "k-2", "conditional-fail", True),
            ("0.0009", "simple", "k-2", "fail", False),
        ],
    )
    def test_it_is_told(self, upper, rule, coverage, verdict, warns):
        outcome = handheld("5 V", "5.001", upper, decision_rule=rule, coverage=coverage)
        assert outcome.verdict == verdict
        assert problem_codes(outcome) == (["k-decides-verdict"] if warns else [])

    @pytest.mark.parametrize(
        ("level", "reading", "upper"),
        [
            ("50 V", "50.00", "0.011"),  # the calibrator's uncertainty is the largest
            ("500 V", "500", "0.55"),  # the resolution dominates, but k = 1.65 covers only 93 %
        ],
    )
    def test_not_where_the_smaller_k_would_be_wrong(self, level, reading, upper):
        verdicts = {
            coverage: handheld(level, reading, upper, decision_rule="guard-band", coverage=coverage)
            for coverage in ("k-2", "rectangular-95")
        }
        assert [outcome.verdict for outcome in verdicts.values()] == ["fail", "pass"]
        assert verdicts["k-2"].problems == ()

    def test_not_where_the_accredited_scope_keeps_U_as_large(self):
        scope = (ScopeLine("DC", "DC voltage", q("0 V"), q("10 V"), DAY, constant=Decimal("0.00055")),)
        outcome = handheld("5 V", "5.001", "0.0015", decision_rule="guard-band", scope=scope)
        assert (outcome.verdict, outcome.problems) == ("fail", ())
