"""The elements that all parts of a DCC are built from.

They are joined as text, which is several times faster than building a tree. Only `_escaped` turns a string
into Markup, so nothing that a person typed can become an element.
"""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib import metadata
from typing import NewType
from xml.sax.saxutils import escape, unescape

from labcal.calibrations.record import Item
from labcal.importers.dcc.dsi_units import dsi_unit

Markup = NewType("Markup", str)
NOTHING = Markup("")
HIGHEST_PROBABILITY = 0.9999  # 1 would claim certainty

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VERDICTS = {"conditional-pass": "conditionalPass", "conditional-fail": "conditionalFail"}


@lru_cache(maxsize=1024)
def _escaped(words: str) -> Markup:
    """An empty text becomes a dash, because the schema forbids it."""
    return Markup(escape(_NOT_IN_XML.sub(" ", words).strip() or "-"))


@lru_cache(maxsize=256)
def _unit(symbol: str) -> Markup:
    return _escaped(dsi_unit(_NOT_IN_XML.sub("", symbol)))


def units_outside_si(markup: Markup) -> list[str]:
    return [unescape(unit) for unit in dict.fromkeys(re.findall(r"<si:unit>(\|[^<]*)", markup))]


def element(tag: str, *children: Markup, ref_type: str = "") -> Markup:
    typed = f' refType="{ref_type}"' if ref_type else ""
    return Markup(f"<dcc:{tag}{typed}>{''.join(children)}</dcc:{tag}>")


def listed(tag: str, children: Iterable[Markup]) -> Markup:
    """A list, which is left out if it is empty, as the schema demands."""
    members = list(children)
    return element(tag, *members) if members else NOTHING


def plain(tag: str, words: str) -> Markup:
    """An element of plain text, which is left out if the text is empty."""
    return element(tag, _escaped(words)) if words else NOTHING


def text(tag: str, words: str) -> Markup:
    return Markup(f'<dcc:{tag}><dcc:content lang="en">{_escaped(words)}</dcc:content></dcc:{tag}>')


def real(value: str, unit: str, uncertainty: Markup = NOTHING) -> Markup:
    return Markup(
        f"<si:real><si:value>{_escaped(value)}</si:value><si:unit>{_unit(unit)}</si:unit>{uncertainty}</si:real>"
    )


def expanded(U: str, k: str, probability: float | None) -> Markup:
    """D-SI writes NaN for what is not known."""
    stated = "NaN" if probability is None else f"{min(probability, HIGHEST_PROBABILITY):.4f}"
    return Markup(
        "<si:measurementUncertaintyUnivariate><si:expandedMU>"
        f"<si:valueExpandedMU>{_escaped(U)}</si:valueExpandedMU>"
        f"<si:coverageFactor>{_escaped(k)}</si:coverageFactor>"
        f"<si:coverageProbability>{stated}</si:coverageProbability>"
        "</si:expandedMU></si:measurementUncertaintyUnivariate>"
    )


def quantity(name: str, value: str, unit: str, ref_type: str = "", tag: str = "quantity") -> Markup:
    return element(tag, text("name", name), real(value, unit), ref_type=ref_type)


def in_words(name: str, words: str, ref_type: str = "", tag: str = "quantity") -> Markup:
    """A quantity that is no number."""
    return element(tag, text("name", name), text("noQuantity", words), ref_type=ref_type)


def declaration(tag: str, name: str, words: str, *more: Markup, ref_type: str = "") -> Markup:
    return element(tag, text("name", name), text("declaration", words), *more, ref_type=ref_type)


def conformity(verdict: str) -> Markup:
    return plain("conformity", _VERDICTS.get(verdict, verdict))


def identification(issuer: str, name: str, value: str, ref_type: str = "") -> Markup:
    mark = element("value", _escaped(value))
    return element("identification", plain("issuer", issuer), mark, text("name", name), ref_type=ref_type)


def identity(instrument: Item) -> list[Markup]:
    """Its maker, type and marks."""
    marks = [identification("manufacturer", "Serial number", instrument["serial"], "basic_serialNumber")]
    if instrument["asset_number"]:
        marks.append(identification("owner", "Asset number", instrument["asset_number"]))
    maker = element("manufacturer", text("name", instrument["maker"])) if instrument["maker"] else NOTHING
    return [maker, plain("model", instrument["model"]), listed("identifications", marks)]


@cache
def software() -> Markup:
    """PTB's Schematron wants a release such as v1.2.3, with nothing after it."""
    numbers = re.findall(r"[0-9]+", metadata.version("labcal"))[:3]
    return element("software", text("name", "labcal"), plain("release", "v" + ".".join(numbers)))
