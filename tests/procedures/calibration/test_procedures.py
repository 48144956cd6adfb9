"""Each built-in procedure from its register to its budget: the figures, and what the reviewer reads."""

from decimal import Decimal
from math import hypot, sqrt

import pytest
from pytest import approx

from procedures.catalog import PROCEDURES
from procedures.references.equipment import TransferStep
from tests.support.records import (
    as_shown,
    at,
    at_point,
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

INSTRUMENTS = sheet("""
    Function,Direction,Range,Resolution,Period,Accuracy,Confidence
    DC voltage,source,10 V,,1 year,10 ppm + 20 µV,k = 2
    DC voltage,measure,1 V,1 µV,1 year,20 ppm + 4 µV,
    DC current,source,10 A,,1 year,0.05 %,k = 2
    Resistance,measure,100 Ω,1 mΩ,1 year,0.01 %,
    Temperature,source,400 °C,,1 year,0.2 °C,k = 2
""")
METER = sheet(
    "Function,Direction,Range,Resolution,Accuracy\nDC voltage,measure,6 V,1 mV,0.09 % + 2 counts",
    "Meter",
    limits_to_resolution=True,
)
SPECIFIED = within_specification(INSTRUMENTS)
RESISTOR = figures(
    alpha=1e-5, beta=-1e-6, drift_limit=2e-5, power_limit=3e-5, class_limit=1e-4, coefficients_at=20
)


def result(outcome):
    return outcome.budget.result


class TestDirectComparison:
    def meter(self, calibrated, calibrator, level="5 V", typed=None, **set_up):
        typed = typed or {"indication": "5.002"}
        return at_point(
            "direct-comparison",
            calibrated,
            {"calibrator": calibrator},
            point("direct-meter", at(level), typed=typed),
            **set_up,
        )

    def test_a_meter_by_its_data_sheet_against_a_calibrator_at_its_specification(self, snapshot):
        outcome = self.meter(item(type_data_sheet=METER), SPECIFIED, decision_rule="simple")
        assert (result(outcome).value, result(outcome).u) == approx((0.002, hypot(35e-6, 0.001 / sqrt(12))))
        assert (outcome.budget.limits, outcome.budget.applied, outcome.verdict) == (
            (-0.007, 0.007),
            5,
            "pass",
        )
        assert as_shown(outcome) == snapshot

    def test_a_meter_with_a_zero_against_a_certified_standard(self, snapshot):
        stated = figures(
            "V",
            spec_of_reading=1e-5,
            spec_floor=1e-5,
            alpha=2e-6,
            drift_limit=1e-6,
            gain_limit=1e-6,
            offset_limit=0,
        )
        calibrator = standard(certified("5 V", "0.0003"), characteristics=stated)
        meter = item(figures("V", resolution=0.0001, spec_of_reading=0.01))
        outcome = self.meter(
            meter, calibrator, typed={"indication": "5.2", "zero": "0.1"}, options={"spec_basis": "indicated"}
        )
        assert result(outcome).value == approx(5.2 - 0.1 - 5.0003)
        assert result(outcome).u == approx(
            hypot(1e-5, 6e-5 / sqrt(3), 2e-5 / sqrt(3), 1e-4 / sqrt(12), 1e-4 / sqrt(12))
        )
        assert (outcome.budget.limits, outcome.budget.applied, outcome.verdict) == (
            (-0.051, 0.051),
            5.0003,
            "",
        )
        assert as_shown(outcome) == snapshot

    @pytest.mark.parametrize(("basis", "limit"), [("applied", 0.1001), ("indicated", 0.1)])
    def test_a_source_against_a_meter(self, snapshot, basis, limit):
        meter = standard(certified("10 Ω", "0.002"), type_data_sheet=INSTRUMENTS)
        measured = point("direct-source", at("10 Ω"), typed={"measured": "10.030", "zero": "0.020"})
        outcome = at_point(
            "direct-comparison",
            item(figures(spec_of_reading=0.01)),
            {"meter": meter},
            measured,
            options={"spec_basis": basis},
        )
        assert (result(outcome).value, outcome.budget.applied, outcome.budget.limits) == (
            approx(-0.012),
            10.012,
            (-limit, limit),
        )
        assert result(outcome).u == approx(hypot(1e-5, 0.001 / sqrt(3), 0.001 / sqrt(12), 0.001 / sqrt(12)))
        assert as_shown(outcome) == snapshot

    def test_a_source_without_a_zero(self):
        measured = point("direct-source", at("10 Ω"), typed={"measured": "10.030"})
        outcome = at_point("direct-comparison", item(), {"meter": SPECIFIED}, measured)
        assert (result(outcome).value, outcome.budget.applied, outcome.budget.limits) == (
            approx(-0.03),
            10.03,
            None,
        )

    @pytest.mark.parametrize(("level", "unit", "scale"), [("100 °C", "°C", 1), ("212 °F", "", 1.8)])
    def test_a_temperature_in_any_scale(self, level, unit, scale):
        meter = item(figures(q(level).unit, resolution=0))
        outcome = self.meter(meter, SPECIFIED, level, {"indication": str(q(level).value + 1)})
        assert (result(outcome).value, result(outcome).u, result(outcome).unit) == (
            approx(1),
            approx(0.1 * scale),
            q(level).unit,
        )
        assert {row.unit for row in result(outcome).rows} == {unit}

    def test_a_tolerance_is_rounded_half_up_and_to_at_least_one_count(self):
        def limit(level, accuracy):
            rounded = sheet(
                f"Function,Direction,Range,Resolution,Accuracy\nDC voltage,measure,6 V,1 mV,{accuracy}",
                limits_to_resolution=True,
            )
            return self.meter(item(type_data_sheet=rounded), SPECIFIED, level).budget.limits[1]

        assert [limit("5 V", "0.05 %"), limit("-4.9 V", "0.05 %"), limit("5 V", "1 ppm")] == [
            0.003,
            0.002,
            0.001,
        ]

    def test_every_term_of_an_items_specification_counts(self):
        meter = item(
            figures(
                "V",
                resolution=0.001,
                spec_of_reading=0.01,
                spec_of_range=0.002,
                spec_digits=3,
                spec_floor=0.5,
            )
        )
        ranged = point("direct-meter", at("-5 V", range="10 V"), typed={"indication": "-5"})
        assert at_point("direct-comparison", meter, {"calibrator": SPECIFIED}, ranged).budget.limits == (
            -0.573,
            0.573,
        )
        assert messages(self.meter(meter, SPECIFIED)) == ["Range: The specification needs the range."]
        source = point("direct-source", at("10 Ω"), typed={"measured": "10"})
        outcome = at_point("direct-comparison", item(figures(spec_digits=1)), {"meter": SPECIFIED}, source)
        assert messages(outcome) == ["Resolution of the setting: The specification needs the resolution."]


class TestShunt:
    def shunt(self, characteristics=(), current="10 A", **typed):
        standards = {
            "source": standard(
                certified("10 A", "0.01", U="0.002"), id=3, name="Source", type_data_sheet=INSTRUMENTS
            ),
            "voltmeter": SPECIFIED,
        }
        measured = point("shunt", at("10 mΩ"), test_level=q(current), typed={"voltage": "0.1003", **typed})
        return at_point("shunt", item(characteristics), standards, measured, decision_rule="simple")

    def test_the_resistance_is_the_voltage_over_the_current(self, snapshot):
        outcome = self.shunt(
            figures("mΩ", alpha=1e-4, power_limit=3e-4, spec_of_reading=0.001, spec_floor=0.005),
            zero="0.0001",
        )
        relative = hypot(
            0.001 / 10.01, 0.0025 / 10.01, 6e-6 / sqrt(3) / 0.1002, sqrt(2) * 1e-6 / sqrt(12) / 0.1002
        )
        assert result(outcome).value == approx(100.2 / 10.01)
        assert result(outcome).u == approx(hypot(relative * 100.2 / 10.01, 0.002 / sqrt(3), 0.003 / sqrt(3)))
        assert (outcome.budget.limits, outcome.verdict) == ((9.985, 10.015), "pass")
        assert as_shown(outcome) == snapshot

    def test_it_needs_no_figure_of_the_shunt_but_a_current(self):
        outcome = self.shunt()
        assert (result(outcome).value, outcome.budget.limits) == (approx(100.3 / 10.01), None)
        assert messages(self.shunt(current=None)) == ["The point needs its test current."]
        standards = {"source": SPECIFIED, "voltmeter": SPECIFIED}
        idle = point("shunt", at("10 mΩ"), test_level=q("0 A"), typed={"voltage": "0"})
        assert messages(at_point("shunt", item(), standards, idle)) == [
            "Test current: It cannot be zero: the model divides by it."
        ]


class TestOhmmeter:
    def ohmmeter(self, value="100.004", resistor=RESISTOR, **set_up):
        reference = standard(certified("100 Ω", value, "value", U="0.002"), characteristics=resistor)
        meter = item(figures("Ω", resolution=0.001, spec_of_reading=0.001))
        return at_point(
            "ohmmeter",
            meter,
            {"reference": reference},
            point("ohmmeter", at("100 Ω"), typed={"indication": "100.010"}),
            **set_up,
        )

    def test_a_calibration_takes_the_certified_value(self, snapshot):
        outcome = self.ohmmeter()
        limits = [0.0005, 100.004 * 2e-5, 100.004 * 16e-6, 100.004 * 3e-5]
        assert (result(outcome).value, result(outcome).u) == approx(
            (0.006, hypot(0.001, hypot(*limits) / sqrt(3)))
        )
        assert (outcome.budget.applied, outcome.budget.limits) == (100.004, (-0.100004, 0.100004))
        assert as_shown(outcome) == snapshot

    def test_a_verification_takes_the_nominal_value_within_its_class(self, snapshot):
        outcome = self.ohmmeter(
            "100.010", options={"mode": "verification", "spec_basis": "indicated"}, decision_rule="simple"
        )
        assert (
            result(outcome).value,
            rows_of(outcome)["R_s"].half_width,
            outcome.budget.limits[1],
        ) == approx((0.01, 0.01, 0.10001))
        assert (rows_of(outcome)["d_drift"].half_width, outcome.problems) == (approx(0.002), ())
        assert as_shown(outcome) == snapshot
        assert messages(self.ohmmeter("99.989", options={"mode": "verification"})) == snapshot

    @pytest.mark.parametrize(
        ("bound", "recorded", "swing"),
        [
            ("worst-case", "20", 2e-5 + 4e-6),
            ("worst-case", "17", 3e-5 + 9e-6),
            ("published", "22", 2e-5 - 4e-6),
            ("published", "18", 2e-5 + 4e-6),
            ("published", "20 20 23", 3e-5 - 9e-6),
        ],
    )
    def test_the_temperature_bound_covers_what_was_recorded(self, bound, recorded, swing):
        outcome = self.ohmmeter(
            "100", options={"temperature_bound": bound}, conditions={"temperature": recorded}
        )
        assert rows_of(outcome)["d_temperature"].half_width == approx(100 * swing)

    def test_the_published_bound_does_not_vanish_where_alpha_and_beta_cancel(self, snapshot):
        outcome = self.ohmmeter("100", options={"temperature_limit": 10.0}, conditions={"temperature": "25"})
        assert rows_of(outcome)["d_temperature"].half_width == approx(100 * 25e-6)
        wider = self.ohmmeter(
            resistor=figures(alpha=1e-5, beta=0, drift_limit=0, power_limit=0),
            conditions={"temperature": "22.5"},
        )
        assert [(warning.code, warning.message) for warning in wider.budget.warnings] == snapshot


class TestSubstitution:
    def substituted(self, item_alpha=1e-4, reading="100.03 100.05", **set_up):
        reference = standard(
            certified("100 nF", "99.99", "value", U="0.007", hertz=1000),
            characteristics=figures(alpha=1e-4, beta=-2e-5, drift_limit=1e-4),
        )
        bridge = standard(
            id=3, name="Bridge", characteristics=figures("nF", resolution=0.01, transfer_limit=2e-5)
        )
        measured = point(
            "substitution",
            at("100 nF", hertz=1000),
            typed={"item": reading, "reference_measured": "99.98 100.00"},
        )
        return at_point(
            "substitution",
            item(figures(alpha=item_alpha, beta=1e-5)),
            {"reference": reference, "bridge": bridge},
            measured,
            **set_up,
        )

    def test_the_item_is_the_reference_times_the_ratio(self, snapshot):
        outcome = self.substituted(conditions={"temperature": "21"})
        assert (result(outcome).value, outcome.temperature) == (approx(100.04), 23)
        assert [rows_of(outcome)[name].half_width for name in ("p_temp_ref", "p_temp_item")] == approx(
            [0.028, 0.024]
        )
        assert as_shown(outcome) == snapshot

    @pytest.mark.parametrize(("item_alpha", "r"), [(1e-4, 0.5), (0, 0.5), (-1e-4, -0.5)])
    def test_a_common_temperature_cancels_only_with_like_coefficients(self, snapshot, item_alpha, r):
        outcome = self.substituted(item_alpha, options={"temperature_correlation": 0.5})
        assert result(outcome).correlations == (("p_temp_ref", "p_temp_item", r),)
        assert [(warning.code, warning.message) for warning in outcome.budget.warnings] == snapshot

    def test_unlike_values_are_told(self, snapshot):
        assert not self.substituted(reading="109.9 109.9").budget.warnings
        outcome = self.substituted(reading="79 79")
        assert (
            [(warning.code, warning.message) for warning in outcome.budget.warnings],
            messages(outcome),
        ) == snapshot


class TestPowerSensor:
    def sensor(self, *points, function="", gamma=0.1, **set_up):
        reference = standard(
            certified(None, "0.98", "value", U="0.01", hertz=1e9, function=function),
            characteristics=figures(gamma=0.05),
        )
        meter = standard(
            certified(None, "0.01", U="0.03", hertz=1e9),
            id=3,
            name="Meter",
            characteristics=figures(gamma=0.02),
        )
        return evaluated(
            "power-sensor",
            item(figures(gamma=gamma) if gamma else ()),
            {"reference": reference, "meter": meter},
            *points,
            **set_up,
        ).points

    def efficiency(self, reference="1.001 0.999"):
        return point(
            "power-efficiency",
            at(hertz=1e9),
            typed={"reference_power": reference, "item_power": "0.951 0.949"},
        )

    def vswr(self, value, hertz=1e9):
        return point("power-vswr", at(hertz=hertz), typed={"indication": " ".join([value] * 5)})

    @pytest.mark.parametrize(
        ("function", "value", "mismatches"),
        [
            ("", 0.95 / 0.98, [0.01]),
            ("Through-power calibration factor", 0.95 * 0.98, [0.01]),
            ("Terminating sensor correction factor", 0.95 / 0.98, [0.04, 0.02]),
            ("Power sensor efficiency", 0.95 * 0.98, [0.04, 0.02]),
        ],
    )
    def test_the_reference_decides_the_model(self, snapshot, function, value, mismatches):
        [outcome] = self.sensor(self.efficiency(), function=function, options={"gamma_generator": 0.2})
        assert result(outcome).value == approx(value)
        assert [row.half_width for row in result(outcome).rows if row.distribution == "arcsine"] == approx(
            mismatches
        )
        assert as_shown(outcome) == snapshot

    def test_a_terminating_reference_needs_the_generator_and_any_needs_power(self, snapshot):
        assert messages(self.sensor(self.efficiency(), function="Power sensor efficiency")[0]) == snapshot
        assert "Power on the reference: Must be greater than zero." in messages(
            self.sensor(self.efficiency("0 0"))[0]
        )

    @pytest.mark.parametrize(
        ("stated", "gamma", "told"),
        [(0.1, 0.2, True), (0.2, 0.2, True), (0.3, 0.3, False), (None, 0.2, False)],
    )
    def test_the_larger_of_the_stated_and_the_measured_reflection_holds(self, stated, gamma, told):
        others = (
            self.vswr("9", hertz=2e9),
            self.vswr("1.1"),
            self.vswr("-1"),
            point("power-vswr", at(hertz=1e9), typed={"indication": "7"}),
        )
        efficiency, vswr, *_ = self.sensor(
            self.efficiency(),
            self.vswr("1.5"),
            *others,
            gamma=stated,
            function="Through-power correction factor",
        )
        assert (rows_of(efficiency)["m"].half_width, rows_of(vswr)["d_mismatch"].half_width) == approx(
            (0.1 * max(gamma, 0.51 / 2.51), 0.04 * gamma)  # the efficiency goes by the corrected VSWR
        )
        assert (result(vswr).value, bool(efficiency.problems)) == (approx(1.51), told)

    def test_what_a_measured_reflection_shows(self, snapshot):
        assert [as_shown(outcome) for outcome in self.sensor(self.vswr("1.6"), self.efficiency())] == snapshot
        assert (
            "no “Reflection coefficient |Γ|” of Item"
            in messages(self.sensor(self.efficiency(), gamma=None)[0])[0]
        )


class TestInductanceChain:
    def inductor(self, **options):
        capacitor = standard(
            certified("100 pF", "100", "value", U="0.0003", k="3", hertz=1000), id=3, name="Capacitor"
        )
        steps = (
            TransferStep(3, 2, Decimal("3e-6"), Decimal("2e-6")),
            TransferStep(2, None, Decimal("9e-6"), Decimal("4e-6")),
        )
        measured = point("inductance-chain", at("1 H", hertz=1000), typed={"measured": "1.0001"})
        return at_point(
            "inductance-chain",
            item(),
            {"transfer": standard(certificates=())},
            measured,
            steps=steps,
            others=[capacitor],
            options=options,
        )

    def test_the_steps_add_up(self, snapshot):
        outcome = self.inductor(thermostat=6e-6, frequency=1e-6)
        assert (result(outcome).value, result(outcome).u) == approx(
            (1.0001, 1.0001e-6 * hypot(1, 1, 2, 3, 4, 6, 1))
        )
        assert as_shown(outcome) == snapshot

    @pytest.mark.parametrize(("divisor", "by"), [("3", 3), ("rectangular", sqrt(3))])
    def test_its_table_has_u_and_U_of_each_step(self, divisor, by):
        data = {stated.field.name: stated.value for stated in self.inductor(divisor=divisor).inputs}
        table = PROCEDURES["inductance-chain"].measurements[0].detail(data, "H")
        first, last = hypot(3e-6 / by, 2e-6), hypot(9e-6 / by, 4e-6)
        assert table.rows == (
            ("Capacitor", (None, None, approx(1e-6), approx(2e-6), approx(2e-6))),
            ("Capacitor → Standard", approx((3e-6, 2e-6, first, 2 * first, 2 * hypot(1e-6, first)))),
            ("Standard → item", approx((9e-6, 4e-6, last, 2 * last, 2 * hypot(1e-6, first, last)))),
        )
        assert table.title == "The transfer chain, in relative terms"
        assert table.headings == (
            "Step",
            "Systematic limit",
            "Random",
            "u",
            "U, k = 2",
            "U of the chain so far",
        )


class TestThermalConverter:
    def cycles(self, step=None, count=2):
        typed = {}
        for group, volts in enumerate((1, 1 + step) if step else (1,)):
            emf = 0.006 * volts**2
            readings = {
                "v_ac": volts * 1.000025,
                "v_dc_pos": volts,
                "v_dc_neg": -volts,
                "e_ac": emf,
                "e_dc_pos": emf,
                "e_dc_neg": emf,
            }
            for name, value in readings.items():
                noise = 1e-11 if (name, group) == ("e_ac", 0) else 0
                typed[f"cycles/{name}.{group}"] = " ".join(
                    f"{value + sign * noise:.13f}" for sign in (1, -1)[:count]
                )
        return typed

    def converter(self, typed, equation="two-point", level="1 V", gain=2e-5):
        limits = figures("V", offset_limit=1e-6, **{"gain_limit": gain} if gain else {})
        roles = ("ac_source", "dc_source", "nanovoltmeter")
        standards = {
            role: standard(id=number, name=role, characteristics=limits)
            for number, role in enumerate(roles, 2)
        }
        measured = point("acdc-transfer", at(level, hertz=1000), typed=typed)
        return at_point("acdc-transfer", item(), standards, measured, options={"equation": equation})

    @pytest.mark.parametrize(("equation", "step"), [("null", None), ("one-point", None), ("two-point", 1e-3)])
    def test_each_equation_gives_the_difference(self, snapshot, equation, step):
        outcome = self.converter(self.cycles(step), equation, "1000 mV")
        assert (result(outcome).value, outcome.problems, outcome.budget.warnings) == (
            approx(25, abs=0.01),
            (),
            (),
        )
        assert [(row.name, row.label, row.source, row.unit) for row in result(outcome).rows] == snapshot

    def test_what_makes_a_budget_unfit(self, snapshot):
        outcome = self.converter(self.cycles(0.01, count=1), level="10 V", gain=None)
        assert (
            messages(outcome),
            [(warning.code, warning.message) for warning in outcome.budget.warnings],
        ) == snapshot
        assert [
            bool(self.converter(self.cycles(), "null", level).problems)
            for level in ("0.92 V", "0.9 V", "1.11 V", "1.12 V")
        ] == [False, True, False, True]

    @pytest.mark.parametrize(
        ("step", "told"),
        [(1e-5, False), (1e-4, False), (1.9e-3, False), (2.1e-3, True), (4e-6, True), (4.9e-4, True)],
    )
    def test_the_second_point_lies_a_power_of_ten_from_the_first(self, step, told):
        assert bool(self.converter(self.cycles(step)).budget.warnings) is told

    def test_the_equations_stand_side_by_side(self, snapshot):
        def table(step, equation):
            data = {
                stated.field.name: stated.value
                for stated in self.converter(self.cycles(step), equation).inputs
            }
            return PROCEDURES["acdc-transfer"].measurements[0].detail(data, "µV/V")

        assert table(None, "null").headings == ("Result and contributions", "Null", "One-point")
        whole = table(1e-3, "two-point")
        assert (whole.title, whole.digits, whole.rows[0]) == (
            "The equations on these readings, in µV/V",
            6,
            ("δ", approx((25, 25, 25), abs=0.01)),
        )
        assert [
            (name, [size and f"{size:.2g}" for size in sizes]) for name, sizes in whole.rows[1:]
        ] == snapshot
