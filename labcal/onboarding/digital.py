"""A standard's certificate from a Digital Calibration Certificate."""

from decimal import Decimal

from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.importers.dcc import Dcc, Quantity
from procedures.gum.units import UnitError, compatible, convert


def _in(quantity: Quantity | None, unit: str) -> str:
    return f"{convert(quantity.value, quantity.unit, unit):f}" if quantity else ""


def values_of(
    dcc: Dcc, standard: Instrument, nominal: Quantity | None = None, states: str = ""
) -> list[dict[str, str]]:
    """`nominal` serves the results that state none; `states` overrides what their names suggest."""
    held = set(
        CertifiedValue.objects.filter(
            certificate__standard=standard, certificate__withdrawn=False
        ).values_list("unit", flat=True)
    )
    if (
        held
        and dcc.results
        and not any(compatible(result.unit, unit) for result in dcc.results for unit in held)
    ):
        raise Refused(
            f"The results are in {dcc.results[0].unit or 'no unit'}, but this standard is certified in"
            f" {', '.join(sorted(held))}."
        )
    rows = []
    for result in dcc.results:
        try:
            point = {
                "nominal": _in(result.nominal or nominal, result.unit),
                "frequency": _in(result.frequency, "Hz"),
                "range": _in(result.range, result.unit),
            }
        except UnitError as error:
            raise Refused(
                f"{result.name}: the result and its point are different kinds of quantity. {error}"
            ) from error
        if point["frequency"] and not Decimal(point["frequency"]):
            point["frequency"] = ""
        rows.append(
            {
                **point,
                "unit": result.unit,
                "states": states or result.kind,
                "value": f"{result.value:f}",
                "U": f"{result.U:f}",
                "k": f"{result.k:f}",
            }
        )
    return rows
