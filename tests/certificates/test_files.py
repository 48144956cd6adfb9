import io
import subprocess
from pathlib import Path

import dcclib
import pytest
from lxml import etree
from pypdf import PdfReader

from labcal.certificates import snapshots
from labcal.certificates.files import content_of
from labcal.certificates.pdf import certificate as render_certificate
from tests.support.work import text_of

SCHEMAS = Path(dcclib.__file__).parent / "validation" / "schema"


@pytest.fixture(scope="module")
def schema():
    return etree.XMLSchema(etree.parse(SCHEMAS / "dcc" / "v3.3.0.xsd"))


@pytest.mark.parametrize(
    ("item", "first"),
    [
        ("capacitor", "(100.033 ± 0.022) nF, k = 2"),
        ("ohmmeter", "(−0.00010 ± 0.00015) mΩ, k = 2"),
        ("inductor", "(1.0001270 ± 0.0000096) H, k = 2"),
        ("thermal_converter", "µV/V, k = 2"),
        ("power_sensor", "(1.080 ± 0.031), k = 2"),
        ("multimeter", "(0.000018 ± 0.000014) V, k = 2"),
    ],
)
def test_the_sealed_pdf_and_its_dcc_state_the_same_results(bench, issue, schema, tmp_path, item, first):
    certificate = issue(getattr(bench, item)())
    pdf, xml = content_of(certificate, "pdf"), content_of(certificate, "xml")
    text, tree = text_of(pdf).replace("\u2126", "Ω").replace("\u03bc", "µ"), etree.fromstring(xml)
    assert first in text
    assert PdfReader(io.BytesIO(pdf)).attachments["dcc.xml"] == [xml]
    (tmp_path / "issued.pdf").write_bytes(pdf)
    assert (
        "Signature is Valid"
        in subprocess.run(["pdfsig", tmp_path / "issued.pdf"], capture_output=True, text=True).stdout
    )
    schema.assertValid(tree)
    stated = tree.findall(".//{*}valueExpandedMU")
    assert len(stated) == len(snapshots.load(certificate)["calibration"]["points"])
    for U in stated:
        value = U.getparent().getparent().getparent().findtext("{*}value").replace("-", "−")
        assert f"({value} ± {U.text})" in text


def test_a_long_certificate_repeats_its_headings_and_plots_the_tolerance(bench, issue):
    data = snapshots.load(issue(bench.multimeter()))
    data["calibration"]["points"] *= 12
    pages = text_of(render_certificate(data)).split("\f")[:-1]
    assert all(
        f"Page {n} of {len(pages)}" in page and data["number"] in page for n, page in enumerate(pages, 1)
    )
    assert ["Error of indication" in page for page in pages[:2]] == [True, True]
    assert "Upper limit" in "".join(pages)
