"""One result of a DCC as a certified value."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from labcal.common.errors import Refused
from labcal.equipment.functions import PURE_NUMBERS
from labcal.importers.dcc import Quantity, Result, phrases
from labcal.importers.dcc.columns import whole_of
from labcal.onboarding.value_cells import ValueFields
from procedures.calibration.named_values import name_at
from procedures.catalog import losses
from procedures.gum.units import UnitError, compatible, convert, parse_unit
from procedures.references import freedom
from procedures.references.functions import has_a_dc_form

DIFFERENCES = ("error", "correction")
PASSIVE = ("Resistance", "Capacitance", "Inductance")
LONGEST_NAME = 60


@dataclass(frozen=True)
class Supplied:
    """What a person or the file's head says, for the results that do not."""

    nominals: Sequence[Quantity] = ()  # the first that suits a result serves it
    of_the_item: Quantity | None = None  # its nominal value, as the file's head states it
    frequency: str = ""  # Hz
    function: str = ""  # of pure numbers
    has_reactance: bool = False  # the file is for a capacitor or an inductor


def number_text(number: Decimal | None) -> str:
    return "" if number is None else f"{number:f}"


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))[:LONGEST_NAME]


def _in(quantity: Quantity | None, unit: str) -> str:
    return f"{convert(quantity.value, quantity.unit, unit):f}" if quantity else ""


def is_pure(unit: str) -> bool:
    return compatible(unit, "")


def _is_on_a_scale(quantity: Quantity) -> bool:
    unit = parse_unit(quantity.unit)
    return bool(unit.offset or unit.decibel)


def _is_a_transfer_difference(result: Result) -> bool:
    return bool(phrases.AC_DC.search(result.name))


def level_of(result: Result, supplied: Supplied) -> Quantity | None:
    if result.nominal:
        return result.nominal
    is_relative = is_pure(result.unit) and (
        result.kind in DIFFERENCES or supplied.function or _is_a_transfer_difference(result)
    )
    levels = list(supplied.nominals)
    # A power sensor's errors over frequency are no parts of its 50 Ω.
    if supplied.of_the_item and not (is_relative and result.frequency):
        levels.append(supplied.of_the_item)
    whole = whole_of(result.unit)
    if whole and result.kind in DIFFERENCES and not _is_a_transfer_difference(result):
        levels = [level for level in levels if compatible(level.unit, whole)]
    return next((level for level in levels if is_relative or compatible(level.unit, result.unit)), None)


def lacks_frequency(result: Result) -> bool:
    """Whether it is for AC, and would be taken for DC because it has no frequency."""
    unit = result.nominal.unit if result.nominal else result.unit
    return result.is_alternating and not result.frequency and has_a_dc_form("", unit)


def _frequency(result: Result, supplied: Supplied) -> str:
    hertz = _in(result.frequency, "Hz") or supplied.frequency
    if not hertz and lacks_frequency(result):
        raise Refused("It is for AC, but the file states no frequency.", "frequency")
    return hertz if hertz and Decimal(hertz) else ""


def _dof(result: Result) -> str:
    """Infinite degrees of freedom are left empty where the coverage factor and the probability imply them."""
    if result.dof is None or result.dof < freedom.AS_GOOD_AS_INFINITE:
        return number_text(result.dof)
    implied = (
        freedom.degrees_of_freedom(result.k, probability) for probability in (result.probability, None)
    )
    return "" if min(implied) >= freedom.AS_GOOD_AS_INFINITE else str(freedom.AS_GOOD_AS_INFINITE)


def name_of_number(result: Result) -> str:
    """A pure number keeps its name, since one without would pass for a power meter's correction factor."""
    if result.from_labcal:
        return result.function or result.heading
    known = (name for name in PURE_NUMBERS if name.casefold() in result.name.casefold())
    parts = [part for part in result.name.split(": ") if not phrases.GENERAL.fullmatch(part)]
    return next(known, parts[-1] if parts else result.name)


def _figures(states: str, unit: str, value: Decimal, U: Decimal) -> ValueFields:
    return {"unit": unit, "states": states, "value": f"{value:f}", "U": f"{U:f}"}


def _at_level(result: Result, level: Quantity | None, unit: str) -> ValueFields:
    return {"nominal": _in(level, unit), "range": _in(result.range, unit)}


def _absolute(result: Result, states: str, supplied: Supplied) -> ValueFields:
    level = level_of(result, supplied)
    unit = result.unit
    value = result.value
    U = result.U
    if states == "indication":
        if level is None:
            raise Refused("An indication needs the value that was applied.", "nominal")
        states = "error"
        value -= Decimal(_in(result.reference or level, unit))
    elif states == "value" and result.indication:
        states = "error"
        value = Decimal(_in(result.indication, unit)) - value
    elif states in DIFFERENCES and level and _is_on_a_scale(level):  # 20 °C, and not 293150 mK
        unit = level.unit
        value, U = (convert(figure, result.unit, unit, difference=True) for figure in (value, U))
    # A nominal value of another kind must not leave an error to hold at every level.
    if level is None and unit and (states == "value" or (supplied.nominals and not is_pure(unit))):
        raise Refused(f"The file states no nominal value in {unit}. Give it.", "nominal")
    return {**_figures(states, unit, value, U), **_at_level(result, level, unit)}


def _part_of_the_level(result: Result, states: str, level: Quantity) -> ValueFields:
    """A relative error or correction in the level's own unit: 5 ppm at −10 V is −50 µV."""
    whole = level.value.normalize()
    if result.of_the_range:
        if result.range is None:
            raise Refused("It is a part of the range, but the file states no range.")
        whole = abs(Decimal(_in(result.range, level.unit))).normalize()
    value = convert(result.value, result.unit, "") * whole + 0  # adding 0 takes the sign off a zero
    U = convert(result.U, result.unit, "") * abs(whole)
    return {**_figures(states, level.unit, value, U), **_at_level(result, level, level.unit)}


def _relative(result: Result, states: str, level: Quantity, function: str) -> ValueFields:
    """A result that stays relative, such as µV/V at 1 V. The register keeps its level in words."""
    words = joined(f"At {level}", f"{result.range} range" if result.range else "")
    if function:
        names = {"function": function, "variant": words}
    elif result.from_labcal:  # as the laboratory that issued it would register it
        names = {"function": f"{result.function} {level}"}
    elif _is_a_transfer_difference(result) or result.kind in DIFFERENCES:
        names = {"function": words}
    else:
        names = {"function": name_of_number(result), "variant": words}
    # A true value with a unit would need a nominal value in that unit.
    if states == "value" and (result.unit or result.from_labcal):
        states = "error"
    return {**_figures(states, result.unit, result.value, result.U), **names}


def is_reactive(unit: str) -> bool:
    return compatible(unit, "F") or compatible(unit, "H")


def loss_of(result: Result, supplied: Supplied) -> str:
    """The name under which a substitution looks for it, if it is a capacitor's or an inductor's loss."""
    if not supplied.has_reactance or result.kind != "value":
        return ""
    for key, loss in losses.RESULTS.items():
        if phrases.LOSSES[key].search(name_of_number(result)) and compatible(result.unit, loss.unit):
            return loss.label
    return ""


def _loss(result: Result, name: str) -> ValueFields:
    """On a standard of several values, the name says which one it belongs to."""
    levels = [result.nominal, *(setting.quantity for setting in result.settings)]
    if level := next((level for level in levels if level and is_reactive(level.unit)), None):
        name = name_at(name, f"{level.value:f}", level.unit)
    unit = "" if is_pure(result.unit) else result.unit
    value, U = (convert(figure, result.unit, unit) for figure in (result.value, result.U))
    return {"function": name, **_figures("value", unit, value, U)}


def _stated(result: Result, states: str, supplied: Supplied) -> ValueFields:
    if states == "value" and (loss := loss_of(result, supplied)):
        return _loss(result, loss)
    level = level_of(result, supplied)
    if not is_pure(result.unit):
        return {"function": result.function, **_absolute(result, states, supplied)}
    if level is None or is_pure(level.unit):
        is_a_ratio = states == "value" and level is None and result.unit  # such as an efficiency of 98 %
        if is_a_ratio:
            value, U = (convert(figure, result.unit, "") for figure in (result.value, result.U))
            figures = _figures(states, "", value, U)
        else:
            figures = _absolute(result, states, supplied)
        return {"function": supplied.function or name_of_number(result), **figures}
    is_a_deviation = states in DIFFERENCES and result.kind in DIFFERENCES and not supplied.function
    has_a_whole = level.value or result.of_the_range
    if is_a_deviation and has_a_whole and not (_is_on_a_scale(level) or result.from_labcal):
        return {"function": result.function, **_part_of_the_level(result, states, level)}
    return _relative(result, states, level, supplied.function)


def row_of(result: Result, states: str, supplied: Supplied, settings: Sequence[str] = ()) -> ValueFields:
    """`states` may also be "indication". `settings` go into the variant."""
    if not compatible(result.unit, result.unit):
        raise Refused(f"Its unit, {result.unit}, is not known.")
    try:
        stated = _stated(result, states, supplied)
    except UnitError as error:
        raise Refused(f"The result and its point are different kinds of quantity. {error}") from error
    # A decade box still has its residual when it is used, so whoever takes the value must know.
    less_zero = result.less_zero and result.direction == "source" and result.function in PASSIVE
    variant = joined(
        str(stated.get("variant", "")), result.variant, *settings, "less its zero" if less_zero else ""
    )
    is_a_loss = bool(loss_of(result, supplied))
    return {
        **stated,
        "function": joined(str(stated["function"])),
        "variant": "" if is_a_loss else variant,  # it would hide the name
        "direction": result.direction,
        "frequency": _frequency(result, supplied),
        "k": f"{result.k:f}",
        "probability": number_text(result.probability),
        "dof": _dof(result),
        "temperature": number_text(result.temperature),
        "as_found": stated["value"] if result.stage == "unaffected" and not is_a_loss else "",
        "before_adjustment": result.before_adjustment,
    }
