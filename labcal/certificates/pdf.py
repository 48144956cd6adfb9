"""A certificate as PDF."""

import re

import segno
from django.template.loader import render_to_string

from labcal.budgets.figures import RULES
from labcal.calibrations.presentation import sweeps
from labcal.calibrations.record import Record
from labcal.certificates.coverage import WHAT_U_IS, Coverage
from labcal.certificates.further import further_of
from labcal.certificates.layouts import Design
from labcal.certificates.lines import functions_of, lines_of
from labcal.certificates.models import OptionalColumn, Section
from labcal.certificates.plots import conformity_plots
from labcal.certificates.results import AT_THE_CAPABILITY, OUTSIDE_THE_SCOPE, Setter, scope_mark
from labcal.certificates.snapshots import Data
from labcal.certificates.summary import states_of
from labcal.certificates.wording import PLACEHOLDER, Wording
from labcal.common.pdf import css_text, html_to_pdf, paper

INDENTATION = re.compile("\n[ \n]+")  # it is not drawn, and takes long to parse in every row


def qr_code(data: Data) -> str:
    return segno.make(data["verify_url"], error="m").png_data_uri(border=0, scale=4)


def _page_numbers(wording: Wording) -> str:
    parts = PLACEHOLDER.split(wording.say("Page {page} of {pages}"))
    content = (f"counter({part})" if index % 2 else css_text(part) for index, part in enumerate(parts))
    return f"@page {{ @bottom-right {{ content: {' '.join(content)} }} }}"


def certificate_html(data: Data, *, self_signed: bool = False) -> str:
    record: Record = data["calibration"]
    wording, design = Wording(**data["wording"]), Design(**data["layout"])
    functions = functions_of(record, design.notation)
    lines = lines_of(functions)
    measured = [line for line in lines if not line.is_check]
    results = [result for line in measured if (result := line.point["result"])]
    coverage = Coverage.of(results)
    plots = list(conformity_plots(lines, wording)) if Section.PLOT in design.sections else []
    has_annex = Section.BUDGETS in design.sections or Section.READINGS in design.sections
    further = [
        stated
        for function in functions
        for line in function.lines
        if (stated := further_of(line, function.measurement["result_label"]))
    ]
    is_numbered = len(measured) > 1 and bool(plots or has_annex or further)
    setter = Setter(wording, design, coverage, is_numbered, is_single=len(measured) == 1)
    tables = setter.tables(functions)
    curves = record.get("curves", [])
    claims = [stated for line in measured for stated in (line.point, *line.point.get("further_results", ()))]
    marks = {scope_mark(stated["in_scope"], stated["result"] or {}) for stated in claims}
    judged = [line for line in measured if line.point["verdict"]]
    context = {
        **data,
        "record": record,
        "wording": wording,
        "design": design,
        "self_signed": self_signed,
        "qr": qr_code(data) if "verify_url" in data else "",
        "incomplete": len(record["points"]) - len(lines),
        "states": states_of(record, lines) if len(lines) == len(record["points"]) else [],
        "zeros": {
            line.point["direction"]
            for line in measured
            for shown in line.point["shown"]
            if shown["name"] == "zero"
        },
        "single": measured[0] if setter.is_single else None,
        "result_label": functions[0].measurement["result_label"] if functions else "",
        "measured": measured,
        "not_judged": len({line.number for line in measured} - {line.number for line in judged}),
        "tables": tables,
        "is_sideways": any(table.is_sideways for table in tables),
        "is_numbered": is_numbered,
        "annexes": has_annex,
        "further": further,
        "curves": curves,
        "what_U_is": WHAT_U_IS,
        "coverage": list(coverage.statements.values()),
        "has_relative": any(line.figures.is_relative for line in measured),
        "explains_tur": judged and OptionalColumn.TUR in design.columns,
        "explains_risk": judged and OptionalColumn.RISK in design.columns,
        "outside_scope": OUTSIDE_THE_SCOPE in marks or any(curve["in_scope"] is False for curve in curves),
        "floor_applied": AT_THE_CAPABILITY in marks,
        "accredited": any(line.point["in_scope"] for line in measured),
        "rule": RULES.get(record["decision_rule"]),
        "specifications": list(dict.fromkeys(filter(None, (line.point["specification"] for line in judged)))),
        "has_checks": len(measured) < len(lines),
        "sweeps": sweeps(record, wording.say, wording.decimal_mark),
        "conformity_plots": plots,
    }
    return INDENTATION.sub("\n", render_to_string("certificates/certificate.html", context))


def certificate(data: Data, *, xml: bytes | None = None, self_signed: bool = False) -> bytes:
    css = (
        _page_numbers(Wording(**data["wording"])),
        paper(data["laboratory"]["paper_size"]),
        f"html {{ --colour: {Design(**data['layout']).colour} }}",
    )
    html = certificate_html(data, self_signed=self_signed)
    return html_to_pdf(
        html, "document", "certificates/certificate", "certificates/annex", css="\n".join(css), dcc=xml
    )
