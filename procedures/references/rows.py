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
    """The rows of the point's function, direction and variant."""
    same = sheet.rows_of(at.function, at.direction, Variant(at.variant))
    return same if same or is_item else sheet.rows_of(at.function, at.direction, Variant())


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


def not_in_data_sheet(use: Use) -> Problem:
    rows = [row for sheet in use.instrument.data_sheets for row in sheet.rows]
    like = [
        row for row in rows if row.function == use.at.function and use.at.direction in (None, row.direction)
    ]
    near = [row for row in like if use.at.level and row.holds_level(use.at.level)]
    held = [
        " ".join(filter(None, (row.variant, f"{row.range} range", str(row.band or ""))))
        for row in near or like
    ] or [f"{row.function} ({row.direction})" for row in rows]
    point = f"{use.at} ({use.at.direction})" if use.at.direction else str(use.at)
    return Cause.NOT_IN_DATA_SHEET.of(instrument=use.instrument.named, point=point, held=listed(held, 12))


def _shortest_covering(periods: list[Period], days: float) -> Period:
    """The longest, if none covers so many days."""
    covering = [period for period in periods if period.days >= days]
    if covering:
        return min(covering, key=lambda period: period.days)
    return max(periods, key=lambda period: period.days)


def _items_period(use: Use, periods: list[Period]) -> tuple[Period, list[Problem]]:
    instrument, months = use.instrument.named, use.instrument.interval_months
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
    register = use.register
    certificate = register.required_certificate(use.instrument)
    start = certificate.calibrated_on
    validity = (certificate.valid_until - start).days if certificate.valid_until else ONE_YEAR.days
    overdue = register.is_overdue(certificate)
    # In the month's grace that a laboratory may allow, the specification lasts as the certificate does.
    age = (register.day - start).days if overdue or not certificate.valid_until else 0
    period = _shortest_covering(periods, max(validity, age))
    if not overdue and register.last_valid_day(start + timedelta(period.days)) < register.day:
        facts = {"period": period, "calibrated_on": start, "day": register.day}
        return period, [Cause.PERIOD_RAN_OUT.of(instrument=use.instrument.named, **facts)]
    return period, []


def row_at(sheet: DataSheet, use: Use) -> tuple[SpecificationRow | None, list[Problem]]:
    """The one row that holds, if any, and what there is to say about its period."""
    rows, level = on_range(sheet, use.at, is_item=use.is_item), use.at.level
    if not rows or level is None:
        return None, []
    problems: list[Problem] = []
    if periods := [row.period for row in rows if row.period]:
        period, problems = (_items_period if use.is_item else _standards_period)(use, periods)
        rows = [row for row in rows if row.period is None or row.period.days == period.days]
    if len({row.direction for row in rows}) > 1:
        raise Unresolved(Cause.AMBIGUOUS.of(instrument=use.instrument.named, label="Specification"))
    # Where two bands share an edge the tighter holds, as in the makers' own tests.
    return min(rows, key=lambda row: row.accuracy.limit(level, row.range, row.resolution)), problems
