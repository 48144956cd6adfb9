import json

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from labcal.budgets.calculator import Calculator
from labcal.budgets.pdf import render_pdf
from labcal.budgets.tables import spreadsheet_rows
from labcal.budgets.validation import validation_report
from labcal.common import spreadsheets
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.downloads import download

EXPORTS = ("pdf", *spreadsheets.FORMATS, "json")


@allow(STAFF)
def calculator(request: HttpRequest) -> HttpResponse:
    typed = Calculator(request.POST if request.method == "POST" else None, request.user)
    action = request.POST.get("action")
    if (result := typed.result()) and action in EXPORTS:
        title = typed.model.cleaned_data["title"] or "Uncertainty budget"
        if action == "json":
            return download(json.dumps(typed.request, indent=2, ensure_ascii=False).encode(), f"{title}.json")
        if action == "pdf":
            page = {"title": title, "result": result, "user": request.user}
            return download(render_pdf("budgets/calculator_pdf.html", page), f"{title}.pdf")
        return spreadsheets.export(spreadsheet_rows(title, result), name=title, format=action)
    context = {"calculator": typed, "result": result, "refused": typed.has_errors, "formats": EXPORTS}
    return render(request, "budgets/calculator.html", {"title": "Uncertainty calculator", **context})


@allow(MANAGER)
def validation(request: HttpRequest) -> HttpResponse:
    report = validation_report()
    if request.GET.get("format") == "pdf":
        return download(render_pdf("budgets/validation_pdf.html", report), "labcal-validation.pdf")
    return render(request, "budgets/validation.html", report)
