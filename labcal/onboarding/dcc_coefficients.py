"""A resistor's α and β from a DCC that labcal issued, as the characteristics that budgets take."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from labcal.certificates.own_coefficients import coefficient_figures
from labcal.importers.dcc import Result
from procedures.catalog.resistor_temperature import ALPHA, BETA
from procedures.gum.units import compatible
from procedures.references.quantity import Quantity

Figures = dict[str, Decimal]  # by the characteristic's name


def coefficient_of(result: Result) -> str:
    """The name of the characteristic that it is, if any."""
    for declared in (ALPHA, BETA):
        if (
            result.part == "further"
            and result.heading == declared.label
            and compatible(result.unit, declared.unit)
        ):
            return declared.characteristic
    return ""


def _nominal(result: Result) -> Quantity | None:
    """It is in another unit than the coefficient, so the reader gives it as a setting."""
    in_ohms = (setting.quantity for setting in result.settings if compatible(setting.quantity.unit, "Ω"))
    return next((Quantity(*nominal) for nominal in in_ohms), None)


def coefficients_in(results: Sequence[Result]) -> Iterator[tuple[Quantity, Figures]]:
    """For each nominal value that has a current α and β. One alone would be mixed with an older other."""
    current = {
        (_nominal(result), coefficient_of(result)): result
        for result in results
        if not result.before_adjustment
    }
    for (nominal, name), beta in current.items():
        alpha = current.get((nominal, ALPHA.characteristic))
        if name != BETA.characteristic or alpha is None or nominal is None or beta.temperature is None:
            continue
        figures = {
            "r_alpha_beta": beta.correlations.get(alpha.heading, Decimal(0)),
            "coefficients_at": beta.temperature,
        }
        for result in (alpha, beta):
            figures |= coefficient_figures(
                coefficient_of(result), result.value, result.U, result.k, result.unit
            )
        yield nominal, figures
