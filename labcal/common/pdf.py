"""A template as PDF/A-3. Rendering fetches nothing."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

_ONE_AT_A_TIME = threading.Lock()  # Pango's font maps are not safe to share between threads


def render_pdf(
    template: str, context: Mapping[str, Any], *sheets: str, letter: bool = False, dcc: bytes | None = None
) -> bytes:
    from weasyprint import CSS, HTML, Attachment  # slow to load
    from weasyprint.urls import URLFetcher

    html = render_to_string(template, context)
    styles = [Path(str(finders.find(f"{sheet}.css"))).read_text("utf-8") for sheet in sheets]
    styles += ["@page { size: letter }"] * letter
    attached = [Attachment(string=dcc, name="dcc.xml", relationship="Alternative")] if dcc else None
    with _ONE_AT_A_TIME:
        document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",)))
        return document.write_pdf(
            stylesheets=[CSS(string=text) for text in styles], pdf_variant="pdf/a-3b", attachments=attached
        )
