"""A further result in the accredited scope, in the terms of a model, and after a standard was found changed."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from pytest import approx

from procedures.calibration import impact, results, terms
from procedures.calibration.evaluation import evaluate
from procedures.calibration.named_values import named_value
from procedures.gum import evaluate as evaluate_budget
from procedures.gum import parse_request
from procedures.references.capability import ScopeLine
from procedures.references.functions import Direction
from procedures.references.resolved import Estimate, Term, within
from tests.support.records import at, band, calibration, certified, figures, item, point, q, standard, use

READINGS = {
    "item": "10.03 10.05",
    "reference_measured": "10.01 10.03",
    "series_resistance_item": "8.5 8.5",
    "series_resistance_measured": "8.3 8.3",
    "series_resistance_resolution": "0.01",
    "series_resistance_limit": "0",
}


def inductance(value):
    return certified("10 mH", value, "value", U="0.007", hertz=1000)


def resistance(value, **stated):
    return certified(
        None, value, "value", U="0.04", unit="Ω", hertz=1000, function="Series resistance", **stated
    )


def substitution(*readings, **details):
    reference = standard(inductance("10"), resistance("8.2"), characteristics=figures(alpha=0, drift_limit=0))
    bridge = standard(id=3, characteristics=figures("mH", resolution=0.001, transfer_limit=0))
    points = [point("substitution", at("10 mH", hertz=1000), typed=typed) for typed in readings]
    standards = {"reference": reference, "bridge": bridge}
    return calibration(
        "substitution",
        item(figures(alpha=0)),
        standards,
        *points,
        options={"loss": "series_resistance"},
        **details,
    )


@pytest.mark.parametrize(("direction", "line"), [(Direction.SOURCE, "Losses"), (Direction.MEASURE, "")])
def test_the_scope_takes_a_further_result_in_its_unit_and_the_items_direction(direction, line):
    scope = ScopeLine(
        "Losses",
        "Series resistance",
        q("1 Ω"),
        q("10 Ω"),
        date(2000, 1, 1),
        direction=direction,
        band=band(1000),
    )
    [outcome] = evaluate(*substitution(READINGS, scope=(scope,))).points
    [loss] = outcome.budget.further
    assert (loss.in_scope, loss.capability) == (bool(line), line)


class TestAStandardFoundChanged:
    def changes(self, *found_later):
        """The first point has no readings, so it has no result that could move."""
        plan, register = substitution({}, READINGS)
        return plan.points[1].id, impact.changes(plan, register, {2: impact.Finding(found_later, True)})

    def test_its_main_value_moves_only_the_main_result(self):
        point_id, changes = self.changes(inductance("10.1"))
        assert float(changes.points[point_id]) == approx(0.1 * 10.04 / 10.02)
        assert changes.further == {}

    def test_its_loss_moves_only_the_loss(self):
        point_id, changes = self.changes(resistance("8.45"))
        assert (changes.points, changes.further) == ({}, {(point_id, "R_s"): Decimal("0.25")})

    def test_a_finding_that_needs_a_departure_gives_no_change(self):
        beyond_its_range = replace(inductance("10.1"), at=at("10 mH", range="1 mH"))
        _, changes = self.changes(beyond_its_range)
        assert changes.points == {}


@pytest.mark.parametrize(
    ("stated", "expected"),
    [({"dof": 9}, Estimate(8.2, 0.04, 2, 9)), ({"k": None}, Estimate(8.2, 0.04, None))],
)
def test_a_named_value_keeps_its_distribution_and_its_certificate(stated, expected):
    held = standard(resistance("8.2", **stated))
    resolved = named_value(use(held, at("10 mH", hertz=1000)), "Series resistance", "Ω")
    assert (resolved.value, resolved.certificate_id, resolved.found_later) == (expected, 7, None)


def test_a_named_value_that_was_found_later_says_so():
    held = standard(resistance("8.2"), found_later=(resistance("8.4"),))
    resolved = named_value(use(held, at("10 mH", hertz=1000)), "Series resistance", "Ω")
    assert (resolved.value.value, resolved.certificate_id, resolved.found_later) == (8.4, 7, 2)
    assert resolved.source.startswith("As found later.")


@pytest.mark.parametrize(
    ("result", "expected"), [("R", "D = a; R = b + d_leads; Q = c"), ("", "D = a; R = b; Q = c + d_leads")]
)
def test_a_further_term_goes_to_the_named_result_or_else_to_the_last(result, expected):
    leads = Term("leads", "Leads", within(1), "Further term")
    model, _ = terms.with_terms("D = a; R = b; Q = c", {}, (), [leads], "Ω", result)
    assert model == expected


class TestTheRequestForOneResult:
    FIT = {"x": [0, 1, 2], "y": [0.01, 0.02, 0.03], "u_y": 0.001, "degree": 1}

    def whole(self, model, outputs, inputs, **more):
        return {"model": model, "outputs": outputs, "inputs": inputs, "coverage": {"k": 2}, **more}

    def test_it_has_a_fit_only_if_it_uses_a_coefficient_of_it(self):
        whole = self.whole("R = b1; D = b2", {"R": "", "D": ""}, {"b2": {"value": 1}}, fits={"b": self.FIT})
        assert "fits" not in results.request_for(whole, "D")
        assert results.request_for(whole, "R")["inputs"] == {}

    def test_it_keeps_a_correlation_with_another_coefficient_or_with_part_of_a_complex_input(self):
        pairs = [["b0", "a", 0.1], ["g.re", "a", 0.2]]
        inputs = {"a": {"value": 1, "u": 1}, "g": {"re": {"value": 1, "u": 1}, "im": 0}}
        whole = self.whole("R = b1 + a + re(g)", {"R": ""}, inputs, fits={"b": self.FIT}, correlations=pairs)
        assert results.request_for(whole, "R")["correlations"] == pairs

    @pytest.mark.parametrize("axis", ["x_unit", "y_unit"])
    def test_a_ratio_from_a_fit_is_converted_where_another_fit_has_a_unit(self, axis):
        fits = {"b": self.FIT, "c": self.FIT | {axis: "V"}}
        whole = self.whole("D = b0; R = c1", {"D": "%", "R": "V"}, {}, fits=fits)
        assert evaluate_budget(parse_request(results.request_for(whole, "D"))).value == approx(1)
