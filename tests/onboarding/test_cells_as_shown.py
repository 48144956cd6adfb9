"""A workbook's cells are read as it shows them, and what it hides is known."""

import io
from datetime import date

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableColumn, TableRow
from odf.text import P
from openpyxl import Workbook

from labcal.common.errors import Refused
from labcal.importers.cell_formats import DateCell
from labcal.importers.data_sheets import SPECIFICATION, rows_in_file
from labcal.importers.number_formats import by_format, by_text
from labcal.importers.sheets import NumericCell
from labcal.onboarding.register_cells import as_typed
from labcal.onboarding.sheets import open_sheet
from labcal.onboarding.value_cells import DecimalMark


@pytest.mark.parametrize(
    ("stored", "number_format", "figure", "shown"),
    [
        ("5823", "General", "5823", "5823"),
        ("5823", "@", "5823", "5823"),
        ("5823", "0000000", "5823", "0005823"),
        ("123456789", "0000000", "123456789", "123456789"),
        ("5823", '"SN-"00000', "5823", "SN-05823"),
        ("5823", r"000\-000", "5823", "005-823"),
        ("5823", '"MY"General', "5823", "MY5823"),
        ("1234567", "#,##0", "1234567", "1234567"),
        ("5.1", "0.00", "5.10", "5.10"),
        ("1.00123", "0.00", "1.00123", "1.00"),
        ("1.5", "0.0##", "1.5", "1.5"),
        ("-1.5", "0.00", "-1.50", "-1.50"),
        ("-1.5", "0.0;[Red](0.00)", "-1.50", "(1.50)"),
        ("0.45", "0%", "45 %", "45 %"),
        ("0.00002", "0.0000%", "0.0020 %", "0.0020 %"),
        ("0.002", '0.000" %"', "0.002 %", "0.002 %"),
        ("5", '0 "ppm"', "5 ppm", "5 ppm"),
        ("1.5", r"0.00\ \m\V", "1.50 mV", "1.50 mV"),
        ("1500", '0.0," kHz"', "1.500 kHz", "1.5 kHz"),
        ("12", '0" months"', "12 months", "12 months"),
        ("1.5", '0.0" mV at most"', "1.5 mV at most", "1.5 mV at most"),
        ("0.000012", '0.00E+00" V"', "0.000012 V", "0.000012"),
        ("210457123456", "0.00E+00", "210457123456", "210457123456"),
        ("1.5", "# ?/?", "1.5", "1.5"),
    ],
)
def test_an_xlsx_format(stored, number_format, figure, shown):
    cell = by_format(NumericCell(stored), number_format)
    assert (cell, cell.shown, cell.bare, cell.is_scientific) == (figure, shown, stored, "E+" in number_format)


@pytest.mark.parametrize(
    ("stored", "text", "figure", "shown"),
    [
        ("5823", "0005823", "5823", "0005823"),
        ("5823", "005-823", "5823", "005-823"),
        ("5.1", "5,10", "5.10", "5,10"),
        ("1234", "1,234", "1234", "1,234"),
        ("0.45", "45%", "45 %", "45 %"),
        ("1.5", "1.50 mV", "1.50 mV", "1.50 mV"),
        ("1.5", "1.5 mV at most", "1.5 mV at most", "1.5 mV at most"),
        ("1500", "1.5 kHz", "1.500 kHz", "1.5 kHz"),
        ("1500", "1,500 Hz", "1500 Hz", "1,500 Hz"),
        ("1500", "1 500 Hz", "1500 Hz", "1 500 Hz"),
        ("210457123456", "2.10E+11", "210457123456", "210457123456"),
    ],
)
def test_an_ods_text(stored, text, figure, shown):
    cell = by_text(NumericCell(stored), text, is_percentage=text.endswith("%"))
    assert (cell, cell.shown, cell.is_scientific) == (figure, shown, "E+" in text)


def test_an_interval_that_is_shown_in_years_is_not_read_as_months():
    def interval(number_format):
        return as_typed("interval_months", by_format(NumericCell("2"), number_format), DecimalMark(".", "."))

    assert interval('0" months"') == "2"
    with pytest.raises(Refused, match="shows “2 years”"):
        interval('0" years"')


def test_a_rounded_serial_number_needs_no_plus_sign():
    assert as_typed("serial", "2E11", DecimalMark(".", ".")) == "2E11"
    with pytest.raises(Refused, match="has rounded"):
        as_typed("serial", "2.10457E11", DecimalMark(".", "."))


HEADINGS = ["Description", "Serial number", "Location"]


def xlsx():
    book, content = Workbook(), io.BytesIO()
    sheet = book.active
    for row in (HEADINGS, ["Meter", 5823, 0.45], [], ["Scrapped", date(2024, 3, 12), "#N/A"]):
        sheet.append(row)
    sheet["B2"].number_format, sheet["C2"].number_format = "0000000", "0%"
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[4].hidden = sheet.column_dimensions["C"].hidden = (
        True
    )
    book.create_sheet("Empty", 0).row_dimensions[2].hidden = True
    book.save(content)
    return content.getvalue()


def ods():
    def row(*cells, **about):
        table_row = TableRow(**about)
        for shown, stored in cells:
            table_row.addElement(cell := TableCell(**stored or {"valuetype": "string"}))
            cell.addElement(P(text=shown))
        return table_row

    book, content, sheet = OpenDocumentSpreadsheet(), io.BytesIO(), Table(name="Sheet")
    number, part = {"valuetype": "float", "value": 5823}, {"valuetype": "percentage", "value": 0.45}
    day = {"valuetype": "date", "datevalue": "2024-03-12"}
    for element in (
        TableColumn(numbercolumnsrepeated=2),
        TableColumn(visibility="collapse", numbercolumnsrepeated=1000),
        row(*((heading, None) for heading in HEADINGS)),
        row(("Meter", None), ("0005823", number), ("45%", part)),
        row(("", None)),
        row(("Scrapped", None), ("3-12", day), ("#N/A", None), visibility="filter"),
    ):
        sheet.addElement(element)
    book.spreadsheet.addElement(sheet)
    book.write(content)
    return content.getvalue()


def xls():
    book = xlwt.Workbook()
    book.add_sheet("Empty").row(1).hidden = True
    sheet = book.add_sheet("Sheet")
    for index, heading in enumerate(HEADINGS):
        sheet.write(0, index, heading)
    sheet.write(1, 0, "Meter")
    sheet.write(1, 1, 5823, xlwt.easyxf(num_format_str="0000000"))
    sheet.write(1, 2, 0.45, xlwt.easyxf(num_format_str="0%"))
    sheet.write(3, 0, "Scrapped")
    sheet.write(3, 1, date(2024, 3, 12), xlwt.easyxf(num_format_str="D-M"))
    sheet.row(3).set_cell_error(2, "#N/A!")
    for hidden in (sheet.row(2), sheet.row(3), sheet.col(2), sheet.col(9)):
        hidden.hidden = True
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_a_sheet_as_it_is_shown(workbook):
    sheet = open_sheet(workbook())
    (_, meter), (_, scrapped) = sheet.rows
    assert (meter[1].shown, meter[2], scrapped[2]) == ("0005823", "45 %", "#N/A")
    assert isinstance(scrapped[1], DateCell)
    assert sheet.warnings() == [
        "Hidden rows are read too: line 4.",
        "Hidden columns are read too: “Location”.",
    ]
    assert [line for line, _ in sheet.without_hidden_rows().rows] == [2]


def test_an_xls_whose_formats_are_damaged_is_read_with_a_warning():
    # The format 0000000 now claims to be in UTF-16, for which its record is too short.
    damaged = xls().replace(b"\x07\x00\x000000000", b"\x07\x00\x010000000")
    sheet = open_sheet(damaged)
    [warning] = sheet.warnings()
    assert "one that shows 007 as 7" in warning
    assert sheet.rows[0][1] == ["Meter", "5823", "0.45"]


def test_a_data_sheets_cells_are_read_as_they_are_shown():
    book = Workbook()
    book.active.append(["Function", "Direction", "Range", "Accuracy", "Resolution"])
    book.active.append(["DC voltage", "measure", 10, 0.0005, "#REF!"])
    book.active["C2"].number_format = '0" V"'
    book.active["D2"].number_format = "0.00%"
    content = io.BytesIO()
    book.save(content)
    [row] = rows_in_file(SPECIFICATION, content.getvalue())
    assert [row.cells[name] for name in ("Range", "Accuracy", "Resolution")] == ["10 V", "0.05 %", "#REF!"]
