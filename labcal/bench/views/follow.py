"""What an open grid asks for while `labcal run` works: the run's state, and the points that have new readings."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.bench.views.grid import row_state
from labcal.calibrations.assembly import build_point_record
from labcal.calibrations.live_runs import live_runs
from labcal.calibrations.models import Reading, Run, Session
from labcal.calibrations.selectors import points_of
from labcal.common.access import TECHNICIAN, allow
from labcal.runner.durations import duration_text

MOST_READINGS = 60  # in one answer; the grid asks again for the rest


def _run_state(run: Run) -> dict[str, object]:
    is_live = live_runs().filter(pk=run.pk).exists()
    point = run.point if is_live and run.point and not run.point.removed else None
    # An excluded reading keeps its cell, so the grid needs a column more for it.
    excluded = point.readings.filter(successor=None, excluded=True).count() if point else 0
    silent = "The run no longer answers. Make sure that the source is in standby."
    return {
        "is_live": is_live,
        "is_silent": not (is_live or run.ended),
        "title": f"{'Simulated ' if run.simulated else ''}{'trial' if run.trial else 'run'}".capitalize(),
        "message": run.message if is_live or run.ended else silent,
        "point": point and reverse("bench:save", args=[point.pk]),
        "label": str(point or ""),
        "awaits_entry": is_live and run.awaits_entry,
        "columns": run.columns + excluded,
        "done": run.done,
        "total": run.total,
        "time_left": duration_text(run.seconds_left) if is_live and run.seconds_left else "",
    }


@allow(TECHNICIAN)
def follow(request: SignedIn, pk: int) -> HttpResponse:
    """`after` is the id of the latest reading that the grid shows."""
    session = get_object_or_404(Session, pk=pk)
    sent = request.GET.get("after", "0")
    if not (sent.isascii() and sent.isdecimal() and len(sent) <= 18):
        return JsonResponse({"refused": "“after” is not the id of a reading."}, status=400)
    run = Run.objects.filter(session=session).select_related("point").first()
    if run is None:
        return JsonResponse({"run": None, "rows": [], "after": int(sent)})
    newer = Reading.objects.filter(point__session=session, pk__gt=sent)
    points_by_reading = dict(newer.values_list("pk", "point")[:MOST_READINGS])
    points = points_of(session).filter(pk__in=points_by_reading.values())
    notation = Laboratory.current().notation
    return JsonResponse(
        {
            "run": _run_state(run),
            "rows": [row_state(build_point_record(point), notation) for point in points],
            "after": max(points_by_reading, default=int(sent)),
        }
    )
