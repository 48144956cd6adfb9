from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labcal.calibrations.printed_limits import rounded_limits


@pytest.mark.parametrize(
    ("lower", "upper", "U", "printed"),
    [
        (-0.002100621, 0.002100621, "0.00035", ("-0.00210", "0.00210")),
        (-0.0004099, 0.0004099, "0.00011", ("-0.00040", "0.00040")),
        (-8.54e-6, 8.54e-6, "0.000011", ("-0.0000085", "0.0000085")),
        (99.9871, 100.0129, "0.022", ("99.988", "100.012")),
        (-0.1 - 0.2, 0.7 - 0.4, "0.011", ("-0.300", "0.300")),
        (-1234.0, 1234.0, "110", ("-1230", "1230")),
        (None, 1.259, "0.11", (None, "1.25")),
        (0.0, None, "0.11", ("0.00", None)),
        (None, None, "0.11", (None, None)),
    ],
)
def test_limits_are_rounded_inwards_to_match_the_uncertainty(lower, upper, U, printed):
    limits = rounded_limits(lower, upper, Decimal(U))
    assert tuple(limit if limit is None else f"{limit:f}" for limit in limits) == printed


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.integers(1, 10**6),
    st.integers(10, 99),
    st.integers(-9, 3),
    st.integers(-2, 2),
    st.sampled_from([-1, 1]),
)
def test_a_rounded_limit_accepts_the_same_printed_results(thousandths, digits, exponent, offset, sign):
    place = Decimal(1).scaleb(exponent)
    limit, value = thousandths * place / 1000, sign * (thousandths // 1000 + offset) * place
    lower, upper = rounded_limits(-float(limit), float(limit), digits * place)
    assert (lower <= value <= upper) == (abs(value) <= limit)
