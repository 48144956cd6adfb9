"""The grids of readings, and the call that saves each as it is typed."""

import json
import time
from datetime import date
from functools import lru_cache
from itertools import product
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.bench.presentation import run_chart
from labcal.calibrations.assembly import build_record
from labcal.calibrations.cells import cells_of
from labcal.calibrations.evaluation import Evaluator, Figures, figures_on
from labcal.calibrations.models import Point, Session
from labcal.calibrations.record import PointRecord
from labcal.calibrations.selectors import options_of, points_of, procedure_of
from labcal.calibrations.services.editing import EDITABLE
from labcal.calibrations.services.readings import Conflict, Entry, enter_readings
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused
from procedures.catalog.declaration import Field, Kind

MOST_ACROSS = 10


def _row_state(record: PointRecord) -> dict[str, Any]:
    """What the script shows of any point: the cells as saved, and the result."""
    cells = [
        {
            **{
                key: reading[key]
                for key in ("id", "field", "part", "row", "text", "error", "excluded", "flags")
            },
            "understood": f"{reading['value']} {reading['unit']}" if reading["value"] else "",
            "was": [earlier["text"] for earlier in reading["earlier"]],
        }
        for reading in record["readings"]
    ]
    return {
        "url": reverse("bench:save", args=[record["id"]]),
        "cells": cells,
        "outcome": render_to_string("bench/outcome.html", {"point": record}),
    }


def _state(session: Session, record: PointRecord) -> dict[str, Any]:
    """For the point in hand, also its statistics and budget."""
    charts = [(one, run_chart(record, one["field"])) for one in record["series"]]
    return {
        **_row_state(record),
        "glance": render_to_string("bench/glance.html", {"point": record, "charts": charts}),
        "budget": render_to_string("bench/live.html", {"point": record, "session": session}),
    }


@allow(TECHNICIAN)
def point(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Point.objects.select_related("session"), pk=pk, removed=False)
    session = found.session
    if session.state not in EDITABLE:
        return redirect(session)
    evaluator = Evaluator(session)
    record = evaluator.point(found)
    blocks, singles = [], []
    for field in evaluator.procedure.measurement(found.measurement).fields:
        cells = cells_of(field, evaluator.options, found.unit)
        if columns := [cell for cell in cells if cell.repeated]:
            summary = [cell for cell in cells if not cell.repeated]
            blocks.append(
                {"field": field, "columns": columns, "summary": summary, "rows": max(field.fewest, 3)}
            )
        else:
            singles += cells
    siblings = points_of(session)
    context = {
        "title": str(found),
        "session": session,
        "point": found,
        "blocks": blocks,
        "singles": singles,
        "state": [_state(session, record)],
        "singles_needed": any(
            one["code"] == "missing" and one["instrument_id"] == session.instrument_id
            for one in record["objections"]
        ),
        "previous": siblings.filter(position__lt=found.position).last(),
        "next": siblings.filter(position__gt=found.position).first(),
    }
    return render(request, "bench/point.html", context)


def _readings_across(request: SignedIn, points: list[PointRecord], fields: list[Field]) -> int:
    asked = request.GET.get("readings", "")[:3]
    entered = (one["row"] + 1 for point in points for one in point["readings"])
    return min(
        max(int(asked) if asked.isdecimal() else 1, *entered, *(f.fewest for f in fields), 1), MOST_ACROSS
    )


@allow(TECHNICIAN)
def sheet(request: SignedIn, pk: int) -> HttpResponse:
    """All points in one table, a row each, for calibrations with few readings at many points."""
    session = get_object_or_404(Session, pk=pk)
    if session.state not in EDITABLE:
        return redirect(session)
    points, options, tables = build_record(session)["points"], options_of(session), []
    for measurement in procedure_of(session).measurements:
        own = [one for one in points if one["measurement"] == measurement.key]
        fields = [
            field for field in measurement.fields if field.kind is Kind.SERIES and field.applies(options)
        ]
        if own:
            across = range(_readings_across(request, own, fields))
            columns = [cells_of(field, options, "")[0] for field in fields]
            tables.append(
                {"title": measurement.title, "points": own, "cells": list(product(columns, across))}
            )
    context = {
        "session": session,
        "tables": tables,
        "state": [_row_state(one) for one in points],
        "most_across": MOST_ACROSS,
    }
    return render(request, "bench/sheet.html", context)


@lru_cache(maxsize=256)
def _kept_figures(day: date, page: int, minutes: int) -> Figures:
    return figures_on(day)


def _figures_for(session: Session, opened_at: Any) -> Figures | None:
    """Reading the register is a third of a save. So a page that stays open sees it up to a minute old."""
    if type(opened_at) is not int or not 0 < opened_at < 2**63:
        return None
    return _kept_figures(session.measured_on, opened_at, (time.time_ns() // 10**6 - opened_at) // 60_000)


@allow(TECHNICIAN)
@require_POST
def save(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Point.objects.select_related("session"), pk=pk)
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
    answer: dict[str, Any] = {}
    try:
        enter_readings(actor=request.user, point=found, entries=[entry])
    except Refused as refusal:
        answer = {"refused": refusal.message, "conflict": isinstance(refusal, Conflict)}
    evaluator = Evaluator(found.session, _figures_for(found.session, sent.get("opened_at")))
    return JsonResponse({**answer, **_state(found.session, evaluator.point(found))})
