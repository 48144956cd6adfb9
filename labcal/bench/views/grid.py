"""The readings of one test point, and the call that saves each as it is typed."""

import json
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.bench.presentation import run_chart
from labcal.calibrations.cells import cells_of
from labcal.calibrations.evaluation import Evaluator
from labcal.calibrations.models import Point
from labcal.calibrations.record import PointRecord
from labcal.calibrations.selectors import points_of
from labcal.calibrations.services.editing import EDITABLE
from labcal.calibrations.services.readings import Conflict, Entry, enter_readings
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused


def _state(record: PointRecord) -> dict[str, Any]:
    """What the script shows: the cells as saved, and the budget."""
    cells = [
        {
            **{
                key: reading[key]
                for key in ("id", "field", "part", "row", "text", "error", "excluded", "flags")
            },
            "understood": f"{reading['value']} {reading['unit']}" if reading["value"] else "",
            "was": [earlier["text"] for earlier in reading["earlier"]],
            "exclude": reverse("bench:exclude", args=[reading["id"]]),
        }
        for reading in record["readings"]
    ]
    series = [(one, run_chart(record, one["field"])) for one in record["series"]]
    return {
        "cells": cells,
        "budget": render_to_string("bench/live.html", {"point": record, "series": series}),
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
        "state": _state(record),
        "singles_needed": any(
            one["code"] == "missing" and one["instrument_id"] == session.instrument_id
            for one in record["objections"]
        ),
        "previous": siblings.filter(position__lt=found.position).last(),
        "next": siblings.filter(position__gt=found.position).first(),
    }
    return render(request, "bench/point.html", context)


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
    answer: dict[str, Any] = {}
    try:
        enter_readings(actor=request.user, point=found, entries=[entry])
    except Refused as refusal:
        answer = {"refused": refusal.message, "conflict": isinstance(refusal, Conflict)}
    return JsonResponse({**answer, **_state(Evaluator(found.session).point(found))})
