"""What is typed at a point, what is added to its model, and what stops it."""

from dataclasses import replace
from decimal import Decimal
from math import hypot, sqrt

import pytest
from pytest import approx

from procedures.calibration import impact
from procedures.calibration.cells import Cell, cells_of
from procedures.calibration.entries import screen, typed_value
from procedures.calibration.plan import Entry
from procedures.catalog import PROCEDURES
from procedures.catalog.declaration import OUTCOME, Column, Field, Kind, When
from procedures.problems import Unresolved
from procedures.references.accuracy import Accuracy, Confidence
from procedures.references.capability import ScopeLine
from procedures.references.data_sheet import FurtherTerm
from procedures.references.operating_point import range_holds
from tests.support.records import (
    DAY,
    as_shown,
    at,
    at_point,
    calibration,
    certified,
    evaluated,
    figures,
    item,
    messages,
    point,
    q,
    rows_of,
    sheet,
    standard,
    within_specification,
)

SHEET = sheet("""
    Function,Direction,Range,To,Resolution,Accuracy,Confidence
    DC voltage,source,10 V,,,200 µV,k = 2
    DC voltage,source,100 V,,,2 mV,k = 2
    DC voltage,measure,10 V,19 V,1 mV,0.1 % + 2 counts,
    DC current,source,10 A,,,1 mA,k = 2
    Temperature,source,400 °C,,,0.2 °C,k = 2
""")
CALIBRATOR = within_specification(SHEET)
EXACT = item(figures("V", resolution=0) + figures("°C", resolution=0) + figures("A", resolution=0))
SERIES = Field("x", "Reading", Kind.SERIES, fewest=2)
GRID = Field(
    "g",
    "Cycles",
    Kind.GRID,
    columns=(Column("a", "A", "V"), Column("b", "B", "A", 1), Column("c", "C", "V", 1, When("mode", ("c",)))),
)


def metered(
    level="5 V",
    indication="5",
    *,
    meter=EXACT,
    calibrator=CALIBRATOR,
    place=None,
    typed=None,
    details=None,
    **set_up,
):
    typed = {"indication": indication, **(typed or {})}
    measured = point("direct-meter", at(level, **place or {}), typed=typed, **details or {})
    return at_point(
        "direct-comparison", meter, {"calibrator": calibrator} if calibrator else {}, measured, **set_up
    )


def entries(field, *cells, **changes):
    """Each cell is a part, a row and a value."""
    return [
        Entry(number, field.name, part, row, value, **changes)
        for number, (part, row, value) in enumerate(cells)
    ]


def typed(field, *given):
    try:
        return typed_value(field, cells_of(field, {}, "V"), [entry for group in given for entry in group])
    except Unresolved as gap:
        return str(gap)


class TestEntries:
    def test_a_field_has_its_cells(self):
        assert cells_of(SERIES, {}, "mV") == [
            Cell("x", "", "Reading", "mV", True),
            Cell("x", "mean", "Mean", "mV"),
            Cell("x", "s", "s", "mV"),
            Cell("x", "n", "n", ""),
        ]
        assert cells_of(GRID, {}, "") == [Cell("g", "a.0", "A", "V", True), Cell("g", "b.1", "B", "A", True)]
        assert len(cells_of(GRID, {"mode": "c"}, "")) == 3
        assert cells_of(OUTCOME, {}, "V") == [Cell("outcome", "", "Outcome", "", choices=OUTCOME.choices)]
        assert cells_of(replace(SERIES, when=When("mode", ("c",))), {}, "V") == []
        fields = PROCEDURES["direct-comparison"].measurements[0].fields
        assert [field.name for field in fields if cells_of(field, {}, "V")] == [
            *(
                "indication",
                "resolution",
                "spec_of_reading",
                "spec_of_range",
                "spec_digits",
                "spec_floor",
                "zero",
            )
        ]

    def test_a_series_is_its_readings_or_their_summary(self):
        readings, summary = (
            entries(SERIES, ("", 0, "1"), ("", 1, "2")),
            entries(SERIES, ("mean", 0, "1"), ("s", 0, "2"), ("n", 0, "3")),
        )
        others = (
            entries(GRID, ("", 0, "9"))
            + entries(SERIES, ("gone", 0, "9"))
            + entries(SERIES, ("", 2, ""), error="No.", excluded=True)
        )
        assert typed(SERIES, readings, others) == {"readings": [1, 2]}
        assert typed(SERIES, summary) == {"mean": 1, "s": 2, "n": 3}
        assert typed(replace(SERIES, fewest=1), readings[:1]) == {"value": 1}
        assert typed(SERIES, others) is None
        assert typed(SERIES, readings[:1]) == "Reading: at least 2 readings are needed."
        assert typed(SERIES, summary[:2]) == "Reading: the mean, s and n are all needed."
        assert (
            typed(SERIES, readings, summary)
            == "Reading: enter either readings, or their mean, s and n, not both."
        )

    def test_an_entry_that_was_not_understood_is_named(self):
        assert typed(SERIES, entries(SERIES, ("", 2, ""), error="No.")) == "Reading 3: No."
        assert typed(SERIES, entries(SERIES, ("s", 0, ""), error="No.")) == "Reading: s: No."
        assert typed(OUTCOME, entries(OUTCOME, ("", 0, ""), error="No.")) == "Outcome: No."

    def test_a_grid_has_whole_rows_and_an_excluded_reading_takes_its_row(self):
        whole = entries(GRID, ("a.0", 2, "3"), ("b.1", 2, "4"), ("a.0", 0, "1"), ("b.1", 0, "2"))
        half = entries(GRID, ("a.0", 1, "9"))
        assert typed(GRID, whole, half, entries(GRID, ("b.1", 1, "9"), excluded=True)) == [
            [{"a": 1}, {"b": 2}],
            [{"a": 3}, {"b": 4}],
        ]
        assert typed(GRID, whole, half) == "Cycles, row 2: “B” is missing."

    def test_a_series_is_summed_up_and_its_doubts_name_their_entries(self):
        values = ["1.01", "1.02", "1.00", "1.01", "1010"]
        kept = entries(SERIES, *(("", row, value) for row, value in enumerate(values)))
        ignored = (
            entries(SERIES, ("s", 0, "5"), ("", 7, ""))
            + entries(SERIES, ("", 8, "5"), excluded=True)
            + entries(GRID, ("", 0, "5"))
        )
        series = screen(SERIES, "V", kept + ignored, 1)
        assert (series.field, series.unit, series.n, series.mean, series.drifts) == (
            SERIES,
            "V",
            5,
            approx(202.808),
            False,
        )
        assert (series.wrong_prefix, series.outlier) == ({4}, 4)
        assert screen(SERIES, "V", kept, 1000).wrong_prefix == {0, 1, 2, 3}
        two, single = screen(SERIES, "V", kept[:2], None), screen(SERIES, "V", kept[:1], None)
        assert (two.s, two.outlier, single.mean, single.s) == (approx(0.01 / sqrt(2)), None, 1.01, None)
        assert (
            screen(SERIES, "V", entries(SERIES, *(("", row, f"1.{row}") for row in range(6))), None).drifts
            is True
        )
        assert screen(SERIES, "V", ignored, None) is None

    def test_a_point_screens_its_series_against_the_level_that_each_should_have(self):
        indication, zero = metered("5000 mV", "5", typed={"zero": "0.001"}).series
        assert (indication.unit, len(indication.wrong_prefix), zero.field.name, zero.wrong_prefix) == (
            "mV",
            1,
            "zero",
            frozenset(),
        )


class TestWhatStopsAPoint:
    def test_a_standard_or_a_reading_that_is_missing(self):
        assert messages(metered(calibrator=None, indication="")) == [
            "Choose the “Calibrator (for a meter)”.",
            "Enter “Indication”.",
        ]
        assert messages(metered(meter=item())) == [
            "The register has no “Resolution” of Item for this point. Add it there, or enter it at this point."
        ]
        [problem] = metered(meter=item()).problems
        assert (problem.instrument_id, problem.characteristic) == (1, "resolution")

    def test_a_standard_without_a_specification_or_with_two_figures_that_disagree(self):
        assert len(metered(calibrator=standard(certified("5 V"))).problems) == 2
        twice = item(EXACT.characteristics + figures("V", spec_floor=1) + figures("V", spec_floor=2))
        assert messages(metered(meter=twice)) == [
            "The register has several different values of “Specification: fixed term” for Item at this point."
        ]

    @pytest.mark.parametrize(
        ("level", "place", "message"),
        [
            ("5 V", {"function": "DC current"}, "DC current is measured in A."),
            ("5 V", {"function": "AC voltage"}, "AC voltage needs a frequency."),
            ("5 V", {"function": "DC voltage", "hertz": 50}, "DC voltage has no frequency."),
        ],
    )
    def test_a_function_that_contradicts_the_point(self, level, place, message):
        assert messages(metered(level, place=place)) == [message]

    def test_an_uncertainty_of_zero(self):
        perfect = standard(
            certified("5 V", U="0"), characteristics=figures("V", spec_of_reading=0, spec_floor=0)
        )
        assert messages(metered(calibrator=perfect)) == ["The uncertainty is zero."]

    def test_an_ohmmeters_resistor_must_be_certified_at_the_point_even_in_a_verification(self):
        measured = point("ohmmeter", at("100 Ω"), typed={"indication": "100"})
        outcome = at_point(
            "ohmmeter", item(), {"reference": standard()}, measured, options={"mode": "verification"}
        )
        assert messages(outcome)[0].startswith(
            "The certificate of Standard does not cover Resistance, 100 Ω (source)."
        )
        assert any("no “Stated drift limit”" in message for message in messages(outcome))


class TestPlausibility:
    @pytest.mark.parametrize(
        ("level", "meter", "beyond"),
        [
            ("12", EXACT, False),
            ("12.1", EXACT, True),
            ("19", item(type_data_sheet=SHEET), False),
            ("20", item(type_data_sheet=SHEET), True),
        ],
    )
    def test_a_point_lies_on_its_range(self, level, meter, beyond):
        outcome = metered(f"{level} V", level, meter=meter, place={"range": "10000 mV"})
        assert (messages(outcome), bool(outcome.budget)) == (
            [f"{level} V lies beyond the 10 V range."] if beyond else [],
            True,
        )

    def test_a_temperatures_range_names_its_upper_end_and_a_standards_range_is_checked_too(self):
        assert range_holds(q("50 °C"), q("-100 °C"))
        assert messages(metered("300 °C", "30", place={"range": "200 °C"})) == [
            "300 °C lies beyond the 200 °C range."
        ]
        outcome = metered("50 V", "50", details={"standard_ranges": {"calibrator": q("10 V")}})
        assert messages(outcome)[0] == "50 V lies beyond the 10 V range."

    @pytest.mark.parametrize(
        ("level", "indication", "place", "typed", "far"),
        [
            ("5 V", "6", {}, {}, False),
            ("-5 V", "-3.9", {}, {}, True),
            ("5 V", "6.2", {}, {"zero": "0.25"}, False),
            ("0 V", "1", {}, {}, False),
            ("0 V", "0.2", {"range": "10 V"}, {}, False),
            ("0 V", "0.21", {"range": "10 V"}, {}, True),
        ],
    )
    def test_an_indication_far_from_the_nominal_is_told(self, level, indication, place, typed, far):
        assert [
            problem.cause.code for problem in metered(level, indication, place=place, typed=typed).problems
        ] == ["far-from-nominal"] * far

    def test_a_large_zero_is_told(self):
        assert messages(metered("5 V", "4.74", typed={"zero": "-0.26"})) == [
            "The zero reading of -260 mV is large for a point at 5 V. It is subtracted from the readings."
        ]

    def test_a_references_reading_at_another_level_needs_acceptance(self):
        assert messages(metered("5000 mV", "0.123456")) == [
            "“Indication” is 123.5 µV, far from the nominal 5 V."
        ]
        measured = point("direct-source", at("5 V"), typed={"measured": "0.5"})
        assert messages(at_point("direct-comparison", item(), {"meter": CALIBRATOR}, measured)) == [
            "“Reading of the reference” is 500 mV, but the uncertainty of the standards was taken at 5 V."
        ]


class TestTheItemsFigures:
    METER = item(figures("V", gain_limit=0.1), type_data_sheet=SHEET)

    def test_the_data_sheet_gives_the_range_that_the_point_leaves_out(self):
        outcome = metered(meter=self.METER)
        assert (outcome.point.at.range, outcome.budget.limits, outcome.standards) == (
            q("10 V"),
            (-0.007, 0.007),
            {"calibrator": 2},
        )

    def test_a_typed_specification_replaces_the_data_sheets_row_whole(self, snapshot):
        outcome = metered(meter=self.METER, typed={"spec_floor": "0.5"})
        assert outcome.budget.limits == (-0.5, 0.5)
        assert as_shown(outcome) == snapshot

    def test_a_typed_resolution_leaves_the_data_sheets_row(self):
        assert metered(meter=self.METER, typed={"resolution": "0.01"}).budget.limits == (-0.025, 0.025)

    def test_a_typed_term_joins_the_characteristics_as_it_always_did(self, snapshot):
        meter = item(figures("V", resolution=0.1, spec_of_reading=0.1, spec_floor=1))
        outcome = metered(meter=meter, typed={"spec_floor": "2", "resolution": "0.01"})
        assert outcome.budget.limits == (-2.5, 2.5)
        assert [(unused.what, unused.reason) for _, unused in outcome.unused] == snapshot

    def test_what_its_own_data_sheet_overrides_is_listed(self, snapshot):
        meter = item(
            figures("V", resolution=0.1, spec_floor=1),
            own_data_sheet=replace(SHEET, name="Own"),
            type_data_sheet=SHEET,
        )
        assert [(unused.what, unused.reason) for _, unused in metered(meter=meter).unused] == snapshot

    def test_a_data_sheet_that_the_model_does_not_take_is_listed(self):
        resistances = sheet("Function,Direction,Range,Accuracy\nResistance,source,1 kΩ,1 %")
        reference = standard(certified("100 Ω"), type_data_sheet=resistances, own_data_sheet=SHEET)
        outcome = at_point("ohmmeter", item(), {"reference": reference}, point("ohmmeter", at("100 Ω")))
        assert [(unused.what, unused.reason) for _, unused in outcome.unused] == [
            ("Data sheet Sheet", "The procedure's model has no term for it.")
        ]

    @pytest.mark.parametrize(("lower", "upper"), [(None, 0.5), (-0.25, None), (0, 0.5)])
    def test_typed_limits_come_before_the_specification(self, lower, upper):
        stated = {
            "lower": None if lower is None else Decimal(lower),
            "upper": None if upper is None else Decimal(upper),
        }
        outcome = metered(indication="5.1", meter=self.METER, details=stated, decision_rule="guard-band")
        decision = outcome.budget.result.conformity
        assert (outcome.budget.limits, (decision.lower, decision.upper), decision.rule) == (
            (lower, upper),
            (lower, upper),
            "guard-band",
        )


class TestBudget:
    def test_the_verdict_follows_the_printed_figures(self):
        outcome = metered(indication="5.000504", details={"upper": Decimal("0.0005")}, decision_rule="simple")
        assert (outcome.budget.result.value_text, outcome.verdict) == ("0.00050", "pass")

    def test_before_the_readings_the_limits_and_the_uncertainty_are_expected(self):
        outcome = metered(
            "5000 mV", "", meter=item(type_data_sheet=SHEET), decision_rule="simple", place={"range": "10 V"}
        )
        assert (outcome.budget, outcome.verdict, outcome.expected.limits) == (None, "", (-7, 7))
        assert (outcome.expected.result.value, outcome.expected.result.u) == (
            0,
            approx(hypot(0.1, 1 / sqrt(12))),
        )
        assert metered("12.1 V", "", place={"range": "10 V"}).expected
        assert metered(indication="", meter=item()).expected is None
        assert (
            metered(indication="", meter=item(figures("V", resolution=1, spec_of_range=0.1))).expected is None
        )
        assert metered().expected is None

    @pytest.mark.parametrize(
        ("coverage", "constant", "U"),
        [("k-2", "0.001", 0.001), ("k-3", "0.001", 0.0015), ("k-3", "0.0001", 0.0003)],
    )
    def test_the_accredited_capability_is_a_floor(self, coverage, constant, U):
        scope = (ScopeLine("Volts", "DC voltage", q("1 V"), q("10 V"), DAY, constant=Decimal(constant)),)
        budget = metered(scope=scope, coverage=coverage).budget
        assert (budget.result.U, budget.in_scope, budget.capability) == (approx(U), True, "Volts")
        assert budget.request["minimum_U"] == approx(float(constant) * budget.result.k / 2)
        outside = metered("50 V", "50", scope=scope).budget
        assert (outside.in_scope, outside.capability, metered().budget.in_scope) == (False, "", None)

    def test_a_result_without_a_level_is_its_own_level_in_the_scope(self):
        meter = standard(certified(None, U="0.001", hertz=1e9), characteristics=figures(gamma=0))
        scope = (ScopeLine("VSWR", "VSWR", q("1"), q("2"), DAY, relative=Decimal("0.1")),)
        points = [
            point("power-vswr", at(hertz=1e9), typed={"indication": " ".join([vswr] * 5)})
            for vswr in ("1.5", "2.5")
        ]
        inside, outside = evaluated("power-sensor", item(), {"meter": meter}, *points, scope=scope).points
        assert (inside.budget.result.U, outside.budget.in_scope) == (approx(0.15), False)

    def test_an_interpolation_is_a_row_of_its_own(self, snapshot):
        stated = figures("V", spec_of_reading=0, spec_floor=0)
        outcome = metered(
            calibrator=standard(
                certified("4 V", "0.1"), certified("8 V", "0.5"), may_interpolate=True, characteristics=stated
            )
        )
        assert (outcome.budget.result.value, outcome.budget.result.u) == approx((-0.2, 0.2 / sqrt(3)))
        assert as_shown(outcome) == snapshot


class TestFurtherTerms:
    EMF = FurtherTerm("Thermal EMF", "DC voltage", Accuracy(fixed=q("300 µV")))
    SCATTER = FurtherTerm(
        "Repeatability",
        "DC voltage",
        Accuracy(Decimal("1e-5"), Decimal("2e-5"), Decimal(1)),
        confidence=Confidence(k=Decimal(1)),
    )
    LEADS = FurtherTerm("Leads", "Resistance", Accuracy(fixed=q("1 Ω")))

    def test_those_of_the_function_are_added(self, snapshot):
        meter = item(figures("V", resolution=0.0001))
        outcome = metered(
            "5000 mV",
            "5000",
            meter=meter,
            place={"range": "10 V"},
            further_terms=(self.LEADS, self.EMF, self.SCATTER),
        )
        assert outcome.budget.result.u == approx(hypot(0.1, 0.1 / sqrt(12), 0.3 / sqrt(3), 0.05 + 0.2 + 0.1))
        assert as_shown(outcome) == snapshot

    @pytest.mark.parametrize(("level", "unit", "scale"), [("100 °C", "K", 1), ("212 °F", "", 1.8)])
    def test_one_of_a_temperature_is_an_interval(self, level, unit, scale):
        junction = FurtherTerm(
            "Junction", "Temperature", Accuracy(fixed=q("0.3 K")), confidence=Confidence(k=Decimal(1))
        )
        meter = item(figures(q(level).unit, resolution=0))
        outcome = metered(level, str(q(level).value), meter=meter, further_terms=(junction,))
        assert (outcome.budget.result.value, outcome.budget.result.u) == approx((0, scale * hypot(0.1, 0.3)))
        assert rows_of(outcome)["d_further_1"].unit == unit

    def test_one_that_cannot_be_reckoned_stops_the_point(self):
        assert messages(metered(further_terms=(self.SCATTER,))) == [
            "The further term “Repeatability” needs the point's range."
        ]
        measured = point("direct-source", at("5 V", range="10 V"), typed={"measured": "5"})
        outcome = at_point(
            "direct-comparison", item(), {"meter": CALIBRATOR}, measured, further_terms=(self.SCATTER,)
        )
        assert messages(outcome) == ["The further term “Repeatability” needs the point's resolution."]
        meter = standard(certified(None, hertz=1e9), characteristics=figures(gamma=0))
        vswr = point("power-vswr", at(hertz=1e9), typed={"indication": "1 1 1 1 1"})
        outcome = at_point(
            "power-sensor",
            item(),
            {"meter": meter},
            vswr,
            further_terms=(replace(self.EMF, function="VSWR"),),
        )
        assert messages(outcome) == [
            "The further term “Thermal EMF” cannot be added to a result in pure numbers."
        ]


class TestImpact:
    def test_only_the_points_that_take_a_finding_move(self):
        points = [
            point("direct-meter", at(f"{volts} V"), typed={"indication": indication})
            for volts, indication in ((1, "1"), (5, "5"), (9, ""))
        ]
        planned, register = calibration("direct-comparison", EXACT, {"calibrator": CALIBRATOR}, *points)
        finding = impact.Finding((certified("5 V", "0.002"), certified("9 V")), includes_drift=False)
        moved = impact.changes(planned, register, {2: finding, 99: finding})
        assert moved.points == {points[1].id: Decimal("-0.002")}
        assert impact.with_findings(register, {2: finding}).equipment[2].found_later_includes_drift is False

    @pytest.mark.parametrize(("level", "unit"), [("5 V", "V"), ("100 °C", "°C"), ("212 °F", "°F")])
    def test_an_issued_result_moves_and_is_decided_again(self, level, unit):
        meter = item(figures(unit, resolution=0, spec_floor=1))
        issued = metered(level, str(q(level).value), meter=meter, decision_rule="simple").budget
        moved = impact.shifted({**issued.request, "monte_carlo": {"trials": 1000}}, Decimal("1.5"))
        assert (moved.value, moved.U, moved.conformity.verdict, moved.monte_carlo) == (
            1.5,
            issued.result.U,
            "fail",
            None,
        )
