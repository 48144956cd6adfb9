"""What a reader finds on a certificate, and where."""

import base64
import io
import re
import subprocess
from dataclasses import asdict
from unittest import mock

import pytest
from django.core.exceptions import ValidationError
from lxml import html
from PIL import Image
from pypdf import PdfReader
from weasyprint.document import Document
from weasyprint.formatting_structure.boxes import LineBox, TableCellBox, TextBox

from labcal.accounts.models import LabelSize
from labcal.calibrations.presentation import sweeps
from labcal.certificates import pdf
from labcal.certificates.example import example_record
from labcal.certificates.files import content_of
from labcal.certificates.labels import label_pdf
from labcal.certificates.wording import wording_in
from labcal.common.pictures import check_picture
from labcal.sample import meters
from tests.support.points import measured, record_with, snapshot_with
from tests.support.work import text_of

EVERY_COLUMN = ("share", "tur", "limits", "risk")


def words(element):
    return " ".join(element.text_content().split())


def page(*points, laboratory=None, layout=None, **record):
    data = snapshot_with(record_with(*points, **record), laboratory=laboratory, **layout or {})
    return html.fromstring(pdf.certificate_html(data))


def rows(tree, table="results"):
    return [
        " ".join(map(words, row)).strip() for row in tree.xpath(f"//table[contains(@class, '{table}')]//tr")
    ]


def laid_out(data):
    with mock.patch.object(Document, "write_pdf", autospec=True) as write:
        pdf.certificate(data)
    return write.call_args.args[0].pages


def picture(size, mode="RGB", format="PNG"):
    content = io.BytesIO()
    Image.new(mode, size).save(content, format)
    return base64.b64encode(content.getvalue()).decode()


def test_a_handheld_meters_31_points_fit_on_two_pages(manager, technician, customer, issue):
    bench = meters.MeterBench(technician, meters.build_standards(manager), customer)
    first, second = text_of(content_of(issue(bench.meter(meters.HANDHELD, "A-1")), "pdf")).split("\f")[:-1]
    assert "As found and as left PASS Points out of tolerance: 0 of 30." in " ".join(first.split())
    assert "1 600 mV 45 Hz 300.000 mV 300.3 mV (0.300 ± 0.071) mV ±3.3 mV 9 pass" in " ".join(first.split())
    assert re.findall(r"^ *(\w+ \w+|Resistance)$", first + second, re.MULTILINE)[1:6] == [
        "AC voltage",
        "DC voltage",
        "Resistance",
        "DC current",
        "Functional checks",
    ]
    assert (first + second).count("k = 2") == 1


class TestAnAdjustedMeter:
    @pytest.fixture
    def tree(self):
        return page(
            measured(0.00052, 0.00011, 0.0004, stage="as-found", final=False, range="10"),
            measured(
                0.00001,
                0.00011,
                0.0004,
                nominal="1",
                stage="unaffected",
                function="AC voltage",
                quantity="AC voltage",
                frequency="50",
            ),
            measured(0.00002, 0.00011, 0.0004, nominal="5", stage="unaffected", range="10"),
            measured(0.03, 0.11, 0.4, unit="mV", nominal="10000", stage="as-left", range="10000"),
            adjustment="Gain",
            verdict_as_found="fail",
        )

    def test_as_left_stands_directly_under_as_found_in_its_functions_table(self, tree):
        assert rows(tree) == [
            "DC voltage",
            "No. Range  Applied Error of indication ± U Tolerance % of tol. Verdict State",
            "1 10 V  10 V (520 ± 110) µV ±400 µV 130 FAIL as found",
            "10000 mV (30 ± 110) µV ±400 µV 8 pass as left",
            "2 10 V 5 V (20 ± 110) µV ±400 µV 5 pass unaffected",
            "AC voltage",
            "No.  Frequency Applied Error of indication ± U Tolerance % of tol. Verdict State",
            "3 50 Hz 1 V (10 ± 110) µV ±400 µV 3 pass unaffected",
        ]

    def test_the_first_page_gives_both_states(self, tree):
        assert rows(tree, "summary") == [
            "As found fail Points out of tolerance: 1 of 3.",
            "As left pass Points out of tolerance: 0 of 3.",
            "The overall verdict is that as left. The item was adjusted.",
        ]


@pytest.mark.parametrize(
    ("points", "record", "summary"),
    [
        (
            [
                measured(0.35, 0.1, 0.4, rule="guard-band"),
                measured(0.5, 0.1, 0.4, rule="guard-band"),
                measured(0, 0.1),
            ],
            {},
            [
                "As found and as left fail Points out of tolerance: 1 of 2."
                " Within tolerance, but in the guard band: 1.",
                "Points without a verdict: 1. The item was not adjusted.",
            ],
        ),
        (
            [measured(0.1, 0.1, 0.4, stage="as-left"), measured(0.1, 0.1, 0.4, nominal="1", stage="as-left")],
            {"adjustment": "Repaired"},
            [
                "As found No verdict is stated.",
                "As left pass Points out of tolerance: 0 of 2.",
                "The overall verdict is that as left. The item was adjusted.",
            ],
        ),
        (
            [measured(100.033, 0.022, unit="nF", nominal="100", applied=None)],
            {},
            [
                "Error of indication (100.033 ± 0.022) nF, k = 2",
                "No statement of conformity was asked for. The item was not adjusted.",
            ],
        ),
    ],
)
def test_the_summary_counts_only_what_was_judged(points, record, summary):
    assert rows(page(*points, **record), "summary") == summary


def test_a_failure_is_white_on_black():
    data = snapshot_with(record_with(measured(0.5, 0.1, 0.4), measured(0.1, 0.1, 0.4, nominal="1")))
    cells = [box for box in laid_out(data)[0]._page_box.descendants() if isinstance(box, TableCellBox)]
    black = [cell for cell in cells if tuple(cell.style["background_color"])[:4] == (0, 0, 0, 1)]
    assert ["".join(cell.element.itertext()).strip() for cell in black] == ["fail", "FAIL"]
    assert all(tuple(cell.style["color"])[:3] == (1, 1, 1) for cell in black)


class TestCoverage:
    def notes(self, tree):
        return words(tree.xpath("//p[contains(@class, 'notes')]")[0]).partition("coverage factor k. ")[2]

    @pytest.mark.parametrize(
        ("points", "notes"),
        [
            ([{}, {}], "k = 2, and the coverage probability is about 95 %."),
            ([{"k": 3}, {"k": 3}], "k = 3, and the coverage probability is over 99 %."),
            ([{"k": 3}, {"k": 3, "dof": 5}], "k = 3, and the coverage probability is about 97 % or more."),
        ],
    )
    def test_it_is_stated_once_where_it_holds_of_all(self, points, notes):
        tree = page(*(measured(0, 0.1, **stated) for stated in points))
        assert self.notes(tree) == f"The coverage factor is {notes}"

    def test_an_exception_has_its_footnote(self):
        tree = page(measured(1, 0.1, dof=2), measured(2, 0.1), measured(3, 0.1))
        assert [row.endswith("ᵃ") for row in rows(tree)[2:]] == [True, False, False]
        assert self.notes(tree) == (
            "The coverage factor is k = 2, and the coverage probability is about 95 %. A letter marks each exception."
            " ᵃ The coverage factor is k = 2, and the coverage probability is about 82 %."
        )

    def test_many_different_factors_get_columns(self):
        tree = page(*(measured(0, 0.1, k=k) for k in (2, 2.1, 2.2, 2.3, 2.4, 2.5)))
        assert (rows(tree)[1].endswith("k p"), rows(tree)[-1].endswith("2.5 ≈ 99 %")) == (True, True)


@pytest.mark.parametrize(
    ("direction", "zero", "limits"),
    [
        ("measure", "0", "9.8 … 10.5 V"),
        ("measure", "3×10⁻²", "9.83 … 10.53 V"),
        ("source", "0", "9.5 … 10.2 V"),
    ],
)
def test_the_optional_columns(direction, zero, limits):
    point = measured(0.4, 0.1, (-0.2, 0.5), direction=direction)
    point["shown"].append({"name": "zero", "label": "Zero", "text": zero, "unit": "V"})
    tree = page(point, measured(0.6, 0.1, (-0.2, 0.5), nominal="1"), layout={"columns": EVERY_COLUMN})
    passed, failed = (" ".join(row.split()) for row in rows(tree)[2:])
    assert passed.endswith(f"−200 … 500 mV {limits} 71 3.5 2.28 % pass")
    assert failed.endswith("129 3.5 2.28 % FAIL")


def test_the_barest_layout_keeps_what_a_certificate_must_hold():
    points = [
        measured(0.1, 0.1, 0.4, rule="rss", in_scope=False),
        measured(0.1, 0.1, 0.4, rule="rss", nominal="1"),
    ]
    text = words(page(*points, layout={"columns": (), "sections": ()}))
    required = (
        "Tolerance",
        "Acceptance limits",
        "Decision rule",
        "Outside the laboratory’s accredited scope",
    )
    required += ("Method", "Conditions", "Valid until", "Sample Maker C-1", "traceable", "End of certificate")
    assert [phrase for phrase in required if phrase not in text] == []
    assert [phrase for phrase in ("% of tol.", "Upper limit", "Annex") if phrase in text] == []


@pytest.mark.parametrize("in_scope", [True, False, None])
def test_the_accreditation_mark_needs_a_result_in_scope(in_scope):
    tree = page(measured(0, 0.1, in_scope=in_scope), layout={"mark": picture((9, 9))})
    assert len(tree.xpath("//img[@class='mark']")) == (1 if in_scope else 0)


def test_the_annexes_come_before_the_end_mark():
    record = example_record("en")
    text = words(
        html.fromstring(pdf.certificate_html(snapshot_with(record, sections=("budgets", "readings"))))
    )
    assert re.search(
        r"Annex: uncertainty budgets 1\. .*Calibrator 100 mV 0\.0012 mV −1 0\.0012 mV \(100 %\) normal", text
    )
    assert re.search(r"Annex: readings .*Indication \(mV\): 100\.0021 .*End of certificate$", text)


def test_simulated_readings_are_declared():
    is_stated = [
        ("simulated instruments" in words(page(measured(0, 0.1), simulated=value))) for value in (True, False)
    ]
    assert is_stated == [True, False]


def test_the_method_is_written_as_sentences(bench, issue):
    text = " ".join(text_of(content_of(issue(bench.capacitor()), "pdf")).split())
    assert "The test level was 1 V" in text
    assert "The uncertainty allows for at least 1 K from the reference temperature." in text
    assert "Temperature limit:" not in text


def test_a_long_table_repeats_its_function_and_headings():
    points = [measured(0.1, 0.1, 0.4, nominal=str(number)) for number in range(1, 81)]
    pages = text_of(pdf.certificate(snapshot_with(record_with(*points)))).split("\f")[:-1]
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text
        assert "2026-0001" in text
    assert all("DC voltage" in text and "Error of indication" in text for text in pages[:2])


@pytest.mark.parametrize(("columns", "is_sideways"), [((), False), (EVERY_COLUMN, True)])
def test_no_cell_of_a_crowded_table_is_cut(db, columns, is_sideways):
    crowded = {
        "frequency": "20000",
        "range": "1000",
        "rule": "non-binary",
        "unit": "MΩ",
        "nominal": "-999.999999",
    }
    points = [
        measured(error, 6.2e-6, 4e-4, variant=variant, stage="as-left", **crowded)
        for error, variant in (
            (-7.92e-4, "Четырёхпроводное WWW, переменный ток"),
            (1e-5, "مقاومة"),
            (3.98e-4, ""),
        )
    ]
    pages = laid_out(snapshot_with(record_with(*points), asdict(wording_in("ru")), columns=columns))
    assert any(page.width > page.height for page in pages) == is_sideways
    for page in pages:
        for cell in (box for box in page._page_box.descendants() if isinstance(box, TableCellBox)):
            lines = [line for line in cell.descendants() if isinstance(line, LineBox)]
            assert all(line.width < cell.width + 0.5 for line in lines)
            assert (
                cell.position_x + cell.border_width()
                < page._page_box.content_box_x() + page._page_box.width + 1
            )


def test_a_row_that_is_one_run_of_text_lines_up_with_one_that_is_cells(tmp_path):
    points = [
        measured(-0.1, 0.1, 0.4, nominal="-300.00"),
        measured(0.5, 0.1, 0.4),
        measured(0.1, 0.1, 0.4, nominal="1"),
    ]
    document = pdf.certificate(snapshot_with(record_with(*points), sections=()))
    boxes = subprocess.run(
        ["pdftotext", "-bbox", "-", "-"], input=document, capture_output=True, check=True
    ).stdout
    starts = re.findall(r'xMin="([\d.]+)"[^>]*>\W*(?:pass|FAIL)<', boxes.decode())[-3:]
    assert max(map(float, starts)) - min(map(float, starts)) < 0.8
    assert len(starts) == 3


class TestLogos:
    @pytest.mark.parametrize(
        ("mode", "format"), [("CMYK", "JPEG"), ("P", "PNG"), ("RGBA", "PNG"), ("I;16", "PNG")]
    )
    def test_no_picture_is_interpolated_or_in_cmyk(self, mode, format):
        logo = picture((300, 100), mode, format)
        data = snapshot_with(
            record_with(measured(0, 0.1, in_scope=True)), laboratory={"logo": logo}, mark=logo
        )
        listed = subprocess.run(
            ["pdfimages", "-list", "-"], input=pdf.certificate(data), capture_output=True, check=True
        )
        images = [line.split() for line in listed.stdout.decode().splitlines()[2:]]
        assert [image[3:5] for image in images].count(["300", "100"]) >= 2
        assert {(image[5] != "cmyk", image[9]) for image in images} == {(True, "no")}

    def test_a_wide_logo_and_a_long_name_stay_within_the_margins(self):
        laboratory = {
            "logo": picture((3000, 200)),
            "name": "Laboratory" * 9,
            "accreditation": "Accredited " * 20,
        }
        data = snapshot_with(
            record_with(measured(0, 0.1, in_scope=True)), laboratory=laboratory, mark=picture((900, 90))
        )
        box = laid_out(data)[0]._page_box
        ends = [
            text.position_x + text.width
            for text in box.descendants(placeholders=True)
            if isinstance(text, TextBox)
        ]
        assert max(ends) < box.content_box_x() + box.width + 1

    def test_a_damaged_logo_does_not_keep_a_certificate_from_being_made(self):
        tree = page(measured(0, 0.1), laboratory={"logo": picture((300, 100))[:32]})
        assert not tree.xpath("//*[@class='logo']")


@pytest.mark.parametrize("size", LabelSize.values)
def test_a_label_of_any_size_holds_its_whole_text_on_one_page(size):
    record = record_with(measured(0, 0.1), due_on="2027-01-02")
    record["item"]["serial"] = "MY-4700123456-WXYZ"
    document = label_pdf(snapshot_with(record, laboratory={"name": "Sample Laboratory " * 5}), size)
    [page] = PdfReader(io.BytesIO(document)).pages
    millimetres = [round(float(side) * 25.4 / 72, 1) for side in page.mediabox[2:]]
    assert millimetres == [float(side) for side in (size or "62x29").split("x")]
    assert all(words in text_of(document) for words in ("2026-0001", "MY-4700123456-WXYZ", "Due 2027-01-02"))


def test_a_point_that_was_measured_twice_keeps_its_own_line_as_left():
    as_found = {"stage": "as-found", "final": False}
    tree = page(
        measured(0.5, 0.1, 0.4, instruction="Front", **as_found),
        measured(0.1, 0.1, 0.4, nominal="5", stage="unaffected"),
        measured(0.6, 0.1, 0.4, instruction="Rear", **as_found),
        measured(0.2, 0.1, 0.4, instruction="Rear", stage="as-left"),
        measured(0.3, 0.1, 0.4, instruction="Front", stage="as-left"),
        adjustment="Gain",
    )
    assert re.findall(r"\((\d+) ±", " ".join(rows(tree))) == ["500", "300", "100", "600", "200"]


@pytest.mark.parametrize(
    ("function", "title"),
    [("DC voltage", "Peak-to-peak ripple"), ("Output 2", "Peak-to-peak ripple, Output 2")],
)
def test_a_quantity_of_its_own_heads_its_table(function, title):
    assert rows(page(measured(0.5, 0.1, quantity="Peak-to-peak ripple", function=function)))[0] == title


@pytest.mark.parametrize(
    ("direction", "note"),
    [("measure", "zero is subtracted from the indication"), ("source", "stated less the zero")],
)
def test_a_zero_is_explained(direction, note):
    point = measured(0.03, 0.01, 0.05, direction=direction)
    assert "zero" not in words(page(point))
    point["shown"].append({"name": "zero", "label": "Zero", "text": "0.12", "unit": "V"})
    assert note in words(page(point))


def test_a_draft_with_open_points_states_no_verdict():
    waiting = {**measured(0, 0.1, 0.4, stage="as-left"), "result": None, "verdict": ""}
    tree = page(measured(0.1, 0.1, 0.4, nominal="1"), measured(0.5, 0.1, 0.4, final=False), waiting)
    assert rows(tree, "summary") == ["Points that have no result yet: 1. The item was not adjusted."]


def test_a_row_with_letters_that_run_from_right_to_left_is_set_in_cells():
    tree = page(measured(0, 0.1, variant="שלום"), measured(0, 0.1, variant="Rear"))
    assert [len(row) for row in tree.xpath("//table[contains(@class, 'results')]/tbody/tr")] == [3, 1]


def test_each_swept_level_is_plotted_whatever_else_was_measured():
    def at(frequency, nominal, unit="V", function="AC voltage"):
        return measured(
            0.001,
            0.001,
            nominal=nominal,
            unit=unit,
            frequency=frequency,
            function=function,
            quantity=function,
        )

    swept = [at(frequency, str(level)) for level in range(1, 6) for frequency in ("50", "1000")]
    swept += [at("20000", f"{level}000", "mV") for level in range(1, 6)]
    plots = sweeps(record_with(*swept, at("50", "1", "A", "AC current")))
    assert [re.findall(r">(\d) V<", picture) for picture in plots] == [list("1234"), ["5"]]
    assert "AC voltage: Error of indication, mV" in plots[0]


@pytest.mark.parametrize("format", ["PNG", "JPEG"])
def test_a_picture_that_is_cut_short_is_refused(format):
    content = io.BytesIO()
    Image.effect_noise((200, 200), 50).save(content, format)
    check_picture(content.getvalue())
    with pytest.raises(ValidationError, match="undamaged"):
        check_picture(content.getvalue()[: content.tell() // 2])


@pytest.mark.parametrize(
    ("swept", "others", "plots"), [(3, 3, 1), (3, 4, 0), (4, 9, 0), (5, 9, 1), (2, 0, 0)]
)
def test_a_few_spot_frequencies_among_many_points_are_no_sweep(swept, others, plots):
    points = [measured(0, 0.1, frequency=str(50 + step)) for step in range(swept)]
    points += [measured(0, 0.1, nominal=str(20 + step), frequency="50") for step in range(others)]
    assert len(sweeps(record_with(*points))) == plots
