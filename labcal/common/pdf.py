"""A template as PDF/A-3. Rendering fetches nothing."""

import gc
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

_ONE_AT_A_TIME = threading.Lock()  # Pango's font maps are not safe to share between threads


@contextmanager
def _collecting_later() -> Iterator[None]:
    """A layout is a great many objects that all live to its end, so looking for garbage meanwhile is wasted."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def paper(size: str) -> str:
    return "@page { size: letter }" if size == "Letter" else ""


def render_pdf(
    template: str, context: Mapping[str, Any], *sheets: str, css: str = "", dcc: bytes | None = None
) -> bytes:
    from weasyprint import CSS, HTML, Attachment  # slow to load
    from weasyprint.urls import URLFetcher

    html = render_to_string(template, context)
    styles = [Path(str(finders.find(f"{sheet}.css"))).read_text("utf-8") for sheet in sheets]
    attached = [Attachment(string=dcc, name="dcc.xml", relationship="Alternative")] if dcc else None
    with _ONE_AT_A_TIME, _collecting_later():
        document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",)))
        return document.write_pdf(
            stylesheets=[CSS(string=text) for text in (*styles, css)],
            pdf_variant="pdf/a-3b",
            attachments=attached,
        )
