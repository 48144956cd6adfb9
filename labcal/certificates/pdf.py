"""Certificates, protocols and labels as PDF."""

from typing import Any

import segno

from labcal.bench.presentation import sweeps
from labcal.budgets.figures import RULES
from labcal.calibrations.record import PointRecord
from labcal.certificates.layout import results
from labcal.certificates.plots import conformity_plots
from labcal.certificates.snapshots import Data
from labcal.certificates.wording import PLACEHOLDER, Wording
from labcal.common.pdf import paper, render_pdf
from procedures.catalog.declaration import Detail


def _page_numbers(wording: Wording) -> str:
    """As CSS, with every character of the words escaped."""
    parts = PLACEHOLDER.split(" / ".join(wording.both("Page {page} of {pages}")))
    content = (
        f"counter({part})" if index % 2 else '"' + "".join(f"\\{ord(c):06x}" for c in part) + '"'
        for index, part in enumerate(parts)
    )
    return f"@page {{ @bottom-right {{ content: {' '.join(content)} }} }}"


def _render(
    name: str, data: Data, *sheets: str, css: str = "", xml: bytes | None = None, **context: Any
) -> bytes:
    if "verify_url" in data:
        context["qr"] = segno.make(data["verify_url"], error="m").svg_data_uri(border=0)
    if name != "label":
        css += paper(data["laboratory"]["paper_size"])
    context = {**data, "record": data["calibration"], **context}
    return render_pdf(f"certificates/{name}.html", context, *sheets, css=css, dcc=xml)


def certificate(data: Data, *, xml: bytes | None = None, self_signed: bool = False) -> bytes:
    record, wording = data["calibration"], Wording(**data["wording"])

    def say(phrase: str) -> str:
        return " / ".join(wording.both(phrase))

    return _render(
        "certificate",
        data,
        "document",
        css=_page_numbers(wording),
        xml=xml,
        wording=wording,
        self_signed=self_signed,
        rule=RULES.get(record["decision_rule"]),
        verdicts=[record[name].replace("-", " ") for name in ("verdict", "verdict_as_found")],
        sweeps=sweeps(record, say, wording.decimal_mark),
        conformity_plots=list(conformity_plots(record, say, wording.decimal_mark)),
        **results(record, wording),
    )


def protocol(
    data: Data, *, state: str, reasons: list[str], points: list[tuple[PointRecord, Detail | None]]
) -> bytes:
    return _render(
        "protocol", data, "document", "budgets/budget", state=state, reasons=reasons, points=points
    )


def label(data: Data) -> bytes:
    return _render("label", data, "certificates/label")
