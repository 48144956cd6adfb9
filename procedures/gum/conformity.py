"""Decision rules (ILAC G8) and the risks of a wrong decision (JCGM 106)."""

import math
from decimal import Decimal

from scipy import special

from .decimals import decimal, working_precision
from .request import Conformity
from .result import ConformityResult


def decide(specification: Conformity, value: float, U: float, k: float) -> ConformityResult:
    lower = -math.inf if specification.lower is None else specification.lower
    upper = math.inf if specification.upper is None else specification.upper
    with working_precision():
        tolerance = (decimal(upper) - decimal(lower)) / 2
        guard = _guard_band(specification.rule, tolerance, decimal(U))
        tur = float(tolerance / decimal(U)) if U else math.inf

        def limits(inset: Decimal) -> tuple[float, float]:
            return float(decimal(lower) + inset), float(decimal(upper) - inset)

        accept_lower, accept_upper = limits(guard)
        outer = limits(-decimal(U))

    def inside(low: float, high: float) -> bool:
        # On a limit is inside. The slack is what binary floats can have added to U or to the value.
        slack = 1e-10 * U + 2 * math.ulp(value)
        return low - slack <= value <= high + slack

    verdict = "pass" if inside(accept_lower, accept_upper) else "fail"
    if verdict == "fail" and specification.rule == "non-binary" and inside(*outer):
        verdict = "conditional-pass" if inside(lower, upper) else "conditional-fail"

    u = U / k
    pfa = pfr = None
    if specification.in_tolerance_probability is not None:
        pfa, pfr = _global_risk(
            specification.in_tolerance_probability, u / float(tolerance), float(1 - guard / tolerance)
        )
    can_pass = accept_lower <= accept_upper or verdict == "pass"
    return ConformityResult(
        verdict=verdict,
        rule=specification.rule,
        lower=specification.lower,
        upper=specification.upper,
        accept_lower=accept_lower if can_pass and specification.lower is not None else None,
        accept_upper=accept_upper if can_pass and specification.upper is not None else None,
        p_conform=_between((lower - value) / u, (upper - value) / u) if u else float(inside(lower, upper)),
        tur=tur if math.isfinite(tur) else None,
        pfa=pfa,
        pfr=pfr,
    )


def _guard_band(rule: str, tolerance: Decimal, U: Decimal) -> Decimal:
    """How far inside each tolerance limit the acceptance limit lies; `tolerance` is half the span."""
    if rule == "simple" or not U:
        return Decimal(0)
    if rule == "rss" and tolerance >= U:
        return tolerance - (tolerance**2 - U**2).sqrt()
    if rule == "method-6":  # of the ANSI/NCSL Z540.3 handbook: keeps the global false accept risk under 2 %
        multiplier = Decimal("1.04") - (Decimal("0.38") * (tolerance / U).ln() - Decimal("0.54")).exp()
        return U * max(multiplier, Decimal(0))
    return U


def _between(low: float, high: float) -> float:
    """The standard normal probability between two bounds, from the nearer tail to keep small values."""
    if low > 0:
        low, high = -high, -low
    return float(special.ndtr(high) - special.ndtr(low))


def _global_risk(in_tolerance: float, u: float, acceptance: float) -> tuple[float, float]:
    """False accept and false reject probabilities for a centred normal process with tolerance ±1."""
    if acceptance <= 0:
        return 0.0, in_tolerance
    if u < 1e-12:
        return 0.0, 0.0
    h = -float(special.ndtri((1 - in_tolerance) / 2))  # the tolerance, in standard deviations of the process
    spread = math.hypot(1 / h, u)
    g = acceptance / spread  # the acceptance limit, in standard deviations of the measured value
    rho = 1 / h / spread  # the correlation of the true and the measured value
    residual = u / spread
    if not g:
        return 0.0, in_tolerance
    # The true and the measured value are bivariate normal; Owen's T gives the rectangle in closed form.
    good_and_accepted = 1 - 2 * sum(
        float(special.owens_t(a, (b - sign * rho * a) / (a * residual)))
        for a, b in ((h, g), (g, h))
        for sign in (1, -1)
    )
    return max(_between(-g, g) - good_and_accepted, 0.0), max(in_tolerance - good_and_accepted, 0.0)
