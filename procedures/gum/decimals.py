"""Decimal arithmetic on the digits that people wrote, so that 10.3 − 10 is 0.3."""

from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext
from fractions import Fraction

_WORKING = Context(prec=50, Emax=9999, Emin=-9999)


def working_precision() -> AbstractContextManager[Context]:
    return localcontext(_WORKING)


def decimal(number: float | Decimal | Fraction) -> Decimal:
    """The shortest decimal that gives this float, which is what was typed."""
    if type(number) is float:  # by far the most common, and the test for a Fraction is slow
        return Decimal(repr(number))
    if isinstance(number, Decimal):
        return number
    if isinstance(number, Fraction):
        return _WORKING.divide(number.numerator, number.denominator)
    return Decimal(repr(float(number)))
