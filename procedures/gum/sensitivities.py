"""Partial derivatives, by GTC's automatic differentiation. No other module imports GTC."""

import math
import threading
from collections.abc import Collection, Mapping
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, TypeAlias

from .complex_numbers import with_complex
from .errors import RequestError
from .expression import FUNCTIONS, Arithmetic, Node, Undefined, compute, quoted

if TYPE_CHECKING:
    from GTC.lib import UncertainReal

Real: TypeAlias = "UncertainReal | float"

_CREATION_LOCK = threading.Lock()  # GTC numbers its inputs from one unguarded counter


@cache
def _gtc() -> ModuleType:
    import GTC  # brings in most of SciPy, which a process that evaluates nothing need not load

    return GTC


def _absolute(x: Real) -> Real:
    # GTC's abs() drops the uncertainty, and its magnitude() fails at zero.
    return -x if _gtc().value(x) < 0 else x


def _power(base: Real, exponent: Real) -> Real:
    power = base**exponent
    if isinstance(_gtc().value(power), complex):
        raise ValueError
    return power


def _magnitude(squares: Real) -> Real:
    # The cone has no slope at its tip. The check of linearity then reports what first order misses.
    return _gtc().sqrt(squares) if _gtc().value(squares) else 0.0


def _phase(im: Real, re: Real) -> Real:
    gtc = _gtc()
    angle = gtc.atan2(im, re)
    return angle + math.tau if not gtc.value(im) and gtc.value(angle) < 0 else angle


@cache
def _arithmetic() -> Arithmetic[Real]:
    functions = {name: getattr(_gtc(), name) for name in FUNCTIONS if name != "abs"}
    own = {"abs": _absolute, "pow": _power, "magnitude": _magnitude, "phase": _phase}
    return with_complex(Arithmetic(float, functions | own))


def partial_derivatives(
    tree: Node, values: Mapping[str, float], uncertain: Collection[str]
) -> dict[str, float]:
    """The slope with respect to each input. That of an exact input is 0 where it does not exist."""
    try:
        return _differentiate(tree, values, values)
    except RequestError:
        # x**n has no slope in n for a negative x, nor sqrt(c) in c at 0; neither matters if they are exact.
        return dict.fromkeys(values, 0.0) | _differentiate(tree, values, uncertain)


def _differentiate(tree: Node, values: Mapping[str, float], varied: Collection[str]) -> dict[str, float]:
    gtc = _gtc()
    with _CREATION_LOCK:
        inputs = {name: gtc.ureal(values[name], 1.0) for name in varied}
    try:
        output = compute(tree, {**values, **inputs}, _arithmetic())
    except Undefined as error:
        raise RequestError(
            "model",
            f"Domain error: {quoted(error.node)} has no finite slope at the values of the inputs, "
            "so the law of propagation does not apply.",
        ) from None
    if isinstance(output, int | float):  # as for x**0
        return dict.fromkeys(varied, 0.0)
    slopes = {name: float(gtc.reporting.u_component(output, x)) for name, x in inputs.items()}
    if not all(map(math.isfinite, slopes.values())):
        raise RequestError("model", "Overflow: a sensitivity coefficient is too large to compute.")
    return slopes
