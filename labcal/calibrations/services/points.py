"""Test points, and plans: the points, standards and options that another session can start from."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.db import transaction

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.models import Point, PointList, Session, Stage
from labcal.calibrations.selectors import points_of, procedure_of
from labcal.calibrations.services.editing import assign, begin_edit
from labcal.calibrations.services.readings import read_again
from labcal.common.access import METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.selectors import standards as all_standards
from procedures.gum.units import compatible

MOST_POINTS = 2000
PLANNED = ("measurement", "function", "nominal", "unit", "frequency", "range", "lower", "upper")


def _check(session: Session, point: Point) -> None:
    measurements = {m.key: m for m in procedure_of(session).measurements}
    if not (measurement := measurements.get(point.measurement)):
        raise Refused(f"Choose one of {', '.join(measurements)}.", "measurement")
    reactive = compatible(point.unit, "F") or compatible(point.unit, "H")
    for name in (*measurement.needs, *(["frequency"] if reactive else [])):
        if not getattr(point, name):
            raise Refused(f"This point needs its {name.replace('nominal', 'nominal value')}.", name)
    kinds = measurement.point_units
    if "nominal" in measurement.needs and not (
        any(compatible(point.unit, kind) for kind in kinds) if kinds else point.unit
    ):
        raise Refused(
            f"Give the nominal value with its unit: {', '.join(kinds) or 'V, A, Ω'} or a multiple.", "nominal"
        )
    if point.frequency and Decimal(point.frequency) <= 0:
        raise Refused("A frequency is above zero. Leave it empty for DC.", "frequency")


@transaction.atomic
def add_points(*, actor: User, session: Session, points: Sequence[Mapping[str, Any]]) -> list[Point]:
    session = begin_edit(actor, session)
    if points_of(session).count() + len(points) > MOST_POINTS:
        raise Refused(f"A calibration has at most {MOST_POINTS} test points.")
    added = []
    for position, fields in enumerate(points, session.points.count()):
        point = Point(
            session=session, position=position, **{k: v for k, v in fields.items() if k != "standards"}
        )
        _check(session, point)
        added.append(audit.create(actor=actor, record=point, parent=session))
        assign(actor, session, point, fields.get("standards", {}))
    return added


@transaction.atomic
def update_point(
    *,
    actor: User,
    point: Point,
    version: int | None = None,
    standards: Mapping[str, Any] | None = None,
    **changes: Any,
) -> Point:
    session = begin_edit(actor, point.session)
    unit = audit.lock(point).unit
    point = audit.change(actor=actor, record=point, changes=changes, version=version, parent=session)
    _check(session, point)
    assign(actor, session, point, standards or {})
    if point.unit != unit:
        read_again(actor, point)
    return point


@transaction.atomic
def remove_point(*, actor: User, point: Point, reason: str) -> Session:
    session = begin_edit(actor, point.session)
    audit.change(
        actor=actor,
        record=point,
        changes={"removed": True, "removed_because": reason},
        action="removed",
        parent=session,
    )
    return session


def _planned(point: Point) -> dict[str, Any]:
    return {
        **{name: getattr(point, name) for name in PLANNED},
        "standards": {a.role: a.standard for a in point.assignments.all()},
    }


@transaction.atomic
def add_as_left(*, actor: User, point: Point) -> Point:
    """The point becomes the one as found, and gets a twin to measure after the adjustment."""
    update_point(actor=actor, point=point, stage=Stage.AS_FOUND)
    return add_points(
        actor=actor, session=point.session, points=[{**_planned(point), "stage": Stage.AS_LEFT}]
    )[0]


def plan_of(session: Session) -> dict[str, Any]:
    points = [
        _planned(p)
        for p in points_of(session).exclude(stage=Stage.AS_LEFT).prefetch_related("assignments__standard")
    ]
    return {
        "options": session.options,
        "settings": session.settings,
        "coverage": session.coverage,
        "standards": dict(session.assignments.filter(point=None).values_list("role", "standard")),
        "points": [
            {**point, "standards": {role: one.pk for role, one in point["standards"].items()}}
            for point in points
        ],
    }


def follow_plan(actor: User, session: Session, plan: Mapping[str, Any]) -> None:
    known = all_standards().in_bulk()

    def found(chosen: Mapping[str, int]) -> dict[str, Any]:
        return {role: known[pk] for role, pk in chosen.items()}

    assign(actor, session, None, found(plan["standards"]))
    add_points(
        actor=actor,
        session=session,
        points=[{**p, "standards": found(p["standards"])} for p in plan["points"]],
    )


def save_point_list(*, actor: User, session: Session, name: str) -> PointList:
    require(actor, METROLOGY)
    item = session.instrument
    record = PointList(
        name=name, procedure=session.procedure, maker=item.maker, model=item.model, plan=plan_of(session)
    )
    return audit.create(actor=actor, record=record)


def remove_point_list(*, actor: User, point_list: PointList) -> None:
    require(actor, METROLOGY)
    audit.delete(actor=actor, record=point_list)
