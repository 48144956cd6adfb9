import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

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
    assert (str(row), row.states, row.value, row.U) == ("100 nF, 1 kHz", "value", "100.033", "0.022")


def test_a_code_page_is_asked_for(upload):
    table = "Name,Contact\nSample é,Office\n".encode("cp1252")
    assert "Choose its encoding" in upload("/import/", table, kind="customers").text
    assert "Sample é" in upload("/import/", table, kind="customers", encoding="cp1252").text


def test_the_manager_can_correct_what_a_dccs_results_state(upload, certificate, register):
    upload(f"/equipment/{register['C-REF-100N'].pk}/dcc/", content_of(certificate, "xml"), states="error")
    assert CertifiedValue.objects.last().states == "error"
