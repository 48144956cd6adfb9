"""The elements that all parts of a DCC are built from. Every text passes through `clean`."""

import re
from collections.abc import Iterable
from importlib import metadata

from lxml.builder import ElementMaker

from labcal.calibrations.record import Item
from labcal.importers.dcc.document import Element
from labcal.importers.dcc.dsi_units import dsi_unit

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
DCC = ElementMaker(namespace=NAMESPACES["dcc"], nsmap=NAMESPACES)
SI = ElementMaker(namespace=NAMESPACES["si"], nsmap=NAMESPACES)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VERDICTS = {"conditional-pass": "conditionalPass", "conditional-fail": "conditionalFail"}


def clean(words: str) -> str:
    """The schema takes no empty text."""
    return _NOT_IN_XML.sub(" ", words).strip() or "-"


def element(tag: str, *children: Element | None, ref_type: str = "") -> Element:
    """Children that are None are left out."""
    made: Element = DCC(tag, *(child for child in children if child is not None))
    if ref_type:
        made.set("refType", ref_type)
    return made


def listed(tag: str, children: Iterable[Element]) -> Element | None:
    """The schema takes no empty list."""
    made = element(tag, *children)
    return made if len(made) else None


def plain(tag: str, words: str) -> Element | None:
    return DCC(tag, clean(words)) if words else None


def text(tag: str, words: str) -> Element:
    return element(tag, DCC.content(clean(words), lang="en"))


def real(value: str, unit: str, *uncertainty: Element) -> Element:
    made: Element = SI.real(SI.value(value), SI.unit(dsi_unit(_NOT_IN_XML.sub("", unit))), *uncertainty)
    return made


def quantity(name: str, value: str, unit: str, ref_type: str = "", tag: str = "quantity") -> Element:
    return element(tag, text("name", name), real(value, unit), ref_type=ref_type)


def in_words(name: str, words: str, ref_type: str = "", tag: str = "quantity") -> Element:
    """A quantity that is no number."""
    return element(tag, text("name", name), text("noQuantity", words), ref_type=ref_type)


def declaration(tag: str, name: str, words: str, *more: Element | None, ref_type: str = "") -> Element:
    return element(tag, text("name", name), text("declaration", words), *more, ref_type=ref_type)


def conformity(verdict: str) -> Element | None:
    return plain("conformity", _VERDICTS.get(verdict, verdict))


def identification(issuer: str, name: str, value: str, ref_type: str = "") -> Element:
    mark = DCC.value(clean(value))
    return element("identification", DCC.issuer(issuer), mark, text("name", name), ref_type=ref_type)


def identity(instrument: Item) -> list[Element | None]:
    """Its maker, type and marks."""
    marks = [identification("manufacturer", "Serial number", instrument["serial"], "basic_serialNumber")]
    if instrument["asset_number"]:
        marks.append(identification("owner", "Asset number", instrument["asset_number"]))
    maker = element("manufacturer", text("name", instrument["maker"])) if instrument["maker"] else None
    return [maker, plain("model", instrument["model"]), listed("identifications", marks)]


def software() -> Element:
    """PTB's Schematron wants a release such as v1.2.3, with nothing after it."""
    numbers = re.findall(r"[0-9]+", metadata.version("labcal"))[:3]
    return element("software", text("name", "labcal"), DCC.release("v" + ".".join(numbers)))
