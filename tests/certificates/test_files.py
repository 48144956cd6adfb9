import io
import re
import subprocess
from datetime import date, timedelta
from decimal import Decimal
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

from labcal.accounts.services import authorise
from labcal.calibrations.services.points import update_point
from labcal.certificates import snapshots
from labcal.certificates.files import content_of
from labcal.certificates.services import amend
from labcal.certificates.signing import install_key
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
        ("ohmmeter", "(−100 ± 150) nΩ"),
        ("inductor", "(1.0001270 ± 0.0000096) H, k = 2"),
        ("thermal_converter", "µV/V"),
        ("power_sensor", "(1.080 ± 0.031)"),
        ("adjusted_multimeter", "(−792 ± 62) µV"),
        ("multimeter", "(18 ± 14) µV"),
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
    printed = re.findall(r"\(([−\d.]+) ± ([\d.]+)\)", text)
    ratios = {
        (Decimal(value.replace("−", "-")) / Decimal(U), Decimal(U).normalize().as_tuple().digits)
        for value, U in printed
    }
    for U in stated:  # the PDF may move the decimal point, for a prefix
        value = Decimal(U.getparent().getparent().getparent().findtext("{*}value"))
        assert (value / Decimal(U.text), Decimal(U.text).normalize().as_tuple().digits) in ratios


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
    for words in ("As found FAIL", "As left PASS", "±400 µV ±338 µV", "Upper limit"):
        assert words in " ".join(text.replace("\u03bc", "µ").split())
    points = tree.findall(".//{*}metaData[@refType='basic_conformity']")
    assert [point.findtext("{*}conformity") for point in points] == ["pass", "pass", "fail", "pass"]
    assert points[2].findtext(".//*[@refType='basic_toleranceLimitUpper']//{*}value") == "0.000400"


def test_an_amendment_recomputes_the_verdict(bench, issue, manager, technician):
    old = issue(bench.multimeter())
    session = amend(actor=manager, certificate=old, reason="Wrong tolerance")
    update_point(actor=technician, point=session.points.last(), upper="-0.001")
    new = issue(session)
    assert (old.verdict, new.verdict) == ("pass", "fail")
    assert "beyond its one limit" in text_of(content_of(new, "pdf"))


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
