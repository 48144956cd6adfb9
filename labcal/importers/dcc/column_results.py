"""The results of one column, each with its meaning and the point at which it was measured."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc import phrases, vocabulary
from labcal.importers.dcc.circumstances import Circumstances
from labcal.importers.dcc.columns import (
    Column,
    Role,
    column_of,
    degrees_of_freedom,
    quantity_at,
)
from labcal.importers.dcc.document import clues, find_all, ref_types
from labcal.importers.dcc.dsi import Real
from labcal.importers.dcc.meaning import Basis, Meaning, meaning_of
from labcal.importers.dcc.points import Points, around_a_ratio, describes_the_point, points_of
from labcal.importers.dcc.records import Result, Setting
from labcal.importers.dcc.stated_conditions import Signal, signal_in, temperature_in
from procedures.gum import units
from procedures.references.functions import FUNCTIONS


class StagedResult(NamedTuple):
    result: Result
    named_stage: str  # as-found or as-left by its names, which counts only if the file shows an adjustment


def _check_units(column: Column, name: str, warnings: list[str]) -> None:
    unit = column.unit
    if not units.compatible(unit, unit):
        warnings.append(f"The unit “{unit}” of “{name}” is not known, and is given as written.")
        return
    for form in column.forms:
        other = form[0].unit
        if units.compatible(other, other) and not units.compatible(other, unit):
            warnings.append(f"“{name}” is given in both {unit} and {other}, which differ in dimension.")
            return


def _part(around: Circumstances, in_its_table: str) -> str:
    if vocabulary.CURVE in around.ref_types:
        return "curve"
    if vocabulary.FURTHER in around.ref_types:
        return "further"
    return in_its_table


def _level_and_indication(column: Column, points: Points, direction: str) -> tuple[list[Real], list[Real]]:
    """A meter's certificate may give the uncertainty with the value that was truly applied."""
    if column.role is not Role.REFERENCE:
        return points.level, []
    shown = points.indication or points.measured
    if not points.nominal:
        return shown or points.level, []
    is_the_items = direction != "source" or points.has_typed_indication
    return points.nominal, shown if is_the_items else []


def _has_a_labcal_mark(columns: list[Column]) -> bool:
    """labcal states the degrees of freedom of every result, under a refType of its own."""
    freedoms = [column.element for column in columns if column.role is Role.FREEDOM]
    return any(
        holder.get("refType") == vocabulary.FREEDOM
        for freedom in freedoms
        for holder in freedom.iterancestors()
    )


def results_of(
    column: Column, around: Circumstances, part: str, warnings: list[str]
) -> Iterator[StagedResult]:
    """`around` is what holds inside the column. `part` is the column's part in its table, as Result has it."""
    name = ": ".join(dict.fromkeys(filter(None, around.names)))
    _check_units(column, name, warnings)
    others = [
        other
        for other in around.columns
        if other is not column and not (other.uncertain and _is_another_quantity(other, column))
    ]
    from_labcal = _has_a_labcal_mark(others)
    points = points_of(column, others if from_labcal else _that_apply(column, others, around))
    warnings += _doubts_about(points, name, len(column.uncertain))
    direction = phrases.direction_in(list(around.headings)) or around.item_direction
    if from_labcal:
        meaning = Meaning("error" if column.role is Role.ERROR else "value", Basis.REF_TYPE)
    else:
        meaning = meaning_of(column, points, around.headings, direction)
    is_pure = units.compatible(column.unit, "")
    of_the_range = is_pure and not from_labcal and bool(phrases.OF_THE_RANGE.search(clues(column.element)))
    level, indication = _level_and_indication(column, points, direction)
    for index, real in enumerate(column.uncertain):
        if (
            real.value is None
            or real.U is None
            or real.k is None
            or (level and quantity_at(level, index) is None)
        ):
            warnings.append(f"Values of “{name}” that are NaN or have no uncertainty are left out.")
            continue
        labels = [real.label, *(_word_at(words, index) for words in points.labels)]
        label = " ".join(filter(None, labels))
        result = Result(
            name=f"{name} {label}".strip(),
            value=real.value,
            U=real.U,
            k=real.k,
            unit=real.unit,
            kind=meaning.kind,
            nominal=quantity_at(level, index),
            frequency=quantity_at(points.frequency, index),
            range=quantity_at(points.range, index),
            probability=_probability(real, warnings),
            temperature=_temperature(points, index, around),
            basis=meaning.basis,
            heading=column.name or name,
            reference=quantity_at(points.reference, index),
            indication=quantity_at(indication, index),
            settings=tuple(_settings(points, index)),
            dof=_dof(points, index, warnings),
            stage=around.declared.get(vocabulary.STAGE, around.stage),
            less_zero=points.less_zero,
            serial=around.serial,
            part=_part(around, part),
            from_labcal=from_labcal,
            of_the_range=of_the_range,
        )
        if from_labcal:
            yield StagedResult(_as_declared(result, column, around), "")
        else:
            headings = [label, *around.headings]
            result = _at_named_conditions(_as_named(result, around, label), points, headings, warnings)
            yield StagedResult(result, phrases.stage_in(headings))


def _word_at(words: list[str], index: int) -> str:
    return words[index] if len(words) > 1 else words[0]


def _doubts_about(points: Points, name: str, count: int) -> Iterator[str]:
    for misfit in points.misfits:
        yield f"“{misfit.name}” is not read: it has {len(misfit.forms[0])} values for the {count} of “{name}”."
    if len(points.unnamed_columns) > 1 and points.level is points.unnamed:
        taken, other = points.unnamed_columns[:2]
        yield f"“{taken}” is taken for the nominal value of “{name}”, though it could be “{other}”."


def _that_apply(column: Column, others: list[Column], around: Circumstances) -> list[Column]:
    """A frequency among the conditions yields to a name that says DC, or that has a frequency of its own."""
    signal = signal_in(list(around.headings))
    if signal.is_alternating is False or signal.frequency:
        others = [other for other in others if not (other.is_a_condition and other.role is Role.FREQUENCY)]
    if not units.compatible(column.unit, ""):
        return others
    is_a_transfer = phrases.AC_DC.search(" ".join(around.headings))
    return around_a_ratio(replace(column, role=Role.MEASURED) if is_a_transfer else column, others)


def _at_named_conditions(result: Result, points: Points, headings: list[str], warnings: list[str]) -> Result:
    """Takes the frequency or temperature from a name such as “Resistance at 1 kHz”, where no column has it."""
    unit = result.nominal.unit if result.nominal else result.unit
    signal = Signal() if units.compatible(unit, "Hz") else signal_in(headings)
    if signal.frequency and not result.frequency:
        warnings.append(f"The frequency {signal.frequency} is taken from a result's name.")
        result = replace(result, frequency=signal.frequency)
    temperature = temperature_in(headings)
    if temperature is not None and not (points.temperature or units.compatible(unit, "K")):
        result = replace(result, temperature=temperature)
    return replace(result, is_alternating=bool(signal.is_alternating))


def _is_another_quantity(other: Column, column: Column) -> bool:
    """A second result of the table, such as a time constant beside a resistance."""
    if other.role not in (Role.MEASURED, Role.INDICATION) or describes_the_point(other, [column]):
        return False
    return not (units.compatible(other.unit, column.unit) or units.compatible(column.unit, ""))


def _correlations(column: Column) -> dict[str, Decimal]:
    """By the name of the other result."""
    correlations = {}
    for metadata in find_all(column.element, "measurementMetaData/metaData"):
        if vocabulary.CORRELATION not in ref_types(metadata):
            continue
        for quantity in find_all(metadata, "data/quantity"):
            other = column_of(quantity, [])
            if other.forms and (coefficient := quantity_at(other.forms[0], 0)):
                correlations[other.name] = coefficient.value
    return correlations


def _as_declared(result: Result, column: Column, around: Circumstances) -> Result:
    return replace(
        result,
        correlations=_correlations(column),
        function=around.declared.get(vocabulary.FUNCTION, ""),
        variant=around.declared.get(vocabulary.VARIANT, ""),
        direction=around.declared.get(vocabulary.DIRECTION, ""),
    )


def _as_named(result: Result, around: Circumstances, label: str) -> Result:
    headings = [label, *around.headings]
    is_relative = units.compatible(result.unit, "")
    unit = result.nominal.unit if is_relative and result.nominal else result.unit
    suitable = [function.name for function in FUNCTIONS if units.compatible(function.unit, unit)]
    return replace(
        result,
        function=phrases.function_in(headings, suitable),
        variant=phrases.wiring_in([label, *around.remarks]),
        direction=phrases.direction_in(headings) if suitable else "",
    )


def _temperature(points: Points, index: int, around: Circumstances) -> Decimal | None:
    stated = quantity_at(points.temperature, index)
    return units.convert(stated.value, stated.unit, "°C") if stated else around.temperature


def _settings(points: Points, index: int) -> Iterator[Setting]:
    for column, form in sorted(points.others, key=lambda other: other[0].name):
        if quantity := quantity_at(form, index):
            is_the_point = column.role not in (Role.UNKNOWN, Role.MEASURED, Role.CONDITION)
            yield Setting(column.name, quantity, is_the_point)


def _dof(points: Points, index: int, warnings: list[str]) -> Decimal | None:
    if not points.freedom:
        return None
    word = _word_at(points.freedom, index)
    dof = degrees_of_freedom(word)
    if dof is None:
        warnings.append(
            f"The degrees of freedom “{word[:40]}” are no number from 1 upwards, and are left out."
        )
    return dof


def _probability(real: Real, warnings: list[str]) -> Decimal | None:
    """A probability that was rounded to 1.00 says nothing of the degrees of freedom."""
    if real.probability is None or Decimal("0.5") <= real.probability < 1:
        return real.probability
    warnings.append(
        f"The coverage probability {real.probability:f} is not from 0.5 to below 1, and is left out."
    )
    return None
