"""A standard's certificate from a spreadsheet or from pasted rows."""

import io
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook, load_workbook

from labcal.accounts.models import User
from labcal.audit.models import Entry
from labcal.common.errors import Refused
from labcal.common.models import HeldUpload
from labcal.equipment.certificate_forms import ValueForm
from labcal.equipment.models import CertifiedValue, StandardCertificate
from labcal.equipment.services import add_certificate
from labcal.onboarding.value_import import add_from_sheet, read_values
from labcal.parsing.errors import FileError
from tests.support.api import as_file
from tests.support.browser import serious_violations
from tests.support.standards import HEAD

pytestmark = pytest.mark.django_db
TABLE = "Nominal\tCorrection (ppm)\tU (ppm)\tk\n1 V\t2\t3\t2\n10 V\t1\t2\t2\n"
ABOUT = {name: str(value) for name, value in HEAD.items()}


def read(*lines, mark=".", **options):
    return read_values(user=User(decimal_mark=mark), file=None, text="\n".join(lines), **options)


def figures(value, names):
    return [value[name] if name in ("unit", "states") else Decimal(value[name]) for name in names]


def test_every_column_is_read_in_any_case_and_order():
    sheet = read(
        "temp;AS FOUND;degrees of freedom;Confidence level;K;expanded uncertainty;ERROR;Freq.;nominal;Range;"
        "direction;Variant;FUNCTION;Units",
        "293.15 K;0.5;12;95 %;2.2;±0.02;-0.10;1 kHz;100;0.33 V;Source;Rear;ACV;mV",
    )
    assert sheet.values == [
        {
            "function": "ACV",
            "variant": "Rear",
            "direction": "source",
            "unit": "mV",
            "range": "330",
            "nominal": "100",
            "frequency": "1000",
            "frequency_to": "",
            "states": "error",
            "value": "-0.10",
            "U": "0.02",
            "k": "2.2",
            "probability": "0.95",
            "dof": "12",
            "limit": "",
            "as_found": "0.5",
            "temperature": "20.00",
            "before_adjustment": False,
        }
    ]


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Nominal;Error;U;k", "10 V;20 µV;0.03 mV;2"),
        ("Nominal;Error;U;k", "10 V;0.00002;0.00003;2"),
        ("Nominal （V）;Error;U;k", "10;0.00002;0.00003;2"),
        ("Nominal (V);Error;U;k", "V;[µV];ppm;-\n10;20;3;2"),
        ("Unit;Nominal;Error;U;k", "V;10000 mV;0.00002;30u;2"),
        ("Nominal (V);Error [µV];U / mV;k", "10;20;0.03;2"),
        ("Nominal in V;Error, uV;Uncertainty (k=2)", "10;20;30 µV"),
        ("Nominal (V);Error (mV);U (mV);k", "10;20 µV;0.03;2"),
        ("Unit;Nominal;Error (ppm);U (± µV/V, k = 2)", "V;10;2;3"),
        ("Nominal;Error %;U (% of reading);k", "10 V;0.0002;0.0003;2"),
        ("Nominal;Error;U;k", "10 V;2 ppm;+/- 0.0003 %;2"),
        ("Nominal;Error;U;Unit;k", "10 V;2;3;ppm;2"),
        ("Nominal;Unit;Error;Unit;U;Unit;k", "10;V;20;µV;3;ppm;2"),
        ("Nominal;Error;U (mV);U unit;k", "10 V;20 µV;30;µV;2"),
        ("U unit;Unit;Nominal;Error;U;k", "µV;V;10;0.00002;30;2"),
        ("Applied nonsense;Indication;U;k", "10 V;10.00002 V;3 ppm;2"),
        ("Nominal;Frequency;Error;U (k=3);k;dof", "10 V;DC;20 µV;30 µV;2;∞"),
        ("Nominal;Frequency;Error;U;k;Limit", "10 VDC;—;20 µV;30 µV;2;n/a"),
    ],
)
def test_units_may_stand_anywhere(headings, row):
    [value] = read(headings, row, columns={"Applied nonsense": "nominal"}).values
    assert (value["unit"], value["states"], value["frequency"]) == ("V", "error", "")
    assert figures(value, ("nominal", "value", "U", "k")) == [10, Decimal("2e-5"), Decimal("3e-5"), 2]


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Nominal;Error;U;k", "-10 V;5 ppm;2 ppm;2", {"value": "-0.00005", "U": "0.00002"}),
        ("Nominal;Error;U;k", "-10 V;0 ppm;2 ppm;2", {"value": "0"}),
        (
            "Nominal;Correction;Limit;As found",
            "1 kΩ;5 ppm;0.01 %;9 ppm",
            {"limit": "0.0001", "as_found": "0.000009"},
        ),
        (
            "Nominal;Indication;As found;U;k",
            "10 V;10.001;9.998;0.001;2",
            {"value": "0.001", "as_found": "-0.002"},
        ),
        ("Nominal;Value;U;k", "20 °C;293.25 K;20 mK;2", {"value": "20.10", "U": "0.020"}),
        ("Nominal;Error;Range;U;k", "20 °C;0.1 K;373.15 K;0.02 K;2", {"value": "0.1", "range": "100.00"}),
        (
            "Frequency (GHz);Value;U (k=2, 95 %)",
            "1.5;0.987;0.012",
            {"frequency": "1500000000", "probability": "0.95"},
        ),
        (
            "Frequency;Error;U;k",
            "45 Hz to 1 kHz;25 µV/V;0.001 %;2",
            {"frequency_to": "1000", "unit": "µV/V", "U": "10"},
        ),
        ("Frequency;Value;U;k", "10–20 kHz;1;0.1;2", {"frequency": "10000", "frequency_to": "20000"}),
        ("Frequency;Value;U;k", "1e-1;1;0.1;2", {"frequency": "0.1", "frequency_to": ""}),
        ("Value;U;k;Probability (%)", "1;0.1;2;95.45", {"probability": "0.9545"}),
        ("Function;Nominal;Value;U;k", "VSWR;1.5;1.52;2 %;2", {"unit": "", "U": "0.03"}),
    ],
)
def test_figures_keep_their_meaning(headings, row, expected):
    [value] = read(headings, row).values
    assert {name: value[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("headings", "row", "column", "reason"),
    [
        ("Nominal;Value;U;k", "1 V;one;1 mV;2", "Value", "is not a number"),
        ("Nominal;Value;U;k", "1 V;1 V;1 mA;2", "U", "Cannot convert mA to V"),
        ("Nominal;Value;U;k", "1 V;;1 mV;2", "Value", "has no result"),
        ("Nominal;Value;Error;U;k", "1 V;1 V;0 V;1 mV;2", "Error", "also has “Value”"),
        ("Nominal;Value;U;k", "1 V;1 V;1 mV;", "k", "needs its coverage factor"),
        ("Nominal;Value;U", "1 V;1 V;1 mV", "", "needs its coverage factor"),
        ("Nominal;Value;U;k", "1 V;1 V;-1 mV;2", "U", "cannot be below 0"),
        ("Nominal;Error;U;k", "10 V;3 µV;2;2", "U", "Give its unit"),
        ("Nominal;Error;U;k", "10;3 ppm;2 ppm;2", "Nominal", "Give its unit"),
        ("Error;U;k", "3 ppm;2;2", "U", "could be a pure number"),
        ("Nominal;Value;U;k", "10 V;3 ppm;2 ppm;2", "Value", "Only errors, corrections and U"),
        (
            "Nominal;Value;As found;U;k",
            "10 V;10 V;3 ppm;2 ppm;2",
            "As found",
            "Only errors, corrections and U",
        ),
        ("Nominal;Error;U;k", "0 V;1 µV;2 ppm;2", "U", "part of the nominal value"),
        ("Nominal;Error;U;k", "20 °C;0.1 K;1 %;2", "U", "part of the nominal value"),
        ("Value;U;k", "0.987;1.2 %;2", "U", "as a pure number"),
        ("Unit;Nominal;Value;U;k", "V", "Value", "has no result"),
        ("Indication;U;k", "1 V;1 mV;2", "Indication", "needs the nominal value"),
        ("Unit;Nominal;Value;U;k", "Vots;1;1;0.1;2", "Unit", "not a known unit"),
        ("Nominal;Frequency;Value;U;k", "1 VAC;;1;0.1;2", "Frequency", "needs its frequency"),
        ("Function;Nominal;Frequency;Value;U;k", "DCV;1 V;50;1;0.1;2", "Frequency", "has no frequency"),
        ("Direction;Value;U;k", "out;1;0.1;2", "Direction", "is no direction"),
        ("Before adjustment;Value;U;k", "maybe;1;0.1;2", "Before adjustment", "neither yes nor no"),
    ],
)
def test_an_error_names_its_line_and_column(headings, row, column, reason):
    sheet = read(headings, "", row)
    [fault] = sheet.faults
    assert (fault.line, fault.column, sheet.values) == (3, column, [])
    assert reason in fault.message


@pytest.mark.parametrize(
    ("headings", "chosen", "column", "reason"),
    [
        ("Value;U;k;Remarks", {}, "Remarks", "not known"),
        ("Value;U;k;Deviation", {}, "Deviation", "not known"),
        ("Value;U;k", {}, "Column 4", "not known"),
        ("Value;U;k;Error (% of range)", {}, "Error (% of range)", "not known"),
        ("Value;U;k;Error % of range", {}, "Error % of range", "not known"),
        ("Value;U;k;Limit (k=2)", {}, "Limit (k=2)", "not known"),
        (
            "Value;U;k;Error (ppm of range)",
            {"Error (ppm of range)": "error"},
            "Error (ppm of range)",
            "not understood",
        ),
        ("Value;U;k;Uncertainty", {}, "Uncertainty", "“U” holds the same"),
        ("Nominal;U;k;Range", {}, "", "No column holds the value"),
        ("Nominal;Value;k;Range", {}, "", "No column holds U"),
    ],
)
def test_no_column_is_dropped_in_silence(headings, chosen, column, reason):
    if column == "Column 4":
        headings = "Value;U;k;;Range"
    [fault] = read(headings, "1;0.1;2;5", columns=chosen).faults
    assert (fault.line, fault.column) == (None, column)
    assert reason in fault.message


def test_a_column_is_chosen_or_left_out_with_its_units():
    chosen = {"Deviation (µV)": "correction", "Tolerance": "ignore"}
    [value] = read(
        "Nominal;Unit;Deviation (µV);Tolerance;Unit;U;k", "1;V;3;5;bananas;1 µV;2", columns=chosen
    ).values
    assert (value["states"], value["value"]) == ("correction", "0.000003")
    with pytest.raises(Refused, match="“colour” is not one of"):
        read(TABLE, columns={"k": "colour"})


def test_titles_margins_and_repeated_headings_are_passed_over():
    headings = "\tNominal\tValue\tU\tk"
    sheet = read("Certificate 7", headings, "\t1 V\t1\t0.1\t2", headings, "\t2 V\t2\t0.1\t2")
    assert [row.line for row in sheet.rows if row.fields] == [3, 5]
    assert (sheet.faults, sheet.warnings) == ([], ["What stands above the headings is not read: line 1."])
    with pytest.raises(FileError, match="no rows under"):
        read(headings, headings)


def test_a_point_may_come_only_once():
    rows = [
        "DC\u200bV;;;1 V;",
        ";;;1000 mV;",
        ";Rear;;1 V;",
        ";;measure;1 V;",
        ";;;1 V;3 V",
        ";;;1 A;",
        ";;;-1 V;",
    ]
    sheet = read(
        "Function;Variant;Direction;Nominal;Range;Error;U;k", *(f"{row};1 ppm;1 ppm;2" for row in rows)
    )
    assert [(fault.line, fault.message[:26]) for fault in sheet.faults] == [(3, "Line 2 has the same point.")]


@pytest.mark.parametrize(
    ("headings", "row", "warning"),
    [
        ("Nominal;Value;Range;U;k", "12 V;13.2;10;1.2;2", None),
        ("Nominal;Value;U;k", "0 V;0.1;0.1;2", None),
        ("Nominal;Value;U;k", "1 °C;1.5;0.5;2", None),
        ("Nominal;Value;Range;U;k", "13 V;13;10;0.1;2", "beyond its range: line 2."),
        ("Nominal;Value;U;k", "10 V;0.0003;0.1;2", "more than 10 % from the nominal value"),
        ("Nominal;Value;As found;U;k", "10 V;10;0.0003;0.1;2", "more than 10 % from the nominal value"),
        ("Nominal;Value;U;k", "10 V;10;5;2", "uncertainty is more than 10 %"),
        ("Nominal;Correction;U;k", "-10 V;1 ppm;1 ppm;2", "multiplied by its sign"),
        ("Nominal;Error;U;k", "10 V;0;0.1;2", "setting minus the true value"),
        ("Nominal;Measured;U;k", "10 V;10;0.1;2", "If a meter showed it"),
        ("Nominal;Reading;U;k", "10 V;10;0.1;2", "For a source"),
        ("Nominal;Value;u;k", "10 V;10;0.1;2", "expanded uncertainty"),
        ("Nominal;Value (mean);U;k", "10 V;10;0.1;2", "“mean” in the heading"),
    ],
)
def test_what_is_odd_or_has_two_senses_is_pointed_out(headings, row, warning):
    sheet = read(headings, row, columns={"Value (mean)": "value"})
    assert (sheet.faults, len(sheet.warnings)) == ([], bool(warning))
    assert not warning or warning in sheet.warnings[0]


@pytest.mark.parametrize(
    ("row", "options", "nominal"),
    [
        ("1,000 V;0,01", {}, "1.000"),
        ("1,000 V;0.01", {"mark": ","}, "1000"),
        ("1.000 V;0,01", {}, "1000"),
        ("1,000 V;1", {"mark": ","}, "1.000"),
        ("1.000 V;1", {}, "1.000"),
        ("1,000 V;1", {}, None),
        ("1,000 V;0,01\n0;2;2 V;0.01", {}, None),
        ("1.000 V;1", {"mark": ","}, None),
        ("1,000 V;1", {"decimal_mark": "."}, "1000"),
    ],
)
def test_the_decimal_mark_is_proved_chosen_or_asked_for(row, options, nominal):
    sheet = read("Correction;k;Nominal;U", f"0;2;{row}", **options)
    assert (
        sheet.values[0]["nominal"] == nominal
        if nominal
        else "Choose the decimal mark" in sheet.faults[0].message
    )


def test_a_workbooks_numbers_are_read_as_it_shows_them():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Unit", "Nominal", "Value", "U (%)", "k", "Probability", "As found"])
    book.active.append(["Ω", 1.001, 1.00101, 0.00002, 2, 0.95, 1.00123])
    for place, shown in {"C2": "0.000000", "D2": "0.000%", "E2": '0" %"', "F2": "0%", "G2": "0.00"}.items():
        book.active[place].number_format = shown
    book.create_sheet("Cover", 0).append(["Text"])
    book.save(content)
    sheet = read_values(user=User(decimal_mark=","), file=("a.xlsx", content.getvalue()))
    expected = {"nominal": "1.001", "value": "1.001010", "U": "0.00002002", "probability": "0.95"}
    assert sheet.values[0].items() >= {**expected, "k": "2", "as_found": "1.00123"}.items()
    assert sheet.warnings == ["Of the workbook's 2 sheets, only “Sheet” is read."]


def test_a_row_of_totals_is_no_value():
    [fault] = read("Function;Nominal;Error;U;k", "DCV;1 V;0;0.1;2", "Total;1 V;0;0.1;2").faults
    assert (fault.line, fault.column) == (3, "Function")


def test_a_formulas_error_is_no_empty_cell():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Value", "U", "k", "Frequency"])
    book.active.append([1, 0.1, 2, "#REF!"])
    book.save(content)
    [fault] = read_values(user=User(), file=("a.xlsx", content.getvalue())).faults
    assert (fault.line, fault.column) == (2, "Frequency")


@pytest.mark.parametrize(("file", "text"), [(None, " "), (("a.csv", b"Value"), TABLE)])
def test_there_is_one_source(file, text):
    with pytest.raises(Refused, match="either a spreadsheet or pasted rows"):
        read_values(user=User(), file=file, text=text)


def test_only_a_manager_saves_it(technician, bare_standard):
    with pytest.raises(PermissionDenied):
        add_from_sheet(actor=technician, standard=bare_standard, sheet=read(TABLE), **HEAD)


def test_the_api_previews_and_saves_all_or_nothing(api, manager, bare_standard):
    call, line = api(manager), f"POST standards/{bare_standard.pk}/certificates/import/"
    faulty = {"text": f"{TABLE}100 V\tx\t2\t2"}
    preview = call(line, faulty)
    assert [(error["line"], error["column"]) for error in preview["errors"]] == [(4, "Correction (ppm)")]
    assert [(value["line"], value["U"]) for value in preview["values"]] == [(2, "0.000003"), (3, "0.00002")]
    assert "Line 4, Correction (ppm): " in call(line, {**faulty, **ABOUT, "keep": True})["error"]["message"]
    assert not call(line, {"text": TABLE, **ABOUT})["imported"]
    assert call(line, {"text": TABLE, "keep": True})["error"]["field"] == "number"
    for columns in ({"Nothing": "ignore"}, ["k"], {"k": 1}):
        assert call(line, {"text": TABLE, "columns": columns})["error"]["field"] == "columns"
    assert not StandardCertificate.objects.exists()
    file = as_file("a.csv", TABLE.replace("\tk\n", "\tk\tRemarks\n").encode())
    saved = call(line, {"file": file, "columns": {"Remarks": "ignore"}, **ABOUT, "keep": True})
    assert (saved["imported"], len(saved["certificate"]["values"])) == (True, 2)
    source = Entry.objects.get(action="imported the values of").after
    assert (source["Source"], source["Columns left out"]) == ("a.csv", "Remarks")


def test_the_page_keeps_both_files_and_saves_only_what_it_showed(signed_in, manager, bare_standard):
    client, address = signed_in(manager), f"/equipment/{bare_standard.pk}/certificates/import/"
    files = {
        "file": SimpleUploadedFile("a.csv", TABLE.encode()),
        "scan": SimpleUploadedFile("a.pdf", b"%PDF"),
    }
    preview = client.post(address, {**HEAD, **files}).context
    again = {
        **HEAD,
        "add": preview["sheet"].digest,
        **{f"held_{name}": preview[name].held.pk for name in files},
    }
    changed = client.post(address, {**again, "column": "Correction (ppm)", "holds": "error"})
    assert "changed since the preview" in changed.text
    assert "in the future" in client.post(address, {**again, "calibrated_on": "2999-01-01"}).text
    assert not StandardCertificate.objects.exists()
    client.post(address, again)
    certificate = StandardCertificate.objects.get()
    assert (certificate.file.name, certificate.values.count(), HeldUpload.objects.count()) == ("a.pdf", 2, 0)


def test_pasted_rows_are_put_right_in_the_browser(browse, manager, bare_standard):
    page = browse(manager, bypass_csp=True, viewport={"width": 800, "height": 1100})
    page.goto(bare_standard.get_absolute_url())
    page.get_by_role("link", name="Add from a spreadsheet").click()
    table = "\tNominal\tDeviation\tU (k=2)\n\t1 V\t2 ppm\t3 ppm\n\t10 V\t<b>\t2 ppm"
    for name, text in {**ABOUT, "text": table}.items():
        page.fill(f"#id_{name}", text)
    page.get_by_role("button", name="Preview").click()
    page.get_by_label("Deviation").select_option(label="Correction")
    page.get_by_role("button", name="Update the preview").click()
    page.get_by_text("“<b>” is not a number").wait_for()
    assert page.input_value("#id_text") == table
    assert not serious_violations(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 800
    page.fill("#id_text", table.replace("<b>", "1 ppm"))
    page.get_by_role("button", name="Update the preview").click()
    page.get_by_role("button", name="Add the certificate with 2 values").click()
    page.get_by_text("Saved, with 2 values.").wait_for()
    assert list(CertifiedValue.objects.values_list("value", flat=True)) == ["0.000002", "0.00001"]


@pytest.fixture
def varied(manager, bare_standard):
    volt = {"function": "ACV", "variant": "=Rear", "direction": "measure", "unit": "V", "range": "3.3"}
    volt |= {
        "nominal": "-1.000",
        "frequency": "45",
        "frequency_to": "1000",
        "temperature": "20.5",
        "k": "2.1",
    }
    volt |= {"states": "error", "value": "-0.00000020", "U": "0.0000010", "probability": "0.95", "dof": "9"}
    values = [
        {**volt, "as_found": "0.00001"},
        {**volt, "before_adjustment": True},
        {"unit": "mΩ", "nominal": "1", "value": "1.000010", "limit": "0.0001"},
        {"function": "At 1 V", "unit": "µV/V", "states": "correction", "value": "25", "U": "3", "k": "2"},
        {"function": "VSWR", "frequency": "1000000000", "value": "1.020", "U": "0.030", "k": "2"},
    ]
    return add_certificate(actor=manager, standard=bare_standard, values=values, **HEAD)


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_imports_again_digit_for_digit(signed_in, manager, varied, format, mark):
    User.objects.update(decimal_mark=mark)
    content = signed_in(manager).get(f"/equipment/certificates/{varied.pk}/values/?export={format}").content
    assert (
        load_workbook(io.BytesIO(content)).active["B2"].data_type == "s"
        if format == "xlsx"
        else b"'=Rear" in content
    )
    sheet = read_values(user=User(decimal_mark=mark), file=("export", content))
    assert sheet.values == list(varied.values.values(*ValueForm.base_fields, "before_adjustment"))


def test_the_last_points_are_offered_without_their_results(api, manager, bare_standard, varied):
    call, route = api(manager), f"standards/{bare_standard.pk}/certificates/points/"
    offered = call(f"GET {route}?export=csv")
    assert offered.decode().splitlines()[1] == "ACV,'=Rear,measure,V,3.3,-1.000,45,1000,,,,,2.1,,,,,20.5"
    faults = read_values(user=manager, file=("points", call(f"GET {route}"))).faults
    assert [(fault.line, "has no result" in fault.message) for fault in faults] == [
        (n, True) for n in (2, 3, 4, 5)
    ]
    assert call(f"GET standards/certificates/{varied.pk}/values/?export=pdf")["error"]["field"] == "export"
