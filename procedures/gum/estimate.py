"""The value of a model at the estimates, in decimal arithmetic."""

import decimal as decimal_module
import math
from collections.abc import Callable, Mapping
from decimal import Decimal

from .complex_numbers import with_complex
from .decimals import decimal, working_precision
from .errors import RequestError
from .expression import Arithmetic, Node, Product, Undefined, compute, quoted


def _through_float(function: Callable[..., float]) -> Callable[..., Decimal]:
    return lambda *arguments: decimal(function(*map(float, arguments)))


def _logarithm(function: Callable[[Decimal], Decimal]) -> Callable[[Decimal], Decimal]:
    def checked(x: Decimal) -> Decimal:
        if x <= 0:
            raise ValueError
        return function(x)

    return checked


def _power(base: Decimal, exponent: Decimal) -> Decimal:
    if not base and exponent < 0:
        raise ZeroDivisionError
    return base**exponent if exponent else Decimal(1)


def _tangent(angle: float) -> float:
    if abs(math.cos(angle)) < 1e-15:  # a right angle, to the precision of a float
        raise ValueError
    return math.tan(angle)


def _phase(im: Decimal, re: Decimal) -> Decimal:
    if not im and not re:
        raise ValueError
    return decimal(math.atan2(im or 0, re))  # a zero has no sign, so the phase of −1 is always +π


_REAL = Arithmetic[Decimal](
    number=Decimal,
    functions={
        "pow": _power,
        "abs": abs,
        "sqrt": Decimal.sqrt,
        "magnitude": Decimal.sqrt,
        "phase": _phase,
        "exp": Decimal.exp,
        "log": _logarithm(Decimal.ln),
        "log10": _logarithm(Decimal.log10),
        "tan": _through_float(_tangent),
        **{
            name: _through_float(getattr(math, name))
            for name in ("sin", "cos", "asin", "acos", "atan", "atan2")
        },
    },
)
_DECIMAL = with_complex(_REAL)


def estimate(tree: Node, values: Mapping[str, Decimal]) -> Decimal:
    with working_precision() as context:
        context.Emax = 307  # what a float can hold, since the sensitivities are found in floats
        try:
            return compute(tree, values, _DECIMAL)
        except Undefined as error:
            where = quoted(error.node)
            if isinstance(error.__cause__, decimal_module.Overflow):
                message = f"Overflow: {where} is too large to compute."
            elif isinstance(error.__cause__, ZeroDivisionError) or isinstance(error.node, Product):
                message = f"Division by zero in {where}."
            else:
                message = f"Domain error: {where} is not defined at the values of the inputs."
            raise RequestError("model", message) from None
