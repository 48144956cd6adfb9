from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.forms import run_form
from labcal.common.lists import page_of
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.planning import forms, plots, selectors
from labcal.planning.item_drift import drift_of
from labcal.planning.performance import performance as performance_of
from procedures.planning.intervals import WINDOW

PLOTS = 6


@allow(METROLOGY)
def capability(request: SignedIn, pk: int) -> HttpResponse:
    instrument_type = get_object_or_404(InstrumentType, pk=pk)
    form = forms.CapabilityForm.of_query(request.GET.dict(), request.user)
    context = {
        "title": f"Capability for {instrument_type}",
        "type": instrument_type,
        "form": form,
        "capability": run_form(form, partial(selectors.capability_for, instrument_type)),
    }
    return render(request, "planning/capability.html", context)


@allow(METROLOGY)
def interval(request: SignedIn, pk: int) -> HttpResponse:
    instrument_type = get_object_or_404(InstrumentType, pk=pk)
    form = forms.IntervalForm.of_query(request.GET.dict(), request.user)
    suggestion = run_form(form, partial(selectors.suggestion_for, instrument_type))
    if suggestion:
        form.fields["days"].widget.attrs["placeholder"] = suggestion.days
    context = {
        "title": f"Interval for {instrument_type}",
        "type": instrument_type,
        "form": form,
        "suggestion": suggestion,
        "window": WINDOW,
        "page": page_of(request, suggestion.observations if suggestion else []),
    }
    return render(request, "planning/interval.html", context)


@allow(METROLOGY)
def drift(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    drifts = drift_of(instrument)
    context = {
        "title": f"Drift of {instrument}",
        "instrument": instrument,
        "type": InstrumentType.objects.filter(key=type_key(instrument.maker, instrument.model)).first(),
        "drift": drifts,
        "plots": [(point.name, plots.drift_plot(point)) for point in drifts.points[:PLOTS]],
    }
    return render(request, "planning/drift.html", context)


@allow(MANAGER)
def performance(request: SignedIn) -> HttpResponse:
    form = forms.PerformanceForm.of_query(request.GET.dict(), request.user)
    figures = run_form(form, performance_of)
    months = figures.months if figures else ()
    context = {
        "title": "Performance",
        "form": form,
        "figures": figures,
        "turnaround": plots.turnaround_plot(months),
        "on_time": plots.on_time_plot(months),
    }
    return render(request, "planning/performance.html", context)
