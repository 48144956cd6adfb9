from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.certificates import protocols
from labcal.certificates.columns import OWN_CERTIFICATES
from labcal.certificates.models import Status
from labcal.certificates.selectors import certificates_for
from labcal.common.access import CUSTOMER, allow
from labcal.common.charts import Series, plot
from labcal.common.lists import list_page, page_of, table
from labcal.portal import columns, selectors
from labcal.portal.filters import OwnInstrumentFilter

PLOTS = 12


@allow(CUSTOMER)
def instruments(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.instruments_of(request.user),
        columns.INSTRUMENTS,
        title="Your instruments",
        intro="A due date is shown only where you agreed an interval with the laboratory.",
        empty="The laboratory has registered none yet.",
        filters=OwnInstrumentFilter,
        for_chosen=("Ask for a calibration of the ticked", f"{reverse('orders:new_request')}?from-list"),
    )


@allow(CUSTOMER)
def instrument(request: SignedIn, pk: int) -> HttpResponse:
    item = get_object_or_404(selectors.instruments_of(request.user), pk=pk)
    certificates = certificates_for(request.user).filter(instrument=item)
    valid = certificates.filter(status=Status.VALID).select_related("snapshot").order_by("measured_on")
    page = page_of(request, selectors.results_over_time(valid), PLOTS)
    context = {
        "title": str(item),
        "intro": f"Due on {item.due_on}, as agreed." if item.due_on else "",
        "instrument": item,
        "actions": [("Ask for a calibration", f"{reverse('orders:new_request')}?instrument={item.pk}")],
        "status": columns.STATUS.cell(item),
        "table": table(list(certificates), OWN_CERTIFICATES),
        "for_chosen": ("Download the ticked as a ZIP", reverse("certificates:archive")),
        "negative_outcomes": selectors.negative_outcomes_of(request.user).filter(instrument=item),
        "page": page,
        "plots": [
            (name, plot([Series("", marks, "joined")], title=name, y_label=unit, width=520, height=200))
            for name, unit, marks in page.rows
        ],
    }
    return render(request, "portal/instrument.html", context)


@allow(CUSTOMER)
def protocol(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(selectors.negative_outcomes_of(request.user), pk=pk)
    if protocols.is_long(session):
        return redirect(protocols.protocol_job(request.user, session))
    return protocols.protocol(session)
