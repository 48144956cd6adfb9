from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common import uploads
from labcal.common.access import MANAGER, allow
from labcal.common.forms import run_form
from labcal.onboarding import forms, headings, services
from labcal.onboarding.sheets import Sheet, open_sheet
from labcal.parsing.errors import FileError


@allow(MANAGER)
def spreadsheet(request: SignedIn) -> HttpResponse:
    intro = (
        "Customers, instruments or standards, as CSV, XLSX, XLS or ODS with a row of headings."
        " Import customers first."
    )
    return uploads.upload_page(
        request,
        "onboarding:rows",
        title="Import a spreadsheet",
        intro=intro,
        back=reverse("equipment:instruments"),
    )


@allow(MANAGER)
def rows(request: SignedIn, key: UUID) -> HttpResponse:
    held = uploads.fetch(request.user, key)
    posted = request.POST.dict()
    fault = None
    try:
        sheet = open_sheet(
            bytes(held.content), sheet=posted.get("sheet", ""), encoding=posted.get("encoding", "")
        )
    except FileError as error:
        sheet = Sheet((), [], [])
        fault = error
    kind = posted["kind"] if posted.get("kind") in services.LISTS else headings.likely_kind(sheet.headings)
    # The columns' choices belong to one sheet read as one kind; otherwise they are made afresh.
    subject = repr([kind, *sheet.headings])
    if posted.get("subject") != subject:
        for number, name in enumerate(headings.fields_for(kind, sheet.headings)):
            posted[f"column_{number}"] = name
    keep = "import" in posted and posted.get("subject", subject) == subject
    form = forms.RowsForm(
        {**posted, "kind": kind, "sheet": sheet.name}, user=request.user, kind=kind, sheet=sheet
    )

    def run(date_order: str, decimal_mark: str, skip_hidden: bool = False, **chosen: str) -> services.Outcome:
        if fault:
            raise fault
        return services.import_rows(
            actor=request.user,
            kind=kind,
            sheet=sheet.without_hidden_rows() if skip_hidden else sheet,
            fields=[chosen[f"column_{number}"] for number in range(len(sheet.headings))],
            date_order=date_order,
            decimal_mark=decimal_mark,
        )

    outcome = run_form(form, run)
    if outcome and keep and not outcome.errors:
        if outcome.is_long:
            job = services.start_import(actor=request.user, kind=kind, checked=outcome)
            held.delete()
            return redirect(job)
        services.write_now(actor=request.user, checked=outcome)
        held.delete()
        messages.success(request, services.imported(len(outcome.rows)))
        return redirect(services.LISTS[kind])
    page = {"title": f"Import {held.name}", "form": form, "outcome": outcome, "subject": subject}
    return render(request, "onboarding/rows.html", page)
