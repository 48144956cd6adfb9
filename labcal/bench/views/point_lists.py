from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.bench import columns
from labcal.bench.set_up_forms import NameForm
from labcal.calibrations.models import PointList, Session
from labcal.calibrations.services import points
from labcal.common.access import METROLOGY, allow
from labcal.common.forms import form_page
from labcal.common.lists import chosen_ids, list_page, searching


@allow(METROLOGY)
def point_lists(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        PointList.objects.all(),
        columns.POINT_LISTS,
        title="Saved test points",
        intro="A new calibration of an instrument of the same maker and model can start from them.",
        empty="None yet. Choose “Save the test points” in a calibration.",
        filters=searching("name", "maker", "model"),
        for_chosen=("Remove the ticked", reverse("bench:remove_lists")),
    )


@allow(METROLOGY)
def save_list(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return form_page(
        request,
        NameForm,
        partial(points.save_point_list, actor=request.user, session=session),
        title="Save the test points",
        intro=f"They are offered for each instrument with the maker and model of {session.instrument}.",
        back=session.get_absolute_url(),
        then=session.get_absolute_url(),
    )


@allow(METROLOGY)
@require_POST
def remove_lists(request: SignedIn) -> HttpResponse:
    for point_list in PointList.objects.filter(pk__in=chosen_ids(request)):
        points.remove_point_list(actor=request.user, point_list=point_list)
    return redirect("bench:point_lists")
