"""A standard that came back changed: the recomputed results, the decision, and the customers."""

from copy import copy
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.certificates import snapshots
from labcal.common.access import MANAGER, allow
from labcal.common.downloads import download
from labcal.common.forms import PageForm, form_page, run_form
from labcal.common.lists import exported, list_page, page_of, table
from labcal.common.pdf import paper, render_pdf
from labcal.equipment.models import StandardCertificate
from labcal.quality import columns, forms, selectors, services
from labcal.quality.filters import NonconformityFilter
from labcal.quality.models import Nonconformity
from labcal.quality.recomputation import Recomputed, analyse

MOST_PREVIEWED = 200


def _counts(findings: list[Recomputed]) -> list[tuple[str, int, str]]:
    affected = [one for one in findings if one["affected"]]
    return [
        ("Results that rest on it", len(findings), ""),
        ("Move by more than U", sum((one["moved"] or 0) > 1 for one in affected), "bad"),
        ("Verdicts flip", sum(one["flipped"] for one in affected), "bad"),
        ("To be judged", sum(not one["new"] for one in affected), "warn"),
        ("Customers to tell", len({one["customer_id"] for one in affected} - {None}), "warn"),
    ]


@allow(MANAGER)
def changed(request: SignedIn, pk: int) -> HttpResponse:
    relied_on = get_object_or_404(StandardCertificate, pk=pk)
    form = forms.ChangeForm(request.POST or None, user=request.user, relied_on=relied_on)
    record = partial(services.open_nonconformity, actor=request.user, relied_on=relied_on)
    recomputed = form.is_valid()  # before a refusal to record adds its error
    if "record" in request.POST and (opened := run_form(form, record)):
        return redirect(opened)
    given: Any = form.cleaned_data if recomputed else None
    if not form.is_bound and form.comparison.later:
        given = {"new_values": form.offered, "since": None}
    findings = analyse(relied_on, given["new_values"], given["since"]) if given else []
    page = {
        "title": f"{relied_on.standard} came back changed",
        "intro": f"Results that rest on its certificate {relied_on}, recomputed. Nothing issued changes.",
        "form": form,
        "comparison": form.comparison,
        "counts": _counts(findings) if given else None,
        "table": table(findings[:MOST_PREVIEWED], columns.FINDINGS),
        "left_out": len(findings[MOST_PREVIEWED:]),
    }
    return render(request, "quality/changed.html", page)


@allow(MANAGER)
def recheck(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        PageForm,
        partial(services.start_recheck, actor=request.user),
        title="Recheck the issued certificates",
        intro=(
            "Each valid certificate is computed again by today's rules and today's register. The report lists"
            " those whose result or verdict would differ, so that you can amend them. Nothing issued changes."
        ),
        submit="Start",
        done="",
    )


@allow(MANAGER)
def nonconformities(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.nonconformities(),
        columns.NONCONFORMITIES,
        title="Nonconformities",
        filters=NonconformityFilter,
        actions=[("Recheck the issued certificates", reverse("quality:recheck"))],
        empty="None. One starts from a standard's certificate, with “Came back changed”.",
    )


@allow(MANAGER)
def nonconformity(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Nonconformity, pk=pk)
    customers = selectors.customers_to_tell(found)
    if "customers" in request.GET and (
        file := exported(request, customers, columns.CUSTOMERS_TO_TELL, "customers")
    ):
        return file
    page = page_of(request, found.analysis)
    return exported(request, found.analysis, columns.FINDINGS, str(found)) or form_page(
        request,
        forms.DecisionForm,
        partial(services.decide, actor=request.user, nonconformity=found),
        title=f"{found}: {found.certificate.standard}",
        intro=found.description,
        template="quality/nonconformity.html",
        context={
            "nonconformity": found,
            "counts": _counts(found.analysis),
            "page": page,
            "table": table(page.rows, columns.FINDINGS),
            "customers": customers,
        },
        instance=copy(found),  # the form writes to its own copy
    )


def _to_tell(pk: int, customer: int) -> tuple[Nonconformity, selectors.ToTell]:
    found = get_object_or_404(Nonconformity, pk=pk)
    for one in selectors.customers_to_tell(found):
        if one.customer.pk == customer:
            return found, one
    raise Http404


@allow(MANAGER)
def letter(request: SignedIn, pk: int, customer: int) -> HttpResponse:
    """It holds this customer's results and nobody else's."""
    found, to_tell = _to_tell(pk, customer)
    profile = snapshots.profile_of(Laboratory.current())
    context = {
        "laboratory": profile,
        "nonconformity": found,
        "customer": to_tell.customer,
        "findings": [(one, columns.finding_text(one)) for one in to_tell.findings],
        "today": timezone.localdate(),
    }
    document = render_pdf("quality/letter.html", context, "document", css=paper(profile["paper_size"]))
    return download(document, f"letter-{pk}-{customer}.pdf")


@allow(MANAGER)
def told(request: SignedIn, pk: int, customer: int) -> HttpResponse:
    found, to_tell = _to_tell(pk, customer)
    action = partial(
        services.record_telling, actor=request.user, nonconformity=found, customer=to_tell.customer
    )
    return form_page(
        request,
        forms.TellingForm,
        action,
        title=f"{to_tell.customer} was told",
        back=found.get_absolute_url(),
    )
