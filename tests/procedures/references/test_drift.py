"""Drift, transfer chains, and what a later calibration says of an earlier one."""

from dataclasses import replace
from decimal import Decimal
from math import hypot, sqrt

import pytest
from pytest import approx

from procedures.problems import Unresolved
from procedures.references import comparison, drift, trend
from procedures.references.equipment import TransferStep
from procedures.references.lookup import resolve
from procedures.references.resolved import Estimate, Unused, Use
from tests.support.records import (
    ago,
    at,
    certificate,
    certified,
    figure,
    figures,
    refusal,
    register,
    sheet,
    standard,
    use,
    within_specification,
)

POINT = at("100 Ω")


def resistor(history, U="0.002", stated=None, **details):
    """`history` has the correction by the age of its certificate."""
    held = tuple(certificate(certified("100 Ω", str(value), U=U), age=age) for age, value in history.items())
    return standard(
        certificates=held, characteristics=() if stated is None else figures(drift_limit=stated), **details
    )


def limit(held):
    resolved = figure("drift", held, POINT)
    assert (resolved.value.value, resolved.value.k, resolved.certificate_id) == (0, None, 7)
    assert resolved.read == {"drift_limit"}
    return resolved.value.spread, resolved.source


def test_a_short_history_leaves_the_stated_limit():
    expected = (approx(0.0101), "Stated drift limit of Standard")
    for history in ({100: 1}, {465: 0.99, 100: 1}, {302: 1, 301: 1.001, 300: 1}, {599: 1, 400: 1, 300: 1}):
        assert limit(resistor(history, stated=1e-4)) == expected
    assert (
        refusal("drift", resistor({100: 0}), POINT)
        == "The register has no “Stated drift limit” of Standard for this point."
    )


def test_certificates_of_one_day_count_as_one():
    held = resistor({500: 0, 100: 0}, stated=1e-4)
    assert limit(replace(held, certificates=(*held.certificates, held.certificates[-1])))[0] == approx(0.01)


def test_a_short_history_that_shows_more_than_the_stated_limit_is_believed():
    assert limit(resistor({465: 0.012, 100: 0}, stated=1e-4))[0] == approx(0.01)
    assert limit(resistor({465: 0.013, 100: 0}, stated=1e-4)) == (
        approx(0.013),
        "Fastest change in 2 calibrations, which exceeds the stated drift limit",
    )
    assert limit(resistor({303: 0.02, 302: 0.01, 301: 0}, stated=1e-4))[0] == approx(0.01 * 301)


def test_a_history_that_spans_the_time_replaces_the_stated_limit():
    held = resistor({600: 0, 400: 0.02, 300: 0.005}, stated=1)
    assert limit(held) == (approx(0.02), "Largest change in 3 calibrations; no significant trend")
    assert figure("drift", held, POINT).unused == (
        Unused("Stated drift limit", "The history of the standard takes its place."),
    )
    assert figure("drift", replace(held, characteristics=()), POINT).unused == ()


@pytest.mark.parametrize(("age", "expected"), [(0, 0.03), (100, 0.03), (101, 0.05)])
def test_changes_are_taken_over_as_long_as_has_passed(age, expected):
    history = {
        age + 100 * number: value for number, value in reversed(list(enumerate((0, 0.02, 0.05, 0.02, 0))))
    }
    assert limit(resistor(history))[0] == approx(expected)


def test_a_history_shows_no_less_than_its_certificates_can():
    assert limit(resistor({800: 0, 400: 0.001, 100: 0})) == (
        approx(0.002 * sqrt(2)),
        "The least change that 3 calibrations could show",
    )


def test_a_trend_is_a_correction_whose_scatter_is_at_least_the_certificates():
    held = resistor({700: 0, 400: 0.3, 100: 0.6})
    resolved = figure("drift", held, at("100000 mΩ"))
    assert resolved.value == Estimate(approx(100), approx(sqrt(1 + 1 / 3 + 400**2 / (2 * 300**2))), 1, 1)
    assert resolved.source == "Trend of 3 calibrations, on 2025-06-15"
    found_later = replace(held, found_later=(certified("100 Ω", "0.9"),))
    assert figure("drift", found_later, at("100000 mΩ")).value == replace(resolved.value, value=0)
    assert figure(
        "drift", replace(found_later, found_later_includes_drift=False), POINT
    ).value.value == approx(0.1)


def test_a_line_is_fitted_only_where_its_slope_is_significant():
    days, noise = [0, 1, 2, 3], [0.1, -0.1, -0.1, 0.1]
    s = sqrt(0.04 / 2)
    least = 4.3027 * s / sqrt(5)
    assert trend.trend(days, [0.99 * least * day + e for day, e in zip(days, noise, strict=True)], 5) is None
    line = trend.trend(days, [7 - 1.01 * least * day + e for day, e in zip(days, noise, strict=True)], 5)
    assert (line.value, line.u, line.dof) == approx((7 - 5.05 * least, s * sqrt(1 + 1 / 4 + 3.5**2 / 5), 2))
    assert trend.trend([0, 1, 1], [0, 1, 1], 5) is None
    assert trend.trend([0, 1, 2], [1, 1, 1], 5) is None
    assert trend.largest_change([1, 4, 2, -3]) == 5


def test_the_history_holds_the_certificates_that_cover_the_point_at_one_temperature():
    old = (
        certificate(certified("100 Ω"), certified("100 Ω"), age=900),
        certificate(certified("10 Ω"), age=700),
        certificate(certified("0.1 kΩ", "0.100004", "value", U="0.000006", k="3", celsius=23), age=500),
        certificate(certified(None, "0.001", unit="Ω", U="0.002"), age=100),
    )
    past = drift.history(
        use(standard(certificates=old, characteristics=figures(alpha=1e-5)), at("100 Ω", celsius=20)), "mΩ"
    )
    assert [(entry.day, entry.change, entry.u) for entry in past] == [
        (ago(500), approx(0, abs=1e-4), 2),
        (ago(100), 0, 1),
    ]


class TestChain:
    CAPACITOR = certified("100 pF", "100.002", "value", U="0.0003", k="3", hertz=1000)

    def chain(self, *steps, rows=(CAPACITOR,), certified_too=(), **start):
        equipment = [standard(*rows, id=1, name="N1", **start)]
        equipment += [
            standard(
                id=n, name=f"N{n}", certificates=(certificate(self.CAPACITOR),) if n in certified_too else ()
            )
            for n in (2, 3, 4)
        ]
        links = tuple(
            TransferStep(source, target, Decimal(number), Decimal(number) / 10)
            for number, (source, target) in enumerate(steps, 1)
        )
        return Use(register(*equipment, steps=links), equipment[2], at("1 H", hertz=1000))

    def refused(self, chain, name="chain_U"):
        with pytest.raises(Unresolved) as gap:
            resolve(chain, name, "")
        return str(gap.value)

    def test_the_shortest_way_by_the_latest_steps_is_taken(self):
        chain = self.chain((2, None), (4, 3), (3, None), (3, None), (2, 3), (2, 4), (3, 2), (1, 2), (1, 2))
        resolved = resolve(chain, "chain_steps", "")
        assert [step.to_json() for step in resolved.value] == [
            {"from": "N1", "to": "N2", "systematic": 8, "random": 0.8},
            {"from": "N2", "to": "N3", "systematic": 5, "random": 0.5},
            {"from": "N3", "to": "item", "systematic": 3, "random": 0.3},
        ]
        assert resolved.source == "Transfer chain on 2025-06-15"

    def test_it_starts_from_the_nearest_certified_standard(self):
        steps = resolve(self.chain((3, None), (2, 3), (1, 2), certified_too=[2]), "chain_steps", "").value
        assert [step.source.name for step in steps] == ["N2", "N3"]

    def test_its_start_gives_a_relative_uncertainty_whatever_else_is_certified(self):
        others = (
            certified(None, "0.0001", "value", hertz=1000),
            certified("1 Ω"),
            certified("100 pF", hertz=50),
        )
        chain = self.chain((3, None), (1, 3), rows=(*others, self.CAPACITOR))
        U, k, shift = (resolve(chain, name, "") for name in ("chain_U", "chain_k", "chain_shift"))
        assert (U.value, k.value, shift.value) == (approx(0.0003 / 100.002), 3, 0)
        assert (U.source, U.certificate_id, U.found_later) == ("Certified value: certificate C-7", 7, None)

    def test_a_later_finding_shifts_the_chain(self):
        later = certified("0.1 nF", "0.100003", "value", hertz=1000)
        shift = resolve(self.chain((3, None), (1, 3), found_later=(later,)), "chain_shift", "")
        assert (shift.value, shift.found_later) == (approx(0.001 / 100.002), 1)

    def test_a_broken_chain_says_where(self):
        assert (
            self.refused(self.chain((2, None)))
            == "The transfer chain is broken on 2025-06-15: no step leads from N3 to the item."
        )
        assert self.refused(self.chain((3, None), (2, 3), (4, 2), (3, 4))).startswith(
            "The transfer chain is broken on 2025-06-15: N4 has no certificate"
        )

    @pytest.mark.parametrize(
        "rows", [(), (replace(CAPACITOR, k=None),), (replace(CAPACITOR, value=Decimal(0)),)]
    )
    def test_its_start_needs_a_value_with_U_and_k(self, rows):
        assert self.refused(self.chain((3, None), (1, 3), rows=rows)).startswith(
            "The transfer chain starts at N1. Its"
        )

    def test_its_start_has_one_value_at_the_frequency(self):
        chain = self.chain((3, None), (1, 3), rows=(certified("1 Ω", hertz=1000), self.CAPACITOR))
        assert (
            "N1 has several values for this point: Capacitance, 100 pF, 1 kHz; Resistance, 1 Ω, 1 kHz."
            in self.refused(chain)
        )


class TestComparison:
    def compared(self, old, *later, held=None):
        held = held or standard(old, may_interpolate=True)
        here = comparison.use_at(register(held), held, old)
        return here, comparison.found_at(here, old, later)

    @pytest.mark.parametrize(
        ("old", "later", "restated"),
        [
            (
                certified("10 V", "0.001", "error"),
                certified("10000 mV", "10002", "value", U="3", k="3"),
                "-0.002",
            ),
            (
                certified("10 V", "10", "value", hertz=50),
                certified(None, "0.002", unit="V", U="0.003", k="3", hertz=40, up_to=60),
                "10.002",
            ),
            (
                certified(None, "0", unit="V", range="10 V"),
                certified(None, "-0.002", "error", unit="V", U="0.003", k="3"),
                "0.002",
            ),
            (certified(None, "0.9", "value"), certified(None, "0.8", "value", U="0.003", k="3"), "0.8"),
            (certified("1 Ω", "0", hertz=0, up_to=10), certified("1 Ω", "0.002", U="0.003", k="3"), "0.002"),
        ],
    )
    def test_a_later_value_is_restated_in_the_earlier_ones_form(self, old, later, restated):
        _, found = self.compared(old, later)
        assert found == replace(old, value=Decimal(restated), spread=Decimal("0.003"), k=3)

    @pytest.mark.parametrize(
        ("old", "later"),
        [
            (certified("5 V"), [certified("1 V"), certified("10 V")]),
            (certified("5 V"), [certified("5 V"), certified("5 V")]),
            (certified("5 Ω"), [certified("5 Ω", variant="2-wire")]),
            (certified(None, unit="V"), [certified("0 V")]),
        ],
    )
    def test_what_has_no_one_counterpart_is_not_paired(self, old, later):
        assert self.compared(old, *later)[1] is None

    @pytest.mark.parametrize(
        ("held", "foreseen", "allowed"),
        [
            (resistor({100: 0.6}), 0, hypot(0.002, 0.004)),
            (resistor({100: 0.6}, stated=1e-4), 0, hypot(0.002, 0.004, 0.01006)),
            (
                resistor({700: 0, 400: 0.3, 100: 0.6}),
                0.1,
                hypot(0.002, 0.004, 0.002 * sqrt(1 + 1 / 3 + 8 / 9)),
            ),
        ],
    )
    def test_a_change_is_unexpected_beyond_both_uncertainties_and_the_drift(self, held, foreseen, allowed):
        old = held.certificates[-1].values[0]
        for share, moved in ((0.99, False), (1.01, True), (-0.99, False), (-1.01, True)):
            later = certified("100 Ω", f"{0.6 + foreseen + share * allowed:.9f}", U="0.004")
            here, found = self.compared(old, later, held=held)
            assert comparison.moved_unexpectedly(here, old, found) is moved

    def test_a_standard_at_its_specification_is_held_against_that(self):
        held = within_specification(sheet("Function,Direction,Range,Accuracy\nDC voltage,source,10 V,2 mV"))
        rows = (
            certified("5000 mV", "-2"),
            certified("5000 mV", "-2.1"),
            certified("50 V", "1"),
            certified(None, "0.003", unit="V"),
        )
        outside = [
            comparison.was_outside_specification(comparison.use_at(register(held), held, row), row)
            for row in rows
        ]
        assert outside == [False, True, False, True]
