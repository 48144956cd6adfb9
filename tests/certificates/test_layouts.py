import base64
import csv
import io

import pytest
from openpyxl import load_workbook
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from labcal.certificates import snapshots
from labcal.certificates.layouts import design_of
from labcal.certificates.models import Certificate, Layout
from labcal.instrument_types.models import InstrumentType, type_key
from tests.support.api import as_file
from tests.support.browser import serious_violations
from tests.support.laboratory import Person, Refusal, correction


def mark():
    content = io.BytesIO()
    Image.new("RGB", (30, 20), "navy").save(content, "PNG")
    return content.getvalue()


def calibrated(lab, **names):
    meter = lab.characterise(lab.item("Meter", **names), "V", resolution="0.00001", spec_floor="0.0004")
    calibration = lab.compare(meter, lab.calibrator(correction("10", U="0.0001")), decision_rule="simple")
    calibration.indicate("10 V", "10.00052", range="10 V")
    return calibration


def cover_text(calibration):
    certificate = Certificate.objects.get(pk=calibration.issue()["id"])
    return snapshots.load(certificate)["layout"]["cover_text"]


def test_the_customers_layout_comes_before_the_types_and_that_before_the_laboratorys(lab, customer, outsider):
    names = {"maker": "Sample Maker", "model": "M-1"}
    kind = InstrumentType.objects.create(key=type_key(**names), **names)
    lab.manager.post("layouts/", cover_text="Usual")
    lab.manager.post("layouts/", instrument_type=kind.pk, cover_text="Type")
    lab.manager.post("layouts/", customer=outsider.customer_id, cover_text="Customer")
    items = ({}, names, {**names, "customer": outsider.customer_id})
    assert [cover_text(calibrated(lab, **item)) for item in items] == ["Usual", "Type", "Customer"]


def test_a_layout_is_frozen_when_the_certificate_is_issued(lab):
    layout = lab.manager.post("layouts/", cover_text="<b>Dear</b>", closing_text="Farewell", columns=["tur"])
    lab.manager.patch("notation/", notation="per-million")
    certificate = calibrated(lab).issue()
    lab.manager.patch(f"layouts/{layout['id']}/", cover_text="Changed", columns=[])
    lab.manager.patch("notation/", notation="")
    text = lab.text(certificate).replace("μ", "µ")
    assert [
        words for words in ("<b>Dear</b>", "Farewell", "TUR", "(52 ± 11) µV/V") if words not in text
    ] == []
    changes = snapshots.load(Certificate.objects.get(pk=lab.amend(certificate).issue()["id"]))["amendment"][
        "changes"
    ]
    assert {change["what"] for change in changes} == {"Layout", "Cover text", "Result", "Tolerance"}


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"colour": "#ffe08a"}, "colour", "hard to read"),
        ({"colour": "red}*{a"}, "colour", "Give a colour as"),
        ({"further_sections": ["no-traceability"]}, "further_sections", "valid choice"),
        ({"mark_file": as_file("mark.png", b"<svg/>")}, "mark_file", "PNG or JPEG"),
    ],
)
def test_a_bad_layout_is_refused_by_its_field(lab, fields, field, words):
    with pytest.raises(Refusal, match=words) as refusal:
        lab.manager.post("layouts/", **fields)
    assert refusal.value.field == field


def test_there_is_one_layout_for_each(lab, customer):
    for target in ({}, {"customer": customer.pk}):
        lab.manager.post("layouts/", **target)
        with pytest.raises(Refusal, match="There is a layout for this already"):
            lab.manager.post("layouts/", **target)


def test_a_layout_without_a_mark_has_the_laboratorys_while_that_has_one(lab, customer):
    usual = lab.manager.post("layouts/", mark_file=as_file("mark.png", mark()))
    special = Layout.objects.get(pk=lab.manager.post("layouts/", customer=customer.pk)["id"])
    assert base64.b64decode(design_of(special, "").mark) == mark()
    lab.manager.patch(f"layouts/{usual['id']}/", remove_mark=True)
    assert design_of(special, "").mark == ""


def test_the_customers_page_explains_a_failure_within_the_tolerance(lab, customer_user, signed_in):
    calibration = calibrated(lab)
    calibration.set_up(decision_rule="guard-band")
    calibration.correct(calibration.record()["points"][0]["readings"][0], "10.00035")
    text = signed_in(customer_user).get(f"/certificates/{calibration.issue()['id']}/").text
    assert [
        words for words in ("(350 ± 110) µV", "±400 µV", "±290 µV", "Guard band w = U") if words not in text
    ] == []


def test_pages_use_the_laboratorys_notation(lab, manager, technician, customer_user, signed_in):
    lab.manager.patch("notation/", notation="percent")
    calibration = calibrated(lab)
    grid = signed_in(technician).get(f"/{calibration.route}").context["state"][0]["outcome"]
    certificate = calibration.issue()
    review = signed_in(manager).get(f"/{calibration.route}").text
    portal = signed_in(customer_user).get(f"/certificates/{certificate['id']}/").text
    assert ["(0.0052 ± 0.0011) %" in text for text in (grid, review, portal)] == [True, True, True]


def test_a_label_comes_in_the_laboratorys_size_unless_another_is_asked_for(lab):
    calibration = calibrated(lab)
    calibration.set_up(decision_rule="")
    route = f"certificates/{calibration.issue()['id']}/label/"
    lab.manager.patch("notation/", label_size="89x36")
    widths = [
        round(
            float(PdfReader(io.BytesIO(lab.manager.get(route, **query))).pages[0].mediabox.width) * 25.4 / 72
        )
        for query in ({}, {"size": "62x29"})
    ]
    assert widths == [89, 62]
    with pytest.raises(Refusal, match="Choose one of 62x29, 54x17"):
        lab.manager.get(route, size="1x1}")


def test_the_preview_follows_the_form_and_saves_nothing(browse, manager, customer):
    page = browse(manager)
    page.goto("/layouts/new/")
    first = page.get_by_alt_text("Page 1")
    expect(first).to_be_visible(timeout=30_000)
    before = first.get_attribute("src")
    page.get_by_label("Cover text").fill("Thank you for your order.")
    page.get_by_label("An annex with each uncertainty budget").check()
    expect(page.get_by_alt_text("Page 3")).to_be_attached(timeout=30_000)
    assert first.get_attribute("src") != before
    assert not serious_violations(page)
    page.get_by_label("Colour").fill("#ffe08a")
    expect(page.locator("#preview-state")).to_contain_text("hard to read", timeout=30_000)
    assert not Layout.objects.exists()

    page.get_by_label("Colour").fill("#7a1f2b")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("Choose a customer or an instrument type.")
    page.get_by_label("Customer", exact=True).select_option(label=customer.name)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name=customer.name)).to_be_visible()
    layout = Layout.objects.get()
    assert (layout.cover_text, layout.further_sections) == ("Thank you for your order.", ["plot", "budgets"])


class TestDownloads:
    @pytest.fixture
    def certificate(self, lab):
        calibration = calibrated(lab, serial="=1+1")
        calibration.read(
            calibration.add(measurement="check", instruction="The beeper sounds"), outcome="pass"
        )
        return calibration.issue()

    def test_a_customer_gets_the_printed_figures_in_the_points_unit(self, certificate, customer_user):
        content = Person(customer_user).get(f"certificates/{certificate['id']}/results/csv/")
        point, check = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        stated = {
            "Serial number": "'=1+1",
            "Function": "DC voltage",
            "Applied": "10.00000",
            "Indication": "10.00052",
            "Result": "0.00052",
            "U": "0.00011",
            "Unit of result": "V",
            "k": "2",
            "Lower tolerance": "-0.00040",
            "Verdict": "fail",
            "Status": "valid",
        }
        assert {heading: point[heading] for heading in stated} == stated
        assert (check["Result is"], check["Verdict"]) == ("The beeper sounds", "pass")

    def test_a_workbook_has_numbers_as_numbers_and_text_as_text(self, certificate, customer_user, signed_in):
        content = signed_in(customer_user).get(f"/certificates/{certificate['id']}/results/xlsx/").content
        headings, point, _ = load_workbook(io.BytesIO(content)).active.rows
        cells = {heading.value: cell for heading, cell in zip(headings, point, strict=True)}
        assert (cells["Result"].value, cells["Serial number"].data_type) == (0.00052, "s")
