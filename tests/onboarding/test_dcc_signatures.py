"""Whether a DCC's XML signature holds, and who signed."""

import base64
import hashlib
import io
import socket
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils
from lxml import etree
from signxml import XMLSigner, methods
from signxml.xades import XAdESSigner

from labcal.audit.models import Entry
from labcal.importers.dcc import read_dcc
from tests.support.api import as_file
from tests.support.dcc_files import column, one_table

UNSIGNED = one_table(column("Nominal", "1"), column("Value", "1.0000031", U="0.0000004"))
DS = "http://www.w3.org/2000/09/xmldsig#"
C14N = "http://www.w3.org/2001/10/xml-exc-c14n#"
ENVELOPED = f'<Transform Algorithm="{DS}enveloped-signature"/>'
FILTER = "http://www.w3.org/2002/06/xmldsig-filter2"


@pytest.fixture(autouse=True)
def offline(monkeypatch, request):
    if "db" not in request.fixturenames:
        monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("The check went online."))


class Signer:
    def __init__(self, name="Sample Institute", issuer=None, days=(-10, 10)):
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        start, end = (datetime.now(UTC) + timedelta(offset) for offset in days)
        issuer = issuer or self
        request = x509.CertificateBuilder(issuer.name, self.name, self.key.public_key(), 5, start, end)
        self.certificate = request.sign(issuer.key, hashes.SHA256())

    def sign(self, xml=UNSIGNED, signer=XMLSigner, chain=None, **options):
        signing = signer(signature_algorithm="ecdsa-sha256", **options)
        return etree.tostring(
            signing.sign(etree.fromstring(xml), key=self.key, cert=chain or [self.certificate])
        )

    def sign_by_the_standard(self, xml=UNSIGNED, transform=ENVELOPED, uri="", part=None):
        """As other software does, without signxml."""
        signed = etree.parse(io.BytesIO(xml))
        canonical = etree.tostring(
            signed if part is None else signed.find(part), method="c14n", exclusive=True, with_comments=False
        )
        info = (
            f'<SignedInfo xmlns="{DS}"><CanonicalizationMethod Algorithm="{C14N}"/>'
            '<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/>'
            f'<Reference URI="{uri}"><Transforms>{transform}<Transform Algorithm="{C14N}"/></Transforms>'
            '<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>'
            f"<DigestValue>{encoded(hashlib.sha256(canonical).digest())}</DigestValue></Reference></SignedInfo>"
        )
        to_sign = etree.tostring(etree.fromstring(info), method="c14n", exclusive=True)
        numbers = utils.decode_dss_signature(self.key.sign(to_sign, ec.ECDSA(hashes.SHA256())))
        value = encoded(b"".join(number.to_bytes(32) for number in numbers))
        der = encoded(self.certificate.public_bytes(serialization.Encoding.DER))
        signature = (
            f'<Signature xmlns="{DS}">{info}<SignatureValue>{value}</SignatureValue>'
            f"<KeyInfo><X509Data><X509Certificate>{der}</X509Certificate></X509Data></KeyInfo></Signature>"
        )
        end = b"</digitalCalibrationCertificate>"
        return xml.replace(end, signature.encode() + end)


def encoded(data):
    return base64.b64encode(data).decode()


def filtered(expression):
    return f'<Transform Algorithm="{FILTER}"><XPath xmlns="{FILTER}" Filter="subtract">{expression}</XPath></Transform>'


def outcomes(xml):
    return [(signature.holds, signature.signer) for signature in read_dcc(xml).signatures]


WITH_A_STYLE_SHEET = UNSIGNED.replace(b"?>\n", b'?>\n<?xml-stylesheet href="dcc.xsl"?>\n<!-- A note -->\n')
WAYS_OF_SIGNING = {
    "enveloped": lambda signer: signer.sign(),
    "enveloping": lambda signer: signer.sign(method=methods.enveloping),
    "XAdES": lambda signer: signer.sign(signer=XAdESSigner),
    "other software": lambda signer: signer.sign_by_the_standard(),
    "a style sheet": lambda signer: signer.sign_by_the_standard(WITH_A_STYLE_SHEET),
    "a style sheet that is not signed": lambda signer: b'<?xml-stylesheet href="dcc.xsl"?>' + signer.sign(),
    "a comment": lambda signer: signer.sign_by_the_standard(
        UNSIGNED.replace(b"<items>", b"<!-- A --><items>")
    ),
    "a filter": lambda signer: signer.sign_by_the_standard(transform=filtered("/descendant::ds:Signature")),
}


@pytest.mark.parametrize("way", WAYS_OF_SIGNING)
def test_a_signature_holds_until_a_digit_is_changed(way):
    xml = WAYS_OF_SIGNING[way](Signer())
    assert outcomes(xml) == [(True, "Sample Institute")]
    changed = read_dcc(xml.replace(b"1.0000031", b"1.0000013"))
    assert changed.signatures[0].holds is False
    assert "signature of Sample Institute does not hold: the file was changed" in changed.warnings[0]


def test_an_unsigned_file_has_no_signatures():
    assert (outcomes(UNSIGNED), read_dcc(UNSIGNED).warnings) == ([], [])


def test_the_signer_is_found_in_a_chain_and_is_not_vouched_for():
    authority = Signer("Sample Authority")
    signer = Signer(issuer=authority)
    [warning] = read_dcc(signer.sign(chain=[authority.certificate, signer.certificate])).warnings
    assert warning.startswith("The XML signature of Sample Institute holds")
    assert "names Sample Authority as its issuer. labcal does not verify whose key" in warning
    assert signer.certificate.fingerprint(hashes.SHA256()).hex() in warning


def test_another_keys_certificate_does_not_make_it_hold():
    assert outcomes(Signer().sign(chain=[Signer("Sample Other").certificate])) == [(False, "Sample Other")]


@pytest.mark.parametrize(
    ("days", "remark"), [((-20, -10), "The key expired on"), ((10, 20), "The key is not valid before")]
)
def test_a_key_outside_its_validity_is_pointed_out(days, remark):
    [signature] = read_dcc(Signer(days=days).sign()).signatures
    assert signature.holds
    assert remark in str(signature)
    assert "is self-signed" in str(signature)


def test_each_of_two_signatures_is_checked():
    twice = Signer("Sample Manager").sign_by_the_standard(Signer().sign_by_the_standard())
    assert outcomes(twice) == [(True, "Sample Institute"), (True, "Sample Manager")]


def test_a_signature_of_the_head_alone_does_not_hold_for_the_results():
    xml = UNSIGNED.replace(b"<administrativeData>", b'<administrativeData id="head">')
    [signature] = read_dcc(
        Signer().sign_by_the_standard(xml, "", "#head", "{*}administrativeData")
    ).signatures
    assert (signature.holds, signature.remark) == (
        False,
        "it does not cover the certificate's data and results.",
    )


@pytest.mark.parametrize(
    ("signed", "remark"),
    [
        (
            lambda signer: signer.sign().replace(b"X509Certificate>", b"X509SubjectName>"),
            "no readable certificate",
        ),
        (
            lambda signer: signer.sign().replace(b"X509Certificate>M", b"X509Certificate>A"),
            "no readable certificate",
        ),
        (lambda signer: signer.sign().replace(b"ecdsa-sha256", b"ecdsa-sha1"), "ECDSA_SHA1"),
        (lambda signer: signer.sign_by_the_standard(uri="another-file.xml"), "External URI"),
        (lambda signer: signer.sign_by_the_standard(transform=filtered("//comment")), "not supported"),
    ],
)
def test_what_cannot_be_checked_is_said_to_be_so(signed, remark):
    [signature] = read_dcc(signed(Signer())).signatures
    assert signature.holds is None
    assert "cannot be checked" in str(signature)
    assert remark in signature.remark


def test_the_api_and_the_standards_history_say_so(db, api, manager, bare_standard):
    xml = Signer().sign().replace(b"1.0000031", b"1.0000013")
    added = api(manager)(f"POST standards/{bare_standard.pk}/dcc/", {"file": as_file("a.xml", xml)})
    assert [(signature["holds"], signature["signer"]) for signature in added["signatures"]] == [
        (False, "Sample Institute")
    ]
    assert len(added["warnings"]) == 1
    assert "does not hold" in Entry.objects.get(action="imported the values of").after["Warnings"]
