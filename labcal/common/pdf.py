"""A template as PDF/A-3. Rendering fetches nothing."""

import gc
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

if TYPE_CHECKING:
    from weasyprint import CSS

_ONE_AT_A_TIME = threading.Lock()  # Pango's font maps are not safe to share between threads
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
_DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")
_ARCHIVAL = "img { image-rendering: crisp-edges }"  # PDF/A forbids pictures that ask to be interpolated


@contextmanager
def _collecting_later() -> Iterator[None]:
    """Pauses the garbage collector. A layout makes many objects and frees none until it ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def paper(size: str) -> str:
    """The CSS for a paper size. The style sheets are written for A4."""
    if size != "Letter":
        return ""
    return "@page { size: letter } @page sideways { size: letter landscape }"


def printable(text: str) -> str:
    """Without control characters, which PDF forbids, and direction overrides, which could reverse figures."""
    return _DIRECTION_OVERRIDES.sub("", _CONTROL.sub(" ", text))


def css_text(text: str) -> str:
    """As a CSS string, with every character escaped."""
    return '"' + "".join(f"\\{ord(character):06x}" for character in printable(text)) + '"'


@cache
def _style_sheet(name: str) -> "CSS":
    from weasyprint import CSS  # slow to load

    return CSS(string=Path(str(finders.find(f"{name}.css"))).read_text("utf-8"))


def html_to_pdf(html: str, *sheets: str, css: str = "", dcc: bytes | None = None) -> bytes:
    from weasyprint import CSS, HTML, Attachment  # slow to load
    from weasyprint.urls import URLFetcher

    attached = [Attachment(string=dcc, name="dcc.xml", relationship="Alternative")] if dcc else None
    with _ONE_AT_A_TIME, _collecting_later():
        document = HTML(string=printable(html), url_fetcher=URLFetcher(allowed_protocols=("data",)))
        return document.write_pdf(
            stylesheets=[*map(_style_sheet, sheets), CSS(string=_ARCHIVAL + css)],
            pdf_variant="pdf/a-3b",
            attachments=attached,
        )


def render_pdf(
    template: str, context: Mapping[str, object], *sheets: str, css: str = "", dcc: bytes | None = None
) -> bytes:
    return html_to_pdf(render_to_string(template, context), *sheets, css=css, dcc=dcc)
