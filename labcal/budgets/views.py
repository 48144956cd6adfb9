import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from labcal.budgets.answers import Answer
from labcal.budgets.calculator import Calculator
from labcal.budgets.fit_forms import FitForm
from labcal.budgets.pdf import render_pdf
from labcal.budgets.reports import spreadsheet_rows
from labcal.budgets.validation import validation_report
from labcal.common import spreadsheets
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.downloads import download
from procedures.gum import RequestError
from procedures.requests import evaluate_request

if TYPE_CHECKING:
    from labcal.accounts.http import SignedIn

EXPORTS = ("pdf", *spreadsheets.FORMATS, "json")


def _export(
    request: HttpRequest, title: str, asked: Mapping[str, object], result: Answer, headings: dict[str, str]
) -> HttpResponse:
    action = request.POST["action"]
    if action == "json":
        return download(json.dumps(asked, indent=2, ensure_ascii=False).encode(), f"{title}.json")
    if action == "pdf":
        page = {"title": title, "result": result, "headings": headings, "user": request.user}
        return download(render_pdf("budgets/calculator_pdf.html", page), f"{title}.pdf")
    return spreadsheets.export(spreadsheet_rows(title, result), name=title, format=action)


@allow(STAFF)
def calculator(request: "SignedIn") -> HttpResponse:
    typed = Calculator(request.POST if request.method == "POST" else None, request.user)
    result = typed.result()
    if result and request.POST.get("action") in EXPORTS:
        title = typed.model.cleaned_data["title"] or "Uncertainty budget"
        return _export(request, title, typed.request, result, headings={})
    context = {"calculator": typed, "result": result, "refused": typed.has_errors, "formats": EXPORTS}
    return render(
        request, "budgets/calculator.html", {"title": "Uncertainty calculator", "headings": {}, **context}
    )


@allow(STAFF)
def fit(request: "SignedIn") -> HttpResponse:
    form = FitForm(request.POST if request.method == "POST" else None, user=request.user)
    result = None
    if form.is_valid():
        try:
            result = evaluate_request(form.request()).to_json()
        except RequestError as error:
            form.show(error)
    if result and request.POST.get("action") in EXPORTS:
        return _export(request, form.cleaned_data["title"] or "Fit", form.request(), result, form.headings)
    context = {"form": form, "result": result, "headings": form.headings, "formats": EXPORTS}
    return render(request, "budgets/fit.html", {"title": "Fit a curve", **context})


@allow(MANAGER)
def validation(request: HttpRequest) -> HttpResponse:
    report = validation_report()
    if request.GET.get("format") == "pdf":
        return download(render_pdf("budgets/validation_pdf.html", report), "labcal-validation.pdf")
    return render(request, "budgets/validation.html", report)
