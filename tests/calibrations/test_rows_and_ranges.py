"""A figure serves only where it was stated: on its range, in its band, at its temperature, for its quantity."""

from datetime import date

import pytest
from pytest import approx

from labcal.equipment.models import Instrument
from labcal.equipment.services import add_transfer_step
from tests.support.laboratory import Refusal, correction, row, true_value, warning_codes
from tests.support.own_standards import EFFICIENCY, SPECIFIED, covers_zero, reference_meter, through_meter

POWERS = {"reference_power": "1.0001 0.9999", "item_power": "0.9501 0.9499"}
OWN_INPUT = {
    "unit": "",
    "role": "",
    "characteristic": "",
    "distribution": "normal",
    "size": "",
    "values": "1 2",
}
READING = {"name": "r", "source": "readings"}
LEADS = {"name": "d", "source": "fixed", "values": "0", "size": "0.001"}


def own_procedure(lab, equation, *inputs, **head):
    usual = {"title": "Own", "summary": "", "quantity": "Resistance", "unit": "Ω", "states": "value"}
    entries = [OWN_INPUT | {"label": entry["name"]} | entry for entry in inputs]
    return lab.own_procedure(usual | head | {"equation": equation, "inputs": entries})


def test_a_top_range_without_a_bound_lends_no_term_to_a_lower_one(lab):
    meter = lab.meter("V", "0.001", up_to="6", spec_of_reading="0.1 %", spec_digits="2")
    lab.characterise(meter, "V", resolution="1", spec_of_reading="0.2 %", spec_floor="2 V")
    calibration = lab.compare(meter, lab.calibrator(correction("5")), decision_rule="simple")
    point = calibration.point(calibration.indicate("5 V", "5.500", range="6 V"))
    assert (point["limits"], point["verdict"]) == (approx([-0.007, 0.007]), "fail")


@pytest.mark.parametrize(
    ("upper_band", "limit"),
    [
        ({"spec_of_reading": "1 %", "spec_floor": "0.5 V"}, 0.053),
        ({"spec_of_reading": "2 %", "spec_floor": "0"}, 0.053),
        ({"spec_of_reading": "1 %", "spec_floor": "2 mV"}, 0.052),
        ({"spec_of_reading": "0", "spec_of_range": "0.8 %"}, 0.048),
        ({"spec_of_reading": "0", "spec_of_range": "0.9 %"}, 0.053),
    ],
)
def test_at_the_edge_of_two_bands_the_tighter_holds_whole(lab, upper_band, limit):
    meter = lab.meter("V", "0.001")
    lab.characterise(meter, "V", frequency="45", frequency_to="1 kHz", spec_of_reading="1 %", spec_digits="3")
    lab.characterise(meter, "V", frequency="1 kHz", frequency_to="20 kHz", **upper_band)
    source = lab.characterise(
        lab.calibrator(correction("5", frequency="1 kHz")), "V", frequency="1 kHz", **SPECIFIED
    )
    calibration = lab.compare(meter, source, decision_rule="simple")
    point = calibration.indicate("5 V", "5.500", frequency="1 kHz", range="6 V")
    assert calibration.point(point)["limits"][1] == approx(limit)


def test_a_bound_with_a_term_of_the_range_is_the_items_range(lab):
    meter = lab.meter("V", "0.00001", up_to="10", spec_of_reading="35 ppm", spec_of_range="5 ppm")
    calibration = lab.compare(meter, lab.calibrator(correction("5")), decision_rule="simple")
    assert calibration.point(calibration.indicate("5 V", "5.0001"))["limits"][1] == approx(225e-6)


def test_nothing_is_interpolated_across_the_ranges_of_the_characteristics(lab):
    source = lab.standard(may_interpolate=True)
    lab.certify(source, [correction("1", "0.00001"), correction("100", "0.003")])
    for top in ("2", "20", "200"):
        lab.characterise(source, "V", up_to=top, spec_of_reading="1 ppm", spec_of_range="1 ppm")
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    calibration.indicate("10 V", "10.00000")
    assert calibration.stops() == ["not-covered"]


@pytest.mark.parametrize(("level", "objections"), [("9", ["beyond-specification"]), ("2", [])])
def test_a_point_outside_the_specification_speaks_for_its_range_alone(lab, level, objections):
    source = lab.standard(**lab.starter("5520A"))
    lab.certify(source, [correction("10", "0.002"), correction("3", "0.000001")], meets_specification=True)
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    calibration.indicate(f"{level} V", level)
    assert calibration.stops() == objections


@pytest.mark.parametrize(
    ("certified", "code"), [({"function": "AC voltage rms"}, "not-covered"), ({"range": "1"}, "beyond-range")]
)
def test_a_certified_value_that_contradicts_itself_stops_the_work(lab, certified, code):
    calibration = lab.compare(lab.meter("V", "0.0001"), lab.calibrator(correction("10", **certified)))
    calibration.indicate("10 V", "10.0000")
    assert calibration.stops() == [code]


def test_a_name_that_says_ac_is_never_taken_for_dc(lab):
    calibration = lab.compare(lab.meter("V", "0.0001"), lab.calibrator(correction("10")))
    with pytest.raises(Refusal, match="needs a frequency"):
        calibration.add("10 V", function="AC voltage rms")
    point = calibration.add("10 V", variant="DC coupled", frequency="50 Hz")
    assert calibration.unchecked()["points"][0]["id"] == point


class TestClass:
    def objections(self, lab, resistor):
        meter, standards = lab.meter("Ω", "0.001", spec_of_reading="0.04 %"), {"reference": resistor}
        calibration = lab.open(
            meter, "ohmmeter", standards, options__mode="verification", decision_rule="simple"
        )
        calibration.indicate("100 Ω", "100.000")
        return calibration.stops()

    @pytest.mark.parametrize(
        ("values", "meets", "objections"),
        [
            ([true_value("100", "100.0500")], True, ["unfit"]),
            ([], True, []),
            ([true_value("100", "100", U="", k="", limit="0.1")], False, ["unfit"]),
            ([true_value("100", "100", U="", k="", limit="0.01")], False, []),
        ],
    )
    def test_its_certificate_must_bear_it_out(self, lab, values, meets, objections):
        resistor = lab.resistor(class_limit="0.01 %")
        lab.certify(resistor, values, meets_specification=meets)
        assert self.objections(lab, resistor) == objections

    def test_its_drift_counts(self, lab):
        resistor = lab.resistor("99.9800", "99.9898", "99.9996", "100.0094", class_limit="0.01 %")
        assert self.objections(lab, resistor) == ["unfit"]


class TestTemperature:
    SHEET = "Function,Direction,Range,Accuracy,Temperature,Per kelvin outside\nDC voltage,source,20 V,10 ppm,±1 K,5 ppm"

    @pytest.mark.parametrize("ours", [False, True])
    def test_a_specification_is_about_that_of_the_certificates_values(self, lab, ours):
        source = lab.standard(**lab.instrument_type(self.SHEET))
        if ours:
            standards = {"meter": reference_meter(lab, "10")}
            first = lab.open(source, "direct-comparison", standards, age=5, conditions__temperature="21")
            first.measure("10 V", "10.000000")
            first.issue()
        else:
            lab.certify(source, [correction("10", temperature="21")])
        calibration = lab.compare(lab.meter("V", "0.00001"), source, conditions__temperature="24")
        result = calibration.result(calibration.indicate("10 V", "10.00000"))
        assert row(result, "d_specification")["half_width"] == approx(200e-6)

    @pytest.mark.parametrize("values", [[correction("10")], []])
    def test_the_bound_reaches_to_that_of_a_certificate_that_is_not_corrected(self, lab, values):
        meter = lab.characterise(lab.standard(), "V", resolution="0.000001", alpha="10 ppm/K", **SPECIFIED)
        lab.certify(meter, values, temperature="21", meets_specification=not values)
        calibration = lab.open(
            lab.item(), "direct-comparison", {"meter": meter}, conditions__temperature="25"
        )
        result = calibration.result(calibration.measure("10 V", "10.000400"))
        assert row(result, "d_temperature")["half_width"] == approx(400e-6)

    def test_a_model_without_a_term_gets_one_for_the_recorded_temperature(self, lab):
        standard = {"name": "s", "source": "certified", "role": "Reference", "values": "100", "size": "0.001"}
        limits = [{"label": "Temperature", "unit": "°C", "nominal": "20", "tolerance": "2"}]
        key = own_procedure(lab, "E = r - s", READING, standard, states="error", conditions=limits)
        resistor = lab.resistor("100.0000", alpha="10 ppm/K")
        calibration = lab.open(
            lab.item(), key, {"standard_reference": resistor}, conditions__condition_0="22"
        )
        result = calibration.result(calibration.read(calibration.add("100 Ω"), input_r="100.00200 100.00201"))
        assert row(result, "s_temperature")["half_width"] == approx(0.002)
        assert covers_zero(result)

    def test_absurd_coefficients_are_named(self, lab):
        resistor = lab.resistor(alpha="-0.2")
        lab.certify(resistor, [true_value("100", "100.0050")], temperature="25")
        calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor})
        calibration.indicate("100 Ω", "100.0000")
        assert calibration.stops() == ["temperature"]


def test_a_history_leaves_out_the_values_of_another_variant(lab):
    resistor = lab.resistor(drift_limit="5 ppm")
    lab.certify(resistor, [true_value("100", "100.0500", variant="2-wire")], age=1195)
    for age in (830, 465, 100):
        lab.certify(resistor, [true_value("100", "100.0000", variant="4-wire")], age)
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor})
    assert row(calibration.result(calibration.indicate("100 Ω", "100.0000")), "d_drift")["u"] < 0.001


class TestChain:
    def measured(self, lab, *rows, **set_up):
        """The calibration, its point, and the transfer standard."""
        start, transfer = lab.standard("Capacitor"), lab.standard("Transfer standard")
        lab.certify(start, rows or [self.capacitance()])
        for source, target in ((start, transfer), (transfer, None)):
            add_transfer_step(
                actor=lab.manager.user,
                source=Instrument.objects.get(pk=source),
                target=Instrument.objects.filter(pk=target).first(),
                systematic="0.00001",
                random="0.0000001",
                valid_from=date(2020, 1, 1),
            )
        calibration = lab.open(lab.item(), "inductance-chain", {"transfer": transfer}, **set_up)
        return (
            calibration,
            calibration.read(calibration.add("100 mH", frequency="1 kHz"), measured="100.001"),
            transfer,
        )

    def capacitance(self, **uncertainty):
        return true_value("100", "100.0000", unit="pF", frequency="1 kHz", **uncertainty)

    def test_its_start_keeps_its_degrees_of_freedom(self, lab):
        calibration, point, _ = self.measured(lab, self.capacitance(U="0.0453", k="4.53"), coverage="t-95")
        assert calibration.result(point)["U"] == approx(0.0453, rel=0.01)

    @pytest.mark.parametrize(
        ("frequency", "age", "start"),
        [("1 kHz", 100, "Transfer standard"), ("1 kHz", 1500, "Capacitor"), ("100 Hz", 100, "Capacitor")],
    )
    def test_it_goes_past_a_certificate_that_cannot_serve(self, lab, frequency, age, start):
        calibration, _, transfer = self.measured(lab)
        lab.certify(transfer, [true_value("100", "100.0000", unit="mH", frequency=frequency)], age)
        assert calibration.record()["method"]["chain_starts"][0].startswith(start)

    def test_a_loss_tangent_in_ppm_is_not_its_start(self, lab):
        loss = true_value("0", "3", unit="ppm", U="1", frequency="1 kHz", function="Dissipation factor")
        assert not self.measured(lab, self.capacitance(), loss)[0].stops()


class TestPowerSensor:
    def opened(self, lab, standards, item=None, **set_up):
        return lab.open(
            lab.characterise(item or lab.item(), gamma="0.02"), "power-sensor", standards, **set_up
        )

    def vswr_meter(self, lab, nominal=""):
        meter = lab.characterise(lab.standard("VSWR meter"), gamma="0.02")
        lab.certify(meter, [correction(nominal, unit="", U="0.03", frequency="1 GHz")])
        return meter

    def vswr(self, calibration, text):
        point = calibration.add(measurement="power-vswr", frequency="1 GHz")
        return calibration.read(point, indication=" ".join([text] * 5))

    def test_a_references_certified_vswr_overrules_a_smaller_reflection(self, lab):
        sensor = lab.standard()
        first = self.opened(
            lab, {"reference": through_meter(lab), "meter": self.vswr_meter(lab)}, sensor, age=5
        )
        self.vswr(first, "1.800")
        first.read(first.add(**EFFICIENCY), **POWERS)
        first.issue()
        calibration = self.opened(lab, {"reference": sensor}, options__gamma_generator="0.2")
        result = calibration.result(calibration.read(calibration.add(**EFFICIENCY), **POWERS))
        assert row(result, "m_reference")["half_width"] == approx(2 * 0.2 * 0.8 / 2.8)

    @pytest.mark.parametrize(("nominal", "told"), [("1.05", True), ("", False)])
    def test_a_correction_from_one_level_is_told(self, lab, nominal, told):
        calibration = self.opened(lab, {"meter": self.vswr_meter(lab, nominal)})
        assert ("level" in warning_codes(calibration.point(self.vswr(calibration, "3.000")))) == told

    @pytest.mark.parametrize("power", ["950.1 949.9", "0.0009501 0.0009499"])
    def test_a_power_in_the_wrong_prefix_stops_the_point(self, lab, power):
        calibration = self.opened(lab, {"reference": through_meter(lab)})
        calibration.read(calibration.add(**EFFICIENCY), **POWERS | {"item_power": power})
        assert calibration.stops() == ["unfit"]


class TestConverter:
    def measured(self, lab, **readings):
        source = lab.characterise(lab.standard(), "V", offset_limit="10 µV", gain_limit="3 ppm")
        lab.characterise(source, "V", frequency="40", frequency_to="10 kHz", gain_limit="20 ppm")
        meter = lab.characterise(lab.standard(), "V", offset_limit="0.35 µV")
        lab.certify(source)
        lab.certify(meter)
        standards = {"ac_source": source, "dc_source": source, "nanovoltmeter": meter}
        calibration = lab.open(lab.item(), "acdc-transfer", standards, options__equation="one-point")
        emfs = dict.fromkeys(("e_ac", "e_dc_pos", "e_dc_neg"), "0.006 0.006000001")
        voltages = {"v_ac": "1.000025 1.000025", "v_dc_pos": "1 1", "v_dc_neg": "-1 -1"}
        return calibration, calibration.read_cycles(
            calibration.add("1 V", frequency="1 kHz"), **emfs | voltages | readings
        )

    def test_each_source_has_the_figures_of_its_own_waveform(self, lab):
        calibration, point = self.measured(lab)
        assert [row(calibration.result(point), name)["half_width"] for name in ("g_dc", "g_ac")] == approx(
            [3e-6, 20e-6]
        )

    def test_dc_readings_at_another_level_stop_it(self, lab):
        assert self.measured(lab, v_dc_pos="10 10", v_dc_neg="-10 -10")[0].stops() == ["unfit"]

    def test_a_scope_of_ac_voltage_does_not_accredit_it(self, lab):
        lab.scope_line(
            "AC voltage", "V", "0.1", "10", relative="500 ppm", frequency="40 Hz", frequency_to="10 kHz"
        )
        calibration, point = self.measured(lab)
        assert calibration.point(point)["in_scope"] is False


@pytest.mark.parametrize(("quantity", "in_scope"), [("RF power", False), ("Power", True)])
def test_watts_are_not_taken_for_rf_power(lab, quantity, in_scope):
    lab.scope_line(quantity, "W", "0.001", "200", relative="1 %")
    calibration = lab.compare(lab.meter("W", "0.01"), lab.calibrator(correction("100", unit="W"), unit="W"))
    point = calibration.point(calibration.indicate("100 W", "100.02"))
    assert (point["function"], point["in_scope"]) == ("", in_scope)


class TestOwnProcedure:
    @pytest.mark.parametrize(
        ("quantity", "direction", "in_scope"),
        [("Resistance", "source", True), ("Resistance", "measure", False), ("Contact resistance", "", False)],
    )
    def test_the_scope_goes_by_its_own_quantity(self, lab, quantity, direction, in_scope):
        lab.scope_line("Resistance", "Ω", "1", "1000", relative="100 ppm", direction=direction)
        calibration = lab.open(lab.item(), own_procedure(lab, "R = r + d", READING, LEADS, quantity=quantity))
        point = calibration.read(calibration.add("100 Ω"), input_r="100.001 100.002")
        assert calibration.point(point)["in_scope"] is in_scope

    @pytest.mark.parametrize(("readings", "told"), [("121 121.1", True), ("119 119.1", False)])
    def test_a_result_far_from_the_nominal_is_told(self, lab, readings, told):
        calibration = lab.open(lab.item(), own_procedure(lab, "R = r + d", READING, LEADS))
        point = calibration.read(calibration.add("100 Ω"), input_r=readings)
        assert ("far-from-nominal" in warning_codes(calibration.point(point))) == told

    def test_a_standards_resolution_alone_makes_nothing_traceable(self, lab):
        resolution = {
            "name": "d",
            "source": "characteristic-limit",
            "characteristic": "resolution",
            "role": "Meter",
        }
        key = own_procedure(lab, "R = r + d", READING, resolution | {"distribution": "rectangular"})
        meter = lab.characterise(reference_meter(lab, "10"), "Ω", resolution="0.001")
        calibration = lab.open(lab.item(), key, {"standard_meter": meter})
        calibration.read(calibration.add("100 Ω"), input_r="100.001 100.002")
        assert not calibration.record()["traceable"]
