"""The specification: its rows checked, and its stored rows as figures."""

from collections.abc import Sequence
from decimal import Decimal

from labcal.importers.data_sheets import cells, terms
from labcal.importers.data_sheets.checking import (
    CheckedTable,
    RowCheck,
    finish_checks,
    optional,
    start_checks,
)
from labcal.importers.data_sheets.function_names import known_function, known_or_new_function
from labcal.importers.data_sheets.layouts import SPECIFICATION, Cells, Row
from labcal.parsing.errors import quoted
from procedures.gum.units import compatible
from procedures.references.accuracy import RECTANGULAR
from procedures.references.contradictions import contradictions
from procedures.references.data_sheet import SpecificationRow
from procedures.references.functions import Direction, Function, Waveform, function_named
from procedures.references.operating_point import Variant
from procedures.references.quantity import Band, Quantity

_COLUMN_OF_FIGURE = {
    "accuracy": "Accuracy",
    "resolution": "Resolution",
    "confidence": "Confidence",
    "temperature": "Temperature",
    "per_kelvin": "Per kelvin outside",
}


def specification_rows(stored: Sequence[Cells]) -> tuple[SpecificationRow, ...]:
    return tuple(map(_specification_row, stored))


def check_specification(
    rows: Sequence[Row], added: Sequence[Function] = (), *, may_add_functions: bool = True
) -> CheckedTable:
    """`added` are the laboratory's own functions."""
    checks = start_checks(SPECIFICATION, rows)
    new_functions: list[Function] = []
    for check in checks:
        check.require(*SPECIFICATION.required)
        span = check.read("Range", cells.read_size)
        functions = [*added, *new_functions]
        if may_add_functions:
            function = known_or_new_function(check, functions, span.unit if span else None)
        else:
            function = known_function(check, functions)
        if function and not function_named(function.name, functions):
            new_functions.append(function)
        _check_row(check, function, span)
    _check_against_each_other([check for check in checks if not check.errors])
    return finish_checks(SPECIFICATION, checks, new_functions)


def _specification_row(stored: Cells) -> SpecificationRow:
    accuracy = terms.sum_of(terms.read_terms(stored["Accuracy"]))
    per_kelvin = optional(stored, "Per kelvin outside", terms.read_terms_per_kelvin)
    lowest = optional(stored, "Frequency from", cells.read_frequency)
    highest = optional(stored, "Frequency to", cells.read_frequency)
    return SpecificationRow(
        function=stored["Function"],
        variant=Variant(stored.get("Variant", "")),
        direction=Direction(stored["Direction"]),
        range=cells.read_quantity(stored["Range"]),
        low=optional(stored, "From", cells.read_quantity),
        high=optional(stored, "To", cells.read_quantity),
        band=Band(lowest.to("Hz"), highest.to("Hz")) if lowest and highest else None,
        resolution=optional(stored, "Resolution", cells.read_quantity),
        period=optional(stored, "Period", cells.read_period),
        accuracy=accuracy,
        confidence=optional(stored, "Confidence", cells.read_confidence) or RECTANGULAR,
        temperature=optional(stored, "Temperature", cells.read_temperatures),
        per_kelvin=terms.sum_of(per_kelvin, accuracy) if per_kelvin else None,
    )


def _check_row(check: RowCheck, function: Function | None, span: Quantity | None) -> None:
    check.name("Variant")
    check.read("Direction", lambda text, _: cells.read_direction(text))
    check.read("Period", lambda text, _: cells.read_period(text))
    check.read("Confidence", cells.read_confidence)
    check.read("Temperature", cells.read_temperatures, cells.temperatures_text)
    span = _checked_range(check, function, span)
    high = _check_levels(check, span)
    _check_band(check, function)
    resolution = check.read("Resolution", cells.read_quantity)
    if resolution and span:
        check.require_kind("Resolution", resolution, span.unit)
    if resolution and resolution.value <= 0:
        check.refuse("Resolution", "A resolution is above zero.")
    accuracy = check.read("Accuracy", terms.read_terms, terms.terms_text)
    if accuracy and not any(term.size.value for term in accuracy):
        check.refuse("Accuracy", "An accuracy is above zero.")
    per_kelvin = check.read("Per kelvin outside", terms.read_terms_per_kelvin, terms.terms_text)
    if per_kelvin and "Temperature" not in check.cells:
        check.refuse("Temperature", "Per kelvin outside needs the temperatures that it is outside of.")
    _check_terms(check, "Accuracy", accuracy or [], span, high)
    _check_terms(check, "Per kelvin outside", per_kelvin or [], span, high)


def _checked_range(check: RowCheck, function: Function | None, span: Quantity | None) -> Quantity | None:
    if span is None:
        return None
    if function and not compatible(span.unit, function.unit):
        unit = function.unit or "pure numbers"
        check.refuse("Range", f"{function.name} is measured in {unit}, and {quoted(str(span))} is not.")
        return None
    if span.value <= 0 and not span.is_on_a_scale:
        check.refuse("Range", "A range is above zero. It holds levels of either sign.")
        return None
    return span


def _check_levels(check: RowCheck, span: Quantity | None) -> Quantity | None:
    """Gives the highest level, if that is sound."""
    if span and check.cells.get("From") == "0":
        check.write("From", f"0 {span.unit}".strip())
    low = check.read("From", cells.read_quantity)
    high = check.read("To", cells.read_quantity)
    for column, level in (("From", low), ("To", high)):
        if level and span:
            check.require_kind(column, level, span.unit)
    if span is None or {"From", "To"} & check.errors.keys():
        return None
    high = high or span
    if low is None and high.si < Quantity(Decimal(0), span.unit).si:
        check.refuse("From", f"From is 0 unless you give it, which is above {high}.")
    elif low and low.si > high.si:
        check.refuse("From", f"{low} is above {high}, where the row ends.")
    return high


def _check_band(check: RowCheck, function: Function | None) -> None:
    ends = ("Frequency from", "Frequency to")
    lowest, highest = (check.read(column, cells.read_frequency) for column in ends)
    starts_at_dc = lowest is None or not lowest.value
    ends_at_dc = highest is not None and not highest.value
    if starts_at_dc and ends_at_dc and _may_be_dc(function):
        for column in ends:  # DC to DC is no band
            check.write(column, "")
        return
    given = [column for column in ends if column in check.cells]
    if given and function and function.waveform is Waveform.DC:
        check.refuse(given[0], f"{function.name} has no frequency.")
    elif len(given) == 1:
        [missing] = [column for column in ends if column not in given]
        check.refuse(missing, "A band needs both ends. Write a single frequency in both.")
    elif lowest and highest and lowest.si > highest.si:
        check.refuse("Frequency from", f"{lowest} is above {highest}, where the band ends.")
    elif ends_at_dc:
        check.refuse("Frequency to", "A band ends above 0 Hz.")


def _may_be_dc(function: Function | None) -> bool:
    return function is not None and function.waveform in (Waveform.DC, Waveform.DC_OR_AC)


def _check_terms(
    check: RowCheck, column: str, written: list[terms.Term], span: Quantity | None, high: Quantity | None
) -> None:
    if span and (misfit := terms.misfit(written, span.unit)):
        check.refuse(column, misfit)
    bases = {term.basis for term in written}
    if terms.Basis.COUNTS in bases and "Resolution" not in check.cells:
        check.refuse("Resolution", f"The counts under {column} need the size of one count.")
    if terms.Basis.FULL_SCALE in bases and span and high and high != span:
        check.refuse(column, f"Full scale could be {span} or {high}. Write “of range”, or a fixed amount.")


def _check_against_each_other(checks: Sequence[RowCheck]) -> None:
    rows = specification_rows([check.cells for check in checks])
    for contradiction in contradictions(rows):
        checks[contradiction.later].refuse(
            _COLUMN_OF_FIGURE[contradiction.figure],
            f"This contradicts row {checks[contradiction.earlier].number}, which holds on the same range "
            "for the same period, at some of the same levels and frequencies.",
        )
