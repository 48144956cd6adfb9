"""Nothing in the register's spreadsheet is changed or dropped without a word."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook, load_workbook

from labcal.accounts.models import Customer, User
from labcal.equipment.models import CertifiedValue, Characteristic, Instrument
from tests.support.api import as_file

CERTIFICATE = "Certificate;Issuer;Calibrated on"
CERTIFIED = "A;Sample;2020-01-31"


def workbook(*rows, formats=None, hidden=()):
    book, content = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, number_format in (formats or {}).items():
        book.active[place].number_format = number_format
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.save(content)
    return content.getvalue()


def lines(*rows):
    return "\n".join(rows).encode()


@pytest.fixture
def run(api, manager):
    call = api(manager)

    def import_file(content, kind="standards", **options):
        return call("POST import/", {"kind": kind, "file": as_file("file", content), "keep": True, **options})

    return import_file


def with_serial(serial, number_format="General"):
    return workbook(["Description", "Serial number"], ["Meter", serial], formats={"B2": number_format})


@pytest.mark.parametrize(
    ("content", "serial", "warning"),
    [
        (with_serial(5823, "0000000"), "0005823", ""),
        (with_serial(210457123456), "210457123456", ""),
        (with_serial(123456789012345), "123456789012345", ""),
        (with_serial("12345678901234567"), "12345678901234567", ""),
        (lines("Description;Serial", "Meter;12E34"), "12E34", ""),
        (with_serial(210457000000), "210457000000", "Serial number ends in so many zeros"),
        (with_serial(12000, "0.00E+00"), "12000", "Serial number is shown with a power of ten"),
        (with_serial(date(2024, 3, 12), "d-m"), "2024-03-12", "Serial number is a date in the spreadsheet"),
    ],
    ids=range(8),
)
def test_a_serial_number_is_read_as_it_is_shown_and_a_doubt_is_named(run, content, serial, warning):
    warnings = run(content)["warnings"]
    assert Instrument.objects.get().serial == serial
    assert [message[: len(warning)] for message in warnings] == ([warning] if warning else [])
    assert all(message.endswith(": line 2.") for message in warnings)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (
            lines("Description;Serial", "Meter;2.10457E+11"),
            "Serial number: The spreadsheet has rounded “2.10457E+11”",
        ),
        (lines("Description;Serial", "Meter;2,10457E+11"), "Serial number: The spreadsheet has rounded"),
        (lines("Description;Serial;Asset", "Meter;1;4E+12"), "Asset number: The spreadsheet has rounded"),
        (with_serial(1234567890123450, "0"), "Serial number: The spreadsheet has rounded"),
        (with_serial("#REF!"), "Serial number: The cell shows the error #REF!."),
    ],
    ids=range(5),
)
def test_a_number_that_has_lost_digits_stops_the_import(run, content, error):
    [refused] = run(content)["errors"]
    assert refused["message"].startswith(error)
    assert not Instrument.objects.exists()


@pytest.mark.parametrize("mark", [".", ","])
def test_a_cells_per_cent_sign_unit_and_zeros_count(run, mark):
    User.objects.update(decimal_mark=mark)
    headings = [
        "Description",
        "Serial",
        *CERTIFICATE.split(";"),
        "Unit",
        "Nominal",
        "Value",
        "U",
        "k",
        "Interval",
    ]
    row = ["Hygrometer", "1", *CERTIFIED.split(";"), "%", 0.45, 0.45123, 8, 2, 12]
    formats = {"G2": "0%", "H2": "0.0000%", "I2": '0" ppm"', "K2": '0" months"'}
    assert run(workbook(headings, row, formats=formats))["imported"]
    assert CertifiedValue.objects.values_list("nominal", "value", "U").get() == ("45", "45.1230", "0.0008")
    assert Instrument.objects.get().interval_months == 12


HIDDEN = workbook(["Description", "Serial"], ["Meter", "1"], ["Scrapped", "2"], hidden=[3])


def test_hidden_rows_are_pointed_out_and_can_be_left_out(run):
    assert run(HIDDEN, keep=False)["warnings"] == ["Hidden rows are read too: line 3."]
    assert run(HIDDEN, skip_hidden=True)["warnings"] == []
    assert Instrument.objects.get().serial == "1"


def test_the_page_does_so_too(signed_in, manager):
    client = signed_in(manager)
    address = client.post("/import/", {"file": SimpleUploadedFile("a.xlsx", HIDDEN)}).url
    preview = client.get(address).text
    assert "Hidden rows are read too: line 3." in preview
    assert "Leave out the hidden rows" in preview
    client.post(address, {"skip_hidden": "on", "import": ""})
    assert Instrument.objects.get().serial == "1"


def test_a_job_has_the_warnings_too(run):
    assert run(HIDDEN, as_job=True)["warnings"] == ["Hidden rows are read too: line 3."]


def characteristics():
    rows = Characteristic.objects.order_by("id")
    return [
        (row.name, Decimal(row.value), row.unit, row.up_to, row.frequency, row.frequency_to) for row in rows
    ]


@pytest.mark.parametrize("kind", ["standards", "instruments"])
def test_a_specification_keeps_its_range_and_frequencies(run, customer, kind):
    owner = ("Customer;", f"{customer};") if kind == "instruments" else ("", "")
    done = run(
        lines(
            f"{owner[0]}Description;Serial;Unit;Range;Frequency;Up to frequency;Specification: of reading",
            f"{owner[1]}Meter;1;V;100 mV;DC;;0.005 %",
            f"{owner[1]};1;;10 V;45;20 kHz;0.06 %",
            f"{owner[1]}Meter;1;A;;;;0.1 %",
        ),
        kind,
    )
    assert (done["errors"], done["warnings"], Instrument.objects.count()) == ([], [], 1)
    assert characteristics() == [
        ("spec_of_reading", Decimal("0.00005"), "V", "0.100", "", ""),
        ("spec_of_reading", Decimal("0.0006"), "V", "10", "45", "20000"),
        ("spec_of_reading", Decimal("0.001"), "A", "", "", ""),
    ]


def test_beside_a_value_a_specification_has_its_place_and_a_coefficient_has_none(run):
    done = run(
        lines(
            f"Description;Serial;{CERTIFICATE};Unit;Range;Nominal;Frequency;Value;U;k;Resolution;Stated drift limit",
            f"Source;1;{CERTIFIED};V;3;1;1 kHz;1.0001;0.0001;2;10 µV;20 ppm",
        )
    )
    assert characteristics() == [
        ("resolution", Decimal("0.00001"), "V", "3", "1000", ""),
        ("drift_limit", Decimal("0.00002"), "", "", "", ""),
    ]
    [warning] = done["warnings"]
    assert warning.startswith("Stated drift limit is taken for all ranges and frequencies")


SPECIFIED = (
    "Description;Serial;Function;Unit;Range;Frequency;Up to frequency;Specification: of reading;Nominal"
)


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        (["Meter;1;AC voltage;V;10;;;1 %"], "Frequency: A specification for AC needs its frequencies."),
        (["Meter;1;;V;10;;1 kHz;1 %"], "Frequency: A band needs the frequency at which it starts."),
        (["Meter;1;;V;10;2 kHz;1 kHz;1 %"], "Up to frequency: This is below the frequency"),
        (["Meter;1;;;10;;;1 %"], "Unit: Give the unit of what is measured"),
        (["Meter;1;;V;10 A;;;1 %"], "Range: This field takes a value in V"),
        (["Meter;1;;V;10;;;much"], "Specification: of reading: “much” is not a number."),
        (["Meter;1;;V;10;;;1 %;5"], "Certified value: This point has no value"),
        (
            ["Meter;1;;V;10;;;1 %", "Meter;1;;V;10;;;2 %"],
            "Specification: of reading: An earlier row gives another",
        ),
        (
            ["Meter;1;;V;10;;;1 %", "Meter;1;;V;10;;;0.01"],
            "An instrument of this maker, model and serial number is",
        ),
    ],
)
def test_a_specification_that_would_hold_elsewhere_is_refused(run, rows, error):
    [refused] = run(lines(SPECIFIED, *rows))["errors"]
    assert refused["message"].startswith(error)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (
            ["Description;Serial;Remarks;Empty", "Meter;1;Dented"],
            "These columns are not imported: “Remarks”.",
        ),
        (["Description;;Serial", "Meter;Dented;1"], "These columns are not imported: column 2."),
        (
            ["Our standards", "Description;Serial", "Meter;1"],
            "What stands above the headings is not read: line 1.",
        ),
        (
            ["Description;Serial;Range", "Meter;1;10 V"],
            "Range is not kept, since the row has no value or characteristic: line 2.",
        ),
        (
            ["Description;Serial;Variant;Resolution", "Meter;1;4-wire;1 mΩ"],
            "Variant is not kept, since the row has no certified value: line 2.",
        ),
        (
            ["Description;Serial;Location;Resolution", "Meter;1;Hall;1 mV", "Meter;1;Cellar;1 mA"],
            "Location differs from the instrument's first row, which is the one that counts: line 3.",
        ),
    ],
)
def test_whatever_is_not_kept_is_named(run, rows, warning):
    done = run(lines(*rows))
    assert (done["imported"], done["warnings"]) == (True, [warning])


@pytest.mark.parametrize(
    ("mark", "figures", "options", "value"),
    [
        (".", "1,001;0,02", {}, "1.001"),
        (",", "1.001;0.02", {}, "1.001"),
        (".", "1,001;0.02", {}, "1001"),
        (".", "1,001;2", {"decimal_mark": ","}, "1.001"),
        (".", "1.001;2", {}, "1.001"),
        (".", "1,001;2", {}, None),
    ],
)
def test_the_decimal_mark_is_the_tables(run, mark, figures, options, value):
    User.objects.update(decimal_mark=mark)
    table = lines(
        f"Description;Serial;{CERTIFICATE};Unit;Nominal;Value;U;k", f"Coil;1;{CERTIFIED};Ω;1;{figures};2"
    )
    errors = run(table, **options)["errors"]
    assert list(CertifiedValue.objects.values_list("value", flat=True)) == ([value] if value else [])
    assert value or "Choose the decimal mark" in errors[0]["message"]


def test_a_name_is_found_however_its_letters_are_composed(run):
    Customer.objects.create(name="Sample M\u00fcller")
    assert run(
        lines("Customer;Description;Serial", "Sample\u00a0Mu\u0308ller;Meter;A\u00a01"), "instruments"
    )["imported"]
    assert Instrument.objects.get().serial == "A 1"


def test_the_table_is_found_behind_a_cover_sheet(signed_in, manager):
    book, content = load_workbook(io.BytesIO(with_serial("7"))), io.BytesIO()
    book.create_sheet("Cover", 0).append(["Location", "Hall 3"])
    book.save(content)
    client = signed_in(manager)
    preview = client.get(
        client.post("/import/", {"file": SimpleUploadedFile("a.xlsx", content.getvalue())}).url
    )
    assert preview.context["outcome"].rows == [(2, ["Meter", "7"], "")]
    assert preview.context["form"]["sheet"].value() == "Sheet"


def test_a_row_without_its_customer_says_so(run, customer):
    rows = lines("Customer;Description;Serial", f"{customer.name};Meter;1", ";Meter;2")
    [refused] = run(rows, kind="instruments")["errors"]
    assert (refused["line"], refused["message"].startswith("Customer: This is required.")) == (3, True)


def test_a_row_of_totals_is_no_instrument(run):
    [refused] = run(lines("Description;Serial", "Total station;1", "Total;2"))["errors"]
    assert (refused["line"], "sums up the others" in refused["message"]) == (3, True)
