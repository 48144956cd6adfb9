"""Choosing the instrument, and the way in which its calibration starts."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode

from labcal.accounts.http import SignedIn
from labcal.bench import columns
from labcal.bench.filters import InstrumentSearch
from labcal.bench.set_up_forms import StartForm
from labcal.bench.starts import only_planned, starts_for
from labcal.calibrations.models import OPEN_STATES, Session
from labcal.calibrations.services import sessions
from labcal.common.access import TECHNICIAN, allow
from labcal.common.forms import form_page
from labcal.common.lists import list_page
from labcal.equipment.models import Instrument
from labcal.instrument_types.selectors import draft_named, version_in_force


@allow(TECHNICIAN)
def start(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        Instrument.objects.select_related("customer"),
        columns.TO_CALIBRATE,
        title="New calibration",
        intro="Choose the instrument, or register it first.",
        empty="No instrument is registered yet.",
        filters=InstrumentSearch,
        actions=[("Register an instrument", reverse("equipment:new_instrument"))],
    )


def _open_at_once(
    request: SignedIn, instrument: Instrument, open_session: Callable[..., Session]
) -> HttpResponse:
    # A second click, or the back button, must not open a second calibration.
    if unfinished := instrument.sessions.filter(state__in=OPEN_STATES, amends=None).first():
        return redirect(unfinished)
    starts = starts_for(instrument)
    key = only_planned(starts)
    if key is None:
        return redirect("bench:new", instrument.pk)
    start = starts[key]
    opened = open_session(**start.arguments)
    messages.success(request, f"Opened. {start.label}.")
    return redirect(opened)


def _about_its_type(instrument: Instrument) -> dict[str, object]:
    """Why no type's test points are offered, and what to do about that."""
    if not instrument.model or version_in_force(instrument.maker, instrument.model):
        return {}
    names = {"maker": instrument.maker, "model": instrument.model, "description": instrument.description}
    return {
        "instrument": instrument,
        "draft": draft_named(instrument.maker, instrument.model),
        "new_type_address": f"{reverse('types:new')}?{urlencode(names)}",
    }


@allow(TECHNICIAN)
def new(request: SignedIn, pk: int) -> HttpResponse:
    """A post with `at_once` skips the choice, if only one start brings test points."""
    instrument = get_object_or_404(Instrument, pk=pk)
    action = partial(sessions.open_session, actor=request.user, instrument=instrument)
    if "at_once" in request.POST:
        return _open_at_once(request, instrument, action)
    return form_page(
        request,
        StartForm,
        action,
        title=f"Calibrate {instrument}",
        submit="Open the calibration",
        done="Opened.",
        back=instrument.get_absolute_url(),
        template="bench/start.html",
        context=_about_its_type(instrument),
        instrument=instrument,
    )
