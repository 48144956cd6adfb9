"""An issued certificate's results as a spreadsheet, in each point's own unit and with the printed digits."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.http import Http404, HttpResponse

from labcal.accounts.models import Notation
from labcal.budgets.figures import printed
from labcal.calibrations.notation import shown_number
from labcal.calibrations.printed_limits import acceptance_of, tolerance_of
from labcal.certificates import snapshots
from labcal.certificates.files import name_of
from labcal.certificates.lines import Line, functions_of
from labcal.certificates.models import Certificate
from labcal.common import spreadsheets
from labcal.common.models import decimal_or_none
from procedures.gum.result_json import ResultJson

Row = dict[str, object]


def _of_result(label: str, result: ResultJson, in_scope: bool | None) -> Row:
    figures = printed(result)
    row: Row = {
        "Result is": label,
        "Result": Decimal(figures.value),
        "U": Decimal(figures.U),
        "Unit of result": result["unit"],
        "k": Decimal(figures.k),
        "Coverage probability": min(Decimal(f"{result['coverage_probability']:.3f}"), Decimal("0.999")),
        "Accredited": in_scope,
    }
    if decision := result.get("conformity"):
        row["Lower tolerance"], row["Upper tolerance"] = tolerance_of(result)
        row["Lower acceptance limit"], row["Upper acceptance limit"] = acceptance_of(result)
        row["Verdict"] = decision["verdict"]
    return row


def _rows(line: Line, function: str, result_label: str) -> Iterator[Row]:
    point = line.point
    row: Row = {"No.": line.number, "Function": function, "State": line.state}
    if point["result"] is None:
        yield {**row, "Result is": point["instruction"], "Verdict": point["verdict"]}
        return
    row |= {
        "Variant": point["variant"],
        "Range": decimal_or_none(point["range"]),
        "Nominal": decimal_or_none(point["nominal"]),
        "Unit": point["unit"],
        "Frequency (Hz)": decimal_or_none(point["frequency"]),
    }
    beside: Row = {}
    for shown in point["shown"]:
        heading = shown["label"] if shown["unit"] == point["unit"] else f"{shown['label']} ({shown['unit']})"
        beside[heading] = shown_number(shown)
    yield row | beside | _of_result(result_label, point["result"], point["in_scope"])
    for further in point.get("further_results", ()):
        yield row | _of_result(further["label"], further["result"], further["in_scope"])


def _headings(rows: list[Row]) -> list[str]:
    """The headings under which some row has a value. One that only a later row has keeps its place in that row."""
    headings: list[str] = []
    for row in rows:
        after = 0
        for heading in row:
            if heading not in headings:
                headings.insert(after, heading)
            after = headings.index(heading) + 1
    return [heading for heading in headings if any(row.get(heading) not in (None, "") for row in rows)]


def results_of(certificate: Certificate, format: str) -> HttpResponse:
    if format not in spreadsheets.FORMATS:
        raise Http404
    record = snapshots.load(certificate)["calibration"]
    about: Row = {
        "Certificate": certificate.number,
        "Status": certificate.status,
        "Serial number": record["item"]["serial"],
        "Measured": certificate.measured_on,
        "Simulated": record["simulated"] or None,
    }
    rows = [
        about | row
        for function in functions_of(record, Notation.PREFIX)
        for line in function.lines
        for row in _rows(line, function.name, function.measurement["result_label"])
    ]
    headings = _headings(rows)
    table: list[Sequence[object]] = [headings, *([row.get(heading) for heading in headings] for row in rows)]
    return spreadsheets.export(
        table, name=name_of(certificate, format).removesuffix(f".{format}"), format=format
    )
