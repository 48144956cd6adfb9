"""The distributions of inputs, centred on zero and in units of the standard uncertainty.

"normal" with finite degrees of freedom is Student's t, which is wider than that (JCGM 101 6.4.9).
"""

import math

import numpy as np
from scipy import special

from .inputs import DIVISORS


def quantile(shape: str, p: np.ndarray, dof: float = math.inf) -> np.ndarray:
    if shape == "normal":
        return special.ndtri(p) if math.isinf(dof) else special.stdtrit(dof, p)
    centred = 2 * p - 1
    if shape == "triangular":
        centred = np.sign(centred) * (1 - np.sqrt(1 - np.abs(centred)))
    elif shape == "arcsine":
        centred = np.sin(np.pi / 2 * centred)
    return DIVISORS[shape] * centred


def cumulative(shape: str, x: np.ndarray) -> np.ndarray:
    """The distribution function of a shape that has limits."""
    centred = np.clip(x / DIVISORS[shape], -1, 1)
    if shape == "triangular":
        centred = np.sign(centred) * (1 - (1 - np.abs(centred)) ** 2)
    elif shape == "arcsine":
        centred = np.arcsin(centred) * 2 / np.pi
    return (centred + 1) / 2


def draw(shape: str, dof: float, generator: np.random.Generator, out: np.ndarray) -> np.ndarray:
    """Fill `out` with independent deviates. Works in place: drawing is most of a Monte Carlo run."""
    if shape == "normal" and math.isinf(dof):
        return generator.standard_normal(out=out)
    generator.random(out=out)
    if shape == "normal":
        # Bailey's polar method for Student's t, which unlike NumPy's own runs on whole vectors.
        np.log(np.subtract(1, out, out=out), out=out)
        out *= -2 / dof
        np.expm1(out, out=out)
        out *= dof
        np.sqrt(out, out=out)
        out *= _cosines(generator.random(len(out), dtype=np.float32))
    elif shape == "rectangular":
        out -= 0.5
        out *= 2 * DIVISORS[shape]
    elif shape == "triangular":
        out -= generator.random(len(out))
        out *= DIVISORS[shape]
    else:
        np.multiply(_cosines(out.astype(np.float32)), DIVISORS[shape], out=out)
    return out


def _cosines(uniform: np.ndarray) -> np.ndarray:
    # Single precision is several times faster, and seven digits of a random deviate are plenty.
    uniform *= np.float32(np.pi)
    return np.cos(uniform, out=uniform)
