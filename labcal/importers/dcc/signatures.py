"""Checking a certificate's XML signatures with the keys that they carry. Nothing is ever fetched."""

import base64
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from lxml import etree
from signxml import InvalidSignature, SignatureConfiguration, XMLVerifier

from labcal.importers.dcc.document import SIGNATURE, Element, certificate_in, find_all, parser, text

MOST_SIGNATURES = 5
_SIGNED_PARTS = ("administrativeData", "measurementResults")


@dataclass(frozen=True)
class Signature:
    holds: bool | None  # None where it cannot be checked
    signer: str = ""  # as its key's certificate names them
    issuer: str = ""  # of that certificate
    fingerprint: str = ""  # its SHA-256
    remark: str = ""

    def __str__(self) -> str:
        subject = f"The XML signature of {self.signer}" if self.signer else "The file's XML signature"
        if self.holds is None:
            return f"{subject} cannot be checked: {self.remark}"
        if not self.holds:
            return f"{subject} does not hold: {self.remark} Ask the issuer for the original."
        vouched = "is self-signed" if self.issuer == self.signer else f"names {self.issuer} as its issuer"
        return (
            f"{subject} holds: the file is as it was signed. The key's certificate {vouched}. labcal does not"
            f" verify whose key it is, so compare its SHA-256 fingerprint with the signer's: {self.fingerprint}."
            f" {self.remark}"
        ).strip()


class _Verifier(XMLVerifier):
    """Adds what signxml lacks for real certificates: several signatures, XPath filters and style sheets."""

    def __init__(self, number: int, before: bytes, after: bytes) -> None:
        super().__init__()
        self.number = number
        self.before = before
        self.after = after

    def _get_signature(self, root: Element) -> Element:
        return _signatures_in(root)[self.number]

    def _apply_transforms(self, payload: Element, **arguments: Any) -> bytes:
        if payload.getparent() is not None:
            return bytes(super()._apply_transforms(payload, **arguments))
        if "Signature" in _filters(arguments["transforms_node"]):
            # The usual filter of XAdES software takes all signatures out.
            etree.strip_elements(payload, SIGNATURE, with_tail=False)
        return self.before + bytes(super()._apply_transforms(payload, **arguments)) + self.after


def _filters(holder: Element | None) -> str:
    return "" if holder is None else " ".join(map(text, holder.iter("{*}XPath")))


def _signatures_in(root: Element) -> list[Element]:
    """The signatures, without the countersignatures inside them."""
    return [signature for signature in root.iter(SIGNATURE) if not list(signature.iterancestors(SIGNATURE))]


def _signers_certificate(signature: Element) -> x509.Certificate | None:
    """A chain may come in any order. The signer's has issued none of the others."""
    encoded = find_all(signature, "KeyInfo/X509Data/X509Certificate")
    try:
        chain = [x509.load_der_x509_certificate(base64.b64decode(text(part))) for part in encoded]
        issuers = {member.issuer for member in chain if member.issuer != member.subject}
        return next((member for member in chain if member.subject not in issuers), None)
    except (ValueError, x509.InvalidVersion):
        return None


def _name(name: x509.Name) -> str:
    kinds = (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
    parts = [str(attribute.value) for kind in kinds for attribute in name.get_attributes_for_oid(kind)]
    words = ", ".join(dict.fromkeys(parts)) or name.rfc4514_string()
    return "".join(filter(str.isprintable, words))[:200]


def _content(certificate: Element | None) -> list[tuple[object, ...]]:
    """Every element of its data and results, in a form that can be compared."""
    return [
        (element.tag, dict(element.attrib), element.text, element.tail if element is not part else None)
        for name in _SIGNED_PARTS
        for part in find_all(certificate, name)
        for element in part.iter()
    ]


def _signed_parts(root: Element, number: int, certificate: x509.Certificate) -> list[bytes]:
    """What the signature with this number covers. Raises InvalidSignature if that has changed."""
    document = etree.fromstring(etree.tostring(root), parser(keep_instructions=True))
    for later in _signatures_in(document)[number + 1 :]:
        later.tag = "added-later"
    etree.strip_elements(document, "added-later", with_tail=False)
    # A key that has expired since still shows whether the file was changed.
    checks = SignatureConfiguration(
        expect_references=True, verification_time=certificate.not_valid_before_utc
    )

    def verify(before: bytes, after: bytes) -> list[bytes]:
        verified = _Verifier(number, before, after).verify(
            document, x509_cert=certificate, expect_config=checks, parser=parser(keep_instructions=True)
        )
        return [part.signed_data for part in (verified if isinstance(verified, list) else [verified])]

    before = [etree.tostring(node) + b"\n" for node in root.itersiblings(preceding=True)]
    after = [b"\n" + etree.tostring(node) for node in root.itersiblings()]
    try:
        return verify(b"".join(reversed(before)), b"".join(after))
    except InvalidSignature:
        if not (before or after):
            raise
        return verify(b"", b"")  # signxml itself signs without what stands around the root


def _covers(signed: bytes, dcc: Element) -> bool:
    try:
        return _content(certificate_in(etree.fromstring(signed, parser()))) == _content(dcc)
    except etree.XMLSyntaxError:
        return False


def _validity(certificate: x509.Certificate) -> str:
    now = datetime.now(UTC)
    if now > certificate.not_valid_after_utc:
        return f"The key expired on {certificate.not_valid_after_utc:%Y-%m-%d}."
    if now < certificate.not_valid_before_utc:
        return f"The key is not valid before {certificate.not_valid_before_utc:%Y-%m-%d}."
    return ""


def _check(root: Element, number: int, dcc: Element) -> Signature:
    element = _signatures_in(root)[number]
    certificate = _signers_certificate(element)
    if certificate is None:
        return Signature(None, remark="it carries no readable certificate of its key.")

    def outcome(holds: bool | None, remark: str) -> Signature:
        fingerprint = certificate.fingerprint(hashes.SHA256()).hex()
        return Signature(holds, _name(certificate.subject), _name(certificate.issuer), fingerprint, remark)

    try:
        signed = _signed_parts(root, number, certificate)
    except InvalidSignature:
        if (filters := _filters(element)) and "Signature" not in filters:
            return outcome(None, "it selects what it signs in a way that is not supported.")
        return outcome(False, "the file was changed after it was signed.")
    except Exception as error:  # signxml, lxml and cryptography have no common class for a faulty signature
        return outcome(None, f"{str(error)[:200].rstrip('.')}.")
    if not any(_covers(part, dcc) for part in signed):
        return outcome(False, "it does not cover the certificate's data and results.")
    return outcome(True, _validity(certificate))


def check_signatures(root: Element, dcc: Element) -> list[Signature]:
    """`root` is the whole file with its processing instructions, and `dcc` the certificate that was read."""
    count = len(_signatures_in(root))
    signatures = [_check(root, number, dcc) for number in range(min(count, MOST_SIGNATURES))]
    if count > MOST_SIGNATURES:
        signatures.append(Signature(None, remark=f"only the first {MOST_SIGNATURES} of {count} are checked."))
    return signatures
