import io
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from labcal.accounts.models import User
from labcal.certificates import dcc, snapshots
from labcal.certificates.files import content_of
from labcal.common.spreadsheets import to_xlsx
from labcal.equipment.models import CertifiedValue, Instrument


@pytest.fixture
def upload(signed_in, manager):
    def run(address, content, **answers):
        client = signed_in(manager)
        return client.post(client.post(address, {"file": SimpleUploadedFile("file", content)}).url, answers)

    return run


def test_one_bad_row_stops_them_all(upload, customer):
    rows = [["Our instruments"], ["Customer", "Description", "Serial No."], [customer.name, "=Meter", "007"]]
    refused = upload(
        "/import/", to_xlsx([*rows, ["Nobody", "Meter", "2"]]), kind="instruments", **{"import": ""}
    )
    assert "No customer is called “Nobody”" in refused.text
    assert not Instrument.objects.exists()
    upload("/import/", to_xlsx(rows), kind="instruments", **{"import": ""})
    assert str(Instrument.objects.get()) == "=Meter (007)"


def test_an_ambiguous_date_order_is_asked_for(upload):
    table = (
        "Description;Serial;Certificate;Issuer;Calibrated"
        " on;Unit;Nominal;Value;U;k\nCoil;1;C-1;Sample;01/02/2020;Ω;1;1,00010;0,00002;2\n"
    )
    assert (
        "Choose the date order" in upload("/import/", table.encode(), kind="standards", **{"import": ""}).text
    )
    upload("/import/", table.encode(), kind="standards", date_order="dmy", **{"import": ""})
    row = CertifiedValue.objects.get()
    assert (str(row.certificate.calibrated_on), row.value) == ("2020-02-01", "1.00010")


def test_a_pdf_with_a_dcc_fills_the_register_unless_its_dimension_is_wrong(upload, certificate, register):
    pdf = content_of(certificate, "pdf")
    assert "certified in mΩ" in upload(f"/equipment/{register['R-REF-1M'].pk}/dcc/", pdf).text
    upload(f"/equipment/{register['C-REF-100N'].pk}/dcc/", pdf)
    row = CertifiedValue.objects.last()
    assert (str(row), row.states, row.value, row.U) == (
        "Capacitance, 100 nF, 1 kHz",
        "value",
        "100.033",
        "0.022",
    )


def test_a_code_page_is_asked_for(upload):
    table = "Name,Contact\nSample é,Office\n".encode("cp1252")
    assert "Choose its encoding" in upload("/import/", table, kind="customers").text
    assert "Sample é" in upload("/import/", table, kind="customers", encoding="cp1252").text


def test_the_manager_can_correct_what_a_dccs_results_state(upload, certificate, register):
    upload(
        f"/equipment/{register['C-REF-100N'].pk}/dcc/", dcc.write(snapshots.load(certificate)), states="error"
    )
    assert CertifiedValue.objects.last().states == "error"


def test_a_standards_rows_make_its_certificates_values_and_characteristics(upload, manager):
    User.objects.filter(pk=manager.pk).update(decimal_mark=",")
    heads = [
        "Description",
        "Serial",
        "Certificate",
        "Issuer",
        "Calibrated on",
        "Unit",
        "Nominal",
        "Value",
        "U",
        "k",
    ]
    rows = [
        [*heads, "Stated drift limit"],
        ["Decade", 7, "A", "Sample", date(2020, 2, 1), "Ω", 1, 1.001, 0.002, 2, "20 ppm"],
        ["Decade", 7, "A", "Sample", date(2020, 2, 1), "Ω", 10, 10.003, 0.002, 2, "20 ppm"],
        ["Decade", 7, "B", "Sample", date(2021, 2, 1), "Ω", 1, "1,002", 0.002, 2],
    ]
    upload("/import/", to_xlsx(rows), **{"import": ""})
    standard = Instrument.objects.get()
    assert [[row.value for row in held.values.all()] for held in standard.standard_certificates.all()] == [
        ["1.001", "10.003"],
        ["1.002"],
    ]
    assert float(standard.characteristics.get().value) == 20e-6


def test_unknown_headings_are_matched_by_hand(signed_in, manager, customer):
    client, table = signed_in(manager), f"List\nFirma;Gerät;Nr.;Termin\n{customer};Meter;007;31.01.2030\n"
    address = client.post("/import/", {"file": SimpleUploadedFile("list.csv", table.encode())}).url
    preview = client.get(address)
    assert "Choose the column that holds the “Serial number”" in preview.text
    columns = {f"column_{n}": name for n, name in enumerate(["customer", "description", "serial", "due_on"])}
    client.post(
        address, {"kind": "instruments", "subject": preview.context["subject"], **columns, "import": ""}
    )
    assert Instrument.objects.values_list("serial", "due_on").get() == ("007", date(2030, 1, 31))


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_keeps_formulas_as_text_and_imports_again(upload, signed_in, manager, customer, format):
    Instrument.objects.create(customer=customer, description="=1+1", serial="-5", interval_months=12)
    file = signed_in(manager).get(f"/instruments/?export={format}").content
    cell = load_workbook(io.BytesIO(file)).active["A2"] if format == "xlsx" else None
    assert cell.data_type == "s" if cell else b"'=1+1" in file
    Instrument.objects.all().delete()
    upload("/import/", file, **{"import": ""})
    assert Instrument.objects.values_list("description", "serial", "interval_months").get() == (
        "=1+1",
        "-5",
        12,
    )


def test_a_dccs_relative_results_keep_their_level(upload, bench, issue, manager):
    xml = dcc.write(snapshots.load(issue(bench.thermal_converter())))
    standard = Instrument.objects.create(description="Converter", serial="T")
    upload(f"/equipment/{standard.pk}/dcc/", xml)
    row = CertifiedValue.objects.last()
    assert (str(row), row.states, row.value, row.unit) == (
        "AC-DC transfer difference 1 V, 100 kHz",
        "error",
        "25",
        "µV/V",
    )


def test_a_point_without_its_value_is_not_passed_over(upload):
    table = (
        b"Description,Serial,Certificate,Issuer,Calibrated"
        b" on,Unit,Nominal,Value,U,k\nCoil,1,A,Sample,2020-01-31,V,1,,0.1,2\n"
    )
    assert "This point has no value" in upload("/import/", table).text
