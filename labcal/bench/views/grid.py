"""The grids of readings, and the call that saves each as it is typed."""

import json
import time
from collections.abc import Callable
from functools import lru_cache, partial

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.calibrations.assembly import build_point_record
from labcal.calibrations.loading import Needs, register_for
from labcal.calibrations.models import Point, Session
from labcal.calibrations.notation import figures_of
from labcal.calibrations.presentation import run_chart
from labcal.calibrations.record import PointRecord
from labcal.calibrations.selectors import options_of, points_of, procedure_of
from labcal.calibrations.services.editing import EDITABLE
from labcal.calibrations.services.readings import Conflict, Entry, enter_readings
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused
from procedures.calibration.cells import cells_of
from procedures.catalog.declaration import ITEM
from procedures.references.register import Register

SHOWN_OF_A_READING = ("id", "field", "part", "row", "text", "error", "excluded", "flags")


def row_state(record: PointRecord, notation: str = "") -> dict[str, object]:
    """What the script shows of any point: the cells as saved, and the result."""
    cells = [
        {
            **{key: value for key, value in reading.items() if key in SHOWN_OF_A_READING},
            "understood": f"{reading['value']} {reading['unit']}" if reading["value"] else "",
            "was": [earlier["text"] for earlier in reading["earlier"]],
        }
        for reading in record["readings"]
    ]
    return {
        "url": reverse("bench:save", args=[record["id"]]),
        "cells": cells,
        "outcome": render_to_string(
            "bench/outcome.html", {"point": record, "figures": figures_of(record, notation)}
        ),
        "objections": [objection["key"] for objection in record["objections"]],
        "is_complete": bool(record["result"] or record["verdict"]),
    }


def _state(session: Session, record: PointRecord) -> dict[str, object]:
    """For the point in hand, also its statistics and budget."""
    charts = [(series, run_chart(record, series["field"])) for series in record["series"]]
    notation = Laboratory.current().notation
    shown = {"point": record, "notation": notation}
    return {
        **row_state(record, notation),
        "glance": render_to_string("bench/glance.html", {**shown, "charts": charts}),
        "budget": render_to_string("bench/live.html", {**shown, "session": session}),
    }


@allow(TECHNICIAN)
def point(request: SignedIn, pk: int) -> HttpResponse:
    test_point = get_object_or_404(Point.objects.select_related("session"), pk=pk, removed=False)
    session = test_point.session
    if session.state not in EDITABLE:
        return redirect(session)
    record = build_point_record(test_point)
    options = options_of(session)
    blocks = []
    singles = []
    of_item = []
    for field in procedure_of(session).measurement(test_point.measurement).fields:
        cells = cells_of(field, options, test_point.unit)
        if columns := [cell for cell in cells if cell.repeated]:
            summary = [cell for cell in cells if not cell.repeated]
            blocks.append(
                {"field": field, "columns": columns, "summary": summary, "rows": max(field.fewest, 3)}
            )
        elif field.role == ITEM:
            of_item += cells
        else:
            singles += cells
    lacks_a_figure = any(
        objection["characteristic"] and objection["instrument_id"] == session.instrument_id
        for objection in record["objections"]
    )
    typed = {reading["field"] for reading in record["readings"]}
    siblings = points_of(session)
    context = {
        "title": str(test_point),
        "session": session,
        "point": test_point,
        "blocks": blocks,
        "singles": singles,
        "state": [_state(session, record)],
        "of_item": of_item,
        "of_item_open": lacks_a_figure or any(cell.field in typed for cell in of_item),
        "previous": siblings.filter(position__lt=test_point.position).last(),
        "next": siblings.filter(position__gt=test_point.position).first(),
    }
    return render(request, "bench/point.html", context)


@allow(TECHNICIAN)
def sheet(request: SignedIn, pk: int) -> HttpResponse:
    """The grid of all points is the calibration's own page."""
    address = get_object_or_404(Session, pk=pk).get_absolute_url()
    return redirect(f"{address}?{request.GET.urlencode()}" if request.GET else address)


@lru_cache(maxsize=256)
def _kept_register(opened_at: int, minutes_open: int, needs: Needs) -> Register:
    """The first two arguments are only the key of the cache."""
    return register_for(needs)


def _register_of_page(opened_at: object) -> Callable[[Needs], Register]:
    """Loading the register takes a third of a save, so an open page reuses it for up to a minute."""
    if type(opened_at) is not int or not 0 < opened_at < 2**63:
        return register_for
    minutes_open = (time.time_ns() // 10**6 - opened_at) // 60_000
    return partial(_kept_register, opened_at, minutes_open)


@allow(TECHNICIAN)
@require_POST
def save(request: SignedIn, pk: int) -> HttpResponse:
    test_point = get_object_or_404(Point.objects.select_related("session"), pk=pk)
    try:
        sent = json.loads(request.body)
        entry = Entry(
            str(sent["field"]), str(sent["text"]), str(sent["part"]), int(sent["row"]), sent["replaces"]
        )
    except (ValueError, KeyError, TypeError):
        return JsonResponse({"refused": "This is not an entry."}, status=400)
    # A tab that stayed open must not enter one person's readings under the next one's name.
    if sent.get("user", str(request.user.pk)) != str(request.user.pk):
        raise PermissionDenied("Someone else has signed in since this was typed.")
    answer: dict[str, object] = {}
    try:
        enter_readings(actor=request.user, point=test_point, entries=[entry])
    except Refused as refusal:
        answer = {"refused": refusal.message, "conflict": isinstance(refusal, Conflict)}
    record = build_point_record(test_point, _register_of_page(sent.get("opened_at")))
    return JsonResponse({**answer, **_state(test_point.session, record)})
