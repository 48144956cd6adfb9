"""A standard's value at another temperature: R(t) = R(t₀) · (1 + α(t − t₀) + β(t − t₀)²)."""

from dataclasses import dataclass
from decimal import Decimal

from procedures.references import characteristics
from procedures.references.accuracy import ZERO
from procedures.references.resolved import Use

USUAL_ORIGIN = Decimal(20)  # °C that α and β refer to, by the convention for resistors
NAMES = frozenset({"alpha", "beta", "coefficients_at"})  # without their uncertainties


@dataclass(frozen=True)
class Coefficients:
    alpha: Decimal
    beta: Decimal = ZERO
    origin: Decimal | None = None  # t₀, where the register states it
    u_alpha: Decimal = ZERO
    u_beta: Decimal = ZERO
    r_alpha_beta: Decimal = ZERO

    @property
    def _assumed_origin(self) -> Decimal:
        return USUAL_ORIGIN if self.origin is None else self.origin

    def _relative(self, temperature: Decimal) -> Decimal:
        away = temperature - self._assumed_origin
        return 1 + self.alpha * away + self.beta * away**2

    def is_plausible_at(self, temperature: Decimal) -> bool:
        return abs(self._relative(temperature) - 1) <= Decimal("0.5")

    def ratio(self, start: Decimal, end: Decimal) -> Decimal:
        """The value at `end` over the value at `start`."""
        return self._relative(end) / self._relative(start)

    def u_of_ratio(self, start: Decimal, end: Decimal) -> Decimal:
        """The standard uncertainty of `ratio`, from the uncertainties of α and β."""
        origin = self._assumed_origin
        of_alpha = self.u_alpha * (end - start)
        of_beta = self.u_beta * ((end - origin) ** 2 - (start - origin) ** 2)
        return max(of_alpha**2 + of_beta**2 + 2 * self.r_alpha_beta * of_alpha * of_beta, ZERO).sqrt()

    def doubt(self, start: Decimal, end: Decimal) -> Decimal:
        """The most that `ratio` changes if an unstated t₀ is really one of these two temperatures."""
        if self.origin is not None:
            return ZERO
        shift = max(abs(start - USUAL_ORIGIN), abs(end - USUAL_ORIGIN))
        return abs(2 * self.beta * (end - start)) * shift

    def slope_at(self, temperature: Decimal) -> Decimal:
        """α about another temperature."""
        if self.origin is None:
            return self.alpha
        return self.alpha + 2 * self.beta * (temperature - self.origin)

    def swing(self, temperature: Decimal, excursion: Decimal) -> Decimal:
        """The largest relative change within `excursion` kelvin of a temperature."""
        return abs(self.slope_at(temperature)) * excursion + abs(self.beta) * excursion**2


def coefficients(use: Use) -> Coefficients | None:
    alpha = characteristics.number(use, "alpha")
    if alpha is None:
        return None
    return Coefficients(
        alpha=alpha,
        beta=characteristics.number(use, "beta") or ZERO,
        origin=characteristics.number(use, "coefficients_at"),
        u_alpha=characteristics.number(use, "u_alpha") or ZERO,
        u_beta=characteristics.number(use, "u_beta") or ZERO,
        r_alpha_beta=characteristics.number(use, "r_alpha_beta") or ZERO,
    )
