"""A standard's certificate from a Digital Calibration Certificate."""

from datetime import date
from decimal import Decimal

from labcal.accounts.models import User
from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.equipment.services import add_certificate
from labcal.importers.dcc import Dcc, Quantity, Result, read_dcc
from labcal.importers.numbers import Number
from procedures.gum.units import UnitError, compatible, convert


def _in(quantity: Quantity | None, unit: str) -> str:
    return f"{convert(quantity.value, quantity.unit, unit):f}" if quantity else ""


def _point(result: Result, nominal: Quantity | None) -> dict[str, str]:
    level, hertz = result.nominal or nominal, _in(result.frequency, "Hz")
    point = {"frequency": hertz if hertz and Decimal(hertz) else "", "states": result.kind}
    if level and compatible(result.unit, "") and not compatible(level.unit, ""):
        # A relative result, such as µV/V at 1 V. The register keeps its level in words.
        function = ", ".join(filter(None, [f"At {level}", result.range and f"{result.range} range"]))
        return {**point, "function": function[:60], "states": result.kind.replace("value", "error")}
    return {**point, "nominal": _in(level, result.unit), "range": _in(result.range, result.unit)}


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
            point = _point(result, nominal)
        except UnitError as error:
            raise Refused(
                f"{result.name}: the result and its point are different kinds of quantity. {error}"
            ) from error
        rows.append(
            {
                **point,
                "unit": result.unit,
                "states": states or point["states"],
                "value": f"{result.value:f}",
                "U": f"{result.U:f}",
                "k": f"{result.k:f}",
            }
        )
    return rows


def add_from_dcc(
    *,
    actor: User,
    standard: Instrument,
    file: tuple[str, bytes],
    nominal: Number | None,
    states: str,
    valid_until: date | None,
) -> StandardCertificate:
    dcc = read_dcc(file[1])
    if dcc.date is None:
        raise Refused("The file has no date of calibration. Enter this certificate by hand.")
    return add_certificate(
        actor=actor,
        standard=standard,
        number=dcc.number,
        issuer=dcc.issuer,
        calibrated_on=dcc.date,
        valid_until=valid_until,
        scan=file,
        values=values_of(dcc, standard, Quantity(nominal.value, nominal.unit) if nominal else None, states),
    )
