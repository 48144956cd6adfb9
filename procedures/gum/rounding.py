"""Rounding for presentation (GUM 7.2.6), in decimal. Nothing else in the engine rounds."""

from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from .decimals import decimal

_WIDE = Context(prec=700)  # any float, written out to the last place of any other
_WITHOUT_NOISE = Context(prec=10)  # 0.022000000000000002 is 0.022


class Rounded(NamedTuple):
    """Plain decimals with an ASCII minus, which `Decimal` reads back."""

    value: str
    U: str


def round_result(
    value: float | Decimal, U: float | Decimal, rounding: str = "up", minimum_U: float | Decimal | None = None
) -> Rounded:
    """A positive U to two significant digits, never below `minimum_U`, and the value to the same place."""
    rounded_U = significant(U, 2, ROUND_CEILING if rounding == "up" else ROUND_HALF_UP)
    if minimum_U:
        rounded_U = max(rounded_U, significant(minimum_U, 2, ROUND_CEILING))
    return Rounded(round_like(value, rounded_U), f"{rounded_U:f}")


def round_like(value: float | Decimal, pattern: Decimal) -> str:
    """The value to the last place of `pattern`; a tie goes away from zero."""
    guard = Decimal(1).scaleb(int(pattern.as_tuple().exponent) - 9, _WIDE)  # float noise must not break a tie
    rounded = decimal(value).quantize(guard, context=_WIDE).quantize(pattern, ROUND_HALF_UP, _WIDE)
    return f"{rounded if rounded else rounded.copy_abs():f}"


def significant(number: float | Decimal, digits: int, mode: str = ROUND_HALF_UP) -> Decimal:
    """Exactly `digits` significant digits: 0.0996 to two is 0.10, and 0.6 is 0.60."""
    rounded = Context(prec=digits, rounding=mode).plus(_WITHOUT_NOISE.plus(decimal(number)))
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1, _WIDE), context=_WIDE)


def k_text(k: float) -> str:
    """A stated factor such as 2 or 2.576 as it is, a computed one to three digits."""
    stated = decimal(k).normalize(_WIDE)
    return f"{stated if len(stated.as_tuple().digits) <= 4 else significant(k, 3).normalize(_WIDE):f}"


def statement(rounded: Rounded, unit: str, k: float) -> str:
    """`(−0.00010 ± 0.00015) mΩ, k = 2`."""
    quantity = f"({rounded.value.replace('-', '−')} ± {rounded.U}) {unit}"
    return f"{quantity.rstrip()}, k = {k_text(k)}"
