"""Files and pasted text, and the way out and in again."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from labcal.common.spreadsheets import to_csv, to_xlsx
from labcal.importers import data_sheets
from labcal.importers.data_sheets import (
    SPECIFICATION,
    TEST_POINTS,
    check_specification,
    rows_in_file,
    rows_in_text,
)
from labcal.importers.errors import FileError
from tests.instrument_types.tables import ROW, figures, grid, places

HEADINGS = "Function,Direction,Range,Accuracy"
LINE = "DC voltage,measure,10 V,20 ppm + 1 µV"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADINGS}\n{LINE}".encode(),
        f"{HEADINGS}\r\n{LINE}\r\n".encode("cp1252"),
        f"{HEADINGS}\n{LINE}".replace(",", "\t").encode("utf-16"),
        b"Our meter; rev. 2\n\nACCURACY; range ;Function:;direction\n20 ppm + 1 uV;10V;DCV;Measure\n;;;",
        f",{HEADINGS}\n,{LINE}\n,{HEADINGS}\n".encode(),
        workbook(Notes=[["From the manual"]], Table=[["Title"], HEADINGS.split(","), LINE.split(",")]),
    ],
    ids=["plain", "windows", "unicode text", "title and order", "margin and page break", "workbook"],
)
def test_a_file_in_any_dialect(content):
    assert check_specification(rows_in_file(SPECIFICATION, content)).stored == [ROW]


def test_errors_name_the_line_of_the_file():
    rows = rows_in_text(SPECIFICATION, f"Title\n\n{HEADINGS}\n{LINE}\n\nDC voltage,measure,1 V,much")
    assert places(check_specification(rows)) == [(6, "Accuracy")]


def test_a_percentage_that_a_workbook_holds_as_a_fraction():
    headings = [*HEADINGS.split(","), "Confidence"]
    content = workbook(Table=[headings, [*LINE.split(","), 0.99], ["DCV", "measure", "1 V", 0.01]])
    table = check_specification(rows_in_file(SPECIFICATION, content))
    assert table.rows[0].cells["Confidence"] == "99 %"
    assert places(table) == [(3, "Accuracy")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADINGS},Remarks\n{LINE}", "Row 1: “Remarks” is not a column"),
        (f"{HEADINGS},range\n{LINE}", "two columns Range"),
        ("Function,Range,Accuracy\nDCV,1 V,1 %", "no column Direction"),
        (LINE, "no row of headings"),
        (f"{HEADINGS}\nDCV,measure,1 V,0,5 %", "Row 2: “5 %” stands under no heading"),
        (HEADINGS + f"\n{LINE}" * 2001, "limit of 2,000 rows"),
        ("", "empty"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_such_table(text, words):
    with pytest.raises(FileError, match=words):
        rows_in_text(SPECIFICATION, text)


def test_two_sheets_that_could_be_meant():
    table = [HEADINGS.split(","), LINE.split(",")]
    with pytest.raises(FileError, match="“DC” and “AC” each hold"):
        rows_in_file(SPECIFICATION, workbook(DC=table, AC=table))


def test_an_exported_instruction_stays_text():
    stored = [{"Function": "Check", "Instruction": "=1+1; then -2"}] * 12
    rows = data_sheets.rows_for_export(TEST_POINTS, stored)
    assert b"'=1+1" in to_csv(rows)
    assert load_workbook(io.BytesIO(to_xlsx(rows))).active["H2"].data_type == "s"
    for content in (to_csv(rows), to_xlsx(rows)):
        assert [cells for _, cells in rows_in_file(TEST_POINTS, content)] == stored


NUMBERS = st.decimals("0.001", "9999", places=3) | st.integers(1, 2000) | st.decimals("0.1", "99", places=1)
TERMS = st.builds(
    "{}{}".format, NUMBERS, st.sampled_from(["%", " ppm rdg", " % of range", " digits", " uV", "mV", " µV/V"])
)
WORDS = st.text("aΩż 1,.;\"'=-+@\t\n|", max_size=12)
ROWS = st.fixed_dictionaries(
    {
        "Function": st.sampled_from(["DCV", "ac voltage"]),
        "Variant": WORDS,
        "Direction": st.sampled_from(["Source", "measure"]),
        "From": st.sampled_from(["", "0", "-1.500 V"]),
        "Resolution": NUMBERS.map("{} µV".format),
        "Accuracy": st.lists(TERMS, min_size=1, max_size=4).map(lambda terms: f"±({' + '.join(terms)})"),
        "Confidence": st.sampled_from(["", "95.45%", "k=2.576"]),
        "Temperature": st.sampled_from(["+/-5 K", "-10 to 28.5 C", "23±0.125 °C"]),
        "Per kelvin outside": st.sampled_from(["", "0.1 x accuracy"]) | TERMS,
    }
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(ROWS, min_size=1, max_size=4))
def test_what_is_stored_comes_back_unchanged(rows):
    written = [{**cells, "Range": f"{number}.250 V"} for number, cells in enumerate(rows, 1)]
    stored = check_specification(grid(*written)).stored
    assert check_specification(grid(*stored)).stored == stored
    exported = to_csv(data_sheets.rows_for_export(SPECIFICATION, stored))
    assert check_specification(rows_in_file(SPECIFICATION, exported)).stored == stored
    with_commas = [
        {name: text if name == "Variant" else text.replace(".", ",") for name, text in cells.items()}
        for cells in [*written, {**ROW, "Range": "0.5 V"}]
    ]
    assert figures(*with_commas)[:-1] == figures(*written)


SCRAPS = [
    "1",
    "0",
    ",",
    ".",
    "5e",
    "-",
    "+",
    "±",
    "(",
    ")",
    " ",
    "%",
    "V",
    "K",
    "°C",
    "to",
    "k=",
    "d",
    "/",
    "Hz",
]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from(SPECIFICATION.names), st.lists(st.sampled_from(SCRAPS), max_size=7).map("".join))
def test_any_cell_is_either_refused_or_stored_for_good(column, text):
    table = check_specification(grid({**ROW, "Resolution": "1 mV", "Temperature": "±5 K", column: text}))
    if not table.errors:
        assert check_specification(grid(*table.stored)).stored == table.stored
