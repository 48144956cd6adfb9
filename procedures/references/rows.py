"""Which row of a data sheet holds at an operating point."""

from datetime import timedelta

from procedures.problems import Cause, Problem, Unresolved, listed
from procedures.references.data_sheet import ONE_YEAR, DataSheet, Period, SpecificationRow
from procedures.references.equipment import Equipment
from procedures.references.operating_point import OperatingPoint, Variant
from procedures.references.quantity import Quantity
from procedures.references.resolved import Use

DAYS_A_MONTH = 30  # so that a specification for 90 days covers an interval of three months


def of_variant(sheet: DataSheet, at: OperatingPoint, *, is_item: bool) -> list[SpecificationRow]:
    """The rows of the point's function, direction and variant. A standard falls back on rows without a variant."""
    same = sheet.rows_of(at.function, at.direction, Variant(at.variant))
    if same or is_item:
        return same
    return sheet.rows_of(at.function, at.direction, Variant())


def on_range(sheet: DataSheet, at: OperatingPoint, *, is_item: bool) -> list[SpecificationRow]:
    """The rows that hold the point, on its range or else on the lowest range that does."""
    rows = [
        row
        for row in of_variant(sheet, at, is_item=is_item)
        if row.holds_frequency(at.frequency)  # the quickest test first
        and at.range in (None, row.range)
        and at.level
        and row.holds_level(at.level)
    ]
    lowest = min((row.range.si for row in rows), default=None)
    return [row for row in rows if row.range.si == lowest]


def range_at(instrument: Equipment, at: OperatingPoint, *, is_item: bool) -> Quantity | None:
    """The range that its data sheets use for this point."""
    for sheet in instrument.data_sheets:
        if rows := on_range(sheet, at, is_item=is_item):
            return rows[0].range
    return None


def rows_of_range(instrument: Equipment, at: OperatingPoint, *, is_item: bool) -> list[SpecificationRow]:
    """All rows of the point's named range, whichever levels and frequencies they hold."""
    return [
        row
        for sheet in instrument.data_sheets
        for row in of_variant(sheet, at, is_item=is_item)
        if row.range == at.range
    ]


def row_label(row: SpecificationRow, separator: str) -> str:
    """The variant, range and frequencies that tell a row from the others of its function."""
    return separator.join(filter(None, (row.variant, f"{row.range} range", str(row.band or ""))))


def not_in_data_sheet(use: Use) -> Problem:
    """Lists the rows that come nearest to the point, or else the functions that the data sheet has."""
    at = use.at
    rows = [row for sheet in use.instrument.data_sheets for row in sheet.rows]
    of_function = [
        row for row in rows if row.function == at.function and at.direction in (None, row.direction)
    ]
    at_level = [row for row in of_function if at.level and row.holds_level(at.level)]
    would_hold = any(row.holds_frequency(at.frequency) and at.range in (None, row.range) for row in at_level)
    if would_hold and not at.variant and all(row.variant for row in of_function):
        variants = listed([row.variant for row in of_function])
        return Cause.NEEDS_VARIANT.of(
            instrument=use.instrument.named, function=at.function, variants=variants
        )
    if of_function:
        names = [row_label(row, " ") for row in at_level or of_function]
    else:
        names = [f"{row.function} ({row.direction})" for row in rows]
    return Cause.NOT_IN_DATA_SHEET.of(
        instrument=use.instrument.named, point=at.with_direction(), held=listed(names, 12)
    )


def _shortest_covering(periods: list[Period], days: float) -> Period:
    """The shortest period of at least `days`, or the longest if all are shorter."""
    covering = [period for period in periods if period.days >= days]
    if covering:
        return min(covering, key=lambda period: period.days)
    return max(periods, key=lambda period: period.days)


def _items_period(use: Use, periods: list[Period]) -> tuple[Period, list[Problem]]:
    """The period that was asked for, or else the one that covers the item's interval, or else one year."""
    instrument = use.instrument.named
    months = use.instrument.interval_months
    if use.period:
        wanted, days = use.period, use.period.days
    elif months:
        wanted, days = Period(months, "month"), months * DAYS_A_MONTH
    else:
        wanted, days = ONE_YEAR, ONE_YEAR.days
    period = _shortest_covering(periods, days)
    if use.period and period.days < days:
        raise Unresolved(Cause.NO_PERIOD.of(instrument=instrument, wanted=wanted, longest=period))
    if period.days < days or (use.period and period.days > days):
        return period, [Cause.OTHER_PERIOD.of(instrument=instrument, wanted=wanted, used=period)]
    return period, []


def _standards_period(use: Use, periods: list[Period]) -> tuple[Period, list[Problem]]:
    """The period that covers the validity of the standard's certificate."""
    register = use.register
    certificate = register.required_certificate(use.instrument)
    start = certificate.calibrated_on
    validity = (certificate.valid_until - start).days if certificate.valid_until else ONE_YEAR.days
    overdue = register.is_overdue(certificate)
    # In the month's grace that a laboratory may allow, the specification lasts as the certificate does.
    age = (register.day - start).days if overdue or not certificate.valid_until else 0
    period = _shortest_covering(periods, max(validity, age))
    if not overdue and register.last_valid_day(start + timedelta(period.days)) < register.day:
        ran_out = Cause.PERIOD_RAN_OUT.of(
            instrument=use.instrument.named, period=period, calibrated_on=start, day=register.day
        )
        return period, [ran_out]
    return period, []


def row_at(sheet: DataSheet, use: Use) -> tuple[SpecificationRow | None, list[Problem]]:
    """The one row that holds, if any, and any problems with its period."""
    rows = on_range(sheet, use.at, is_item=use.is_item)
    level = use.at.level
    if not rows or level is None:
        return None, []
    problems: list[Problem] = []
    if periods := [row.period for row in rows if row.period]:
        choose_period = _items_period if use.is_item else _standards_period
        period, problems = choose_period(use, periods)
        rows = [row for row in rows if row.period is None or row.period.days == period.days]
    if len({row.direction for row in rows}) > 1:
        raise Unresolved(Cause.AMBIGUOUS.of(instrument=use.instrument.named, label="Specification"))
    # Where two bands share an edge the tighter holds, as in the makers' own tests.
    return min(rows, key=lambda row: row.accuracy.limit(level, row.range, row.resolution)), problems
