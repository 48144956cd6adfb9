from decimal import Decimal

import pytest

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
