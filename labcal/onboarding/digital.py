"""A standard's certificate from a Digital Calibration Certificate."""

from datetime import date
from decimal import Decimal

from labcal.accounts.models import User
from labcal.common.errors import Refused
from labcal.equipment.functions import PURE_NUMBERS
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.equipment.services import add_certificate
from labcal.importers.dcc import Dcc, Quantity, Result, read_dcc
from labcal.importers.numbers import Number
from procedures.gum.units import UnitError, compatible, convert


def _in(quantity: Quantity | None, unit: str) -> str:
    return f"{convert(quantity.value, quantity.unit, unit):f}" if quantity else ""


def _text(number: Decimal | None) -> str:
    return "" if number is None else f"{number:f}"


def _name_of(result: Result) -> str:
    """A pure number keeps its name, since one without would pass for a power meter's correction factor."""
    known = (name for name in PURE_NUMBERS if name.casefold() in result.name.casefold())
    return next(known, result.name.rpartition(": ")[2][:60])


def shared_temperature(dcc: Dcc) -> str:
    """That of the whole calibration, if all results have the same."""
    temperatures = {result.temperature for result in dcc.results}
    return _text(temperatures.pop()) if len(temperatures) == 1 else ""


def _point(result: Result, nominal: Quantity | None, function: str) -> dict[str, str]:
    level, hertz = result.nominal or nominal, _in(result.frequency, "Hz")
    point = {"frequency": hertz if hertz and Decimal(hertz) else "", "states": result.kind}
    if level and compatible(result.unit, "") and not compatible(level.unit, ""):
        # A relative result, such as µV/V at 1 V. The register keeps its level in words.
        words = ", ".join(filter(None, [f"At {level}", result.range and f"{result.range} range"]))
        names = {"function": function, "variant": words[:60]} if function else {"function": words[:60]}
        return {**point, **names, "states": result.kind.replace("value", "error")}
    if compatible(result.unit, ""):
        point["function"] = function or _name_of(result)
    return {**point, "nominal": _in(level, result.unit), "range": _in(result.range, result.unit)}


def values_of(
    dcc: Dcc, standard: Instrument, nominal: Quantity | None = None, states: str = "", function: str = ""
) -> list[dict[str, str | bool]]:
    """`nominal` serves the results that state none. `states` and `function` override what names suggest."""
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
    shared = shared_temperature(dcc)
    rows: list[dict[str, str | bool]] = []
    for result in dcc.results:
        try:
            point = _point(result, nominal, function)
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
                "probability": _text(result.probability),
                "temperature": "" if shared else _text(result.temperature),
                "before_adjustment": result.before_adjustment,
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
    function: str = "",
    temperature: str = "",
    meets_specification: bool = False,
) -> StandardCertificate:
    dcc = read_dcc(file[1])
    if dcc.date is None:
        raise Refused("The file has no date of calibration. Enter this certificate by hand.")
    if not dcc.results and not meets_specification:
        raise Refused(
            "The file has no result with an uncertainty. Say that the standard meets its specification,"
            " or enter this certificate by hand."
        )
    level = Quantity(nominal.value, nominal.unit) if nominal else None
    return add_certificate(
        actor=actor,
        standard=standard,
        number=dcc.number,
        issuer=dcc.issuer,
        calibrated_on=dcc.date,
        valid_until=valid_until,
        scan=file,
        temperature=temperature or shared_temperature(dcc),
        meets_specification=meets_specification,
        values=values_of(dcc, standard, level, states, function),
    )
