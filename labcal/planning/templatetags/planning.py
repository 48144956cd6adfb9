from decimal import Decimal

from django import template

from labcal.budgets.figures import estimate, figure, percent
from procedures.calibration.outcome import Budget
from procedures.references.quantity import Quantity

register = template.Library()


@register.filter
def in_unit(number: float, unit: str, digits: int = 3) -> str:
    """With the prefix that suits it."""
    size = Quantity(Decimal(f"{number:.{digits}g}"), unit).with_prefix()
    return f"{figure(float(size.value), digits)} {size.unit}".strip()


@register.filter
def expected_U(budget: Budget) -> str:
    """As a certificate would round it."""
    result = budget.result
    return in_unit(float(result.U_text or 0), result.unit)


@register.filter
def tolerance(budget: Budget) -> str:
    lower, upper = budget.limits or (None, None)
    if lower is None or upper is None:
        return "—"
    if lower == -upper:
        return f"±{in_unit(upper, budget.result.unit, 6)}"
    return f"{estimate(lower, 0)} to {estimate(upper, 0)} {budget.result.unit}"


@register.filter
def risk(probability: float | None) -> str:
    return "—" if probability is None else percent(probability)
