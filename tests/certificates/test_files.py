import io
import subprocess
from dataclasses import asdict
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

import dcclib
import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import NoEncryption, pkcs12
from django.utils import timezone
from lxml import etree
from PIL import Image
from pypdf import PdfReader
from weasyprint.document import Document
from weasyprint.formatting_structure.boxes import LineBox, TableCellBox

from labcal.accounts.services import authorise
from labcal.calibrations.services.points import update_point
from labcal.certificates import snapshots
from labcal.certificates.files import content_of
from labcal.certificates.pdf import certificate as render_certificate
from labcal.certificates.services import amend
from labcal.certificates.signing import install_key
from labcal.certificates.wording import wording_in
from labcal.common.pdf import render_pdf
from labcal.methods import services as methods
from labcal.methods.selectors import example_definition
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
        ("adjusted_multimeter", "(−0.000792 ± 0.000062) V, k = 2"),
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


def test_the_dcc_of_an_amended_own_procedure_is_valid_and_names_what_it_replaces(
    bench, issue, manager, technician, schema
):
    own = methods.draft_procedure(actor=manager, definition=example_definition())
    methods.approve_procedure(actor=manager, procedure=own, version=own.version)
    authorise(actor=manager, user=technician, procedures=[own.key], valid_from=date(2000, 1, 1))
    old = issue(bench.resistor(own.key))
    tree = etree.fromstring(
        content_of(issue(amend(actor=manager, certificate=old, reason="<Typo>\x01")), "xml")
    )
    schema.assertValid(tree)
    assert tree.findtext(".//{*}replacedUniqueIdentifier") == old.number
    assert tree.findtext(".//{*}referralID") == "R-REF-10K/1"


def test_both_files_state_the_verdicts_and_limits_as_found_and_as_left(bench, issue):
    certificate = issue(bench.adjusted_multimeter())
    text, tree = text_of(content_of(certificate, "pdf")), etree.fromstring(content_of(certificate, "xml"))
    for words in ("Verdict, as found: fail", "Verdict, as left: pass", "±0.0004", "±0.000338", "Upper limit"):
        assert words in text
    points = tree.findall(".//{*}metaData[@refType='basic_conformity']")
    assert [point.findtext("{*}conformity") for point in points] == ["pass", "pass", "fail", "pass"]
    assert points[2].findtext(".//*[@refType='basic_toleranceLimitUpper']//{*}value") == "0.0004"


def test_an_amendment_recomputes_the_verdict(bench, issue, manager, technician):
    old = issue(bench.multimeter())
    session = amend(actor=manager, certificate=old, reason="Wrong tolerance")
    update_point(actor=technician, point=session.points.last(), upper="-0.001")
    new = issue(session)
    assert (old.verdict, new.verdict) == ("pass", "fail")
    assert "beyond its one limit" in text_of(content_of(new, "pdf"))


def test_no_cell_of_a_crowded_table_is_cut(bench, issue):
    data = snapshots.load(issue(bench.adjusted_multimeter()))
    data["wording"] = asdict(wording_in("ru"))
    for point in data["calibration"]["points"]:
        point.update(frequency="20000", function="Четырёхпроводное WWW, переменный ток")
        point["result"]["statement"] = "(−0.0000000792 ± 0.0000000062) MΩ, k = 2.13"
    with mock.patch.object(Document, "write_pdf", autospec=True) as write:
        render_certificate(data)
    boxes = [box for page in write.call_args.args[0].pages for box in page._page_box.descendants()]
    cells = [box for box in boxes if isinstance(box, TableCellBox)]
    overflows = [
        line.width - cell.width for cell in cells for line in cell.descendants() if isinstance(line, LineBox)
    ]
    assert len(cells) > 40
    assert max(overflows) < 0.5


def test_rendering_fetches_no_file(tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "secret.png")
    with mock.patch(
        "labcal.common.pdf.render_to_string", return_value=f'<img src="file://{tmp_path}/secret.png">'
    ):
        assert not PdfReader(io.BytesIO(render_pdf("any", {}))).pages[0].images


def test_a_laboratorys_own_key_seals_the_pdf(certificate, administrator, tmp_path):
    key, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    issuer, subject = (x509.Name.from_rfc4514_string(f"CN=Sample {name}") for name in ("Authority", "Seal"))
    public = x509.CertificateBuilder(issuer, subject, key.public_key(), 1, now, now + timedelta(1)).sign(
        key, SHA256()
    )
    bundle = pkcs12.serialize_key_and_certificates(b"", key, public, None, NoEncryption())
    install_key(actor=administrator, content=bundle, password="")
    (tmp_path / "issued.pdf").write_bytes(pdf := content_of(certificate, "pdf"))
    report = subprocess.run(["pdfsig", tmp_path / "issued.pdf"], capture_output=True, text=True).stdout
    for words in ("Sample Seal", "ETSI.CAdES.detached", "Total document signed", "Signature is Valid"):
        assert words in report
    assert "sealed with the laboratory’s key" in text_of(pdf)
    assert b'pdfaid:part="3"' in PdfReader(io.BytesIO(pdf)).root_object["/Metadata"].get_data()
