"""Single terms and limits of the built-in models, most on a published example with one change."""

import json
from math import sqrt
from pathlib import Path

import pytest
from pytest import approx

from procedures.catalog import PROCEDURES, acdc_transfer
from procedures.gum import RequestError
from procedures.requests import build_model, evaluate_request
from tests.support.records import at

EXAMPLES = Path(__file__).parents[1] / "cases"
MEASUREMENTS = {
    measurement.key: measurement
    for procedure in PROCEDURES.values()
    for measurement in procedure.measurements
}


def request_of(example, **changes):
    request = json.loads((EXAMPLES / f"{example}.json").read_text(encoding="utf-8"))["request"]
    return request | {"data": request["data"] | changes}


def model_of(request):
    return build_model(MEASUREMENTS[request["procedure"]], request["data"], request.get("unit", ""))


def rows_of(result):
    return {row.name: row for row in result.rows}


def refused_field(request):
    with pytest.raises(RequestError) as refusal:
        evaluate_request(request)
    return refusal.value.field


class TestSubstitution:
    @pytest.mark.parametrize(
        ("betas", "of_reference", "of_item"),
        [({}, 0.03, 0.03), ({"reference_beta": -1e-5, "item_beta": 2e-5}, 0.039, 0.048)],
    )
    def test_each_standard_has_its_own_temperature_limit(self, betas, of_reference, of_item):
        rows = rows_of(evaluate_request(request_of("substitution-capacitor", temperature_limit=3, **betas)))
        assert (rows["p_temp_ref"].half_width, rows["p_temp_item"].half_width) == approx(
            (of_reference, of_item)
        )

    def test_a_temperature_limit_of_zero_leaves_the_correlation_alone(self):
        request = request_of(
            "substitution-capacitor", temperature_limit=0, temperature_correlation=1, item_tc=-1e-4
        )
        assert model_of(request).request["correlations"] == [["p_temp_ref", "p_temp_item", 1]]


class TestOhmmeter:
    def test_the_applied_value_includes_the_fitted_drift(self):
        request = request_of("ohmmeter-calibration", drift_limit=None, drift={"value": 0.002, "u": 0.001})
        assert model_of(request).applied == approx(request["data"]["reference"]["value"] + 0.002)

    @pytest.mark.parametrize(("limit", "is_fit"), [(1e-4, True), (1.1e-4, False)])
    def test_a_resistor_that_was_only_verified_must_be_verified_to_its_class(self, limit, is_fit):
        verified = {"value": 1, "distribution": "rectangular", "half_width": limit}
        assert (model_of(request_of("ohmmeter-verification", certified=verified)).unfit == ()) is is_fit


class TestInductanceChain:
    def test_the_start_brings_its_shift_and_its_degrees_of_freedom(self):
        request = request_of("inductance-direct", reference_shift=0.001, reference_dof=7)
        result = evaluate_request(request)
        assert result.value == approx(1.000127 * 1.001, rel=1e-9)
        assert rows_of(result)["d_reference"].dof == 7


class TestAcDcTransfer:
    def cycle(self, v_ac, v_dc):
        return [
            {
                "v_ac": v_ac,
                "v_dc_pos": v_dc,
                "v_dc_neg": -v_dc,
                "e_ac": 0.007,
                "e_dc_pos": 0.007,
                "e_dc_neg": 0.007,
            }
        ]

    @pytest.mark.parametrize(("v_dc", "is_fit"), [(10.9, True), (11.1, False), (9.1, True), (8.9, False)])
    def test_the_dc_readings_lie_within_a_tenth_of_the_ac_ones(self, v_dc, is_fit):
        cycles = [self.cycle(10, v_dc)] * 2
        request = request_of("acdc-null", cycles=cycles, ac_gain_limit=0, dc_gain_limit=0)
        assert (model_of(request).unfit == ()) is is_fit

    def test_the_dc_source_works_at_the_points_level_without_its_frequency(self):
        assert acdc_transfer.at_dc(at("3 V", hertz=1000, range="10 V"), None) == at("3 V")

    def test_the_comparison_of_equations_has_each_ones_u(self):
        request = request_of("acdc-null")
        null, *_ = acdc_transfer.compare_equations(request["data"], request["unit"])
        assert null.u == evaluate_request(request).u


class TestPowerSensor:
    @pytest.mark.parametrize(
        ("item_power", "is_fit"), [(1000, False), (999, True), (0.101, True), (0.1, False)]
    )
    def test_powers_a_hundredfold_apart_cannot_go_on_a_certificate(self, item_power, is_fit):
        model = model_of(
            request_of("power-efficiency", item_power=[item_power] * 2, reference_power=[10, 10])
        )
        assert model.request["model"].startswith("K_eff")
        assert ["Check the units" in reason for reason in model.unfit] == ([] if is_fit else [True])

    @pytest.mark.parametrize("mismatch", ["bounded", "corrected"])
    def test_the_efficiency_comes_in_the_unit_that_is_asked_for(self, mismatch):
        reflections = {
            f"gamma_{port}_{part}": value
            for port in ("item", "reference")
            for part, value in (("magnitude", 0.02), ("phase", 30), ("U", 0.002))
        }
        request = request_of("power-efficiency", mismatch=mismatch, **reflections)
        assert evaluate_request(request | {"unit": "%"}).value == approx(
            100 * evaluate_request(request).value
        )

    @pytest.mark.parametrize(("magnitude", "bound", "warnings"), [(0.05, 0.05, 1), (0.03, 0.03, 0)])
    def test_a_measured_magnitude_of_the_reference_alone_raises_its_bound(self, magnitude, bound, warnings):
        result = evaluate_request(request_of("power-efficiency", gamma_reference_magnitude=magnitude))
        assert rows_of(result)["m"].half_width == approx(2 * 0.083 * bound)
        assert ["above the stated 0.03" in warning.message for warning in result.warnings] == [
            True
        ] * warnings


class TestResistorTemperature:
    def request(
        self, temperatures=(18, 20.5, 23, 25.5, 28), nominal=1, deviations=(0, 0, 0, 0, 0), **changes
    ):
        series = [
            [{"temperature": temperature, "item": nominal * (1 + deviation), "reference": nominal}]
            for temperature, deviation in zip(temperatures, deviations, strict=False)
        ]
        data = {
            "nominal": nominal,
            "series": series,
            "reference": {"value": nominal, "u": 1e-7},
            "resolution": 1e-7,
            "thermometer": 0,
            "thermometer_specification": 0,
            **dict.fromkeys(
                ("reference_last_digit", "drift_limit", "reference_tc", "transfer_limit", "bath_limit"), 0
            ),
        }
        return {"procedure": "resistor-temperature", "unit": "Ω", "data": data | changes}

    def test_four_rows_at_three_temperatures_half_a_kelvin_apart_are_enough(self):
        assert evaluate_request(self.request((22.5, 23, 23.5, 23.5))).outputs["R"].value == approx(1)
        assert refused_field(self.request((22.5, 23, 23.4, 23.4))) == "data.series"

    def test_a_row_lies_within_a_tenth_of_the_nominal_value(self):
        assert model_of(self.request(deviations=(0.09, 0, 0, 0, 0))).unfit == ()
        assert refused_field(self.request(deviations=(0.11, 0, 0, 0, 0))) == "data.series"

    def test_the_nominal_value_is_positive(self):
        assert refused_field(self.request(nominal=0)) == "data.nominal"

    def test_the_references_temperature_acts_through_alpha_and_beta(self):
        request = self.request(reference_tc=-2e-6, reference_beta=-1e-6, temperature_limit=3)
        assert rows_of(evaluate_request(request).outputs["R"])["p_temp_ref"].half_width == approx(15e-6)

    def test_the_resolution_sets_the_least_scatter_about_the_parabola(self):
        on_the_curve = model_of(self.request()).request["fits"]["q"]
        assert (on_the_curve["u_y"], on_the_curve["source"]) == (approx(0.1 / sqrt(6), rel=1e-9), "series")
        cubic = [1e-6 * step**3 for step in (-2, -1, 0, 1, 2)]
        assert "u_y" not in model_of(self.request(deviations=cubic)).request["fits"]["q"]

    @pytest.mark.parametrize(
        ("origin", "is_outside"), [(17.4, True), (17.5, False), (28.5, False), (28.6, True)]
    )
    def test_a_result_over_half_a_kelvin_outside_the_temperatures_is_extrapolated(self, origin, is_outside):
        warnings = dict(model_of(self.request(reference_temperature=origin)).warnings)
        expected = f"{origin} °C lies outside the measured temperatures, which go from 18 to 28 °C."
        assert warnings == ({"extrapolation": expected} if is_outside else {})

    def test_every_row_has_a_label_and_names_the_field_behind_it(self):
        fields = {field.name for field in MEASUREMENTS["resistor-temperature"].fields}
        for name, row in model_of(self.request()).request["inputs"].items():
            assert row["label"], name
            assert row["source"] in fields, name

    def test_the_readings_are_typed_in_the_points_unit(self):
        [series] = [field for field in MEASUREMENTS["resistor-temperature"].fields if field.name == "series"]
        assert [column.unit_at("kΩ") for column in series.columns] == ["°C", "kΩ", "kΩ"]


def test_a_meters_tolerance_may_follow_its_indication():
    data = {
        "nominal": 10,
        "indication": 12,
        "resolution": 0,
        "correction": 0,
        "specification": 0,
        "spec_of_reading": 0.01,
        "spec_basis": "indicated",
    }
    assert model_of({"procedure": "direct-meter", "unit": "V", "data": data}).limits == (-0.12, 0.12)


def test_a_recorded_temperature_on_the_limit_is_not_an_excursion():
    assert model_of(request_of("substitution-capacitor", temperature_above=1)).warnings == ()
