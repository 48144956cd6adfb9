from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.forms import form_page
from labcal.common.lists import list_page, searching
from labcal.methods import columns, services
from labcal.methods.forms import ScopeLineForm
from labcal.methods.models import ScopeLine


@allow(METROLOGY)
def scope(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        ScopeLine.objects.all(),
        columns.SCOPE,
        title="Accredited scope",
        filters=searching("quantity"),
        intro=(
            "A certificate never states a smaller U than its line here gives (the CMC). A result that no line"
            " covers is marked as outside the scope."
        ),
        empty="No scope is declared, so no floor applies to U.",
        actions=[("Add a line", reverse("methods:new_line"))] if request.user.is_manager else [],
    )


@allow(MANAGER)
def new_line(request: SignedIn) -> HttpResponse:
    action = partial(services.add_scope_line, actor=request.user)
    return form_page(
        request, ScopeLineForm, action, title="Add a line to the scope", then=reverse("methods:scope")
    )


@allow(MANAGER)
def edit_line(request: SignedIn, pk: int) -> HttpResponse:
    line = get_object_or_404(ScopeLine, pk=pk)
    action = partial(services.update_scope_line, actor=request.user, line=line)
    return form_page(
        request, ScopeLineForm, action, title=str(line), then=reverse("methods:scope"), instance=line
    )
