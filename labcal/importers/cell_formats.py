"""What an XLSX, XLS or ODS workbook shows of a sheet, beyond the values that it stores."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product

from lxml import etree

from labcal.importers import limits
from labcal.importers.number_formats import FormattedCell, by_format, by_text
from labcal.importers.sheets import NumericCell
from labcal.importers.tables import Row
from labcal.parsing.errors import FileError

MOST_UNPACKED = 100 * limits.MEGABYTE  # this reader runs in the web process
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"

Place = tuple[int, int]  # a line from 1, and a column from 0


class DateCell(str):
    """The text of a cell that the workbook holds as a date."""

    __slots__ = ()


@dataclass
class Appearance:
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formats: dict[Place, Callable[[NumericCell], FormattedCell]] = field(default_factory=dict)
    errors: dict[Place, str] = field(default_factory=dict)
    dates: set[Place] = field(default_factory=set)

    def _cell(self, place: Place, cell: str) -> str:
        if place in self.errors:
            return self.errors[place]  # #DIV/0! would otherwise pass for an empty cell
        if isinstance(cell, NumericCell):
            return self.formats[place](cell) if place in self.formats else cell
        return DateCell(cell) if place in self.dates else cell

    def as_shown(self, rows: list[Row]) -> list[Row]:
        """A workbook stores 0005823 as 5823, 0.002 % as 0.00002 and 1.000010 as 1.00001."""
        return [
            (line, [self._cell((line, index), cell) for index, cell in enumerate(cells)])
            for line, cells in rows
        ]


def _elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[etree._Element]:
    """Each is emptied after its turn, so that a large sheet is never held whole."""
    with archive.open(member) as file:
        for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, no_network=True):
            yield element
            element.clear()


def _xlsx_member(archive: zipfile.ZipFile, sheet: str) -> str:
    relations = {
        entry.get("name"): entry.get(_RELATION) for entry in _elements(archive, "xl/workbook.xml", "{*}sheet")
    }
    listed = _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    targets = {relation.get("Id"): relation.get("Target", "") for relation in listed}
    return posixpath.normpath(posixpath.join("/xl", targets[relations[sheet]])).lstrip("/")


def _of_xlsx(archive: zipfile.ZipFile, data: bytes, sheet: str, last_line: int, width: int) -> Appearance:
    from openpyxl import load_workbook

    appearance = Appearance()
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for line, cells in enumerate(book[sheet].iter_rows(max_row=last_line, max_col=width), 1):
        for index, cell in enumerate(cells):
            if cell.value is None:
                continue
            if cell.data_type == "e":
                appearance.errors[line, index] = str(cell.value)
            elif cell.is_date:
                appearance.dates.add((line, index))
            else:
                appearance.formats[line, index] = partial(by_format, number_format=cell.number_format or "")
    # openpyxl tells what is hidden only of a workbook that it holds whole.
    line = 0
    for element in _elements(archive, _xlsx_member(archive, sheet), "{*}row", "{*}col"):
        is_hidden = element.get("hidden") in ("1", "true")
        if etree.QName(element).localname == "row":
            line = int(element.get("r") or line + 1)
            if is_hidden:
                appearance.hidden_lines.add(line)
        elif is_hidden:
            last = min(int(element.get("max", "0")), width)
            appearance.hidden_columns.update(range(int(element.get("min", "1")) - 1, last))
    return appearance


def _of_xls(data: bytes, sheet_name: str, last_line: int, width: int) -> Appearance:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(sheet_name)
    appearance = Appearance(
        hidden_lines={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
        hidden_columns={
            index for index, column in sheet.colinfo_map.items() if column.hidden and index < width
        },
    )
    for line in range(1, min(last_line, sheet.nrows) + 1):
        for index, cell in enumerate(sheet.row(line - 1)[:width]):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                appearance.errors[line, index] = xlrd.error_text_from_code[cell.value]
            elif cell.ctype == xlrd.XL_CELL_DATE:
                appearance.dates.add((line, index))
            elif cell.ctype == xlrd.XL_CELL_NUMBER:
                number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                appearance.formats[line, index] = partial(by_format, number_format=number_format or "")
    return appearance


def _repeated(element: etree._Element, rows_or_columns: str, start: int, end: int) -> range:
    count = int(element.get(f"{_TABLE}number-{rows_or_columns}-repeated", "1"))
    return range(start, min(start + count, end))


def _note_ods_row(appearance: Appearance, row: etree._Element, lines: range, width: int) -> None:
    index = 0
    for cell in row:
        indexes = _repeated(cell, "columns", index, width)
        index = max(index, indexes.stop)
        kind = cell.get(_VALUE_TYPE)
        shown = " ".join("".join(map(str, text.itertext())) for text in cell.iterfind("{*}p")).strip()
        if not shown:
            continue
        # LibreOffice marks an error in a value type of its own namespace.
        value_types = [value for name, value in cell.attrib.items() if str(name).endswith("value-type")]
        for place in product(lines, indexes):
            if "error" in value_types:
                appearance.errors[place] = shown
            elif kind == "date":
                appearance.dates.add(place)
            elif kind != "string":
                appearance.formats[place] = partial(by_text, shown=shown, is_percentage=kind == "percentage")


def _of_ods(archive: zipfile.ZipFile, sheet: str, last_line: int, width: int) -> Appearance:
    appearance = Appearance()
    line = 1
    index = 0
    for element in _elements(archive, "content.xml", f"{_TABLE}table-row", f"{_TABLE}table-column"):
        if next(element.iterancestors(f"{_TABLE}table")).get(f"{_TABLE}name") != sheet:
            continue
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            indexes = _repeated(element, "columns", index, width)
            index = max(index, indexes.stop)
            appearance.hidden_columns.update(indexes if is_hidden else ())
        else:
            lines = _repeated(element, "rows", line, last_line + 1)
            line = max(line, lines.stop)
            appearance.hidden_lines.update(lines if is_hidden else ())
            _note_ods_row(appearance, element, lines, width)
    return appearance


def appearance_of(data: bytes, sheet: str, last_line: int, width: int) -> Appearance | None:
    """None for a workbook whose formats cannot be read, such as an XLSB."""
    if not data.startswith(b"PK"):
        try:
            return _of_xls(data, sheet, last_line, width)
        except Exception:  # xlrd has no common class for the faults that the reader of the values overlooks
            return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            raise FileError("file", "The workbook is too large. Copy the table into a new one.")
        try:
            if "xl/workbook.xml" in archive.namelist():
                return _of_xlsx(archive, data, sheet, last_line, width)
            if "content.xml" in archive.namelist():
                return _of_ods(archive, sheet, last_line, width)
            return None
        except Exception as error:  # openpyxl has no common class for a faulty file
            raise FileError(
                "file", "The workbook's number formats cannot be read. Save it as CSV."
            ) from error
