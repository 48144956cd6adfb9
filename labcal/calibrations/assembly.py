"""The whole record of a session, from its present state."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from labcal.accounts.models import Laboratory
from labcal.budgets.curves import curve_record
from labcal.calibrations import loading
from labcal.calibrations.addressee import traces_of_first_customer
from labcal.calibrations.models import Departure, Point, Session, State, Submission
from labcal.calibrations.point_records import point_record
from labcal.calibrations.record import (
    CheckRecord,
    ConditionRecord,
    DepartureRecord,
    Item,
    Labelled,
    Method,
    Objection,
    Party,
    PointRecord,
    Record,
    StandardRecord,
    objection_from,
)
from labcal.calibrations.sentences import method_sentences
from labcal.calibrations.upgrade import upgraded
from labcal.common.dates import months_later
from labcal.equipment.models import Instrument
from procedures.calibration import adjustment, conditions
from procedures.calibration.evaluation import evaluate
from procedures.calibration.outcome import Outcome, StandardUse
from procedures.calibration.plan import SetUp
from procedures.calibration.points import evaluate_point
from procedures.catalog.declaration import FUNCTIONAL_CHECK, Field
from procedures.problems import Cause, Severity
from procedures.references.equipment import Certificate, Equipment
from procedures.references.register import Register


def _item(instrument: Instrument, equipment: Equipment) -> Item:
    sheet = equipment.type_data_sheet
    return {
        "id": instrument.pk,
        "description": instrument.description,
        "maker": instrument.maker,
        "model": instrument.model,
        "serial": instrument.serial,
        "asset_number": instrument.asset_number,
        "type": sheet.name if sheet else "",
        "type_version_id": sheet.version_id if sheet else None,
    }


def _customer(item: Instrument) -> Party | None:
    customer = item.customer
    if customer is None:
        return None
    return {
        "id": customer.pk,
        "name": customer.name,
        "address": customer.address,
        "contact": customer.contact,
    }


def _with_certificates(uses: Sequence[StandardUse]) -> Iterator[tuple[Equipment, Certificate | None]]:
    """Each standard once for every certificate of it that was used, or once with none."""
    standards = {use.standard.id: use.standard for use in uses}
    for standard in standards.values():
        certificates = {
            use.certificate.id: use.certificate
            for use in uses
            if use.standard.id == standard.id and use.certificate
        }
        if not certificates:
            yield standard, None
        for certificate in certificates.values():
            yield standard, certificate


def _later_certificates(standard: Equipment) -> str:
    """The names of those whose values as found an amendment takes."""
    return " and ".join(dict.fromkeys(value.certificate.name for value in standard.found_later))


def _standards(outcome: Outcome) -> list[StandardRecord]:
    uses = [use for point in outcome.points for use in point.uses]
    found_later = {
        model_input.resolved.found_later
        for point in outcome.points
        for model_input in point.inputs
        if model_input.resolved
    }
    instruments = Instrument.objects.in_bulk({use.standard.id for use in uses})
    records: list[StandardRecord] = []
    for standard, certificate in _with_certificates(uses):
        records.append(
            {
                **_item(instruments[standard.id], standard),
                "roles": sorted({use.role for use in uses if use.standard.id == standard.id}),
                "certificate_id": certificate.id if certificate else None,
                "certificate_number": certificate.number if certificate else "",
                "issuer": certificate.issuer if certificate else "",
                "calibrated_on": str(certificate.calibrated_on) if certificate else "",
                "valid_until": str(certificate.valid_until or "") if certificate else "",
                "found_later": _later_certificates(standard) if standard.id in found_later else "",
            }
        )
    return records


def _option(field: Field, value: object) -> Labelled:
    choice = dict(field.choices).get(str(value))
    unit = "" if field.choices else field.unit
    return {"name": field.name, "label": field.label, "text": choice or f"{value:g}", "unit": unit}


def _method(set_up: SetUp, points: Sequence[PointRecord]) -> Method:
    procedure = set_up.procedure
    options = set_up.options
    measurements = list(procedure.measurements)
    if any(point["measurement"] == FUNCTIONAL_CHECK.key for point in points):
        measurements.append(FUNCTIONAL_CHECK)
    starts = [point["data"]["steps"][0]["from"] for point in points if "steps" in point["data"]]
    return {
        "key": procedure.key,
        "version": procedure.version,
        "title": procedure.title,
        "summary": procedure.summary,
        "source": procedure.source,
        "measurements": [
            {
                "key": measurement.key,
                "title": measurement.title,
                "result_label": measurement.result_label,
                "states": measurement.states,
            }
            for measurement in measurements
        ],
        "options": [
            _option(field, options[field.name]) for field in procedure.options if field.name in options
        ],
        "settings": [
            {
                "name": setting.name,
                "label": setting.label,
                "text": set_up.settings.get(setting.name, ""),
                "unit": "",
            }
            for setting in procedure.settings
        ],
        "sentences": [sentence for sentence in method_sentences(set_up) if sentence["phrase"]],
        "chain_starts": list(dict.fromkeys(starts)),
    }


def _conditions(set_up: SetUp) -> list[ConditionRecord]:
    records: list[ConditionRecord] = []
    for condition in set_up.procedure.conditions:
        recorded = set_up.conditions.get(condition.name)
        records.append(
            {
                "name": condition.name,
                "label": condition.label,
                "unit": condition.unit,
                "text": str(recorded or ""),
                "value": f"{recorded.value:f}" if recorded else "",
                "limits": conditions.limits_text(set_up, condition),
                "within": conditions.is_within(set_up, condition),
            }
        )
    return records


def _checklist(set_up: SetUp) -> list[CheckRecord]:
    return [
        {
            "name": check.name,
            "label": check.label,
            "stage": check.stage,
            "passed": set_up.checklist.get(check.name),
        }
        for check in set_up.procedure.checklist
    ]


def _apply_departures(
    session: Session, objections: Iterable[Objection], points: Iterable[PointRecord]
) -> tuple[list[Objection], list[DepartureRecord]]:
    """Gives the objections that are still open, and the departures that answer the others.

    It also takes the answered objections off the points.
    """
    still_open: list[Objection] = []
    departures: dict[str, DepartureRecord] = {}
    objections = list(objections)
    accepted: list[Departure] = []
    if any(objection["acceptable"] for objection in objections):
        accepted = list(session.departures.select_related("accepted_by"))
    for objection in objections:
        answers = [
            departure for departure in accepted if departure.answers(objection["key"], objection["message"])
        ]
        if objection["acceptable"] and answers:
            departure: DepartureRecord = {
                "key": objection["key"],
                "message": objection["message"],
                "reason": answers[-1].reason,
                "accepted_by": answers[-1].accepted_by.name,
            }
            departures.setdefault(objection["key"], departure)
        else:
            still_open.append(objection)
    for point in points:
        point["objections"] = [
            objection for objection in point["objections"] if objection["key"] not in departures
        ]
    return still_open, list(departures.values())


def build_point_record(
    point: Point, register_for: Callable[[loading.Needs], Register] = loading.register_for
) -> PointRecord:
    """One point by itself, at a cost that does not grow with the calibration."""
    loaded = loading.load_point(point)
    calibration = loaded.calibration
    register = register_for(loading.needs_of(point.session, calibration))
    outcome = evaluate_point(calibration, register, calibration.points[0])
    record = point_record(calibration.set_up, outcome, loaded.readings.get(point.pk, ()))
    _apply_departures(point.session, record["objections"], [record])
    return record


def build_record(session: Session) -> Record:
    session = Session.objects.select_related("instrument__customer", "technician").get(pk=session.pk)
    loaded = loading.load(session)
    set_up = loaded.calibration.set_up
    item = session.instrument
    needs = loading.needs_of(session, loaded.calibration)
    register = loading.register_for(needs)
    if needs.former_owner:
        needs.former_owner.put_back(item)
    outcome = evaluate(loaded.calibration, register)

    final_ids = {point.id for point in adjustment.as_left([point.point for point in outcome.points])}
    points = [
        point_record(
            set_up, point, loaded.readings.get(point.point.id, ()), final=point.point.id in final_ids
        )
        for point in outcome.points
    ]
    warnings = [problem for problem in outcome.problems if problem.cause.severity is Severity.WARNS]
    objections = [objection_from(problem) for problem in outcome.problems if problem not in warnings]
    objections += [objection for point in points for objection in point["objections"]]
    simulated = any(reading.simulated for readings in loaded.readings.values() for reading in readings)
    if simulated and not Laboratory.current().is_sample:
        objections.append(objection_from(Cause.SIMULATED.of()))
    still_open, departures = _apply_departures(session, objections, points)
    due_on = ""
    if item.interval_months and "fail" not in outcome.verdict:
        due_on = str(months_later(session.measured_on, item.interval_months))
    record: Record = {
        "session_id": session.pk,
        "kind": "verification" if set_up.is_verification else "calibration",
        "customer": _customer(item),
        "customer_reference": session.customer_reference,
        "language": session.language,
        "item": _item(item, register.equipment[item.pk]),
        "condition_on_receipt": session.condition_on_receipt,
        "place": session.place,
        "received_on": str(session.received_on),
        "measured_on": str(session.measured_on),
        "due_on": due_on,
        "measured_by": [person.name for person in loaded.people],
        "method": _method(set_up, points),
        "acclimatisation": session.acclimatisation,
        "conditions": _conditions(set_up),
        "checklist": _checklist(set_up),
        "standards": _standards(outcome),
        "traceable": outcome.traceable,
        "simulated": simulated,
        "points": points,
        "removed_points": [
            f"{point}: {point.removed_because}"
            for point in session.points.filter(removed=True)
            if loaded.readings.get(point.pk)
        ],
        "adjustment": session.adjustment,
        "remarks": session.remarks,
        "decision_rule": session.decision_rule,
        "verdict": outcome.verdict,
        "verdict_as_found": outcome.verdict_as_found,
        "departures": departures,
        "attachments": [
            {"id": pk, "name": name, "sha256": sha256, "note": note}
            for pk, name, sha256, note in session.attachments.values_list(
                "pk", "file__name", "file__sha256", "note"
            )
        ],
        "amendment_reason": session.amendment_reason,
        "warnings": [problem.message for problem in warnings],
        "objections": still_open,
    }
    if outcome.curves:
        record["curves"] = [curve_record(curve) for curve in outcome.curves]
    record["objections"] += map(objection_from, traces_of_first_customer(session, record))
    return record


def submission_of(session: Session) -> Submission | None:
    frozen = session.state in (State.SUBMITTED, State.ISSUED, State.REJECTED)
    return session.submissions.first() if frozen else None


def record_of(session: Session) -> Record:
    """The frozen record where there is one."""
    submission = submission_of(session)
    return upgraded(submission.record) if submission else build_record(session)
