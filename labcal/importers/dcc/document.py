"""Getting at the XML safely, and finding things in it whatever the schema version's namespaces."""

import io
import re
from collections.abc import Iterator
from typing import TypeAlias

from lxml import etree
from pypdf import PdfReader

from labcal.importers import limits
from labcal.parsing.errors import FileError

Element: TypeAlias = etree._Element
_ROOT = "digitalCalibrationCertificate"
SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"
_TOO_DEEP = 100  # levels of elements
_BLANK_START = re.compile(rb"^(?:\xef\xbb\xbf)?\s+")


def load(data: bytes) -> Element:
    certificate = certificate_in(parse(data))
    if certificate is None:
        raise FileError("file", f"This XML is not a digital calibration certificate: it has no {_ROOT}.")
    return certificate


def certificates_in(root: Element) -> list[Element]:
    """The file's certificates, without those that stand inside another, such as a standard's."""
    every = root.iter("{*}" + _ROOT)
    return [certificate for certificate in every if not list(certificate.iterancestors("{*}" + _ROOT))]


def certificate_in(root: Element) -> Element | None:
    return next(root.iter("{*}" + _ROOT), None)


def parse(data: bytes, *, keep_instructions: bool = False) -> Element:
    """The root of the XML, or of the one that a PDF carries."""
    limits.check_size(data, limits.DCC_BYTES)
    xml = _attachment(data) if data.lstrip()[:5] == b"%PDF-" else data
    if re.search(rb"<!(?:DOCTYPE|ENTITY)", xml.replace(b"\0", b"")):
        raise _has_dtd()
    try:
        reader = parser(keep_instructions=keep_instructions, encoding=_true_encoding(xml))
        root = etree.fromstring(_BLANK_START.sub(b"", xml), reader)
    except etree.XMLSyntaxError as error:
        raise FileError("file", f"This is not well-formed XML: {error.msg[:200]}.") from error
    if root.getroottree().docinfo.doctype:
        raise _has_dtd()
    if root.find("/".join(["*"] * _TOO_DEEP)) is not None:
        raise FileError("file", "The XML is nested far more deeply than any certificate.")
    return root


def parser(*, keep_instructions: bool = False, encoding: str | None = None) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=not keep_instructions,
        huge_tree=True,  # a certificate may hold its own PDF as one text of over 10 MB
        encoding=encoding,
    )


def _attachment(pdf: bytes) -> bytes:
    try:
        attached = [content for group in PdfReader(io.BytesIO(pdf)).attachments.values() for content in group]
    except Exception as error:  # pypdf has no one error for a damaged file
        raise FileError("file", "The PDF cannot be read: it may be damaged, or have a password.") from error
    certificates = {content for content in attached if _ROOT.encode() in content[:20_000].replace(b"\0", b"")}
    if not certificates:
        raise FileError(
            "file", "This PDF carries no digital calibration certificate. Ask its issuer for one."
        )
    if len(certificates) > 1:
        raise FileError(
            "file", "This PDF carries several digital certificates. Save the right one and use that."
        )
    xml = certificates.pop()
    limits.check_size(xml, limits.DCC_BYTES)
    return xml


def _has_dtd() -> FileError:
    return FileError("file", "The file has a DTD or entity declarations, which no certificate needs.")


def _true_encoding(xml: bytes) -> str | None:
    """The encoding to read it in, where the declared one would mislead."""
    declaration = xml[:100]
    if re.search(rb"encoding=.utf-16", declaration, re.IGNORECASE):
        return "utf-8"  # .NET writers declare UTF-16 in text that is then saved as UTF-8
    if re.search(rb"encoding=.shift[_-]jis", declaration, re.IGNORECASE):
        return "cp932"  # as Windows writes it; strict Shift JIS has ¥ where D-SI's units have a backslash
    return None


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def find_all(element: Element | None, path: str) -> Iterator[Element]:
    steps = "/".join("{*}" + step for step in path.split("/"))
    return iter(()) if element is None else element.iterfind(steps)


def find(element: Element | None, *paths: str) -> Element | None:
    return next((match for path in paths for match in find_all(element, path)), None)


def text(element: Element | None, *paths: str) -> str:
    holder = find(element, *paths) if paths else element
    if holder is None:
        return ""
    return " ".join("".join(map(str, holder.itertext())).split())


def wording(element: Element | None) -> str:
    """A text given in several languages: the English one, or else the first."""
    contents = list(find_all(element, "content"))
    english = (content for content in contents if content.get("lang") == "en")
    return text(next(english, contents[0] if contents else element))


def ref_types(element: Element) -> list[str]:
    return (element.get("refType") or "").split()


def clues(element: Element) -> str:
    """All that says what an element is: its reference type and its name in every language."""
    names = (
        text(content) for tag in ("name", "description") for content in find_all(element, f"{tag}/content")
    )
    return " ".join([element.get("refType") or "", *names])
