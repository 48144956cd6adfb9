"""Reads a session, and the register on its day, into the records that the evaluation takes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain

from django.db.models import Q
from django.utils import timezone

from labcal.accounts.models import User
from labcal.accounts.selectors import is_authorised
from labcal.calibrations.addressee import former_owner_of
from labcal.calibrations.models import Point, Reading, Session
from labcal.calibrations.selectors import by_cell, of_other_functions, options_of, points_of, procedure_of
from labcal.common.models import decimal_or_none
from labcal.equipment.models import StandardCertificate
from labcal.equipment.ownership import FormerOwner
from labcal.equipment.register import functions_for, quantity_or_none, register_on, values_of
from labcal.importers.data_sheets import further_terms, read_period
from labcal.methods.selectors import ambient_limits, scope_lines
from procedures.calibration import plan
from procedures.calibration.impact import Finding, with_findings
from procedures.catalog.declaration import Procedure
from procedures.catalog.figures import Figure
from procedures.problems import Named
from procedures.references.functions import Function
from procedures.references.operating_point import OperatingPoint, identify
from procedures.references.quantity import Quantity
from procedures.references.register import Register


@dataclass(frozen=True)
class Loaded:
    calibration: plan.Calibration
    readings: Mapping[int, list[Reading]]  # by point, with all that each cell ever held
    people: Sequence[User] = ()  # who measured, the technician first


@dataclass(frozen=True)
class Needs:
    """The part of the register that a calibration reads."""

    day: date
    instruments: frozenset[int]
    with_chain: bool
    found_later: tuple[int, ...]
    former_owner: FormerOwner | None
    with_scope: bool = True


def _recorded(condition: Mapping[str, str]) -> plan.Recorded:
    low = decimal_or_none(condition.get("low", ""))
    high = decimal_or_none(condition.get("high", ""))
    return plan.Recorded(Decimal(condition["value"]), low, high)


def set_up_of(session: Session) -> plan.SetUp:
    on_site = bool(session.place)
    return plan.SetUp(
        procedure_of(session),
        session.received_on,
        session.measured_on,
        options_of(session),
        session.settings,
        {
            name: _recorded(condition)
            for name, condition in session.conditions.items()
            if condition.get("value")
        },
        ambient_limits(session.procedure, on_site=on_site),
        session.checklist,
        session.condition_on_receipt,
        on_site,
        decimal_or_none(session.acclimatisation),
        bool(session.adjustment),
        session.decision_rule,
        session.coverage,
        read_period(session.specification_period) if session.specification_period else None,
        further_terms(session.further_terms),
    )


def operating_point(point: Point, added: Sequence[Function]) -> OperatingPoint:
    frequency = decimal_or_none(point.frequency)
    function, variant = identify(
        point.function, point.variant, point.unit, alternating=frequency is not None, added=added
    )
    level = quantity_or_none(point.nominal, point.unit)
    span = quantity_or_none(point.range, point.unit)
    return OperatingPoint(point.unit, function, variant, level=level, range=span, frequency=frequency)


def _entries(readings: Iterable[Reading]) -> tuple[plan.Entry, ...]:
    latest = (history[-1] for _, history in sorted(by_cell(readings).items()))
    return tuple(
        plan.Entry(reading.pk, *reading.cell, reading.value, reading.error, reading.excluded)
        for reading in latest
        if reading.text
    )


def planned_points(
    procedure: Procedure,
    points: Sequence[Point],
    standards: Mapping[int, Mapping[str, int]] | None = None,
    readings: Mapping[int, list[Reading]] | None = None,
) -> tuple[plan.Point, ...]:
    """`standards` and `readings` are by point."""
    added = functions_for(point.function for point in points)
    return tuple(
        plan.Point(
            point.pk,
            str(point),
            point.measurement,
            operating_point(point, added),
            plan.Stage(point.stage),
            quantity_or_none(point.test_level, point.test_level_unit),
            point.instruction,
            decimal_or_none(point.lower),
            decimal_or_none(point.upper),
            (standards or {}).get(point.pk, {}),
            {role: Quantity(Decimal(value), unit) for role, (value, unit) in point.standard_ranges.items()},
            _entries((readings or {}).get(point.pk, ())),
        )
        for point in points
    )


def _load(session: Session, points: Sequence[Point], *, whole: bool) -> Loaded:
    set_up = set_up_of(session)
    if whole:
        of_points = Q(point__session=session)
        assignments = session.assignments.all()
    else:
        of_points = Q(point__in=points)
        assignments = session.assignments.filter(Q(point=None) | of_points)
    readings = defaultdict(list)
    for reading in Reading.objects.filter(of_points).select_related("entered_by", "instrument"):
        readings[reading.point_id].append(reading)
    shared: dict[tuple[str, str], int] = {}
    by_point: dict[int, dict[str, int]] = defaultdict(dict)
    for assignment in assignments:
        if assignment.point_id:
            by_point[assignment.point_id][assignment.role] = assignment.standard_id
        else:
            shared[assignment.role, assignment.function] = assignment.standard_id
    planned = planned_points(set_up.procedure, points, by_point, readings)
    calibration = plan.Calibration(set_up, session.instrument_id, timezone.localdate(), planned, shared)
    return Loaded(calibration, readings)


def load(session: Session) -> Loaded:
    loaded = _load(session, list(points_of(session)), whole=True)
    entered = sorted(chain.from_iterable(loaded.readings.values()), key=lambda reading: reading.pk)
    people = list(dict.fromkeys([session.technician, *(reading.entered_by for reading in entered)]))
    unauthorised = tuple(
        Named(person.pk, str(person))
        for person in people
        if not is_authorised(person, session.procedure, on=session.measured_on)
    )
    return Loaded(replace(loaded.calibration, unauthorised=unauthorised), loaded.readings, people)


def load_point(point: Point) -> Loaded:
    """This point first, and after it only those whose readings it takes."""
    session = point.session
    fields = procedure_of(session).measurement(point.measurement).fields
    measurements = {field.at_least.measurement for field in fields if field.at_least}
    if not measurements:
        return _load(session, [point], whole=False)
    others = points_of(session).filter(measurement__in=measurements).exclude(pk=point.pk)
    frequency = decimal_or_none(point.frequency)
    at_its_frequency = [other for other in others if decimal_or_none(other.frequency) == frequency]
    return _load(session, [point, *at_its_frequency], whole=False)


def has_a_chain(procedure: Procedure) -> bool:
    """Whether it takes the steps of the transfer chain from the register."""
    return any(
        field.figure is Figure.CHAIN_STEPS
        for measurement in procedure.measurements
        for field in measurement.fields
    )


def needs_of(session: Session, calibration: plan.Calibration) -> Needs:
    instruments = {calibration.item, *calibration.standards.values()}
    for point in calibration.points:
        instruments.update(point.standards.values())
    return Needs(
        session.measured_on,
        frozenset(instruments),
        has_a_chain(calibration.set_up.procedure),
        tuple(session.found_later),
        former_owner_of(session),
        with_scope=not session.unaccredited,
    )


def register_for(needs: Needs, relied_on: Collection[int] = ()) -> Register:
    register = register_on(
        needs.day,
        needs.instruments,
        with_chain=needs.with_chain,
        relied_on=relied_on,
        former_owner=needs.former_owner,
    )
    later = StandardCertificate.objects.filter(pk__in=needs.found_later, withdrawn=False)
    findings: dict[int, Finding] = {}
    for certificate in later:
        values = values_of(certificate, as_found=True)
        if earlier := findings.get(certificate.standard_id):
            values = earlier.values + of_other_functions(values, earlier.values)
        findings[certificate.standard_id] = Finding(values, includes_drift=True)
    scope = scope_lines() if needs.with_scope else ()
    return with_findings(replace(register, scope=scope), findings)
