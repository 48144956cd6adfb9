"""Limits as pages, the PDF and the DCC state them, in the result's unit.

A limit is rounded inwards, to the last place of U or a finer one. The result is printed to that place
too, so the rounded limit accepts exactly the printed results that the true one accepts.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from procedures.gum.decimals import decimal
from procedures.gum.result_json import ResultJson

_WIDE = Context(prec=700)  # any float, written out to the last place of any other


class Limits(NamedTuple):
    lower: Decimal | None
    upper: Decimal | None


def _second_digit(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(number.adjusted() - 1)


def rounded_limits(lower: float | None, upper: float | None, U: Decimal) -> Limits:
    """`U` is as printed. A tolerance that is small beside it keeps two significant digits."""
    stated = [decimal(limit) for limit in (lower, upper) if limit is not None]
    if len(stated) == 2:
        size = (stated[1] - stated[0]) / 2
    elif stated:
        size = abs(stated[0])
    else:
        return Limits(None, None)
    place = _second_digit(min(U, size) or U)

    def inwards(limit: float | None, outwards: int, mode: str) -> Decimal | None:
        if limit is None:
            return None
        noise = U * Decimal("1e-10") + decimal(2 * math.ulp(limit))  # what the decision allows for floats
        rounded = _WIDE.add(decimal(limit), outwards * noise).quantize(place, mode, _WIDE)
        return rounded if rounded else rounded.copy_abs()

    return Limits(inwards(lower, -1, ROUND_CEILING), inwards(upper, 1, ROUND_FLOOR))


def _printed_U(result: ResultJson) -> Decimal:
    assert result["U_text"]  # a result with no uncertainty is given no verdict
    return Decimal(result["U_text"])


def tolerance_of(result: ResultJson) -> Limits:
    """The tolerance of a point's `result`, which must have a `conformity`."""
    decision = result["conformity"]
    return rounded_limits(decision["lower"], decision["upper"], _printed_U(result))


def acceptance_of(result: ResultJson) -> Limits:
    """Neither limit is given where no value can pass."""
    decision = result["conformity"]
    return rounded_limits(decision["accept_lower"], decision["accept_upper"], _printed_U(result))
