from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labcal.parsing.numbers import NumberError, plain, read_number, read_unit


@pytest.mark.parametrize(
    ("text", "unit", "understood"),
    [
        ("100.0330", "nF", "100.0330 nF"),
        ("100,0330", "nF", "100.0330 nF"),
        ("0,123", "", "0.123"),
        (",5", "", "0.5"),
        ("1 234,567", "Ω", "1234.567 Ω"),
        ("1\u202f000\u00a0000", "Ω", "1000000 Ω"),
        ("0.000 012 3", "V", "0.0000123 V"),
        ("1,234,567.8", "", "1234567.8"),
        ("1.234,5", "", "1234.5"),
        ("1'234.5", "", "1234.5"),
        ("1e-6", "", "0.000001"),
        ("1,234E-3", "", "0.001234"),
        ("+5.00358446E-01", "V", "0.500358446 V"),
        ("2·10⁻⁷", "", "0.0000002"),
        ("2 x 10^-7 V", "µV", "0.2 µV"),
        ("10⁻⁶", "", "0.000001"),
        ("−0.50", "V", "-0.50 V"),
        ("0.1000 uF", "nF", "100.0 nF"),
        ("100n", "pF", "100000 pF"),
        ("10k", "kΩ", "10 kΩ"),
        ("4k7", "Ω", "4700 Ω"),
        ("4R7", "mΩ", "4700 mΩ"),
        ("R47", "Ω", "0.47 Ω"),
        ("2n2F", "pF", "2200 pF"),
        ("20 ppm", "", "0.000020"),
        ("0,002 %", "", "0.00002"),
        ("0,002%", "µV/V", "20 µV/V"),
        ("10 ppm/K", "1/K", "0.000010 1/K"),
        ("0.01 %/°C", "1/K", "0.0001 1/K"),
        ("1 мОм", "Ω", "0.001 Ω"),
        ("1 МОм", "Ω", "1000000 Ω"),
        ("100 нФ", "nF", "100 nF"),
        ("10 мГн", "H", "0.010 H"),
        ("23.4ºC", "°C", "23.4 °C"),
        ("23 C", "°C", "23 °C"),
        ("296.15 K", "°C", "23.00 °C"),
        ("45 %", "%RH", "45 %RH"),
        ("1013 hPa", "kPa", "101.3 kPa"),
        ("5 TΩ", "Ω", "5000000000000 Ω"),
        ("1 kohm", None, "1 kΩ"),
        ("12", None, "12"),
        ("3 widgets", "widgets", "3 widgets"),
    ],
)
def test_reads_numbers_as_people_type_them(text, unit, understood):
    number = read_number(text, unit=unit)
    assert number.understood == understood
    assert number.value == Decimal(understood.split()[0])


def test_a_temperature_difference_has_no_offset():
    assert read_number("1 K", unit="°C", difference=True).value == 1


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234", ",", "1.234"),
        ("1,234", ".", "1234"),
        ("1.234", ",", "1234"),
        ("1.234", None, "1.234"),
        ("1,2345", ".", "1.2345"),
        ("0.123", ",", "0.123"),
    ],
)
def test_the_stated_format_settles_only_what_is_ambiguous(text, mark, value):
    assert read_number(text, decimal_mark=mark).value == Decimal(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,234", "could be 1.234 or 1234"),
        ("", "Enter a number"),
        ("nan", "overload"),
        ("-Infinity", "overload"),
        ("OL", "overload"),
        ("9.9E37", "overload"),
        ("+9.99999E+9", "overload"),
        ("1e-999", "out of range"),
        ("1e9999999", "not a number"),
        ("1" * 500, "too long"),
        ("1.5 2.5", "not a number"),
        ("12 34", "not a number"),
        ("1.2.3", "not a number"),
        ("1-2", "not a number"),
        ("1_000", "not a known unit"),
        ("1O.5", "not a known unit"),
        ("±5", "without ±"),
        ("100 nF", "takes a value in V"),
        ("20 ppm", "takes a value in V"),
        ("5 MVDC", "not a known unit"),
    ],
)
def test_refuses_with_the_cause(text, cause):
    with pytest.raises(NumberError, match=cause):
        read_number(text, unit="V")


def test_milli_and_mega_are_never_confused():
    assert [read_unit(text) for text in ("мОм", "МОм", "mOhm", "MOhm", "megohm")] == ["mΩ", "MΩ"] * 2 + ["MΩ"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(".,"))
def test_what_is_shown_reads_back_the_same(value, mark):
    assert str(read_number(plain(value, mark), decimal_mark=mark).value) == str(value)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,+-eE ·^⁻⁷²kRmV%/°C()", max_size=12), st.sampled_from(["", "V", "°C", None]))
def test_any_text_gives_a_finite_number_or_a_refusal(text, unit):
    try:
        number = read_number(text, unit=unit)
    except NumberError:
        return
    assert number.value.is_finite()
