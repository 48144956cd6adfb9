"""Certificates, protocols and labels as PDF."""

from typing import Any

import segno

from labcal.bench.presentation import sweeps, tolerance_plot
from labcal.budgets.figures import RULES
from labcal.certificates.layout import results
from labcal.certificates.snapshots import Data
from labcal.common.pdf import render_pdf


def _render(name: str, data: Data, *sheets: str, xml: bytes | None = None, **context: Any) -> bytes:
    if "verify_url" in data:
        context["qr"] = segno.make(data["verify_url"], error="m").svg_data_uri(border=0)
    letter = data["laboratory"]["paper_size"] == "Letter" and name != "label"
    context = {**data, "record": data["calibration"], **context}
    return render_pdf(f"certificates/{name}.html", context, *sheets, letter=letter, dcc=xml)


def certificate(data: Data, *, xml: bytes | None = None, self_signed: bool = False) -> bytes:
    record = data["calibration"]
    rule = RULES.get(record["decision_rule"])
    return _render(
        "certificate",
        data,
        "document",
        xml=xml,
        self_signed=self_signed,
        rule=rule,
        plots=sweeps(record),
        tolerance_plot=tolerance_plot(record),
        **results(record),
    )


def protocol(data: Data, *, state: str, reasons: list[str]) -> bytes:
    return _render("protocol", data, "document", "budgets/budget", state=state, reasons=reasons)


def label(data: Data) -> bytes:
    return _render("label", data, "certificates/label")
