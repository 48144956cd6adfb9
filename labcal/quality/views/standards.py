from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from labcal.accounts.http import SignedIn
from labcal.certificates.columns import CERTIFICATES
from labcal.certificates.models import Certificate
from labcal.common.access import METROLOGY, STAFF, allow
from labcal.common.forms import form_page
from labcal.common.lists import list_page
from labcal.equipment.selectors import standards
from labcal.quality import forms, selectors, services
from labcal.quality.control_charts import control_charts
from labcal.quality.filters import PeriodFilter
from labcal.quality.traceability import chain_of


@allow(STAFF)
def impact(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    return list_page(
        request,
        selectors.resting_on([standard]),
        CERTIFICATES,
        title=f"What rests on {standard}",
        intro="Directly, or through other standards that were calibrated against it.",
        empty="No certificate rests on it.",
        filters=PeriodFilter,
        template="quality/impact.html",
        context={"instrument": standard},
    )


@allow(STAFF)
def chain(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    page = {
        "title": f"Traceability of {certificate}",
        "certificate": certificate,
        "links": chain_of(certificate),
    }
    return render(request, "quality/chain.html", page)


@allow(METROLOGY)
def checks(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    return form_page(
        request,
        forms.CheckForm,
        partial(services.record_check, actor=request.user, standard=standard),
        title=f"Checks of {standard}",
        submit="Record the check",
        then=request.path,
        template="quality/checks.html",
        context={"charts": control_charts(standard), "instrument": standard},
    )
