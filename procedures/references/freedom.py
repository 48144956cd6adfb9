"""The degrees of freedom behind a certificate's coverage factor."""

import math
from decimal import Decimal
from functools import lru_cache

import numpy as np
from scipy import special

USUAL_PROBABILITY = 0.9545  # EA-4/02 takes k from Student's t at this probability
# A certificate that states one of these and no probability means the normal distribution's 99 % or 99.73 %.
_NORMAL_FACTORS = (Decimal("2.576"), Decimal("2.58"), Decimal("2.6"), Decimal(3))
AS_GOOD_AS_INFINITE = 10**6
_CANDIDATES = np.arange(1, 301)


@lru_cache(maxsize=1024)
def degrees_of_freedom(k: Decimal, probability: Decimal | None) -> float:
    """The whole number whose Student's t is nearest to k."""
    if probability is None and k in _NORMAL_FACTORS:
        return math.inf
    tail = (1 + (USUAL_PROBABILITY if probability is None else float(probability))) / 2
    # Certificates round: k = 2 stands for 1.96 at “about 95 %”, and 2.58 for 2.576.
    normal = float(special.ndtri(tail))
    if float(k) <= max(normal, round(normal, 1), round(normal, 2)):
        return math.inf
    factors = special.stdtrit(_CANDIDATES, tail)
    return int(_CANDIDATES[np.abs(factors - float(k)).argmin()])


def to_state(dof: float | None, k: str) -> str:
    """The degrees of freedom to enter in the register for a value that this laboratory certifies.

    None means infinitely many. The text is then empty, unless k alone would suggest a finite number.
    """
    if dof is not None and dof < AS_GOOD_AS_INFINITE:
        return f"{dof:.2f}"
    if math.isinf(degrees_of_freedom(Decimal(k), None)):
        return ""
    return str(AS_GOOD_AS_INFINITE)
