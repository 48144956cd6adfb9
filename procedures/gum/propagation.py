"""The law of propagation of uncertainty (GUM 5) and the effective degrees of freedom (GUM G.4)."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from .correlations import Correlations
from .decimals import decimal, working_precision
from .errors import RequestError
from .inputs import Input
from .measurement import Measurement


@dataclass(frozen=True)
class Budget:
    """The inputs that contribute, each with its signed component c·u."""

    inputs: Mapping[str, Input]
    components: Mapping[str, float]
    correlations: Correlations
    u: float
    dof: float
    shares: Mapping[str, float]

    def without(self, names: Collection[str]) -> "Budget":
        rest = {name: component for name, component in self.components.items() if name not in names}
        return _combine(self.inputs, rest, self.correlations)

    def largest_first(self) -> list[str]:
        return sorted(self.components, key=lambda name: -abs(self.components[name]))


def propagate(measurement: Measurement, correlations: Correlations) -> Budget:
    components = {
        name: measurement.sensitivities[name] * entry.u for name, entry in measurement.inputs.items()
    }
    if not all(abs(component) < 1e300 for component in components.values()):
        raise RequestError("model", "Overflow: the uncertainty is too large to compute.")
    return _combine(measurement.inputs, {name: c for name, c in components.items() if c}, correlations)


def correlation(first: Budget, second: Budget) -> float | None:
    """Between two results of the same inputs (GUM H.9). None if either has no uncertainty."""
    if not first.u or not second.u:
        return None
    if first is second:
        return 1.0
    with working_precision():
        a, b = ({name: decimal(c) for name, c in budget.components.items()} for budget in (first, second))
        covariance = sum((c * b[name] for name, c in a.items() if name in b), Decimal(0))
        for i, j, r in first.correlations.pairs:
            covariance += decimal(r) * (a.get(i, 0) * b.get(j, 0) + a.get(j, 0) * b.get(i, 0))
        return max(-1.0, min(1.0, float(covariance / decimal(first.u) / decimal(second.u))))


def _combine(
    inputs: Mapping[str, Input], components: Mapping[str, float], correlations: Correlations
) -> Budget:
    # In decimal, so that large correlated terms cancel without swallowing the small ones beside them.
    with working_precision():
        exact = {name: decimal(component) for name, component in components.items()}
        parts = {name: component * component for name, component in exact.items()}
        for a, b, r in correlations.among(components):
            covariance = exact[a] * exact[b] * decimal(r)
            parts[a] += covariance
            parts[b] += covariance
        variance = sum(parts.values(), Decimal(0))
        if variance <= Decimal("1e-30") * sum(component * component for component in exact.values()):
            return Budget(inputs, components, correlations, 0.0, math.inf, {})
        shares = {name: float(part / variance) for name, part in parts.items()}
        # Welch–Satterthwaite needs independent terms, so a correlated group is one term, with the fewest
        # degrees of freedom among its members. For simultaneous readings that is exact.
        finite = {name for name in components if inputs[name].dof < math.inf}
        inverse_dof = sum(
            (sum(parts[name] for name in group) / variance) ** 2
            / decimal(min(inputs[name].dof for name in group))
            for group in correlations.groups(components)
            if not finite.isdisjoint(group)
        )
        dof = float(1 / inverse_dof) if inverse_dof else math.inf
        return Budget(inputs, components, correlations, float(variance.sqrt()), dof, shares)
