"""Certificates, protocols and labels as PDF. Rendering fetches nothing."""

import threading
from pathlib import Path
from typing import Any

import segno
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from labcal.bench.presentation import sweeps
from labcal.budgets.figures import RULES
from labcal.certificates.layout import results
from labcal.certificates.snapshots import Data

_ONE_AT_A_TIME = threading.Lock()  # Pango's font maps are not safe to share between threads


def _render(name: str, data: Data, *sheets: str, xml: bytes | None = None, **context: Any) -> bytes:
    from weasyprint import CSS, HTML, Attachment  # slow to load
    from weasyprint.urls import URLFetcher

    if "verify_url" in data:
        context["qr"] = segno.make(data["verify_url"], error="m").svg_data_uri(border=0)
    html = render_to_string(f"certificates/{name}.html", {**data, "record": data["calibration"], **context})
    texts = [Path(str(finders.find(f"{sheet}.css"))).read_text("utf-8") for sheet in sheets]
    paper = (
        "@page { size: letter }" if data["laboratory"]["paper_size"] == "Letter" and name != "label" else ""
    )
    attached = (
        Attachment(
            string=xml,
            name="dcc.xml",
            description="Digital Calibration Certificate",
            relationship="Alternative",
        )
        if xml
        else None
    )
    with _ONE_AT_A_TIME:
        return HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",))).write_pdf(
            stylesheets=[CSS(string=text) for text in (*texts, paper)],
            pdf_variant="pdf/a-3b",
            attachments=[attached] if attached else None,
        )


def certificate(data: Data, *, xml: bytes | None = None, self_signed: bool = False) -> bytes:
    record = data["calibration"]
    rule = RULES.get(record["decision_rule"])
    return _render(
        "certificate",
        data,
        "certificates/document",
        xml=xml,
        self_signed=self_signed,
        rule=rule,
        plots=sweeps(record),
        **results(record),
    )


def protocol(data: Data, *, state: str, reasons: list[str]) -> bytes:
    return _render("protocol", data, "certificates/document", "budgets/budget", state=state, reasons=reasons)


def label(data: Data) -> bytes:
    return _render("label", data, "certificates/label")
