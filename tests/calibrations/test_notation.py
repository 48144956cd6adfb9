from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labcal.calibrations.notation import figures_of, shown_number, statement_of
from tests.support.points import measured


@pytest.mark.parametrize(
    ("point", "result", "limits"),
    [
        (measured(0.000018, 0.00002, 0.000085), "(18 ± 20) µV", "±85 µV"),
        (measured(0.00052, 0.00011, 0.0004), "(520 ± 110) µV", "±400 µV"),
        (measured(-0.0003, 0.00035, 0.002100621, unit="Ω"), "(−0.30 ± 0.35) mΩ", "±2.1 mΩ"),
        (measured(0.3, 0.0058, 12.0), "(300.0 ± 5.8) mV", "±12000 mV"),
        (measured(0.014, 0.0008, 0.046, unit="MΩ"), "(14.00 ± 0.80) kΩ", "±46 kΩ"),
        (measured(0.00003, 0.00011), "(30 ± 110) µV", ""),
        (measured(0.003, 0.0011, (None, 0.005)), "(3.0 ± 1.1) mV", "≤ 5 mV"),
        (measured(0.003, 0.0011, (-0.002, 0.005)), "(3.0 ± 1.1) mV", "−2 … 5 mV"),
        (measured(0.003, 0.0011, (0.001, None)), "(3.0 ± 1.1) mV", "≥ 1 mV"),
        (measured(0.02, 0.011, 0.1, unit="°C"), "(0.020 ± 0.011) °C", "±0.1 °C"),
    ],
)
def test_an_error_and_its_limits_share_a_fitting_prefix(point, result, limits):
    figures = figures_of(point)
    assert (figures.result, figures.limits) == (result, limits)


@pytest.mark.parametrize("notation", ["", "per-million", "percent"])
def test_a_value_keeps_its_unit(notation):
    capacitor = measured(100.033, 0.022, unit="nF", nominal="100", applied=None)
    assert statement_of(capacitor, notation) == "(100.033 ± 0.022) nF, k = 2"


def test_an_own_procedures_error_takes_a_prefix_and_is_never_relative():
    assert figures_of(measured(0.00052, 0.00011, applied=None), "percent").result == "(520 ± 110) µV"
    assert figures_of(measured(0.000021, 0.000018, nominal="0", applied=None)).result == "(21 ± 18) µV"


@pytest.mark.parametrize(
    ("notation", "point", "result", "limits"),
    [
        ("per-million", measured(0.00052, 0.00011, 0.0004), "(52 ± 11) µV/V", "±40 µV/V"),
        ("percent", measured(0.00052, 0.00011, 0.0004), "(0.0052 ± 0.0011) %", "±0.004 %"),
        ("per-million", measured(0.00052, 0.00011, unit="kΩ"), "(52 ± 11) µΩ/Ω", ""),
        (
            "per-million",
            measured(0.0003, 0.00011, (-0.0002, 0.0005), nominal="-10"),
            "(−30 ± 11) µV/V",
            "−50 … 20 µV/V",
        ),
        ("per-million", measured(0.00052, 0.00011, nominal="0", applied=1e-6), "(520 ± 110) µV", ""),
        ("percent", measured(0.02, 0.011, unit="°C"), "(0.020 ± 0.011) °C", ""),
        ("per-million", measured(0.02, 0.011, unit="K"), "(0.020 ± 0.011) K", ""),
        ("percent", measured(0.1, 0.02, unit="%", nominal="50"), "(0.100 ± 0.020) %", ""),
        ("percent", measured(0.1, 0.02, unit="%RH", nominal="50"), "(0.100 ± 0.020) %RH", ""),
    ],
)
def test_relative_figures_refer_to_the_applied_value(notation, point, result, limits):
    figures = figures_of(point, notation)
    assert (figures.result, figures.limits) == (result, limits)


def test_a_point_stays_absolute_where_its_relative_figures_would_give_another_verdict():
    point = measured(0.000504, 0.00011, 0.0005, nominal="3")  # 168 µV/V against 166.7, but printed as 500 µV
    assert (point["verdict"], figures_of(point, "per-million").result) == ("pass", "(500 ± 110) µV")


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.floats(0.6, 1.3),
    st.floats(0.01, 0.6),
    st.sampled_from(["3", "-7", "19", "0.33"]),
    st.sampled_from(["simple", "guard-band", "rss", "method-6"]),
    st.sampled_from(["", "per-million", "percent"]),
)
def test_the_printed_figures_give_the_verdict_in_any_notation(error, U, nominal, rule, notation):
    tolerance = 0.000437
    point = measured(error * tolerance, U * tolerance, tolerance, nominal=nominal, rule=rule)
    figures = figures_of(point, notation)
    lower, upper = figures.acceptance
    assert (lower <= figures.value <= upper) == (point["verdict"] == "pass")
    if rule == "guard-band":
        assert (abs(figures.value) + figures.U <= figures.tolerance.upper) == (point["verdict"] == "pass")


@pytest.mark.parametrize(
    ("error", "limits", "share", "is_out"),
    [
        (0.25, 1.0, 25, False),
        (-1.0, 1.0, 100, False),
        (1.002, 1.0, 101, True),
        (-1.3, 1.0, 130, True),
        (1.5, (0.0, 2.0), 50, False),
        (3.0, (None, 2.0), None, True),
    ],
)
def test_the_share_of_the_tolerance_agrees_with_the_verdict(error, limits, share, is_out):
    figures = figures_of(measured(error, 0.011, limits))
    assert (figures.share, figures.is_out_of_tolerance) == (share, is_out)


@pytest.mark.parametrize(("limits", "tur"), [(0.397, "3.9"), (0.4, "4.0"), (12.9, "120"), ((None, 1.0), "")])
def test_the_tur_is_rounded_down(limits, tur):
    assert figures_of(measured(0, 0.1, limits)).tur_text == tur


def test_a_point_that_awaits_its_readings_shows_its_limits():
    point = {
        **measured(0, 1, 0.0033),
        "result": None,
        "applied": None,
        "expected": {"U": 0.0000707, "tur": None},
    }
    figures = figures_of(point, "percent")
    assert (figures.result, figures.limits, figures.tur_text) == ("", "±3.3 mV", "46")


def test_a_value_with_a_power_of_ten_is_read_back():
    assert shown_number({"text": "−1.2×10⁻⁶"}) == Decimal("-0.0000012")
