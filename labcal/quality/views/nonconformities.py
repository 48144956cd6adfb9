"""A standard that came back changed: the recomputed results, the decision, and the customers."""

from copy import copy
from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.certificates import snapshots
from labcal.common.access import MANAGER, allow
from labcal.common.downloads import download
from labcal.common.errors import Refused
from labcal.common.forms import PageForm, form_page, run_form
from labcal.common.lists import exported, list_page, page_of, table
from labcal.common.pdf import paper, render_pdf
from labcal.equipment.models import StandardCertificate
from labcal.quality import columns, forms, judgement, selectors, services
from labcal.quality.filters import NonconformityFilter
from labcal.quality.models import Nonconformity, Recomputed
from labcal.quality.recomputation import analyse

MOST_PREVIEWED = 200


def _counts(findings: list[Recomputed]) -> list[tuple[str, int, str]]:
    affected = [finding for finding in findings if finding["affected"]]
    return [
        ("Results that rest on it", len(findings), ""),
        ("Move by more than U", sum((finding["moved"] or 0) > 1 for finding in affected), "bad"),
        ("Verdicts flip", sum(finding["flipped"] for finding in affected), "bad"),
        ("To be judged", sum(not finding["new"] for finding in affected), "warn"),
        ("Customers to tell", len({finding["customer_id"] for finding in affected} - {None}), "warn"),
    ]


def _with_judgement(
    form: forms.ChangeForm, relied_on: StandardCertificate, findings: list[Recomputed], unchanged: list[str]
) -> list[Recomputed]:
    """A judgement that is refused leaves the findings as they are, and the form says why."""
    try:
        return judgement.with_judgement(relied_on, findings, unchanged)
    except Refused as refusal:
        if "unchanged" not in form.errors:
            form.add_error("unchanged", refusal.message)
        return findings


@allow(MANAGER)
def changed(request: SignedIn, pk: int) -> HttpResponse:
    relied_on = get_object_or_404(StandardCertificate, pk=pk)
    form = forms.ChangeForm(request.POST or None, user=request.user, relied_on=relied_on)
    record = partial(services.open_nonconformity, actor=request.user, relied_on=relied_on)
    given = dict(form.cleaned_data) if form.is_valid() else None  # before a refusal to record adds its error
    if "record" in request.POST and (opened := run_form(form, record)):
        return redirect(opened)
    findings = None
    if given:
        findings = analyse(relied_on, given["new_values"], given["since"])
    elif not form.is_bound and form.comparison.later:
        findings = analyse(relied_on, form.offered)
    functions = judgement.open_to_judgement(relied_on, findings or [])
    if given and findings is not None:
        findings = _with_judgement(form, relied_on, findings, given["unchanged"])
    form.offer_functions(functions)
    rows = findings or []
    page = {
        "title": f"{relied_on.standard} came back changed",
        "intro": f"Results that rest on its certificate {relied_on}, recomputed. Nothing issued changes.",
        "form": form,
        "comparison": form.comparison,
        "counts": None if findings is None else _counts(findings),
        "table": table(rows[:MOST_PREVIEWED], columns.FINDINGS),
        "left_out": len(rows[MOST_PREVIEWED:]),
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
        back=reverse("quality:nonconformities"),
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
    nonconformity = get_object_or_404(Nonconformity, pk=pk)
    customers = selectors.customers_to_tell(nonconformity)
    if "customers" in request.GET:
        file = exported(request, customers, columns.CUSTOMERS_TO_TELL, "customers")
    else:
        file = exported(request, nonconformity.analysis, columns.FINDINGS, str(nonconformity))
    if file:
        return file
    page = page_of(request, nonconformity.analysis)
    return form_page(
        request,
        forms.DecisionForm,
        partial(services.decide, actor=request.user, nonconformity=nonconformity),
        title=f"{nonconformity}: {nonconformity.certificate.standard}",
        intro=nonconformity.description,
        template="quality/nonconformity.html",
        context={
            "nonconformity": nonconformity,
            "counts": _counts(nonconformity.analysis),
            "unchanged": judgement.judged_unchanged(nonconformity.analysis),
            "page": page,
            "table": table(page.rows, columns.FINDINGS),
            "customers": customers,
        },
        instance=copy(nonconformity),  # the form writes to its own copy
    )


def _to_tell(pk: int, customer: int) -> tuple[Nonconformity, selectors.ToTell]:
    nonconformity = get_object_or_404(Nonconformity, pk=pk)
    for to_tell in selectors.customers_to_tell(nonconformity):
        if to_tell.customer.pk == customer:
            return nonconformity, to_tell
    raise Http404


@allow(MANAGER)
def letter(request: SignedIn, pk: int, customer: int) -> HttpResponse:
    """It holds this customer's results and nobody else's."""
    nonconformity, to_tell = _to_tell(pk, customer)
    profile = snapshots.profile_of(Laboratory.current())
    context = {
        "laboratory": profile,
        "nonconformity": nonconformity,
        "customer": to_tell.customer,
        "findings": [(finding, columns.finding_text(finding)) for finding in to_tell.findings],
        "today": timezone.localdate(),
    }
    document = render_pdf("quality/letter.html", context, "document", css=paper(profile["paper_size"]))
    return download(document, f"letter-{pk}-{customer}.pdf")


@allow(MANAGER)
def told(request: SignedIn, pk: int, customer: int) -> HttpResponse:
    nonconformity, to_tell = _to_tell(pk, customer)
    action = partial(
        services.record_telling, actor=request.user, nonconformity=nonconformity, customer=to_tell.customer
    )
    return form_page(
        request,
        forms.TellingForm,
        action,
        title=f"Record that {to_tell.customer} was told",
        back=nonconformity.get_absolute_url(),
    )
