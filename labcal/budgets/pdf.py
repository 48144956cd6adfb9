"""Budgets and validation reports as PDF."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    from weasyprint import CSS, HTML  # slow to load, and few requests need it
    from weasyprint.urls import URLFetcher

    styles = [
        CSS(string=Path(str(finders.find(f"budgets/{name}.css"))).read_text("utf-8"))
        for name in ("report", "budget")
    ]
    document = HTML(string=render_to_string(template, context), url_fetcher=URLFetcher(allowed_protocols=()))
    return document.write_pdf(stylesheets=styles)
