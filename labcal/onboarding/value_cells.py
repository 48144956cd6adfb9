"""One row of a certificate's table to a certified value, with all its figures in one unit."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal

from labcal.common.errors import Refused
from labcal.equipment.certificate_forms import INFINITE, ValueForm
from labcal.importers.cells import marks_proved_by, number_in
from labcal.importers.number_formats import FormattedCell
from labcal.importers.sheets import NumericCell
from labcal.onboarding.sheets import yes_or_no
from labcal.onboarding.value_columns import LEFT_OUT, RESULTS, Column
from labcal.parsing import notation
from labcal.parsing.errors import quoted
from labcal.parsing.numbers import NumberError, read_number, read_unit
from procedures.gum.units import UnitError, compatible
from procedures.references.quantity import Quantity, number_text

ValueFields = dict[str, str | bool]  # of a certified value

LEVELS = ("nominal", "range")
WITHOUT_UNIT = ("k", "dof")
SPREADS = ("U", "limit")
IN_THE_ROWS_UNIT = ("nominal", *RESULTS, "range", "as_found", *SPREADS)  # the first with a unit sets it
OWN_UNITS = {
    "frequency": "Hz",
    "frequency_to": "Hz",
    "temperature": "°C",
    "k": "",
    "probability": "",
    "dof": "",
}

_NOTHING = ("-", "n/a", "n.a.", "na")
_SIGN = re.compile(r"^(?:±|\+/-|\+-)\s*")
_BAND = re.compile(r"\s+to\s+|\s*(?:\.\.\.|…)\s*|(?<![eE^\s])\s*-\s*(?=[0-9])")
SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|average|mean|mittelwert):?", re.IGNORECASE)
_ALTERNATING = re.compile(r"(?:AC|RMS|AC[VAI])$", re.IGNORECASE)


@dataclass(frozen=True)
class DecimalMark:
    of_table: str  # chosen, or proved by its other numbers; otherwise nothing
    of_user: str

    def of(self, text: str) -> str:
        if isinstance(text, NumericCell):
            return "."
        written = notation.scan(notation.tidy(text))
        if not self.of_table and written and written.ambiguous and self.of_user not in text:
            raise NumberError(f"The mark in {quoted(text)} could group thousands. Choose the decimal mark.")
        return self.of_table or self.of_user


def proved_mark(figures: Iterable[str]) -> str:
    """The decimal mark that a table's figures prove, or nothing."""
    numbers = (number_in(cell.lstrip("± ")) for cell in figures if not isinstance(cell, NumericCell))
    marks = marks_proved_by(numbers)
    return marks.pop() if len(marks) == 1 else ""


def _is_relative(unit: str) -> bool:
    return bool(unit) and compatible(unit, "")


def _words(cell: str) -> str:
    """Without the invisible characters that would make two names differ."""
    return "".join(filter(str.isprintable, notation.tidy(cell)))


def _is_filled(field: str, cell: str) -> bool:
    text = notation.tidy(cell).casefold()
    means_none = {"frequency": ("dc",), "dof": INFINITE, "direction": ("either",)}.get(field, ())
    return text not in ("", *_NOTHING, *means_none)


class RowReader:
    """`errors` holds what is wrong, by the name of the column, or under nothing if no column is at fault."""

    def __init__(self, columns: Sequence[Column], cells: Sequence[str], mark: DecimalMark) -> None:
        self.mark = mark
        self.errors: dict[str, str] = {}
        self.columns: dict[str, Column] = {}
        self.cells: dict[str, str] = {}
        self.units: dict[str, str] = {}  # by the field that they serve, or under nothing for the whole row
        self.unit_texts: list[str] = []
        self.has_signed_part = False  # a relative error of a negative nominal value
        for column, cell in zip(columns, cells, strict=True):
            if LEFT_OUT in (column.field, column.unit_of):
                continue
            self.columns.setdefault(column.field, column)
            if column.field == "unit":
                self._take_unit(column, cell)
            elif _is_filled(column.field, cell):
                is_bare = column.field in WITHOUT_UNIT
                self.cells[column.field] = cell.bare if is_bare and isinstance(cell, FormattedCell) else cell

    def _take_unit(self, column: Column, cell: str) -> None:
        if _is_filled("unit", cell):
            self.unit_texts.append(cell)
            try:
                self.units[column.unit_of] = read_unit(cell)
            except NumberError as error:
                self.errors[column.name] = str(error)

    def _fault(self, field: str, message: str) -> None:
        column = self.columns.get(field)
        self.errors.setdefault(column.name if column else "", message)

    @contextmanager
    def _about(self, field: str) -> Iterator[None]:
        try:
            yield
        except (NumberError, UnitError, Refused) as error:
            self._fault(field, str(error))

    def _declared_unit(self, field: str) -> str:
        column = self.columns.get(field)
        return self.units.get(field) or (column.unit if column else "")

    def _quantity(self, field: str) -> Quantity:
        """The figure as it is written. It has no unit if neither its cell, its column nor its row states one."""
        text = self.cells[field]
        if field in SPREADS and _SIGN.match(text):
            text = _SIGN.sub("", text)
        declared = self._declared_unit(field) or self.units.get("", "")
        mark = self.mark.of(text)
        try:
            number = read_number(text, unit=None, decimal_mark=mark)
        except NumberError:
            if not declared:
                raise
            number = read_number(text, unit=declared, decimal_mark=mark)  # a prefix alone, as in 10k
        return Quantity(number.value, number.unit or declared)

    def _unit_of_row(self, written: dict[str, Quantity]) -> str:
        absolute = [
            figure.unit for figure in written.values() if figure.unit and not _is_relative(figure.unit)
        ]
        general = self.units.get("", "")
        if absolute:
            if len(set(absolute)) > 1:
                without_unit = [field for field, figure in written.items() if not figure.unit]
                for field in without_unit:
                    self._fault(field, "Give its unit. The row's other figures have different ones.")
            return general if compatible(general, absolute[0]) else absolute[0]
        if "nominal" in written and not written["nominal"].unit and "function" not in self.cells:
            self._fault("nominal", "Give its unit: in the cell, in the heading or in a column Unit.")
        return next(iter(written.values())).unit

    def _in_unit(
        self, field: str, figure: Quantity, unit: str, nominal: Quantity | None, result: str
    ) -> Decimal:
        """`result` is what the row states; the value as found is of the same kind."""
        if not figure.unit:
            if _is_relative(unit):
                raise NumberError(f"Give its unit. It could be a pure number, or in {unit}.")
            return figure.value
        is_difference = field in SPREADS or (field not in LEVELS and result in ("error", "correction"))
        if not _is_relative(figure.unit) or _is_relative(unit):
            return figure.difference_in(unit) if is_difference else figure.to(unit)
        if not is_difference:
            raise NumberError(
                f"This cannot be in {figure.unit}. Only errors, corrections and U can be relative."
            )
        if nominal is None or not nominal.value or nominal.is_on_a_scale:
            raise NumberError(
                f"A figure in {figure.unit} is a part of the nominal value, which this row does not allow."
                f" Give it {f'in {unit}' if unit else 'as a pure number'}."
            )
        if field not in SPREADS and nominal.value < 0:
            self.has_signed_part = True
        whole = abs(nominal.value) if field in SPREADS else nominal.value
        return Decimal(number_text(figure.to("") * whole)) + 0  # adding 0 takes the sign off a zero

    def _figures(self, result: str) -> dict[str, str]:
        written = {}
        for field in filter(self.cells.get, IN_THE_ROWS_UNIT):
            with self._about(field):
                written[field] = self._quantity(field)
        if self.errors:
            return {}
        unit = self._unit_of_row(written)
        figures: dict[str, Decimal] = {}
        for field, figure in written.items():
            nominal = Quantity(figures["nominal"], unit) if "nominal" in figures else None
            with self._about(field):
                figures[field] = self._in_unit(field, figure, unit, nominal, result)
        if result == "indication" and "nominal" not in written:
            self._fault("indication", "An indication needs the nominal value that was applied.")
        if self.errors:
            return {}
        if result == "indication":
            for field in {"indication", "as_found"} & figures.keys():
                figures[field] -= figures["nominal"]
        figures["value"] = figures.pop(result)
        return {"unit": unit, **{field: f"{figure:f}" for field, figure in figures.items()}}

    def _in_own_unit(self, field: str, text: str, declared: str) -> str:
        unit = declared or OWN_UNITS[field]
        number = read_number(text, unit=unit, decimal_mark=self.mark.of(text))
        return f"{Quantity(number.value, unit).to(OWN_UNITS[field]):f}"

    def _band(self) -> dict[str, str]:
        """A band of frequencies in one cell, such as “45 Hz to 1 kHz” or “10–20 kHz”."""
        ends = _BAND.split(notation.tidy(self.cells.get("frequency", "")))
        if len(ends) != 2 or not all(ends) or "frequency_to" in self.cells:
            return {}
        declared = self._declared_unit("frequency")
        shared = read_number(ends[1], unit=None, decimal_mark=self.mark.of(ends[1])).unit or declared
        low, high = (self._in_own_unit("frequency", end, shared) for end in ends)
        return {"frequency": low, "frequency_to": high}

    def _conditions(self) -> dict[str, str]:
        figures: dict[str, str] = {}
        with self._about("frequency"):
            figures = self._band()
        for field in filter(self.cells.get, OWN_UNITS):
            with self._about(field):
                if field not in figures:
                    figures[field] = self._in_own_unit(field, self.cells[field], self._declared_unit(field))
        if "U" in self.cells:
            heading = self.columns["U"]
            for field, text in (("k", heading.k), ("probability", heading.probability)):
                with self._about("U"):
                    if text and field not in figures:
                        figures[field] = f"{read_number(text.replace(',', '.')).value:f}"
        return figures

    def _check_waveform(self) -> None:
        """The unit VAC reads as V, which without a frequency would be DC."""
        texts = [*self.unit_texts, *(self.cells.get(field, "") for field in IN_THE_ROWS_UNIT)]
        if "frequency" not in self.cells and any(map(_ALTERNATING.search, texts)):
            self._fault("frequency", "This row is for AC, so it needs its frequency.")

    def _result(self) -> str:
        stated = [field for field in RESULTS if field in self.cells]
        if len(stated) > 1:
            first = self.columns[stated[0]].name
            self._fault(stated[1], f"The row also has “{first}”. Give one of them, or leave a column out.")
        if not stated:
            offered = next(field for field in RESULTS if field in self.columns)
            self._fault(offered, "This row has no result. Fill it in, or delete the row.")
        return stated[0] if stated else ""

    def read(self) -> ValueFields | None:
        """The fields of the value, unless there are errors."""
        result = self._result()
        figures = {**self._figures(result), **self._conditions()}
        self._check_waveform()
        if SUMMARY.fullmatch(_words(self.cells.get("function", ""))):
            self._fault("function", "This row sums up the others, and is no certified value. Delete it.")
        with self._about("before_adjustment"):
            before_adjustment = yes_or_no(self.cells.get("before_adjustment", ""))
        if self.errors:
            return None
        words = {field: _words(self.cells.get(field, "")) for field in ("function", "variant", "direction")}
        states = "error" if result == "indication" else result
        form = ValueForm({**words, **figures, "states": states}, user=None)
        for field, messages in form.errors.items():
            self._fault(result if field == "value" else field, " ".join(map(str, messages)))
        return None if self.errors else {**form.cleaned_data, "before_adjustment": before_adjustment}
