"""The test points: their rows checked against the specification, and their stored rows as operating points."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from labcal.importers.data_sheets import cells
from labcal.importers.data_sheets.checking import (
    CheckedTable,
    RowCheck,
    finish_checks,
    optional,
    start_checks,
)
from labcal.importers.data_sheets.function_names import known_function, with_those_of
from labcal.importers.data_sheets.layouts import TEST_POINTS, Cells, Row
from procedures.references.data_sheet import CHECK, SpecificationRow, TypePoint
from procedures.references.functions import Direction, Function, Waveform, folded
from procedures.references.operating_point import OperatingPoint, Variant
from procedures.references.quantity import Quantity, hertz_text

_CHECK_NAMES = (folded(CHECK), folded("Functional check"))


def type_points(stored: Sequence[Cells]) -> tuple[TypePoint, ...]:
    return tuple(map(_type_point, stored))


def point_cells(at: OperatingPoint) -> Cells:
    """A point as the stored row that gives it back."""
    texts = {
        "Function": at.function,
        "Variant": at.variant,
        "Direction": at.direction,
        "Range": at.range,
        "Nominal": at.level,
        "Frequency": at.frequency and hertz_text(at.frequency),
    }
    return {name: str(text) for name, text in texts.items() if text}


def check_test_points(
    rows: Sequence[Row], specification: Sequence[SpecificationRow], added: Sequence[Function] = ()
) -> CheckedTable:
    """A point takes its direction, and its range if only one holds it, from the row that it lies on."""
    checks = start_checks(TEST_POINTS, rows)
    functions = with_those_of(specification, added)
    for check in checks:
        if folded(check.cells.get("Function", "")) in _CHECK_NAMES:
            _check_functional_check(check)
        else:
            _check_measured_point(check, specification, functions)
    return finish_checks(TEST_POINTS, checks)


def _type_point(stored: Cells) -> TypePoint:
    instruction = stored.get("Instruction", "")
    if stored["Function"] == CHECK:
        return TypePoint(None, instruction)
    level = cells.read_quantity(stored["Nominal"])
    frequency = optional(stored, "Frequency", cells.read_frequency)
    at = OperatingPoint(
        unit=level.unit,
        function=stored["Function"],
        variant=Variant(stored.get("Variant", "")),
        direction=Direction(stored["Direction"]),
        level=level,
        range=cells.read_quantity(stored["Range"]),
        frequency=frequency.to("Hz") if frequency else None,
    )
    return TypePoint(at, instruction, optional(stored, "Test level", cells.read_quantity))


def _check_functional_check(check: RowCheck) -> None:
    check.write("Function", CHECK)
    if "Instruction" not in check.cells:
        check.refuse("Instruction", "Say what is to be checked.")
    for column in check.cells.keys() - {"Function", "Instruction"}:
        check.refuse(column, "A functional check has only an instruction.")


def _check_measured_point(
    check: RowCheck, specification: Sequence[SpecificationRow], functions: Sequence[Function]
) -> None:
    check.require("Function", "Nominal")
    function = known_function(check, functions)
    check.name("Variant")
    direction = check.read("Direction", lambda text, _: cells.read_direction(text))
    span = check.read("Range", cells.read_size)
    level = check.read("Nominal", cells.read_quantity)
    frequency = _checked_frequency(check, function)
    test_level = check.read("Test level", cells.read_quantity)
    if test_level and not test_level.unit:
        check.refuse("Test level", "Write it with its unit, like 10 A.")
    elif test_level and not test_level.value and not test_level.is_on_a_scale:
        check.refuse("Test level", "A test level cannot be zero.")
    for column, quantity in (("Range", span), ("Nominal", level)):
        if function and quantity:
            check.require_kind(column, quantity, function.unit)
    if function and level and not check.errors:
        variant = Variant(check.cells.get("Variant", ""))
        at = OperatingPoint(level.unit, function.name, variant, direction, level, span, frequency)
        _place(check, _rows_under(check, specification, at, level))


def _checked_frequency(check: RowCheck, function: Function | None) -> Decimal | None:
    written = check.read("Frequency", cells.read_frequency, lambda hertz: str(hertz) if hertz.value else "")
    frequency = written.to("Hz") if written and written.value else None
    if function and frequency and function.waveform is Waveform.DC:
        check.refuse("Frequency", f"{function.name} has no frequency.")
    if function and not frequency and function.waveform is Waveform.AC:
        check.refuse("Frequency", f"{function.name} needs a frequency.")
    return frequency


def _listed(things: Iterable[object]) -> str:
    return ", ".join(dict.fromkeys(str(thing or "none") for thing in things))


def _rows_under(
    check: RowCheck, specification: Sequence[SpecificationRow], at: OperatingPoint, level: Quantity
) -> list[SpecificationRow]:
    """Narrows the rows column by column, so that the refusal stands at the cell that leaves none."""
    of_function = [row for row in specification if row.function == at.function]
    of_variant = [row for row in of_function if row.variant == at.variant]
    of_direction = [row for row in of_variant if at.direction in (None, row.direction)]
    on_range = [row for row in of_direction if at.range is None or row.range == at.range]
    at_level = [row for row in on_range if row.holds_level(level)]
    at_frequency = [row for row in at_level if row.holds_frequency(at.frequency)]
    if not of_function:
        check.refuse("Function", f"The specification has no row of {at.function}.")
    elif not of_variant:
        variants = _listed(row.variant for row in of_function)
        check.refuse("Variant", f"The specification's variants of {at.function} are: {variants}.")
    elif not of_direction:
        check.refuse("Direction", f"The specification has no row to {at.direction} {at.function}.")
    elif not on_range:
        ranges = _listed(row.range for row in of_direction)
        check.refuse("Range", f"The specification's ranges of {at.function} are: {ranges}.")
    elif not at_level:
        levels = _listed("{} to {}".format(*row.levels) for row in on_range)
        check.refuse("Nominal", f"{level} is outside the specification, which holds {levels}.")
    elif not at_frequency:
        bands = _listed(row.band or "DC" for row in at_level)
        check.refuse("Frequency", f"At {level} the specification holds only for: {bands}.")
    return at_frequency


def _place(check: RowCheck, rows: Sequence[SpecificationRow]) -> None:
    if len({row.direction for row in rows}) > 1:
        check.refuse("Direction", "The specification has both directions here. Write source or measure.")
    elif len({row.range for row in rows}) > 1:
        ranges = _listed(row.range for row in rows)
        check.refuse("Range", f"Several ranges hold this point. Name one of: {ranges}.")
    elif rows:
        check.write("Variant", str(rows[0].variant))
        check.write("Direction", rows[0].direction.value)
        check.cells.setdefault("Range", str(rows[0].range))
