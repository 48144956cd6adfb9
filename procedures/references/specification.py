"""An instrument's specification at an operating point: from its own data sheet, its characteristics or its type."""

from dataclasses import dataclass, replace
from decimal import Decimal

from procedures.problems import Cause, Problem, Unresolved
from procedures.references import characteristics, rows
from procedures.references.accuracy import RECTANGULAR, ZERO, Accuracy, Confidence
from procedures.references.data_sheet import USUAL_TEMPERATURE, DataSheet, SpecificationRow
from procedures.references.quantity import Quantity, number_text
from procedures.references.resolved import Unused, Use

OVERRIDDEN = "The instrument's own specification holds in its place."


@dataclass(frozen=True)
class Specification:
    accuracy: Accuracy  # at the recorded temperature
    range: Quantity | None
    name: str  # whose specification it is, and for which period
    source: str
    from_data_sheet: bool = False
    resolution: Quantity | None = None
    confidence: Confidence = RECTANGULAR
    limits_to_resolution: bool = False
    problems: tuple[Problem, ...] = ()
    unused: tuple[Unused, ...] = ()


def _at_temperature(use: Use, row: SpecificationRow) -> tuple[Accuracy, str, list[Problem]]:
    """The row's accuracy with its term per kelvin, and words for what was added."""
    if row.temperature is None:
        return row.accuracy, "", []
    certificate = None if use.is_item else use.register.certificate(use.instrument)
    stated = certificate.temperature if certificate else None
    low, high = row.temperature.limits(USUAL_TEMPERATURE if stated is None else stated)
    facts = {"instrument": use.instrument.named, "low": number_text(low), "high": number_text(high)}
    if use.temperatures is None:
        return row.accuracy, "", [Cause.NO_TEMPERATURE.of(**facts)]
    excursion = use.temperatures.outside(low, high)
    if not excursion:
        return row.accuracy, "", []
    kelvin = number_text(excursion)
    if row.per_kelvin:
        words = (
            f"plus {row.per_kelvin} per kelvin for {kelvin} K outside {facts['low']} to {facts['high']} °C"
        )
        return row.accuracy.plus(row.per_kelvin, excursion), words, []
    if use.is_item:
        return row.accuracy, "", [Cause.TOLERANCE_OUTSIDE_TEMPERATURE.of(**facts, excursion=kelvin)]
    raise Unresolved(Cause.NO_TEMPERATURE_TERM.of(**facts, excursion=kelvin))


def _from_data_sheet(use: Use, sheet: DataSheet | None) -> Specification | None:
    if sheet is None:
        return None
    row, problems = rows.row_at(sheet, use)
    if row is None:
        return None
    accuracy, added, temperature_problems = _at_temperature(use, row)
    level = use.at.level
    if level and level.unit != row.range.unit and (level.is_on_a_scale or row.range.is_on_a_scale):
        # 1 % of a reading in °C is not 1 % of the same reading in °F or K, so the row's own scale is used.
        on_its_scale = Quantity(level.to(row.range.unit), row.range.unit)
        fixed = Quantity(accuracy.limit(on_its_scale, row.range, None), row.range.unit)
        accuracy = Accuracy(counts=accuracy.counts, fixed=fixed)
    name = ", ".join(filter(None, (sheet.name, str(row.period or ""))))
    figures = ", ".join(filter(None, (str(row.accuracy), str(row.confidence), added)))
    return Specification(
        accuracy,
        row.range,
        name,
        f"{name}; {rows.row_label(row, ', ')}: {figures}",
        from_data_sheet=True,
        resolution=row.resolution,
        confidence=row.confidence,
        limits_to_resolution=sheet.limits_to_resolution,
        problems=(*problems, *temperature_problems),
    )


def _from_characteristics(use: Use) -> Specification | None:
    span, terms = characteristics.specification_terms(use)
    if not terms:
        return None
    relative = {name: term.value for name, term in terms.items()}
    accuracy = Accuracy(
        relative.get("spec_of_reading", ZERO),
        relative.get("spec_of_range", ZERO),
        relative.get("spec_digits", ZERO),
        terms.get("spec_floor"),
    )
    name = f"Register: {use.instrument.name}"
    return Specification(accuracy, use.at.range or span, name, f"{name}: {accuracy}")


def specification(use: Use) -> Specification | None:
    """From the instrument's own data sheet, or else its characteristics, or else its type's data sheet."""
    of_type = use.instrument.type_data_sheet
    own = _from_data_sheet(use, use.instrument.own_data_sheet) or _from_characteristics(use)
    if own is None:
        return _from_data_sheet(use, of_type)
    if of_type and rows.on_range(of_type, use.at, is_item=use.is_item):
        return replace(own, unused=(Unused(f"Data sheet {of_type.name}", OVERRIDDEN),))
    return own


def _resolution_in(use: Use, sheet: DataSheet | None) -> tuple[Quantity, str] | None:
    if sheet is None:
        return None
    range_rows = rows.on_range(sheet, use.at, is_item=use.is_item)
    if not range_rows:  # a range keeps its resolution at levels and frequencies that have no specification
        of_variant = rows.of_variant(sheet, use.at, is_item=use.is_item)
        range_rows = [row for row in of_variant if row.range == use.at.range]
    steps = {row.resolution for row in range_rows if row.resolution}
    if not steps:
        return None
    return max(steps, key=lambda step: step.si), f"{sheet.name}; {range_rows[0].range} range"


def resolution(use: Use) -> tuple[Quantity, str] | None:
    """One count of the display, and where it is stated."""
    if own := _resolution_in(use, use.instrument.own_data_sheet):
        return own
    if stated := characteristics.characteristic(use, "resolution"):
        return stated, f"Register: {use.instrument.name}"
    return _resolution_in(use, use.instrument.type_data_sheet)


def required_specification(use: Use) -> Specification:
    """A specification that is complete enough for a budget. Raises Unresolved otherwise."""
    in_force = specification(use)
    if in_force and in_force.from_data_sheet:
        return in_force
    if in_force is None and use.instrument.data_sheets:
        raise Unresolved(rows.not_in_data_sheet(use))
    # A term that was forgotten would shrink the budget, so each kind must be stated, if only as zero.
    _, terms = characteristics.specification_terms(use)
    absent = []
    if "spec_of_reading" not in terms:
        absent.append("spec_of_reading")
    if not terms.keys() - {"spec_of_reading"}:
        absent.append("spec_floor")
    if absent or in_force is None:
        raise Unresolved(*(characteristics.missing(use, name) for name in absent))
    return in_force


def limit_of(use: Use, in_force: Specification, unit: str) -> Decimal:
    """The half-width that a standard's specification allows at its level."""
    if use.at.level is None:
        raise Unresolved(rows.not_in_data_sheet(use))
    if in_force.accuracy.of_range and in_force.range is None:
        raise Unresolved(Cause.NEEDS_RANGE.of(instrument=use.instrument.named))
    step = in_force.resolution
    if in_force.accuracy.counts and step is None:
        stated = resolution(use)
        if stated is None:
            raise Unresolved(characteristics.missing(use, "resolution"))
        step, _ = stated
    limit = in_force.accuracy.limit(use.at.level, in_force.range, step)
    return Quantity(limit, use.at.level.unit).difference_in(unit)
