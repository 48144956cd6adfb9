"""Correlated inputs of any shape, through a Gaussian copula.

Correlated normal deviates are mapped through each input's quantile function. The mapping weakens a
correlation, so the normals' coefficient is first raised until the inputs themselves have the stated one.
Readings taken in sets are multivariate t instead: their normals share one chi-squared divisor.
"""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from scipy import special

from .correlations import Correlations, matrix
from .distributions import quantile

Shape = tuple[str, float]  # the distribution and its degrees of freedom
_NORMAL: Shape = ("normal", math.inf)
_SCORES = np.linspace(-8, 8, 4001)
_ORDERS = 24


class Copula:
    def __init__(self, shapes: Mapping[str, Shape], correlations: Correlations) -> None:
        self.names = list(shapes)
        sets = ([name for name in shapes if name in members] for members in correlations.sets)
        self.sets = [members for members in sets if members]
        self.sets.sort(key=lambda members: self.names.index(members[0]))
        self.dofs = {name: dof for name, (_, dof) in shapes.items()}
        in_sets = {name for members in self.sets for name in members}
        self.shapes = {name: _NORMAL if name in in_sets else shape for name, shape in shapes.items()}

        pairs = correlations.among(shapes)
        raised = [(a, b, _normal_coefficient(self.shapes[a], self.shapes[b], r)) for a, b, r in pairs]
        # Not Cholesky, which fails at r = ±1. The symmetric root is unique, so a seed means one thing.
        eigenvalues, vectors = np.linalg.eigh(matrix(self.names, raised))
        root = (vectors * np.sqrt(np.where(eigenvalues > 1e-14, eigenvalues, 0))) @ vectors.T
        self.root = root / np.linalg.norm(root, axis=1, keepdims=True)

        reached = self.root @ self.root.T
        index = {name: position for position, name in enumerate(self.names)}
        self.unreachable = []  # pairs whose shapes cannot have the stated correlation, with the one attained
        for a, b, r in pairs:
            attained = _coefficient(self.shapes[a], self.shapes[b], reached[index[a], index[b]])
            if abs(attained - r) > 0.005:
                self.unreachable.append((a, b, attained))

    def draw(self, generator: np.random.Generator, count: int) -> dict[str, np.ndarray]:
        normals = self.root @ generator.standard_normal((len(self.names), count))
        drawn = {
            name: _transform(self.shapes[name], row) for name, row in zip(self.names, normals, strict=True)
        }
        for members in self.sets:
            if math.isfinite(dof := self.dofs[members[0]]):
                divisor = np.sqrt(generator.chisquare(dof, count) / dof)
                for name in members:
                    drawn[name] /= divisor
        return drawn


def _transform(shape: Shape, scores: np.ndarray) -> np.ndarray:
    if shape == _NORMAL:
        return scores
    if shape[0] != "normal":
        return quantile(shape[0], special.ndtr(scores))
    return np.sinh(np.interp(scores, _SCORES, _student_table(shape[1])))


@lru_cache(maxsize=256)
def _student_table(dof: float) -> np.ndarray:
    """The t quantile is slow to compute, but its inverse sinh is smooth enough to interpolate."""
    return -np.sign(_SCORES) * np.arcsinh(quantile("normal", special.ndtr(-np.abs(_SCORES)), dof))


@lru_cache(maxsize=256)
def _hermite_coefficients(shape: Shape) -> np.ndarray:
    """The mapping from a normal deviate in orthonormal Hermite polynomials, scaled to unit variance."""
    if shape[1] <= 2:  # without a variance there is no correlation coefficient to match
        shape = _NORMAL
    weighted = _transform(shape, _SCORES) * np.exp(-(_SCORES**2) / 2)
    norms = np.sqrt(special.factorial(np.arange(_ORDERS)))
    coefficients = weighted @ hermite_e.hermevander(_SCORES, _ORDERS - 1) / norms
    return coefficients / np.linalg.norm(coefficients)


def _coefficient(first: Shape, second: Shape, normal_coefficient: float) -> float:
    """The inputs' correlation, given that of their normals (Mehler's formula)."""
    if first == second == _NORMAL:
        return float(normal_coefficient)
    series = _hermite_coefficients(first) * _hermite_coefficients(second)
    return float(polynomial.polyval(normal_coefficient, series))


@lru_cache(maxsize=1024)
def _normal_coefficient(first: Shape, second: Shape, r: float) -> float:
    if first == second == _NORMAL or abs(r) == 1:
        return r
    grid = np.linspace(-1, 1, 401)
    series = _hermite_coefficients(first) * _hermite_coefficients(second)
    return float(np.interp(r, polynomial.polyval(grid, series), grid))
