"""Least squares for a polynomial: ordinary, weighted, and with uncertain x (ISO/TS 28037).

The work is done by QR in z, which is x centred and divided by half its span. Values and uncertainties on the
curve are found in z too, so they do not depend on the origin that the coefficients are reported at.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from . import limits
from .errors import RequestError
from .fit_data import FitData

_MOST_ITERATIONS = 500
_MOST_AMPLIFICATION = 1e12  # of rounding errors, beyond which a fit counts as singular
_UNEVEN_WEIGHTS = 1000  # the largest u_y over the least
_TRIED_TERMS = 2  # of higher degree, in the test of an ordinary fit
_UPPER = np.triu(np.ones((limits.FIT_DEGREE + 1, limits.FIT_DEGREE + 1)))


@dataclass(frozen=True)
class _Solution:
    coefficients: np.ndarray
    root: np.ndarray  # the coefficients' covariance is root · rootᵀ
    squares: float  # the weighted sum of squared residuals
    savings: list[float]  # by how much each further term would lessen that


@dataclass(frozen=True, eq=False)
class Curve:
    data: FitData
    centre: float
    half_span: float
    offset: float  # taken from every y
    in_z: np.ndarray  # the coefficients of the powers of z
    root: np.ndarray
    chi2: float | None  # None where the uncertainties come from the residuals
    p_value: float | None  # the chance of so poor a fit if the model is right; None if it cannot be tested
    coefficients: list[float]  # those of the powers of x − origin
    root_at_origin: np.ndarray
    uncertainties: list[float]

    @property
    def dof(self) -> int:
        return len(self.data.x) - len(self.in_z)

    @property
    def dof_of_estimates(self) -> float:
        return self.dof if self.data.u_y is None else math.inf

    @cached_property
    def residuals(self) -> np.ndarray:
        z = (np.array(self.data.x) - self.centre) / self.half_span
        return np.array(self.data.y) - self.offset - _polynomial(self.in_z, z)

    @property
    def s(self) -> float | None:
        return math.sqrt(self.residuals @ self.residuals / self.dof) if self.dof else None

    @cached_property
    def correlations(self) -> np.ndarray:
        directions = self.root_at_origin / np.array([[u or 1.0] for u in self.uncertainties])
        matrix = np.clip(directions @ directions.T, -1, 1)
        np.fill_diagonal(matrix, 1)
        return matrix

    def _powers(self, x: float) -> list[float]:
        return _powers((x - self.centre) / self.half_span, len(self.in_z))

    def _derivatives(self, x: float) -> list[float]:
        return [0.0, *(order * power / self.half_span for order, power in enumerate(self._powers(x)[:-1], 1))]

    def value(self, x: float) -> float:
        return self.offset + float(self.in_z.dot(self._powers(x)))

    def u(self, x: float) -> float:
        return math.hypot(*np.dot(self._powers(x), self.root).tolist())

    def slope(self, x: float) -> float:
        return float(self.in_z.dot(self._derivatives(x)))

    def u_of_slope(self, x: float) -> float:
        return math.hypot(*np.dot(self._derivatives(x), self.root).tolist())

    def solutions(self, y: float) -> list[float]:
        """Each x at which the curve has this value."""
        shifted = np.polynomial.Polynomial(self.in_z) - (y - self.offset)
        # A term that is only rounding noise would add a root far away, and spoil the others.
        shifted = shifted.trim(1e-14 * np.abs(self.in_z[1:]).max(initial=0))
        return [self.centre + self.half_span * float(z.real) for z in shifted.roots() if not z.imag]

    @cached_property
    def _gains_in_z(self) -> np.ndarray:
        assert self.data.u_y is not None
        design = np.array([self._powers(x) for x in self.data.x])
        return self.root.T @ design.T / np.square(self.data.u_y)

    @property
    def gains(self) -> np.ndarray:
        """The slope of each coefficient in each y. Holds, like `weights`, for a fit with `u_y` and exact x."""
        return self.root_at_origin @ self._gains_in_z

    def weights(self, x: float) -> np.ndarray:
        """The slope of the curve's value at x in each y."""
        return np.dot(self._powers(x), self.root) @ self._gains_in_z


def fit(data: FitData) -> Curve:
    x, y = np.array(data.x), np.array(data.y)
    low, high = min(data.x), max(data.x)
    centre = (low + high) / 2
    half_span = (high - low) / 2 or 1.0
    offset = data.y[0]
    if isinstance(data.u_y, tuple) and max(data.u_y) > _UNEVEN_WEIGHTS * min(data.u_y):
        # Over many decades, the digits of the best known points would be lost beside the middle of the span.
        best = data.u_y.index(min(data.u_y))
        centre, offset = data.x[best], data.y[best]
    z = (x - centre) / half_span
    y = y - offset
    terms = data.degree + 1
    dof = len(z) - terms

    chi2 = None
    p_value = None
    with np.errstate(all="ignore"):
        if data.u_x is not None and data.degree and np.any(data.u_x):
            u_z = np.divide(data.u_x, half_span)
            if data.u_y is None:
                solution = _with_scatter_found(z, y, u_z, terms)
            else:
                solution = _with_uncertain_x(z, y, u_z, np.array(data.u_y), terms)
                chi2 = solution.squares
            root = solution.root
        elif data.u_y is not None:
            solution = _solve(z, y, np.array(data.u_y), terms)
            chi2 = solution.squares
            root = solution.root
        else:
            tried = min(_TRIED_TERMS, dof - 1, len(set(data.x)) - terms)
            solution = _solve(z, y, None, terms, tried)
            # Points that lie on the curve still scatter by the rounding of floats.
            is_exact = solution.squares <= dof * (4 * math.ulp(max(max(data.y), -min(data.y)))) ** 2
            root = solution.root * (0 if is_exact else math.sqrt(solution.squares / dof))
            p_value = None if is_exact else _chance_of_gain(solution, dof)
        if chi2 is not None:
            p_value = float(special.chdtrc(dof, chi2)) if dof else None
        to_origin = _to_origin((data.origin - centre) / half_span, half_span, terms)
        coefficients = to_origin.dot(solution.coefficients).tolist()
        at_origin = to_origin.dot(root)
    coefficients[0] += offset
    uncertainties = [math.hypot(*row) for row in at_origin.tolist()]
    if not math.hypot(*coefficients, *uncertainties, chi2 or 0) < 1e150:
        raise RequestError("origin", "Overflow: the coefficients are too large at this origin and scale.")
    return Curve(
        data=data,
        centre=centre,
        half_span=half_span,
        offset=offset,
        in_z=solution.coefficients,
        root=root,
        chi2=chi2,
        p_value=p_value,
        coefficients=coefficients,
        root_at_origin=at_origin,
        uncertainties=uncertainties,
    )


def _powers(base: float, count: int) -> list[float]:
    """By multiplying, which overflows to infinity where `**` would raise."""
    powers = [1.0]
    for _ in range(count - 1):
        powers.append(powers[-1] * base)
    return powers


def _to_origin(z: float, half_span: float, terms: int) -> np.ndarray:
    """Takes the coefficients of the powers of z to those of x − origin. `z` is the origin's."""
    shifts, scales = _powers(z, terms), _powers(1 / half_span, terms)
    orders = range(terms)
    return np.array(
        [[math.comb(j, i) * shifts[j - i] * scales[i] if j >= i else 0.0 for j in orders] for i in orders]
    )


def _polynomial(coefficients: np.ndarray, z: np.ndarray) -> np.ndarray:
    return np.vander(z, len(coefficients), increasing=True) @ coefficients


def _solve(z: np.ndarray, y: np.ndarray, u: np.ndarray | None, terms: int, tried: int = 0) -> _Solution:
    """`tried` further terms are left out of the fit, and only their savings are found."""
    # NumPy's own QR costs more than all the rest of a small fit. LAPACK is slow to load, so it is loaded late.
    from scipy.linalg import lapack

    columns = np.empty((terms + tried + 1, len(z)))
    columns[0] = 1
    for power in range(1, terms + tried):
        np.multiply(columns[power - 1], z, out=columns[power])
    columns[-1] = y
    if u is not None:
        columns /= u
    factored = lapack.dgeqrf(columns.T, overwrite_a=True)[0]
    # With y as the last column, the triangle's last column is y in the orthogonal basis.
    projections = factored[: len(columns), -1]
    triangle = factored[:terms, :terms] * _UPPER[:terms, :terms]
    root, failed = lapack.dtrtri(triangle)
    amplification = math.hypot(*root.ravel().tolist()) * math.hypot(*triangle.ravel().tolist())
    if failed or not amplification < _MOST_AMPLIFICATION:  # written so that NaN is refused too
        raise RequestError(
            "degree", "The fit is singular: these points and weights do not determine so many coefficients."
        )
    left_over = [part * part for part in projections[terms:].tolist()]
    return _Solution(root.dot(projections[:terms]), root, sum(left_over), left_over[:tried])


def _chance_of_gain(solution: _Solution, dof: int) -> float | None:
    """The F test of whether higher terms fit better than chance would."""
    tried = len(solution.savings)
    if not tried:
        return None
    gain = sum(solution.savings)
    rest = solution.squares - gain
    if rest <= 0:
        return 0.0
    f_ratio = gain / tried / (rest / (dof - tried))
    return float(special.fdtrc(tried, dof - tried, f_ratio))


def _with_uncertain_x(
    z: np.ndarray, y: np.ndarray, u_z: np.ndarray, u_y: np.ndarray, terms: int
) -> _Solution:
    """Generalised distance regression, by Gauss–Newton steps on the coefficients and the true z."""
    coefficients = _solve(z, y, None, terms).coefficients
    true_z = z
    for iteration in range(_MOST_ITERATIONS):
        slopes = _polynomial(coefficients[1:] * np.arange(1, terms), true_z)
        u = np.hypot(u_y, slopes * u_z)
        moved_y = y - slopes * (z - true_z)
        solution = _solve(true_z, moved_y, u, terms)
        misses = moved_y - _polynomial(solution.coefficients, true_z)
        step = np.abs(solution.coefficients - coefficients)
        coefficients = solution.coefficients
        true_z = z + slopes * (u_z / u) ** 2 * misses
        settled = 1e-9 * np.abs(solution.root).max(axis=1) + 1e-14 * np.abs(coefficients).max()
        if iteration and np.all(step <= settled):
            return solution
    raise RequestError("u_x", "The fit does not converge: x is too uncertain for a curve of this degree.")


def _with_scatter_found(z: np.ndarray, y: np.ndarray, u_z: np.ndarray, terms: int) -> _Solution:
    """Takes for y the one uncertainty that makes χ² equal to its degrees of freedom, as Paule and Mandel do."""
    from scipy import optimize  # slow to load, and needed only here

    dof = len(z) - terms
    s = math.sqrt(_solve(z, y, None, terms).squares / dof)

    def with_scatter(u_y: float) -> _Solution:
        return _with_uncertain_x(z, y, u_z, np.array(u_y), terms)

    least = with_scatter(1e-4 * s)
    if least.squares <= dof:  # the uncertainty of x explains all the scatter
        return least
    return with_scatter(
        optimize.brentq(lambda u_y: with_scatter(u_y).squares - dof, 1e-4 * s, 2 * s, xtol=1e-9 * s)
    )
