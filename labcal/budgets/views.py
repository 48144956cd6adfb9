from typing import Any

from django.forms import formset_factory
from django.http import HttpResponse
from django.shortcuts import render

from labcal.accounts.http import SignedIn
from labcal.budgets import forms
from labcal.budgets.tables import spreadsheet_rows
from labcal.budgets.validation import report_pdf, validate
from labcal.common import spreadsheets
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.downloads import download
from labcal.common.pdf import render_pdf
from procedures.gum import RequestError
from procedures.requests import evaluate_request


def _evaluate(form: forms.BudgetForm, rows: Any) -> dict[str, Any] | None:
    if not all([form.is_valid(), rows.is_valid()]):
        return None
    given = [row for row in rows.cleaned_data if row]
    inputs = {row["name"]: row["entry"] for row in given}
    try:
        if len(inputs) < len(given):
            raise RequestError("inputs", "Two inputs have the same name.")
        return evaluate_request({**form.request(), "inputs": inputs}).to_json()
    except RequestError as error:
        form.add_error(None, str(error))
        return None


@allow(STAFF)
def calculator(request: SignedIn) -> HttpResponse:
    form = forms.BudgetForm(request.POST or None, user=request.user)
    rows = formset_factory(forms.InputForm, extra=3)(request.POST or None, form_kwargs={"user": request.user})
    result, export = _evaluate(form, rows), request.POST.get("export", "")
    if result and export == "pdf":
        return download(
            render_pdf("budgets/budget_report.html", {"result": result}, "document", "budgets/budget"),
            "budget.pdf",
        )
    if result and export in spreadsheets.FORMATS:
        return spreadsheets.export(
            spreadsheet_rows("Uncertainty budget", result), name="budget", format=export
        )
    return render(
        request,
        "budgets/calculator.html",
        {"title": "Calculator", "form": form, "rows": rows, "result": result},
    )


@allow(MANAGER)
def validation(request: SignedIn) -> HttpResponse:
    report = validate()
    if "pdf" in request.GET:
        return download(report_pdf(report), "labcal-validation.pdf")
    return render(
        request,
        "budgets/validation.html",
        {"title": "Software validation", "actions": [("Download the report", "?pdf")], **report},
    )
