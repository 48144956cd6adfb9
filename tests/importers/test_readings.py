"""The same four readings, as instruments and spreadsheets save them."""

import io
from decimal import Decimal

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl import Workbook

from labcal.importers.readings import open_log
from labcal.parsing.errors import FileError

VALUES = ["10.0012", "10.0015", "9.9998", "10.0007"]
ROWS = [["No", "Voltage (V)"], *([n, float(value)] for n, value in enumerate(VALUES, 1))]
COVER = [["Operator", "Technician"], ["Temperature", 23.1], ["Humidity", 45]]


def values(content, **choices):
    return [reading.value for reading in open_log(content).series(**choices).readings]


def lines(pattern, mark="."):
    return "".join(pattern.format(n=n, v=value.replace(".", mark)) for n, value in enumerate(VALUES, 1))


def xlsx(sheets, file):
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)


def xls(sheets, file):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value)
    book.save(file)


def ods(sheets, file):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for values in rows:
            table.addElement(row := TableRow())
            for value in values:
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                row.addElement(cell := TableCell(**kind))
                cell.addElement(P(text=value))
    book.write(file)


@pytest.mark.parametrize(
    "text",
    [
        lines("{v}\n"),
        lines("{v}\r", ","),
        lines("+{v}E+00,").rstrip(",") + "\n",
        lines("{v} VDC\r\n"),
        "No\tReading\n" + lines("{n}\t{v}\n"),
        "sep=;\nNo;Reading\n" + lines("{n};{v}\r\n", ","),
        '"No","Reading"\n' + lines('"{n}","{v}"\n', ","),
        "# Meter 1\n# Range 10\nTime,Reading\n" + lines("2030-01-02 10:00:0{n},{v}\n") + "# End\n",
        "Model: 1234\nSamples: 4\n\nIndex Value\n" + lines("  {n}   {v}\n"),
        "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n\n"
        "X_Value\tVoltage\tComment\n" + lines("{n},000000\t{v}\n", ","),
    ],
)
def test_text_logs(text):
    assert values(text.encode()) == [Decimal(value) for value in VALUES]


@pytest.mark.parametrize(
    ("encoding", "heading", "unit"),
    [
        ("utf-8-sig", "Опір, мОм", "mΩ"),
        ("utf-16", "Опір, МОм", "MΩ"),
        ("utf-16-be", "Capacitance [nF]", "nF"),
        ("cp1251", "Ёмкость, нФ", "nF"),
        ("cp1250", "Napięcie źródła [µV]", "µV"),
        ("cp1252", "Meßgröße (µA)", "µA"),
    ],
)
def test_encodings_and_units_in_headings(encoding, heading, unit):
    series = open_log((f"No;{heading}\r\n" + lines("{n};{v}\r\n", ",")).encode(encoding)).series()
    assert (series.n, series.mean, series.unit) == (4, Decimal("10.0008"), unit)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize("before", [{}, {"Cover": COVER}, {"Notes": [["No numbers here"]]}])
def test_workbooks_with_and_without_a_cover_sheet(write, before):
    write({**before, "Data": ROWS}, file := io.BytesIO())
    assert values(file.getvalue()) == [Decimal(value) for value in VALUES]


def test_overloads_are_listed_by_line():
    series = open_log(b"1.01\n+9.90000000E+37\n1.02\nOVLD\n-9.9E37\n1.03\n").series()
    assert (series.n, [remark.line for remark in series.excluded]) == (3, [2, 4, 5])


def test_rows_and_the_unit_can_be_chosen():
    chosen = values(lines("{v}\n").encode(), first_line=2, last_line=3, unit="mV", to_unit="V")
    assert chosen == [Decimal("0.0100015"), Decimal("0.0099998")]


def test_a_doubtful_decimal_sign_is_asked_for():
    log = b"Reading\tNote\n1,234\ta\n1,236\tb\n"
    with pytest.raises(FileError, match="Choose the decimal mark"):
        values(log)
    assert values(log, decimal_mark=",") == [Decimal("1.234"), Decimal("1.236")]


@pytest.mark.parametrize("text", ["No,Reading\n" + lines("{n},\n"), "No\n" + lines("{n}\n")])
def test_a_counter_without_its_readings_is_not_taken_for_them(text):
    with pytest.raises(FileError, match="Choose the column"):
        values(text.encode())


def test_a_reading_after_an_overload_or_far_from_the_rest_is_flagged():
    series = open_log(b"1.01\nOL\n1.02\n1.01\n1.02\n1.25\n1.12\n").series()
    assert [(flag.line, flag.reason) for flag in series.flags] == [
        (3, "follows an overload, so it may be unsettled"),
        (6, "far from the other readings"),
    ]


@pytest.mark.parametrize(
    ("text", "n"), [(b"+1.00000E+3\n+9.99999E+9\n", 1), (b"+9.99998E+9\n+9.99999E+9\n", 2)]
)
def test_flukes_overload_code_is_a_reading_only_among_its_like(text, n):
    assert open_log(text).series().n == n


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("No;Reading\n1;1,234\n2;1,236\n", "1.234 1.236"),
        ("No\tReading\n1\t1,234\n2\t0,9995\n", "1.234 0.9995"),
        ("No\tReading\n1\t1,234\n2\t999.5\n", "1234 999.5"),
        ("No\tReading\n1\t1.234\n2\t999,5\n", "1234 999.5"),
        ("No\tReading\tTemp\n1\t1,234\t23,5\n2\t1,236\t23,5\n", "1.234 1.236"),
    ],
)
def test_the_rest_of_the_file_settles_the_decimal_sign(text, expected):
    assert values(text.encode()) == [Decimal(value) for value in expected.split()]


@pytest.mark.parametrize("separator", ["\t", ";", ","])
def test_numbers_in_a_remark_do_not_make_spaces_the_separator(separator):
    text = lines("2030-01-02 10:00:0{n}|{v}|Logger 5550002 of 2030 12345\n").replace("|", separator)
    assert values(text.encode(), column=2) == [Decimal(value) for value in VALUES]


def test_a_negative_reading_behind_a_time_is_no_offset():
    assert values(b"10:00:00 -4,7171 mV\n10:00:01 -4,7012 mV\n") == [Decimal("-4.7171"), Decimal("-4.7012")]


def test_a_spoilt_line_does_not_change_the_separator():
    series = open_log(b"No,Reading\n1,about 100.021\n2,100.024\n3,100.019\n").series()
    assert ([reading.text for reading in series.readings], len(series.excluded)) == (
        ["100.024", "100.019"],
        1,
    )
