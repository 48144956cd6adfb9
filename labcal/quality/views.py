from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_filters import DateFilter, FilterSet

from labcal.accounts.http import SignedIn
from labcal.certificates.models import Certificate
from labcal.certificates.views import COLUMNS
from labcal.common import spreadsheets
from labcal.common.access import MANAGER, METROLOGY, STAFF, allow
from labcal.common.forms import DateInput, form_page, run_form
from labcal.common.lists import Column, list_page, searching
from labcal.equipment.models import StandardCertificate
from labcal.equipment.selectors import standards
from labcal.quality import forms, selectors, services
from labcal.quality.models import Nonconformity
from labcal.quality.recomputation import analyse


class PeriodFilter(FilterSet):
    since = DateFilter("measured_on", "gte", label="Measured from", widget=DateInput)
    until = DateFilter("measured_on", "lte", label="To", widget=DateInput)


@allow(STAFF)
def impact(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    return list_page(
        request,
        selectors.resting_on([standard]),
        COLUMNS,
        title=f"What rests on {standard}",
        intro="Directly, or through other standards that were calibrated against it.",
        empty="No certificate rests on it.",
        filters=PeriodFilter,
    )


@allow(STAFF)
def chain(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Certificate, pk=pk)
    page = {"title": f"Traceability of {found}", "certificate": found, "links": selectors.chain_of(found)}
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
        context={"charts": selectors.control_charts(standard)},
    )


@allow(MANAGER)
def changed(request: SignedIn, pk: int) -> HttpResponse:
    relied_on = get_object_or_404(StandardCertificate, pk=pk)
    form = forms.ChangeForm(request.POST or None, user=request.user, relied_on=relied_on)
    record = partial(services.open_nonconformity, actor=request.user, relied_on=relied_on)
    if "record" in request.POST and (opened := run_form(form, record)):
        return redirect(opened)
    values = (
        form.cleaned_data.get("new_values", {})
        if form.is_bound and form.is_valid()
        else selectors.later_values(relied_on)
    )
    page = {
        "title": f"{relied_on.standard} came back changed",
        "form": form,
        "findings": analyse(relied_on, values),
    }
    return render(
        request,
        "quality/changed.html",
        {
            **page,
            "intro": f"Results that rest on its certificate {relied_on}, recomputed. Nothing issued changes.",
        },
    )


@allow(MANAGER)
def nonconformities(request: SignedIn) -> HttpResponse:
    columns = [
        Column("Number", str, link=True),
        Column("Standard", "certificate.standard"),
        Column("Opened", "opened_on"),
        Column("Closed", "closed"),
    ]
    found = Nonconformity.objects.select_related("certificate__standard").defer("analysis")
    return list_page(
        request,
        found,
        columns,
        title="Nonconformities",
        filters=searching("certificate__standard__serial", "description"),
        empty="None. One starts from a standard's certificate, with “Came back changed”.",
    )


@allow(MANAGER)
def nonconformity(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Nonconformity, pk=pk)
    customers = selectors.customers_to_tell(found)
    if (format := request.GET.get("export", "")) in spreadsheets.FORMATS:
        rows = [
            ("Customer", "Contact", "E-mail", "Certificates"),
            *((c.name, c.contact, c.email, numbers) for c, numbers in customers),
        ]
        return spreadsheets.export(rows, name="customers-to-tell", format=format)
    return form_page(
        request,
        forms.DecisionForm,
        partial(services.decide, actor=request.user, nonconformity=found),
        title=f"{found}: {found.certificate.standard}",
        intro=found.description,
        template="quality/nonconformity.html",
        context={"findings": found.analysis, "customers": customers},
        instance=found,
    )
