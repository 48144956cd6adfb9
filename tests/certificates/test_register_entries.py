"""What a point of one of the laboratory's own standards puts into the register."""

from decimal import Decimal
from types import SimpleNamespace

import pytest

from labcal.certificates import own_coefficients, own_standards
from procedures.catalog.resistor_temperature import ALPHA, BETA


@pytest.mark.parametrize(
    ("variant", "data", "expected"),
    [
        ("4-wire", {}, "4-wire"),
        ("", {"zero": [0.01]}, "less its zero"),
        ("4-wire", {"zero": [0.01]}, "4-wire, less its zero"),
        ("x" * 58, {"zero": [0.01]}, "x" * 45 + ", less its zero"),
    ],
)
def test_a_value_says_that_it_lacks_its_zero_however_long_its_variant_is(variant, data, expected):
    point = {
        "variant": variant,
        "test_level": "",
        "direction": "source",
        "function": "Resistance",
        "data": data,
    }
    assert own_standards._variant(point) == expected


def figures_of(*declared):
    result = {"statement": "(1.20 ± 0.10)", "value_text": "1.20", "U_text": "0.10", "k_text": "2"}
    point = {
        "temperature": "23",
        "further_results": [
            {"name": further.name, "unit": further.unit, "result": result} for further in declared
        ],
        "joint": {"correlations": [[1, 0, 0], [0, 1, -0.25], [0, -0.25, 1]]},
    }
    return own_coefficients._figures(point, SimpleNamespace(further=declared))


def test_two_temperature_coefficients_are_entered_with_their_correlation():
    assert figures_of(ALPHA, BETA)["r_alpha_beta"] == Decimal("-0.250")


def test_a_procedure_may_measure_the_linear_coefficient_alone():
    figures = figures_of(ALPHA)
    assert set(figures) == {"alpha", "u_alpha", "coefficients_at"}
    assert figures["coefficients_at"] == 23
