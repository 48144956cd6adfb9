"""The grid of all points: its tables, and what each row shows beside its readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from labcal.calibrations.models import Session
from labcal.calibrations.notation import with_prefix
from labcal.calibrations.record import Objection, PointRecord
from labcal.calibrations.selectors import options_of, procedure_of
from procedures.calibration.cells import Cell, cells_of
from procedures.calibration.entries import SUMMARY
from procedures.catalog.declaration import FUNCTIONAL_CHECK, ITEM, OUTCOME, Field, Kind, Measurement, Origin
from procedures.references.quantity import hertz_text

MOST_ACROSS = 10


@dataclass(frozen=True)
class Column:
    field: Field
    row: int  # of its series
    heading: str


@dataclass(frozen=True)
class Row:
    point: PointRecord
    cells: list[tuple[Cell, int]]

    @property
    def is_check(self) -> bool:
        return self.point["measurement"] == FUNCTIONAL_CHECK.key

    @property
    def has_a_summary(self) -> bool:
        """A mean, s or n, which only the point's own page shows."""
        return any(reading["part"] in SUMMARY and reading["text"] for reading in self.point["readings"])

    @property
    def function(self) -> str:
        return ", ".join(
            filter(None, (self.point["function"] or self.point["quantity"], self.point["variant"]))
        )

    @property
    def range(self) -> str:
        return with_prefix(self.point["range"], self.point["unit"])

    @property
    def level(self) -> str:
        point = self.point
        parts = (
            point["nominal"] and f"{point['nominal']} {point['unit']}".replace("-", "−"),
            point["test_level"] and f"at {point['test_level']}",
            point["frequency"] and hertz_text(Decimal(point["frequency"])),
        )
        return ", ".join(filter(None, parts)) or "Open"


@dataclass
class Table:
    measurement: Measurement
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def _has_entry(points: Sequence[PointRecord], name: str) -> bool:
    return any(
        reading["field"] == name and reading["text"] for point in points for reading in point["readings"]
    )


def _is_lacking(points: Sequence[PointRecord], asked: Field, item: int) -> bool:
    objections = (objection for point in points for objection in point["objections"])
    return any(
        lack["instrument_id"] == item and lack["characteristic"] == asked.figure for lack in objections
    )


def _series_length(series: Field, points: Sequence[PointRecord], across: int) -> int:
    """The columns that were asked for, or more if the procedure or the entries need them."""
    rows = [entry["row"] for point in points for entry in point["readings"] if entry["field"] == series.name]
    asked_for = across if series.required else 1
    entered = max(rows, default=0) + 1
    return min(max(asked_for, series.fewest, entered), MOST_ACROSS)


def _columns(
    fields: Sequence[Field], points: Sequence[PointRecord], item: int, across: int, *, optional: bool
) -> Iterator[Column]:
    """Columns for what must be typed at these points, and for any other field that has an entry."""
    for asked in fields:
        is_typed = asked.origin is Origin.TYPED
        is_wanted = asked.required or optional
        is_needed = is_wanted if is_typed else _is_lacking(points, asked, item)
        if asked.kind is Kind.GRID or not (is_needed or _has_entry(points, asked.name)):
            continue
        count = _series_length(asked, points, across) if asked.kind is Kind.SERIES else 1
        for row in range(count):
            yield Column(asked, row, f"{asked.label} {row + 1}" if count > 1 else asked.label)


def tables(session: Session, points: Sequence[PointRecord], across: int, *, optional: bool) -> list[Table]:
    """One for each kind of measurement. A functional check stays where it stands among the points."""
    procedure = procedure_of(session)
    options = options_of(session)
    kinds = [point["measurement"] for point in points if point["measurement"] != FUNCTIONAL_CHECK.key]
    by_kind = {key: Table(procedure.measurement(key)) for key in kinds or [procedure.measurements[0].key]}
    for key, table in by_kind.items():
        fields = [asked for asked in table.measurement.fields if cells_of(asked, options, "")]
        fields.sort(key=lambda asked: asked.role == ITEM)
        own = [point for point in points if point["measurement"] == key]
        table.columns = list(_columns(fields, own, session.instrument_id, across, optional=optional))
    table = next(iter(by_kind.values()))
    for point in points:
        if point["measurement"] == FUNCTIONAL_CHECK.key:
            cells = [(cells_of(OUTCOME, options, "")[0], 0)]
        else:
            table = by_kind[point["measurement"]]
            cells = [
                (cells_of(column.field, options, point["unit"])[0], column.row) for column in table.columns
            ]
        table.rows.append(Row(point, cells))
    return [table for table in by_kind.values() if table.rows]


def optional_readings(session: Session) -> str:
    """The label of what may be typed beside the readings, such as a zero."""
    fields = (asked for measurement in procedure_of(session).measurements for asked in measurement.fields)
    optional = [asked for asked in fields if asked.origin is Origin.TYPED and not asked.required]
    return ", ".join(dict.fromkeys(asked.group or asked.label.lower() for asked in optional))


@dataclass(frozen=True)
class Shared:
    """An objection, and the number of points that have it."""

    objection: Objection
    points: int

    @property
    def message(self) -> str:
        first = self.objection["message"]
        return first if self.points < 2 else f"{first} The same holds at {self.points - 1} more."


def shared_objections(objections: Sequence[Objection]) -> list[Shared]:
    """Each once, however many points have it."""
    alike: dict[str, list[Objection]] = {}
    for objection in objections:
        alike.setdefault(objection.get("key") or objection["message"], []).append(objection)
    # An objection to the whole calibration precedes its points' copies of it, and then no point is named.
    return [Shared(own[0], 0 if own[0]["point_id"] is None else len(own)) for own in alike.values()]
