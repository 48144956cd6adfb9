"""A certificate as PDF."""

import re

import segno
from django.template.loader import render_to_string

from labcal.budgets.figures import RULES
from labcal.calibrations.presentation import sweeps
from labcal.calibrations.record import Record
from labcal.certificates.coverage import WHAT_U_IS, Coverage
from labcal.certificates.further import Further, further_of
from labcal.certificates.layouts import Design
from labcal.certificates.lines import Function, Line, functions_of, lines_of
from labcal.certificates.models import OptionalColumn, Section
from labcal.certificates.plots import conformity_plots
from labcal.certificates.results import AT_THE_CAPABILITY, OUTSIDE_THE_SCOPE, Typesetter, scope_mark
from labcal.certificates.snapshot_data import DraftData
from labcal.certificates.summary import states_of
from labcal.certificates.wording import PLACEHOLDER, Wording
from labcal.common.pdf import css_text, html_to_pdf, paper

INDENTATION = re.compile("\n[ \n]+")  # it is not drawn, and takes long to parse in every row


def qr_code(address: str) -> str:
    return segno.make(address, error="m").png_data_uri(border=0, scale=4)


def _page_numbers(wording: Wording) -> str:
    parts = PLACEHOLDER.split(wording.say("Page {page} of {pages}"))
    content = (f"counter({part})" if index % 2 else css_text(part) for index, part in enumerate(parts))
    return f"@page {{ @bottom-right {{ content: {' '.join(content)} }} }}"


def _further_results(functions: list[Function]) -> list[Further]:
    results = []
    for function in functions:
        for line in function.lines:
            if further := further_of(line, function.measurement["result_label"]):
                results.append(further)
    return results


def _scope_marks(measured: list[Line]) -> set[str]:
    marks = {scope_mark(line.point["in_scope"], line.result) for line in measured}
    for line in measured:
        for further in line.point.get("further_results", ()):
            marks.add(scope_mark(further["in_scope"], further["result"]))
    return marks


def _notes(record: Record, measured: list[Line], coverage: Coverage, design: Design) -> dict[str, object]:
    """What decides the notes under the tables of results."""
    marks = _scope_marks(measured)
    has_curve_outside_scope = any(curve["in_scope"] is False for curve in record.get("curves", ()))
    has_verdicts = any(line.point["verdict"] for line in measured)
    less_zero = [line for line in measured if any(shown["name"] == "zero" for shown in line.point["shown"])]
    return {
        "what_U_is": WHAT_U_IS,
        "coverage": list(coverage.statements.values()),
        "outside_scope": OUTSIDE_THE_SCOPE in marks or has_curve_outside_scope,
        "floor_applied": AT_THE_CAPABILITY in marks,
        "zeros": {line.point["direction"] for line in less_zero},
        "has_relative": any(line.figures.is_relative for line in measured),
        "explains_tur": has_verdicts and OptionalColumn.TUR in design.columns,
        "explains_risk": has_verdicts and OptionalColumn.RISK in design.columns,
    }


def _conformity(record: Record, lines: list[Line]) -> dict[str, object]:
    """What the statement of conformity is made from. A draft that lacks some results has no verdict."""
    measured = [line for line in lines if not line.is_check]
    judged = [line for line in measured if line.point["verdict"]]
    specifications = [line.point["specification"] for line in judged if line.point["specification"]]
    is_complete = len(lines) == len(record["points"])
    return {
        "states": states_of(record, lines) if is_complete else [],
        "rule": RULES.get(record["decision_rule"]),
        "specifications": list(dict.fromkeys(specifications)),
        "not_judged": len({line.number for line in measured} - {line.number for line in judged}),
        "has_checks": len(measured) < len(lines),
    }


def certificate_html(data: DraftData, *, self_signed: bool = False) -> str:
    """Of a draft, or of an issued certificate's snapshot."""
    record = data["calibration"]
    wording = Wording(**data["wording"])
    design = Design(**data["layout"])
    verify_url = data.get("verify_url")

    functions = functions_of(record, design.notation)
    lines = lines_of(functions)
    measured = [line for line in lines if not line.is_check]
    coverage = Coverage.of([line.result for line in measured])
    plots = list(conformity_plots(lines, wording)) if Section.PLOT in design.sections else []
    further = _further_results(functions)
    has_annex = Section.BUDGETS in design.sections or Section.READINGS in design.sections
    is_single = len(measured) == 1
    is_numbered = len(measured) > 1 and bool(plots or has_annex or further)
    tables = Typesetter(wording, design, coverage, is_numbered, is_single).tables(functions)

    context = {
        **data,
        **_notes(record, measured, coverage, design),
        **_conformity(record, lines),
        "record": record,
        "wording": wording,
        "design": design,
        "self_signed": self_signed,
        "qr": qr_code(verify_url) if isinstance(verify_url, str) else "",
        "incomplete": len(record["points"]) - len(lines),
        "accredited": any(line.point["in_scope"] for line in measured),
        "single": measured[0] if is_single else None,
        "result_label": functions[0].measurement["result_label"] if functions else "",
        "measured": measured,
        "tables": tables,
        "is_sideways": any(table.is_sideways for table in tables),
        "is_numbered": is_numbered,
        "annexes": has_annex,
        "further": further,
        "curves": record.get("curves", []),
        "sweeps": sweeps(record, wording.say, wording.decimal_mark),
        "conformity_plots": plots,
    }
    return INDENTATION.sub("\n", render_to_string("certificates/certificate.html", context))


def certificate(data: DraftData, *, xml: bytes | None = None, self_signed: bool = False) -> bytes:
    css = (
        _page_numbers(Wording(**data["wording"])),
        paper(data["laboratory"]["paper_size"]),
        f"html {{ --colour: {data['layout']['colour']} }}",
    )
    html = certificate_html(data, self_signed=self_signed)
    return html_to_pdf(
        html, "document", "certificates/certificate", "certificates/annex", css="\n".join(css), dcc=xml
    )
