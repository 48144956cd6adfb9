"""Points with more than one result, and the corrected mismatch."""

import cmath
import math
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from procedures.calibration.named_values import is_named_value
from procedures.catalog import own
from procedures.gum import RequestError, evaluate, parse_request
from procedures.references.accuracy import Accuracy
from procedures.references.capability import ScopeLine
from procedures.references.data_sheet import FurtherTerm
from procedures.requests import evaluate_request
from tests.procedures.catalog.test_own import definition, entry
from tests.support.records import (
    at,
    at_point,
    certified,
    figures,
    item,
    messages,
    point,
    q,
    sheet,
    standard,
    within_specification,
)

ROOT_3 = math.sqrt(3)


def further(outcome):
    return {budget.declared.name: budget.result for budget in outcome.budget.further}


def contributions(result):
    return {row.name: row.contribution for row in result.rows}


class TestLoss:
    TYPED = {
        "loss_tangent_measured": "0.00031 0.00033",
        "loss_tangent_item": "0.00052 0.00052",
        "loss_tangent_resolution": "0.00001",
        "loss_tangent_limit": "0.00002",
    }

    def substituted(self, *losses, level="100 nF", typed=TYPED, loss="loss_tangent", **set_up):
        number, unit = level.split()
        reference = standard(
            certified(level, number, "value", U="0.007", hertz=1000),
            *losses,
            characteristics=figures(alpha=1e-5, drift_limit=1e-4),
        )
        bridge = standard(id=3, characteristics=figures(unit, resolution=0.001, transfer_limit=2e-5))
        readings = {"item": f"{number}.03 {number}.05", "reference_measured": f"{number}.01 {number}.03"}
        return at_point(
            "substitution",
            item(figures(alpha=1e-5)),
            {"reference": reference, "bridge": bridge},
            point("substitution", at(level, hertz=1000), typed=readings | typed),
            options={"loss": loss},
            **set_up,
        )

    def tangent(self, value="0.00020", function="Loss tangent", hertz=1000):
        return certified(None, value, "value", U="0.00004", hertz=hertz, function=function)

    def test_the_loss_tangent_is_a_second_result_that_leaves_the_first_alone(self):
        outcome = self.substituted(self.tangent())
        assert further(outcome)["D"].value == approx(0.00040)
        assert further(outcome)["D"].u == approx(math.hypot(1e-5, 2e-5, 1e-5 / math.sqrt(6), 2e-5 / ROOT_3))
        assert outcome.budget.correlations == ((1, 0), (0, 1))
        alone = self.substituted(loss="none").budget
        assert (outcome.budget.request, outcome.budget.result, alone.further) == (
            alone.request,
            alone.result,
            (),
        )

    def test_a_series_resistance_comes_in_ohms_from_any_prefix(self):
        typed = {"measured": "8.30 8.30", "item": "8.55 8.55", "resolution": "0.01", "limit": "0"}
        stated = certified(None, "8200", "value", U="40", unit="mΩ", hertz=1000, function="Series resistance")
        outcome = self.substituted(
            stated,
            level="10 mH",
            typed={f"series_resistance_{name}": text for name, text in typed.items()},
            loss="series_resistance",
        )
        assert further(outcome)["R_s"].statement == "(8.450 ± 0.041) Ω, k = 2"

    def test_a_standard_of_several_values_gives_the_loss_of_this_one(self):
        losses = self.tangent("0.0009", "Loss tangent 10 nF"), self.tangent("0.0003", "loss tangent 0.1 µF")
        assert further(self.substituted(*losses))["D"].value == approx(0.0005)

    @pytest.mark.parametrize("stated", [{"function": ""}, {"function": "Quality"}, {"hertz": 100}])
    def test_no_other_value_stands_in_for_the_references_loss(self, stated):
        assert messages(self.substituted(self.tangent(**stated))) == [
            "The certificate of Standard has no value called “Loss tangent” at this point's frequency."
        ]

    def test_two_values_of_the_name_are_not_chosen_between(self):
        assert "different values" in messages(self.substituted(self.tangent(), self.tangent("0.1")))[0]

    def test_a_resistor_has_no_loss(self):
        assert (
            "Only a capacitor or an inductor" in messages(self.substituted(self.tangent(), level="100 Ω"))[0]
        )

    def test_a_loss_without_uncertainty_stops_the_point(self):
        exact = certified(None, "0.0002", "value", U="0", hertz=1000, function="Loss tangent")
        typed = {**dict.fromkeys(self.TYPED, "0"), "loss_tangent_item": "1 1", "loss_tangent_measured": "1 1"}
        assert messages(self.substituted(exact, typed=typed)) == [
            "The uncertainty of “Loss tangent” is zero."
        ]

    @pytest.mark.parametrize(
        ("quantity", "in_scope", "U"), [("Loss tangent", True, "0.00010"), ("VSWR", False, "0.000051")]
    )
    def test_the_scope_holds_it_as_a_quantity_of_its_own(self, quantity, in_scope, U):
        line = ScopeLine("Line", quantity, q("0"), q("0.01"), date(2000, 1, 1), constant=Decimal("0.0001"))
        [loss] = self.substituted(self.tangent(), scope=(line,)).budget.further
        assert (loss.in_scope, loss.result.U_text) == (in_scope, U)
        assert evaluate(parse_request(loss.request)) == loss.result


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Loss tangent", True),
        (" series resistance 10 mH", True),
        ("Reflection phase", True),
        ("Resistance", False),
    ],
)
def test_losses_and_reflections_are_known_by_their_names(name, expected):
    assert is_named_value(name) is expected


class TestResistorTemperature:
    THERMOMETER = sheet("Function,Direction,Range,Resolution,Accuracy\nTemperature,measure,100 °C,,0.03 °C")
    TEMPERATURES = (18, 20.5, 23, 25.5, 28, 23)
    NOISE = (2e-6, -3e-6, 1e-6, 3e-6, -2e-6, -2e-6)

    def measured(self, temperatures=TEMPERATURES, noise=NOISE, correction=None, reference_alpha=0, **options):
        """The item is 100.002 Ω at 23 °C, with α = 4 and β = −0.5 µΩ/Ω per K and K²."""
        ohms = [100.002 * (1 + 4e-6 * (t - 23) - 0.5e-6 * (t - 23) ** 2) for t in temperatures]
        gains = [1 + 1e-5 * row for row in range(len(ohms))]  # the bridge drifts
        typed = {
            "series/temperature.0": " ".join(map(str, temperatures)),
            "series/item.0": " ".join(
                f"{(r + e) * g:.9f}" for r, e, g in zip(ohms, noise, gains, strict=False)
            ),
            "series/reference.0": " ".join(f"{99.999 * gain:.9f}" for gain in gains),
        }
        thermometer = within_specification(self.THERMOMETER, id=4)
        if correction:
            thermometer = standard(
                certified("23 °C", correction, U="0"), id=4, type_data_sheet=self.THERMOMETER
            )
        standards = {
            "reference": standard(
                certified("100 Ω", "99.99900", "value", U="0.00004"),
                characteristics=figures(alpha=reference_alpha, drift_limit=0),
            ),
            "bridge": standard(id=3, characteristics=figures("Ω", resolution=1e-6, transfer_limit=0)),
            "thermometer": thermometer,
        }
        measured = point("resistor-temperature", at("100 Ω"), typed=typed)
        return at_point(
            "resistor-temperature", item(), standards, measured, options={"bath_limit": 0.04, **options}
        )

    def test_the_three_results_and_their_covariance(self):
        outcome = self.measured()
        results = [outcome.budget.result, *further(outcome).values()]
        assert [result.value for result in results] == approx([100.002, 4, -0.5], abs=0.003)
        assert (outcome.budget.result.value, outcome.temperature) == (approx(100.002, abs=3e-6), 23)

        # The same by hand, in µΩ/Ω: the fit, and then each effect as its change of R, α and β.
        offsets = np.array(self.TEMPERATURES) - 23
        covariance = np.polyfit(offsets, np.array(self.NOISE) * 1e4, 2, cov=True)[1][::-1, ::-1]
        u_t = 0.05 / ROOT_3
        effects = [
            (0.2, 0, 0),
            (0.05 / ROOT_3, 0, 0),
            (0.01 / math.sqrt(6), 0, 0),
            (-4 * u_t, 2 * 0.5 * u_t, 0),
            (0, 4 * u_t / 5, -0.5 * 2 * u_t / 5),
            (0, 0, 4 * u_t / 25),
        ]
        covariance = covariance + np.transpose(effects) @ np.array(effects)
        u = np.sqrt(covariance.diagonal())
        assert [result.u for result in results] == approx(u * [1e-4, 1, 1], rel=0.002)
        assert np.array(outcome.budget.correlations) == approx(covariance / np.outer(u, u), abs=0.002)

    def test_another_reference_temperature_moves_the_value_and_the_slope(self):
        outcome = self.measured(noise=[0] * 6, reference_temperature=20.0)
        assert (outcome.temperature, outcome.budget.warnings) == (20, ())
        assert outcome.budget.result.value == approx(100.002 * (1 - 12e-6 - 4.5e-6), abs=1e-8)
        assert further(outcome)["alpha"].value == approx(7, abs=1e-3)
        assert contributions(further(outcome)["alpha"])["t_bend"] == approx(
            7 * 1.2 / 5 * 0.05 / ROOT_3, rel=1e-3
        )
        assert [warning.code for warning in self.measured(reference_temperature=15.0).budget.warnings] == [
            "extrapolation"
        ]

    def test_a_thermometer_that_reads_low_is_corrected(self):
        outcome = self.measured(noise=[0] * 6, correction="0.5")
        assert outcome.budget.result.value == approx(100.002 * (1 - 2e-6 - 0.125e-6), abs=1e-8)
        assert further(outcome)["alpha"].value == approx(4.5, abs=1e-3)

    def test_rows_on_the_curve_are_no_surer_than_the_bridges_resolution(self):
        perfect = self.measured(noise=[0] * 6)
        assert contributions(further(perfect)["alpha"])["q1"] == approx(0.01 / math.sqrt(6 * 62.5), rel=1e-3)
        assert self.measured().budget.result.rows[0].dof == 3

    def test_the_references_temperature_bounds_the_coefficients_too(self):
        results = further(self.measured(reference_alpha=1e-6))
        assert contributions(results["alpha"])["p_tilt"] == approx(1 / ROOT_3 / 5, rel=1e-3)
        assert contributions(results["beta"])["p_bend"] == approx(1 / ROOT_3 / 25, rel=1e-3)

    @pytest.mark.parametrize(
        ("changes", "cause"),
        [
            ({"temperatures": (18, 23, 28)}, "At least 4 rows"),
            ({"temperatures": (18, 18.2, 28, 28.1)}, "3 or more temperatures"),
            ({"noise": (0, 900, 0, 0, 0, 0)}, "Row 2 is over 10 %"),
            ({"bath_limit": None}, "Temperature between item and thermometer"),
        ],
    )
    def test_what_cannot_give_coefficients_stops_the_point(self, changes, cause):
        outcome = self.measured(**changes)
        assert outcome.budget is None
        assert cause in messages(outcome)[0]

    def test_a_procedure_request_gives_all_three(self):
        outcome = self.measured()
        data = {stated.field.name: stated.value for stated in outcome.inputs}
        answer = evaluate_request({"procedure": "resistor-temperature", "unit": "Ω", "data": data})
        assert answer.outputs["beta"].statement == further(outcome)["beta"].statement


class TestMismatch:
    ITEM, REFERENCE, GENERATOR = (
        cmath.rect(r, math.radians(phi)) for r, phi in ((0.1, 40), (0.05, -100), (0.2, 70))
    )
    OF_ITEM = {"gamma_item_magnitude": "0.1", "gamma_item_phase": "40", "gamma_item_U": "0.004"}
    OF_REFERENCE = {
        "gamma_reference_magnitude": "0.05",
        "gamma_reference_phase": "-100",
        "gamma_reference_U": "0.002",
    }
    OF_GENERATOR = {
        "gamma_generator_magnitude": "0.2",
        "gamma_generator_phase": "70",
        "gamma_generator_U": "0.002",
    }

    def sensor(self, typed, *stated, function="Through-power correction factor", gamma=0.1, **options):
        reference = standard(
            certified(None, "1", "value", U="0.002", hertz=1e9, function=function),
            *stated,
            characteristics=figures(gamma=0.05),
        )
        readings = {"reference_power": "1 1", "item_power": "0.95 0.95"}
        measured = point("power-efficiency", at(hertz=1e9), typed=readings | typed)
        return at_point(
            "power-sensor", item(figures(gamma=gamma)), {"reference": reference}, measured, options=options
        )

    def test_the_bound_stays_the_default_and_the_correction_stands_beside_it(self):
        budget, plain = self.sensor(self.OF_ITEM | self.OF_REFERENCE).budget, self.sensor({}).budget
        assert (budget.result, plain.alternative) == (plain.result, None)
        factor = abs(1 - self.ITEM * self.REFERENCE)
        assert budget.alternative.result.value == approx(0.95 * factor**2)
        assert budget.alternative.result.u == approx(
            0.95 * math.hypot(0.001 * factor**2, 2 * factor * 0.05 * 0.002, 2 * factor * 0.1 * 0.001)
        )

    def test_the_option_puts_the_correction_on_the_certificate(self):
        typed = self.OF_ITEM | self.OF_REFERENCE
        bounded, corrected = (
            self.sensor(typed, mismatch=choice).budget for choice in ("bounded", "corrected")
        )
        assert (corrected.result, corrected.alternative.result) == (
            bounded.alternative.result,
            bounded.result,
        )

    def test_terminating_sensors_each_meet_the_generator(self):
        typed = self.OF_ITEM | self.OF_REFERENCE | self.OF_GENERATOR
        budget = self.sensor(
            typed, function="Terminating sensor calibration factor", mismatch="corrected"
        ).budget
        expected = abs((1 - self.GENERATOR * self.ITEM) / (1 - self.GENERATOR * self.REFERENCE)) ** 2
        assert budget.result.value == approx(0.95 * expected)
        assert budget.alternative.result.u == approx(0.95 * math.hypot(0.001, 0.04 / 2**0.5, 0.02 / 2**0.5))

    def test_the_references_certificate_gives_its_reflection_unless_one_is_typed(self):
        stated = (
            certified(None, "0.05", "value", U="0.002", hertz=1e9, function="Reflection magnitude"),
            certified(None, "-100", "value", U="3", unit="°", hertz=1e9, function="Reflection phase"),
        )
        result = self.sensor(self.OF_ITEM, *stated, mismatch="corrected").budget.result
        phase = next(row for row in result.rows if row.name == "Gamma_reference.phase")
        assert result.value == approx(0.95 * abs(1 - self.ITEM * self.REFERENCE) ** 2)
        assert (phase.u, phase.source) == (1.5, "Certified value: certificate C-7")
        typed = self.OF_ITEM | self.OF_REFERENCE | {"gamma_reference_phase": "140"}
        assert self.sensor(typed, *stated, mismatch="corrected").budget.result.value == approx(
            0.95 * 1.005**2
        )

    @pytest.mark.parametrize(
        ("left_out", "label"),
        [("gamma_item_U", "Γ of the item: U at k = 2"), ("gamma_reference_magnitude", "magnitude")],
    )
    def test_what_the_correction_lacks_is_named(self, left_out, label):
        typed = {name: text for name, text in (self.OF_ITEM | self.OF_REFERENCE).items() if name != left_out}
        assert f"{label}: It is needed" in messages(self.sensor(typed, mismatch="corrected"))[0]
        budget = self.sensor(typed).budget
        assert budget.alternative is None
        assert label in budget.warnings[0].message

    def test_the_bound_holds_a_measured_magnitude(self):
        budget = self.sensor(self.OF_ITEM, gamma=0.06).budget
        assert budget.result == self.sensor({}).budget.result
        assert [warning.code for warning in budget.warnings] == ["measured-is-larger"]


class TestOwnProcedures:
    FIT = {
        "name": "b",
        "label": "Voltage over current",
        "degree": "1",
        "origin": "",
        "x_label": "Current",
        "x_unit": "mA",
        "u_x": "",
        "x": "1 2 3 4",
        "y_label": "Voltage",
        "y_unit": "mV",
        "u_y": "",
        "y": "100.1 200.2 300.0 400.1",
    }
    OFFSET = {"name": "V_0", "label": "Thermal voltage", "unit": "µV"}

    def line(self, **changes):
        leads = entry("leads", "fixed", "0.01", size="0.002")
        stated = {"fits": [self.FIT], "results": [self.OFFSET], **changes}
        return definition("R = b1 - leads; V_0 = b0", [leads], **stated)

    def at_the_bench(self, defined, typed, level="100 Ω", **set_up):
        own.check_definition(defined)
        return at_point(
            own.declare("own", "1", defined), item(), {}, point("own", at(level), typed=typed), **set_up
        )

    def test_a_fit_and_a_further_result_give_at_the_bench_what_they_gave_in_the_trial(self):
        outcome = self.at_the_bench(
            self.line(), {"fit_b/x.0": self.FIT["x"], "fit_b/y.0": self.FIT["y"]}, "0.1 kΩ"
        )
        trial = own.try_out(self.line())
        assert (outcome.budget.result.value, trial.outputs["R"].value) == approx((0.09997, 99.97))
        assert further(outcome)["V_0"].statement == trial.outputs["V_0"].statement == "(150 ± 240) µV, k = 2"
        assert outcome.budget.correlations[0][1] == approx(-2.5 / math.sqrt(7.5), abs=0.002)

    def test_a_fits_table_has_its_axes_and_needs_one_row_more_than_coefficients(self):
        fit = {**self.FIT, "x_unit": "1", "y_unit": ""}
        table = own.declare("own", "1", self.line(fits=[fit])).measurements[0].fields[1]
        assert [(column.label, column.unit) for column in table.columns] == [
            ("Current", ""),
            ("Voltage", "Ω"),
        ]
        assert table.fewest == 3

    def test_a_fit_takes_its_origin_and_its_stated_uncertainties(self):
        fit = own.try_out(self.line(fits=[{**self.FIT, "origin": "2.5", "u_x": "0.001", "u_y": "0.2"}])).fits[
            "b"
        ]
        assert (fit["origin"], fit["points"][0]["u_x"], fit["points"][0]["u_y"]) == (2.5, 0.001, 0.2)

    def test_each_result_keeps_only_the_correlations_between_its_own_inputs(self):
        inputs = [entry(name, "fixed", "50", size="1") for name in "abc"]
        pairs = [{"first": "a", "second": "b", "r": "0.5"}, {"first": "b", "second": "c", "r": "-0.5"}]
        difference = {"name": "D", "label": "Difference", "unit": "Ω"}
        defined = definition("D = b - c; R = a + b", inputs, results=[difference], correlations=pairs)
        outcome = self.at_the_bench(defined, {})
        assert (outcome.budget.result.u, further(outcome)["D"].u) == approx((ROOT_3, ROOT_3))

    @pytest.mark.parametrize("key", ["name", "label", "degree", "x_label", "y_label", "x", "y"])
    def test_a_fit_needs(self, key):
        with pytest.raises(RequestError, match=f"^fits.1.{key}: This is required"):
            own.check_definition(self.line(fits=[{**self.FIT, key: ""}]))

    @pytest.mark.parametrize("key", ["degree", "origin", "u_x", "u_y", "x", "y"])
    def test_a_fit_takes_only_numbers_as(self, key):
        with pytest.raises(RequestError, match=f"^fits.1.{key}: Must be a decimal number"):
            own.check_definition(self.line(fits=[{**self.FIT, key: "many"}]))

    def test_a_fit_may_reach_the_limits_on_its_degree_and_its_name(self):
        own.check_definition(self.line(fits=[{**self.FIT, "degree": "10", "name": "b" * 50}]))
        for key, text in (("degree", "11"), ("name", "b" * 51)):
            with pytest.raises(RequestError, match=f"^fits.1.{key}"):
                own.check_definition(self.line(fits=[{**self.FIT, key: text}]))

    def test_too_few_rows_name_their_table(self):
        outcome = self.at_the_bench(self.line(), {"fit_b/x.0": "1 2", "fit_b/y.0": "100 200"})
        assert messages(outcome)[0].startswith("Voltage over current: Too few points")

    def test_further_terms_go_to_the_points_own_result(self):
        terms = (FurtherTerm("Contacts", "Resistance", Accuracy(fixed=q("0.3 Ω"))),)
        typed = {"fit_b/x.0": self.FIT["x"], "fit_b/y.0": self.FIT["y"]}
        outcome = self.at_the_bench(self.line(), typed, further_terms=terms)
        assert contributions(outcome.budget.result)["d_further_1"] == approx(0.3 / ROOT_3)
        assert further(outcome)["V_0"].U_text == "240"

    def test_a_ratio_of_pure_inputs_is_converted_to_its_unit(self):
        inputs = [entry("r", "readings", "1 2"), entry("d", "fixed", "0.02", unit="1", size="0.001")]
        defined = definition("D = d; R = r", inputs, results=[{"name": "D", "label": "Loss", "unit": "%"}])
        assert (
            further(self.at_the_bench(defined, {"input_r": "99 101"}))["D"].statement
            == "(2.00 ± 0.20) %, k = 2"
        )

    def test_complex_quantities_come_from_their_parts_or_from_a_limit(self):
        inputs = [
            entry("Z", "readings", "99 101"),
            entry("phi", "typed", "60", unit="deg"),
            entry("g", "typed-limit", "0.02", unit="1", distribution="disk"),
        ]
        defined = definition("R = re(polar(Z, phi) * (1 + g))", inputs)
        result = self.at_the_bench(
            defined, {"input_Z": "99 101", "input_phi": "60", "input_g": "0.02"}, "50 Ω"
        ).budget.result
        assert (result.value, result.u) == approx((50, math.hypot(0.5, 1)))

    @pytest.mark.parametrize(
        ("changes", "field"),
        [
            ({"fits": [{**FIT, "degree": "1.5"}]}, "fits.1.degree"),
            ({"fits": [{**FIT, "y": "1 2"}]}, "fits.1.y"),
            ({"fits": [{**FIT, "x": "1 2 3 four"}]}, "fits.1.x"),
            ({"fits": [{**FIT, "x_unit": "amps?"}]}, "fits.1.x_unit"),
            ({"fits": [FIT, FIT]}, "fits.2.name"),
            ({"results": [{**OFFSET, "name": "V 0"}]}, "results.1.name"),
            ({"results": [{**OFFSET, "name": "V_1"}]}, "results.1.name"),
            ({"results": [OFFSET, {**OFFSET, "name": "R"}]}, "results"),
            (
                {"inputs": [entry("leads", "fixed", "1", size="1", distribution="ring")]},
                "inputs.1.distribution",
            ),
        ],
    )
    def test_a_wrong_definition_is_refused_by_its_field(self, changes, field):
        defined = self.line() | changes
        with pytest.raises(RequestError) as refusal:
            own.check_definition(defined)
            own.try_out(defined)
        assert refusal.value.field == field
