"""A standard's certificate from a spreadsheet, and back into one."""

from datetime import date

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.errors import Refused
from labcal.common.forms import run_form
from labcal.common.uploads import CarriedFile
from labcal.equipment.certificate_forms import CertificateForm
from labcal.equipment.last_certificate import last_issuer
from labcal.equipment.models import CertifiedValue, StandardCertificate
from labcal.equipment.selectors import standards
from labcal.equipment.value_table import Cell, value_table
from labcal.onboarding import value_export
from labcal.onboarding.certificate_forms import TableForm
from labcal.onboarding.value_columns import FIELDS, LEFT_OUT
from labcal.onboarding.value_import import ValueRow, ValueSheet, add_from_sheet, read_values

CHOICES = [("", "Choose…"), (LEFT_OUT, "Leave it out"), *((name, names[0]) for name, names in FIELDS.items())]


def _chosen_columns(posted: QueryDict) -> dict[str, str]:
    """What each column holds. It goes by name and not by place, so that a choice outlasts a corrected file."""
    return dict(zip(posted.getlist("column"), posted.getlist("holds"), strict=False))


def _wrong_row(row: ValueRow, sheet: ValueSheet) -> tuple[int, str, list[tuple[str, str]]]:
    """Its line, the error that belongs to no column, and each cell with its error."""
    errors = [row.errors.get(column.name, "") for column in sheet.columns]
    return row.line, row.errors.get("", ""), list(zip(row.cells, errors, strict=True))


def _preview(sheet: ValueSheet) -> dict[str, object]:
    right = [row for row in sheet.rows if row.fields]
    table = value_table([CertifiedValue(**fields) for fields in sheet.values])
    of_headings = {fault.column: fault.message for fault in sheet.faults if fault.line is None}
    return {
        "sheet": sheet,
        "choices": CHOICES,
        "columns": [(column, of_headings.get(column.name, "")) for column in sheet.columns],
        "missing": [fault.message for fault in sheet.faults if fault.line is None and not fault.column],
        "wrong": [_wrong_row(row, sheet) for row in sheet.rows if row.errors],
        "table": [[Cell("Line", str(row.line)), *cells] for row, cells in zip(right, table, strict=True)],
    }


@allow(MANAGER)
def import_certificate(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    carried_file = CarriedFile(request, "file")
    carried_scan = CarriedFile(request, "scan")
    form = CertificateForm(*posted, user=request.user, initial={"issuer": last_issuer(standard)})
    table_form = TableForm(*posted, user=request.user)

    def read(file: object, **options: str) -> ValueSheet:
        columns = _chosen_columns(request.POST)
        return read_values(user=request.user, file=carried_file.file(), columns=columns, **options)

    sheet = run_form(table_form, read)

    def add(scan: object, **fields: str | bool | date | None) -> StandardCertificate | None:
        if not sheet or "add" not in request.POST:
            return None
        if not sheet.faults and request.POST["add"] != sheet.digest:
            raise Refused("The values have changed since the preview. Check them again below.")
        return add_from_sheet(
            actor=request.user, standard=standard, sheet=sheet, scan=carried_scan.file(), **fields
        )

    if (certificate := run_form(form, add)) and sheet:
        carried_file.release()
        carried_scan.release()
        messages.success(request, f"Saved, with {len(sheet.rows)} value{pluralize(sheet.rows)}.")
        return redirect(certificate)
    page = {
        "title": "Add a certificate from a spreadsheet",
        "intro": f"{standard}. Nothing is saved until you say so, and then all rows or none.",
        "standard": standard,
        "form": form,
        "table_form": table_form,
        "file": carried_file,
        "scan": carried_scan,
    }
    return render(request, "onboarding/certificate.html", {**page, **(_preview(sheet) if sheet else {})})


@allow(MANAGER)
def points(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    format = request.GET.get("export", "xlsx")
    return value_export.export_points(standard, format=format, decimal_mark=request.user.decimal_mark)


@allow(STAFF)
def export_values(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk)
    format = request.GET.get("export", "xlsx")
    return value_export.export_values(certificate, format=format, decimal_mark=request.user.decimal_mark)
