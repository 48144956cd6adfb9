"""As a program: what a laboratory's open calibrations and saved point lists compute to, as JSON.

It writes to the laboratory, so give it a copy.
"""

import json

import django

PLACE = ("measurement", "nominal", "unit", "frequency", "range", "lower", "upper")


def _figures(point):
    result = point["result"] or {}
    verdict = result.get("conformity", {}).get("verdict", "")
    return {"value": result.get("value"), "u": result.get("u"), "verdict": verdict}


def _computed(session):
    from labcal.calibrations.assembly import build_record

    record = build_record(session)
    return {
        "procedure": session.procedure,
        "state": session.state,
        "points": [_figures(point) for point in record["points"]],
        "objections": sorted({objection["code"] for objection in record["objections"]}),
        "departures": sorted(departure["reason"] for departure in record["departures"]),
    }


def _state_after_an_edit(session):
    """Every edit decides again whether the conditions postpone the work."""
    from labcal.calibrations.services.sessions import update_session

    return update_session(actor=session.technician, session=session, remarks="Edited").state


def _repeated_from(point_list, original):
    """Opens the list, and repeats the set-up and readings of the calibration that it was saved from."""
    from labcal.calibrations.selectors import points_of
    from labcal.calibrations.services import readings, sessions

    actor = original.technician
    session = sessions.open_session(
        actor=actor, instrument=original.instrument, procedure=point_list.procedure, point_list=point_list
    )
    set_up = ("received_on", "measured_on", "conditions", "decision_rule")
    session = sessions.update_session(
        actor=actor, session=session, **{name: getattr(original, name) for name in set_up}
    )
    for point, measured in zip(points_of(session), points_of(original), strict=True):
        entries = [
            readings.Entry(reading.field, reading.text, reading.part, decimal_mark=".")
            for reading in measured.readings.order_by("pk")
        ]
        readings.enter_readings(actor=actor, point=point, entries=entries)
    return {"places": list(points_of(session).values(*PLACE)), "points": _computed(session)["points"]}


def open_work():
    from labcal.calibrations.models import PointList, Session, State

    open_states = (State.DRAFT, State.POSTPONED, State.SUBMITTED)
    sessions = {
        session.instrument.serial: session
        for session in Session.objects.filter(state__in=open_states).order_by("pk")
    }
    calibrations = {serial: _computed(session) for serial, session in sessions.items()}
    for serial, session in sessions.items():
        if session.state == State.DRAFT and session.departures.exists():
            calibrations[serial]["state"] = _state_after_an_edit(session)
    # Each list is named after the item of the calibration that it was saved from.
    point_lists = {
        point_list.name: _repeated_from(point_list, sessions[point_list.name])
        for point_list in PointList.objects.all()
    }
    return {"calibrations": calibrations, "point_lists": point_lists}


if __name__ == "__main__":
    django.setup()
    print(json.dumps(open_work()))
