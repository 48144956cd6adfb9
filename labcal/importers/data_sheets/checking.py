"""What the checks of a type's tables share: a row that gathers its errors, and their result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from labcal.importers.data_sheets.cells import decimal_mark_of
from labcal.importers.data_sheets.layouts import MOST_ROWS, Cells, Layout, Row
from labcal.parsing.errors import NumberError, quoted
from procedures.gum.units import compatible
from procedures.references.functions import Function
from procedures.references.quantity import Quantity

T = TypeVar("T")

LONGEST_NAME = 60
LONGEST_CELL = 500
_NOTHING = ("-", "–", "—", "n/a")  # how makers' tables leave a cell empty


@dataclass(frozen=True)
class CellError:
    row: int
    column: str
    message: str

    def __str__(self) -> str:
        return f"Row {self.row}, {self.column}: {self.message}"


@dataclass(frozen=True)
class CheckedTable:
    """`rows` are fit to store only if there are no `errors`. A cell that could not be read stays as written."""

    layout: Layout
    rows: list[Row]
    errors: list[CellError]
    new_functions: tuple[Function, ...] = ()  # that the table would add to the laboratory's

    @property
    def stored(self) -> list[Cells]:
        if self.errors:
            raise ValueError(f"A table with errors cannot be stored. {self.errors[0]}")
        return [row.cells for row in self.rows]


class RowCheck:
    """Respells a row's cells as they are read, and keeps the first error of each."""

    def __init__(self, row: Row, mark: str | None) -> None:
        self.number = row.number
        self.cells = {name: text for name, text in row.cells.items() if text.casefold() not in _NOTHING}
        self.mark = mark
        self.errors: dict[str, str] = {}

    def refuse(self, column: str, message: str) -> None:
        self.errors.setdefault(column, message)

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self.cells:
                self.refuse(column, "This is required.")

    def require_kind(self, column: str, quantity: Quantity, unit: str) -> None:
        if compatible(quantity.unit, unit):
            return
        text = quoted(str(quantity))
        if quantity.unit:
            self.refuse(column, f"{text} is another kind of quantity than {unit or 'a pure number'}.")
        else:
            self.refuse(column, f"{text} needs its unit, such as {unit}.")

    def name(self, column: str) -> str:
        text = self.cells.get(column, "")
        if len(text) > LONGEST_NAME:
            self.refuse(column, f"A name has at most {LONGEST_NAME} characters.")
        return text

    def read(
        self, column: str, reader: Callable[[str, str | None], T], spelling: Callable[[T], str] = str
    ) -> T | None:
        if column not in self.cells or column in self.errors:
            return None
        try:
            value = reader(self.cells[column], self.mark)
            text = spelling(value)
            if text and text != self.cells[column]:
                reader(text, None)  # written out in full, 1e-60 is too long to be read again
        except NumberError as error:
            self.refuse(column, str(error))
            return None
        self.write(column, text)
        return value

    def write(self, column: str, text: str) -> None:
        if text:
            self.cells[column] = text
        else:
            self.cells.pop(column, None)


def start_checks(layout: Layout, rows: Sequence[Row]) -> list[RowCheck]:
    names = [column.name for column in layout.columns if column.shows_the_mark]

    def mark_of(some: Sequence[Row]) -> str | None:
        return decimal_mark_of(row.cells.get(name, "")[:LONGEST_CELL] for row in some for name in names)

    # Rows with decimal commas may have been pasted among stored ones, which have points.
    mark = mark_of(rows[:MOST_ROWS])
    checks = [RowCheck(row, mark or mark_of([row])) for row in rows[: MOST_ROWS + 1]]
    for check in checks:
        for name, text in check.cells.items():
            if name not in layout.names:
                check.refuse(name, f"{quoted(name)} is not a column of this table.")
            elif len(text) > LONGEST_CELL:
                check.refuse(name, f"A cell has at most {LONGEST_CELL} characters.")
    if len(checks) > MOST_ROWS:
        checks[-1].refuse(layout.names[0], f"A table has at most {MOST_ROWS:,} rows.")
    return checks


def finish_checks(
    layout: Layout, checks: Sequence[RowCheck], new_functions: Sequence[Function] = ()
) -> CheckedTable:
    place = {name: index for index, name in enumerate(layout.names)}
    errors = [
        CellError(check.number, column, check.errors[column])
        for check in checks
        for column in sorted(check.errors, key=lambda name: place.get(name, -1))
    ]
    rows = [Row(check.number, check.cells) for check in checks]
    return CheckedTable(layout, rows, errors, tuple(new_functions))


def optional(cells: Cells, column: str, reader: Callable[[str], T]) -> T | None:
    return reader(cells[column]) if column in cells else None
