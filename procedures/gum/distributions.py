"""The distributions of inputs, centred on zero and in units of the standard uncertainty.

"normal" with finite degrees of freedom is Student's t, which is wider than that (JCGM 101 6.4.9).
"""

import math

import numpy as np
from scipy import special

from .inputs import DIVISORS

_HALF_RANGE = 2.0**31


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


def draw(
    shape: str, dof: float, generator: np.random.Generator, out: np.ndarray, u: float = 1.0
) -> np.ndarray:
    """Fill `out` with independent deviates, times `u`.

    Drawing is most of a Monte Carlo run. So each deviate comes from 32 random bits, and its functions are
    taken in single precision, which is several times faster. Seven digits of a random number are plenty.
    """
    count = len(out)
    if shape == "rectangular":
        out[:] = _integers(generator, count)
        u *= DIVISORS[shape] / _HALF_RANGE
    elif shape == "triangular":
        np.add(_integers(generator, count), _integers(generator, count), out=out, dtype=np.float64)
        u *= DIVISORS[shape] / _HALF_RANGE / 2
    elif shape == "arcsine":
        out[:] = np.cos(_angles(generator, count))
        u *= DIVISORS[shape]
    elif math.isinf(dof):  # Box and Muller's method, which gives two at a time
        half = (count + 1) // 2
        radii, angles = np.sqrt(_squared_radii(generator, half)), _angles(generator, half)
        out[:half] = radii * np.cos(angles)
        out[half:] = (radii * np.sin(angles))[: count - half]
    else:  # Bailey's polar method for Student's t
        exponents = _squared_radii(generator, count)
        if 1 <= dof <= 1000:
            exponents *= np.float32(1 / dof)
            squares = np.abs(np.exp(exponents) - 1)
        else:  # single precision would overflow, or cancel
            squares = np.expm1(exponents.astype(np.float64) / dof)
        out[:] = np.sqrt(squares) * np.cos(_angles(generator, count))
        u *= math.sqrt(dof)
    out *= u
    return out


def draw_circle(form: str, generator: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The real and imaginary parts of points on a `ring`, or within a `disk`."""
    angles = _angles(generator, count)
    radii = np.full(count, math.sqrt(2)) if form == "ring" else 2 * np.sqrt(generator.random(count))
    return radii * np.cos(angles), radii * np.sin(angles)


def _integers(generator: np.random.Generator, count: int) -> np.ndarray:
    """Uniform between ±2³¹."""
    if isinstance(generator.bit_generator, np.random.MT19937):  # alone in giving 32 bits at a time
        return generator.bit_generator.random_raw(count).astype(np.int32)
    return generator.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count]


def _angles(generator: np.random.Generator, count: int) -> np.ndarray:
    angles = _integers(generator, count).astype(np.float32)
    angles *= np.float32(np.pi / _HALF_RANGE)
    return angles


def _squared_radii(generator: np.random.Generator, count: int) -> np.ndarray:
    """Those of a normal distribution in two dimensions: −2 ln of a uniform number in (0, 1]."""
    uniform = _integers(generator, count).astype(np.float32)
    uniform += np.float32(0.5)
    np.abs(uniform, out=uniform)
    uniform *= np.float32(1 / _HALF_RANGE)
    np.log(uniform, out=uniform)
    uniform *= np.float32(-2)
    return uniform
