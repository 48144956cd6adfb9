"""The whole record of a session, from its present state."""

import calendar
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, cast

from django.db.models import F

from labcal.accounts.models import User
from labcal.calibrations import requirements
from labcal.calibrations.evaluation import Evaluator
from labcal.calibrations.models import Reading, Session, Stage, State, Submission
from labcal.calibrations.record import Method, PointRecord, Record, objection
from labcal.calibrations.selectors import points_of
from labcal.equipment.models import Instrument
from labcal.equipment.register import Use

VERDICTS = ("", "pass", "conditional-pass", "conditional-fail", "fail")


def verdict_of(points: Iterable[PointRecord]) -> str:
    verdicts = ((point["result"] or {}).get("conformity", {}).get("verdict", "") for point in points)
    return max(verdicts, key=VERDICTS.index, default="")


def place_of(point: PointRecord) -> tuple[str, ...]:
    """What a point as found shares with its twin as left."""
    return (
        point["measurement"],
        point["function"],
        point["nominal"],
        point["unit"],
        point["frequency"],
        point["range"],
    )


def as_left(points: Sequence[PointRecord]) -> list[PointRecord]:
    """The points that describe the item as it leaves: all but those measured again."""

    again = {place_of(point) for point in points if point["stage"] == Stage.AS_LEFT}
    return [point for point in points if point["stage"] == Stage.AS_LEFT or place_of(point) not in again]


def _months_later(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _item(instrument: Instrument) -> Any:
    return {
        name: getattr(instrument, name)
        for name in ("id", "description", "maker", "model", "serial", "asset_number")
    }


def _standard(use: Use, roles: set[str]) -> Any:
    held = use.certificate
    return {
        **_item(use.instrument),
        "roles": sorted(roles),
        "certificate_id": held.pk if held else None,
        "certificate_number": held.number if held else "",
        "issuer": held.issuer if held else "",
        "calibrated_on": str(held.calibrated_on) if held else "",
        "valid_until": str(held.valid_until or "") if held else "",
    }


def _method(session: Session, evaluator: Evaluator) -> Method:
    procedure, options = evaluator.procedure, evaluator.options
    return {
        "key": procedure.key,
        "version": procedure.version,
        "title": procedure.title,
        "summary": procedure.summary,
        "source": procedure.source,
        "measurements": [
            {"key": m.key, "title": m.title, "result_label": m.result_label} for m in procedure.measurements
        ],
        "options": [
            {
                "name": f.name,
                "label": f.label,
                "text": dict(f.choices).get(options[f.name]) or f"{options[f.name]:g}",
                "unit": "" if f.choices else f.unit,
            }
            for f in procedure.options
            if f.name in options
        ],
        "settings": [
            {"name": s.name, "label": s.label, "text": session.settings.get(s.name, ""), "unit": ""}
            for s in procedure.settings
        ],
    }


def build_record(session: Session) -> Record:
    session = Session.objects.select_related("instrument__customer", "technician").get(pk=session.pk)
    evaluator, item, customer = Evaluator(session), session.instrument, session.instrument.customer
    readings: dict[int | None, list[Any]] = defaultdict(list)
    assignments: dict[int | None, list[Any]] = defaultdict(list)
    authors = [session.technician_id]
    for reading in Reading.objects.filter(point__session=session).annotate(by=F("entered_by__name")):
        readings[reading.point_id].append(reading)
        authors.append(reading.entered_by_id)
    people = sorted(User.objects.filter(pk__in=set(authors)), key=lambda person: authors.index(person.pk))
    for assignment in session.assignments.select_related("standard"):
        assignments[assignment.point_id].append(assignment)
    points = [
        evaluator.point(point, readings[point.pk], assignments[None] + assignments[point.pk])
        for point in points_of(session)
    ]
    final = as_left(points)
    verdict = verdict_of(final)

    found = list(requirements.objections_to(session, (use for use, _ in evaluator.uses.values()), people))
    found += [one for point in points for one in point["objections"]]
    if not points:
        found.append(objection("no-points", "Add a test point."))
    elif not found and session.decision_rule and not verdict:
        found.append(
            objection(
                "tolerance",
                "A decision rule is chosen, but no point has tolerance limits. Add them, or clear the rule.",
            )
        )
    if len(final) < len(points) and not session.adjustment:
        found.append(
            objection("set-up", "Some points were measured again as left. Record the adjustment made.")
        )
    acceptable = {one["message"] for one in found if one["acceptable"]}
    departures = {
        d.message: d for d in session.departures.select_related("accepted_by") if d.message in acceptable
    }
    due = (
        _months_later(session.measured_on, item.interval_months)
        if item.interval_months and "fail" not in verdict
        else ""
    )
    return {
        "session_id": session.pk,
        "kind": "verification" if requirements.is_verification(session) else "calibration",
        "customer": (
            {
                "id": customer.pk,
                "name": customer.name,
                "address": customer.address,
                "contact": customer.contact,
            }
            if customer
            else None
        ),
        "language": session.language,
        "item": _item(item),
        "condition_on_receipt": session.condition_on_receipt,
        "place": session.place,
        "received_on": str(session.received_on),
        "measured_on": str(session.measured_on),
        "due_on": str(due),
        "measured_by": [person.name for person in people],
        "method": _method(session, evaluator),
        "acclimatisation": session.acclimatisation,
        "conditions": requirements.conditions_of(session),
        "checklist": requirements.checklist_of(session),
        "standards": [_standard(*used) for used in evaluator.uses.values()],
        "points": points,
        "removed_points": [
            f"{point}: {point.removed_because}"
            for point in session.points.filter(removed=True)
            if readings[point.pk]
        ],
        "adjustment": session.adjustment,
        "remarks": session.remarks,
        "decision_rule": session.decision_rule,
        "verdict": verdict,
        "verdict_as_found": (
            verdict_of(p for p in points if p["stage"] != Stage.AS_LEFT) if len(final) < len(points) else ""
        ),
        "departures": [
            {"message": d.message, "reason": d.reason, "accepted_by": d.accepted_by.name}
            for d in departures.values()
        ],
        "attachments": [
            {"id": pk, "name": name, "sha256": sha256, "note": note}
            for pk, name, sha256, note in session.attachments.values_list(
                "pk", "file__name", "file__sha256", "note"
            )
        ],
        "amendment_reason": session.amendment_reason,
        "warnings": sorted(evaluator.warnings),
        "objections": [one for one in found if one["message"] not in departures],
    }


def submission_of(session: Session) -> Submission | None:
    frozen = session.state in (State.SUBMITTED, State.ISSUED, State.REJECTED)
    return session.submissions.first() if frozen else None


def record_of(session: Session) -> Record:
    """The frozen record where there is one."""
    submission = submission_of(session)
    return cast(Record, submission.record) if submission else build_record(session)
