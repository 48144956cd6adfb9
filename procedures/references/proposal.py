"""Test points that cover a specification: a start for a laboratory that has no list from the maker."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Decimal

from procedures.references.data_sheet import SpecificationRow
from procedures.references.functions import Direction, Waveform, function_named
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Band, Quantity

USUAL_FREQUENCY = Decimal(1000)
_OF_A_METERS_RANGE = Decimal("0.9")  # at its very end, a meter that reads high shows an overload
_LINEARITY = (Decimal("0.1"), Decimal("0.5"))


def propose_points(rows: Sequence[SpecificationRow]) -> list[OperatingPoint]:
    """One point near the top of each row. DC gets linearity and the other polarity on its middle range."""
    groups: dict[tuple[object, ...], list[SpecificationRow]] = {}
    for row in rows:
        groups.setdefault((row.function, row.variant, row.direction), []).append(row)
    points = (point for group in groups.values() for point in _points_of(group))
    return list(dict.fromkeys(points))  # the rows of several periods give the same points


def _points_of(group: Sequence[SpecificationRow]) -> Iterator[OperatingPoint]:
    function = function_named(group[0].function)
    waveform = function.waveform if function else Waveform.ANY
    ranges = sorted({row.range.si for row in group})
    middle = ranges[len(ranges) // 2]
    for row in sorted(group, key=lambda row: row.range.si):
        with_linearity = waveform is Waveform.DC and row.range.si == middle
        for level in _levels(row, with_linearity=with_linearity):
            yield OperatingPoint(
                unit=level.unit,
                function=row.function,
                variant=row.variant,
                direction=row.direction,
                level=level,
                range=row.range,
                frequency=_frequency(row.band, waveform),
            )


def _levels(row: SpecificationRow, *, with_linearity: bool) -> list[Quantity]:
    unit = row.range.unit
    low, high = (level.to(unit) for level in row.levels)
    if low < 0 or row.range.is_on_a_scale:
        values = [low, _two_digits((low + high) / 2), high]
    else:
        top = _top(row, low, high)
        values = [top]
        if with_linearity:
            values = [*(top * part for part in _LINEARITY), top, -top]
    levels = (Quantity(Decimal(f"{value.normalize():f}"), unit) for value in values)
    return [level for level in levels if row.holds_level(level)]


def _top(row: SpecificationRow, low: Decimal, high: Decimal) -> Decimal:
    if high > row.range.value:
        top = row.range.value  # it reads beyond the name of its range
    elif row.direction is Direction.MEASURE:
        top = _two_digits(high * _OF_A_METERS_RANGE)
    else:
        top = _two_digits(high)
    return top if top > low else high


def _two_digits(value: Decimal) -> Decimal:
    return value.quantize(Decimal(1).scaleb(value.adjusted() - 1), ROUND_FLOOR)


def _frequency(band: Band | None, waveform: Waveform) -> Decimal | None:
    """A round frequency inside the band. At an edge, the figures of the next band may hold."""
    if band is None:
        return USUAL_FREQUENCY if waveform is Waveform.AC else None
    if band.low < USUAL_FREQUENCY < band.high:
        return USUAL_FREQUENCY
    if band.low == band.high:
        return band.low
    decade = band.high.adjusted()
    round_frequencies = (
        Decimal(digit * 10**power) for power in range(max(decade + 1, 0)) for digit in (1, 2, 5)
    )
    inside = [frequency for frequency in round_frequencies if band.low < frequency < band.high]
    return inside[-1] if inside else (band.low + band.high) / 2
