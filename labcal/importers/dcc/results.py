"""A certificate's results that have an uncertainty, each with the point at which it was measured."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc import phrases, vocabulary
from labcal.importers.dcc.circumstances import Circumstances, holds_earlier_results
from labcal.importers.dcc.columns import (
    Column,
    Quantity,
    Role,
    at,
    column_of,
    degrees_of_freedom,
    names_of,
    with_roles_in_their_table,
)
from labcal.importers.dcc.document import Element, clues, find, find_all, name_of, ref_types, wording
from labcal.importers.dcc.dsi import Real
from labcal.importers.dcc.meaning import Basis, Meaning, meaning_of
from labcal.importers.dcc.points import Points, around_a_ratio, describes_the_point, points_of
from labcal.importers.dcc.stated_conditions import Signal, signal_in, temperature_in
from labcal.importers.dcc.uncertainties import coverage_factor_in, with_uncertainties
from procedures.gum import units
from procedures.references.functions import FUNCTIONS

BEFORE_ADJUSTMENT = ("as-found", "interim")
MOST_COLUMNS = 20  # on each side of a result


class Setting(NamedTuple):
    """Another quantity at which a result was measured, such as a shunt's current."""

    name: str
    quantity: Quantity
    is_the_point: bool  # the file calls it a nominal value, a reference value or a test level


@dataclass(frozen=True)
class Result:
    name: str
    value: Decimal
    U: Decimal
    k: Decimal
    unit: str
    kind: str  # "value", "error" (indication minus true value), "correction" or "indication"
    nominal: Quantity | None
    frequency: Quantity | None
    range: Quantity | None
    probability: Decimal | None = None
    temperature: Decimal | None = None  # °C
    before_adjustment: bool = False
    basis: Basis = Basis.WORDING  # of `kind`
    heading: str = ""  # the name of its own column
    reference: Quantity | None = None  # what was truly applied
    indication: Quantity | None = None  # what a meter showed when the result, a true value, was applied
    function: str = ""
    variant: str = ""
    direction: str = ""
    settings: tuple[Setting, ...] = ()
    dof: Decimal | None = None  # infinite where the file says so
    stage: str = ""  # as-found, interim, as-left or unaffected
    less_zero: bool = False
    serial: str | None = None  # of its item, where the certificate has several
    part: str = ""  # "point", "remark", "further" or "curve" for what stands beside the item's own results
    correlations: Mapping[str, Decimal] = field(default_factory=dict, hash=False)  # by the others' headings
    from_labcal: bool = False  # so its function and variant are declared, and its name adds nothing
    is_alternating: bool = False  # by its names
    of_the_range: bool = False  # a relative result is a part of the range, and not of the nominal value


def read_results(
    root: Element, warnings: list[str], serials: Mapping[str, str] | None = None
) -> Iterator[Result]:
    """`serials` are those of the items, by their ids."""
    results: list[tuple[Result, str]] = []
    items = " ".join(map(names_of, find_all(root, "administrativeData/items/item")))
    of_the_file = Circumstances(
        dict(serials or {}), coverage_factor_in(root), phrases.direction_of_item(items)
    )
    for section in find_all(root, "measurementResults"):
        everywhere = of_the_file.inside(section, warnings)
        for measurement in find_all(section, "measurementResult"):
            results += _of_measurement(measurement, everywhere.inside(measurement, warnings), warnings)
    was_adjusted = _was_adjusted(results)
    for result, by_name in results:
        stage = result.stage or (by_name if was_adjusted else "")
        yield replace(result, stage=stage, before_adjustment=stage in BEFORE_ADJUSTMENT)


def _was_adjusted(results: list[tuple[Result, str]]) -> bool:
    """Results that are called “as found” are the present ones too, unless there are later ones."""
    points: dict[str, set[tuple[object, ...]]] = defaultdict(set)
    for result, by_name in results:
        point = (
            result.heading,
            result.function,
            result.variant,
            result.nominal,
            result.range,
            result.frequency,
        )
        points[result.stage or by_name].add(point)
    return bool(points["as-found"] and (points["as-left"] or points["as-found"] & points[""]))


def _has_figures(result: Element) -> bool:
    return next(result.iter("{*}value", "{*}valueXMLList"), None) is not None


def _of_measurement(
    measurement: Element, around: Circumstances, warnings: list[str]
) -> Iterator[tuple[Result, str]]:
    """Each result, with the stage that its names suggest."""
    for condition in find_all(measurement, "influenceConditions/influenceCondition"):
        if holds_earlier_results(condition):
            earlier = replace(around, stage="as-found", names=("Before adjustment",))
            for data in find_all(condition, "data"):
                yield from _of_table(data, earlier, warnings)
    for result in find_all(measurement, "results/result"):
        inside = around.inside(result, warnings)
        read = [pair for data in find_all(result, "data") for pair in _of_table(data, inside, warnings)]
        if not read and any(map(_has_figures, find_all(result, "data"))):
            name = wording(find(result, "name"))
            warnings.append(f"“{name}” has no value with an uncertainty, and is left out.")
        yield from read


def _of_table(table: Element, around: Circumstances, warnings: list[str]) -> Iterator[tuple[Result, str]]:
    stated = [column_of(quantity, warnings) for quantity in find_all(table, "quantity")]
    stated = with_roles_in_their_table(stated)
    columns = {
        column.element: column for column in with_uncertainties(stated, around.coverage_factor, warnings)
    }
    uncertain = [column for column in columns.values() if column.uncertain]
    of_the_point = {column for column in uncertain if describes_the_point(column, uncertain)}
    # A value with an uncertainty is no point for its neighbours, but it shows the sign of their differences.
    evidence = (Role.REFERENCE, Role.INDICATION, Role.MEASURED)
    beside = [
        (place, column)
        for place, child in enumerate(table)
        if (column := columns.get(child))
        and (not column.uncertain or column in of_the_point or column.role in evidence)
    ]
    first = next(iter(columns.values()), None)
    points_come_first = first is None or not first.uncertain or first in of_the_point
    for place, child in enumerate(table):
        here = around.beside(_closest_first(beside, place, points_come_first))
        if name_of(child) == "list":
            yield from _of_table(child, here.inside(child, warnings), warnings)
        elif column := columns.get(child):
            part = "point" if column in of_the_point else ""
            if column.role is Role.REMARK and any(other.role is not Role.REMARK for other in uncertain):
                part = "remark"
            yield from _of_column(column, here, part, warnings)


def _closest_first(beside: list[tuple[int, Column]], place: int, points_come_first: bool) -> list[Column]:
    """One table may hold several points in turn, each with its results after it, or each with them before it."""
    split = bisect(beside, place, key=lambda entry: entry[0])
    before = [column for _, column in reversed(beside[max(split - MOST_COLUMNS, 0) : split])]
    after = [column for _, column in beside[split : split + MOST_COLUMNS]]
    return before + after if points_come_first else after + before


def _check_units(column: Column, name: str, warnings: list[str]) -> None:
    unit = column.unit
    known = (form[0].unit for form in column.forms if units.compatible(form[0].unit, form[0].unit))
    if not units.compatible(unit, unit):
        warnings.append(f"The unit “{unit}” of “{name}” is not known, and is given as written.")
    elif others := [other for other in known if not units.compatible(other, unit)]:
        warnings.append(f"“{name}” is given in both {unit} and {others[0]}, which differ in dimension.")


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


def _of_column(
    column: Column, around: Circumstances, part: str, warnings: list[str]
) -> Iterator[tuple[Result, str]]:
    if not column.uncertain:
        return
    around = around.inside(column.element, warnings)
    name = ": ".join(dict.fromkeys(filter(None, around.names)))
    _check_units(column, name, warnings)
    others = [
        other
        for other in around.columns
        if other is not column and not (other.uncertain and _is_another_quantity(other, column))
    ]
    from_labcal = any(other.role is Role.FREEDOM and _is_ours(other) for other in others)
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
        if real.value is None or real.U is None or real.k is None or (level and at(level, index) is None):
            warnings.append(f"Values of “{name}” that are NaN or have no uncertainty are left out.")
            continue
        labels = [real.label, *(words[index if len(words) > 1 else 0] for words in points.labels)]
        label = " ".join(filter(None, labels))
        result = Result(
            name=f"{name} {label}".strip(),
            value=real.value,
            U=real.U,
            k=real.k,
            unit=real.unit,
            kind=meaning.kind,
            nominal=at(level, index),
            frequency=at(points.frequency, index),
            range=at(points.range, index),
            probability=_probability(real, warnings),
            temperature=_temperature(points, index, around),
            basis=meaning.basis,
            heading=column.name or name,
            reference=at(points.reference, index),
            indication=at(indication, index),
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
            yield _as_declared(result, column, around), ""
        else:
            headings = [label, *around.headings]
            result = _at_named_conditions(_as_named(result, around, label), points, headings, warnings)
            yield result, phrases.stage_in(headings)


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
    """Such as “Resistance at 1 kHz” or “at 23 °C”, where no column has them."""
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


def _is_ours(freedom: Column) -> bool:
    """labcal states the degrees of freedom of every result, under a refType of its own."""
    return any(about.get("refType") == vocabulary.FREEDOM for about in freedom.element.iterancestors())


def _as_declared(result: Result, column: Column, around: Circumstances) -> Result:
    correlations = [
        column_of(quantity, [])
        for about in find_all(column.element, "measurementMetaData/metaData")
        if vocabulary.CORRELATION in ref_types(about)
        for quantity in find_all(about, "data/quantity")
    ]
    return replace(
        result,
        correlations={
            other.name: r.value for other in correlations for form in other.forms if (r := at(form, 0))
        },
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
    stated = at(points.temperature, index)
    return units.convert(stated.value, stated.unit, "°C") if stated else around.temperature


def _settings(points: Points, index: int) -> Iterator[Setting]:
    for column, form in sorted(points.others, key=lambda other: other[0].name):
        if quantity := at(form, index):
            yield Setting(
                column.name, quantity, column.role not in (Role.UNKNOWN, Role.MEASURED, Role.CONDITION)
            )


def _dof(points: Points, index: int, warnings: list[str]) -> Decimal | None:
    if not points.freedom:
        return None
    word = points.freedom[index if len(points.freedom) > 1 else 0]
    dof = degrees_of_freedom(word)
    if dof is None:
        warnings.append(
            f"The degrees of freedom “{word[:40]}” are no number from 1 upwards, and are left out."
        )
    return dof


def _probability(real: Real, warnings: list[str]) -> Decimal | None:
    """One that was rounded to 1.00 says nothing of the degrees of freedom."""
    if real.probability is None or Decimal("0.5") <= real.probability < 1:
        return real.probability
    warnings.append(
        f"The coverage probability {real.probability:f} is not from 0.5 to below 1, and is left out."
    )
    return None
