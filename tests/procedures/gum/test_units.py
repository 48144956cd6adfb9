import math
from decimal import Decimal

import pytest

from procedures.gum import Input, Request, RequestError, evaluate, evaluate_outputs
from procedures.gum.units import UnitError, base_unit, canonical, compatible, convert


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        ("0.1000", "µF", "nF", "100.0"),
        ("1", "kohm", "Ohm", "1000"),
        ("1.0", "M\u2126", "m\u03a9", "1000000000"),
        ("20", "ppm", "%", "0.0020"),
        ("2.50", "\u03bcV/V", "", "0.00000250"),
        ("1.5", "h", "min", "90.0"),
        ("1013.2", "hPa", "kPa", "101.32"),
        ("23.0", "degC", "K", "296.15"),
        ("68", "°F", "°C", "20"),
        ("45", "%", "% RH", "45"),
        ("-10.0", "dBm", "dBm", "-10.0"),
        ("5", "ppm/°C", "1/K", "0.000005"),
        ("3", "uΩ/(Ω·K²)", "ppm*K^-2", "3"),
        ("7", "pH", "nH", "0.007"),
        ("7", "fF", "pF", "0.007"),
        ("7", "mS", "1/Ω", "0.007"),
        ("7", "ms", "s", "0.007"),
        ("7", "nV/√Hz", "µV/Hz^0.5", "0.007"),
        ("3000", "rpm", "Hz", "50"),
        ("3", "krpm", "r/min", "3000"),
        ("50", "rev/s", "RPM", "3000"),
        ("1.5", "kvar", "var", "1500"),
        ("1.5", "kVAr", "Mvar", "0.0015"),
        ("2", "kvarh", "varh", "2000"),
        ("2", "kVAh", "VA·h", "2000"),
        ("250", "ppt", "ppb", "0.250"),
        ("5", "pct", "pu", "0.05"),
        ("5", "kNm", "N·m", "5000"),
        ("1", "g/cm³", "kg/m^3", "1000"),
    ],
)
def test_conversion_is_exact_and_keeps_the_digits(value, source, target, expected):
    assert f"{convert(Decimal(value), source, target):f}" == expected


def test_a_temperature_difference_has_no_offset():
    assert convert(Decimal("0.5"), "°C", "mK", difference=True) == 500


@pytest.mark.parametrize(
    "unit", ["KΩ", "mv", "V/", "(V", "V)", "9**9**9", "V^99", "10 V", "mVs", "Np", "x" * 99, "mdegC", "nan"]
)
def test_what_is_no_unit_is_refused(unit):
    with pytest.raises(UnitError):
        convert(Decimal(1), unit, unit)


@pytest.mark.parametrize(("a", "b"), [("V", "A"), ("dB", "%"), ("dBm", "mW"), ("dBm", "dBW"), ("S", "s")])
def test_different_quantities_do_not_convert(a, b):
    assert not compatible(a, b)
    with pytest.raises(UnitError, match="Cannot convert"):
        convert(Decimal(1), a, b)


def test_spelling_never_folds_case():
    spelt = [canonical(unit) for unit in ("mohm", "MOhm", "uohm", "uV/V", "ppm", "degC", "units")]
    assert spelt == ["mΩ", "MΩ", "µΩ", "µV/V", "ppm", "°C", "units"]


def test_base_unit_drops_the_prefix():
    bases = [base_unit(unit) for unit in ("nF", "mΩ", "µV/V", "°C", "min", "hPa", "mV/K", "dBm", "mg")]
    assert bases == ["F", "Ω", "", "°C", "s", "Pa", "V/K", "dBm", "kg"]


def test_a_revolution_is_a_full_angle_beside_an_angle():
    assert float(convert(Decimal(60), "rpm", "rad/s")) == pytest.approx(6.283185307)
    assert float(convert(Decimal(90), "deg", "turn")) == pytest.approx(0.25)


def budget(model, unit, **inputs):
    stated = {name: Input(value, 0.01, unit=own) for name, (value, own) in inputs.items()}
    result = evaluate(Request(model, stated, unit))
    return result.value, {warning.code for warning in result.warnings}


TURNING = {
    "n": (3000, "rpm"),
    "w": (1, "rad/s"),
    "f": (100, "Hz"),
    "M": (2, "N·m"),
    "P": (200 * math.pi, "W"),
    "t": (5, "ms"),
    "g": (2, ""),
    "r": (2, "m"),
    "mass": (1, "kg"),
    "pitch": (2, "mm/rev"),
}


@pytest.mark.parametrize(
    ("model", "unit", "value", "warns"),
    [
        ("n", "Hz", 50, False),
        ("n*g", "rpm", 6000, False),
        ("n", "rad/s", 100 * math.pi, False),
        ("2*pi*n", "rad/s", 100 * math.pi, False),
        ("(2*pi)*n", "rad/s", 100 * math.pi, False),
        ("n*sin(pi/6)", "rad/s", 50 * math.pi, False),
        ("w", "rpm", 60 / math.tau, False),
        ("w/(2*pi)", "rpm", 60 / math.tau, False),
        ("n/(2*pi)", "Hz", 50, False),
        ("2*pi/n", "s", 0.02, False),
        ("2*pi*f", "rpm", 6000, False),
        ("f", "rpm", 6000, False),
        ("2*pi*n*M", "W", 200 * math.pi, False),
        ("v = 2*pi*n; y = v*M", "W", 200 * math.pi, False),
        ("n*M", "kW", 0.2 * math.pi, True),
        ("n*M/P", "%", 100, True),
        ("P/n", "N·m", 2, True),
        ("P/M", "rpm", 3000, True),
        ("mass*r*n^2", "N", 2e4 * math.pi**2, True),
        ("mass*r*(2*pi*n)^2", "N", 2e4 * math.pi**2, False),
        ("n*M/(pi*r^2)", "W/m²", 50, True),
        ("sqrt(abs(n)*n)", "rpm", 3000, False),
        ("n*pitch", "m/s", 0.1, False),
        ("pi*r*n", "m/s", 100 * math.pi, False),
        ("1 - n/f", "", 0.5, True),
        ("n/w", "", 100 * math.pi, True),
        ("n", "1/min", 3000, True),
        ("1/t", "rpm", 12000, True),
        ("n*t", "", 0.25, True),
        ("exp(n*t)", "", math.exp(0.25), True),
        ("n*t", "deg", 90, True),
        ("sin(n*t)", "", 1, True),
        ("sin(2*pi*n*t)", "", 1, False),
        ("n + w", "Hz", 51, True),
    ],
)
def test_the_units_tell_whether_a_revolution_is_a_cycle_or_an_angle(model, unit, value, warns):
    computed, codes = budget(model, unit, **TURNING)
    assert computed == pytest.approx(value)
    assert ("revolutions" in codes) is warns


@pytest.mark.parametrize(
    ("model", "unit", "cause"),
    [
        ("2*pi*n + n", "rad/s", "Write all alike"),
        ("*".join(f"(1 + (n*t)^{2**power})" for power in range(6)), "", "Too many unlike terms"),
    ],
)
def test_a_model_that_counts_revolutions_in_two_ways_is_refused(model, unit, cause):
    with pytest.raises(RequestError, match=cause):
        budget(model, unit, **TURNING)


@pytest.mark.parametrize(("model", "unit"), [("n*r", "m/s"), ("n/(w + f)", "")])
def test_where_nothing_tells_a_revolution_is_an_angle_with_a_warning(model, unit):
    computed, codes = budget(model, unit, **TURNING)
    in_radians = {**TURNING, "n": (100 * math.pi, "rad/s")}
    assert (computed, "revolutions" in codes) == (pytest.approx(budget(model, unit, **in_radians)[0]), True)


def test_several_results_count_a_revolution_in_one_way():
    inputs = {"n": Input(3000, 6, unit="rpm"), "M": Input(2, unit="N·m")}
    outputs = {"f": "Hz", "P": "W"}
    with pytest.raises(RequestError, match="one cycle for f, but 2π rad for P"):
        evaluate_outputs(Request("f = n; P = M*n", inputs), outputs)
    results = evaluate_outputs(Request("f = n; P = 2*pi*f*M", inputs), outputs).outputs
    assert [result.value for result in results.values()] == pytest.approx([50, 200 * math.pi])


def test_zero_dbm_within_limits_is_a_correction():
    inputs = {"a": Input(7, 0.1, unit="dBm"), "d": Input.from_limits(0, 0.01, unit="dBm")}
    assert evaluate(Request("a + d", inputs, "dBm")).warnings == ()


@pytest.mark.parametrize(
    ("model", "warns"),
    [
        ("a + b", True),
        ("-a - b", True),
        ("(a + b + c)/2", True),
        ("zero + nought", True),
        ("a - b", False),
        ("a + b - c", False),
        ("(a + b)/2", False),
        ("a + b - c + 2*3", False),
        ("a + gain", False),
        ("a + zero", True),
        ("10*log10(10^(a/10) + 10^(b/10))", False),
    ],
)
def test_adding_levels_warns(model, warns):
    levels = {"a": (7, "dBm"), "b": (3, "dBm"), "c": (1, "dBm"), "zero": (0, "dBm"), "nought": (0, "dBm")}
    assert ("level-arithmetic" in budget(model, "dBm", gain=(3, "dB"), **levels)[1]) is warns
