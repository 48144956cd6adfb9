"""Test points, and plans: the points, standards and options that another session can start from."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypedDict, cast

from django.db import transaction

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.loading import operating_point, planned_points
from labcal.calibrations.models import Point, PointList, Session, Stage
from labcal.calibrations.selectors import by_cell, points_of, procedure_of
from labcal.calibrations.services.editing import assign, assignment_key, begin_edit
from labcal.calibrations.services.readings import Entry, enter_readings, read_again
from labcal.common.access import METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.equipment.register import functions_for
from labcal.equipment.selectors import standards as all_standards
from procedures.calibration import adjustment
from procedures.calibration.plausibility import function_problem
from procedures.calibration.roles import role_point
from procedures.catalog.declaration import FUNCTIONAL_CHECK, ITEM, POINT_UNIT, Measurement
from procedures.gum.units import UnitError, compatible, convert
from procedures.problems import Cause

MOST_POINTS = 2000
PLANNED = (
    "measurement",
    "function",
    "variant",
    "nominal",
    "unit",
    "frequency",
    "range",
    "test_level",
    "test_level_unit",
    "standard_ranges",
    "instruction",
    "lower",
    "upper",
)
NEEDED = {"nominal": "nominal value", "test_level": "test level"}
TypedFigures = Mapping[str, tuple[str, str]]  # by field: the text and its decimal mark


class PointPlan(TypedDict):
    """It also has the point's fields of PLANNED, and may have `figures`."""

    standards: dict[str, int]  # by role


class Plan(TypedDict):
    """What `follow_plan` reads of a plan. The other keys are fields of the session."""

    standards: dict[str, int]  # by `assignment_key`
    points: list[PointPlan]


def _measurement(session: Session, point: Point) -> Measurement:
    procedure = procedure_of(session)
    try:
        return procedure.measurement(point.measurement)
    except KeyError:
        keys = [measurement.key for measurement in (*procedure.measurements, FUNCTIONAL_CHECK)]
        raise Refused(f"Choose one of {', '.join(keys)}.", "measurement") from None


def _check_functional(point: Point) -> None:
    if not point.instruction:
        raise Refused("Say what is to be checked.", "instruction")
    for name in ("nominal", "frequency", "range", "test_level", "lower", "upper"):
        if getattr(point, name):
            raise Refused("A functional check has only its instruction.", name)


def _check_standard_ranges(session: Session, point: Point, measurement: Measurement) -> None:
    procedure = procedure_of(session)
    [planned] = planned_points(procedure, [point])
    roles = {role.name: role for role in procedure.roles_of(measurement)}
    for name, span in planned.standard_ranges.items():
        if name not in roles:
            raise Refused("This point has no such standard.", f"standard_ranges.{name}")
        unit = role_point(roles[name], planned.at, planned).unit
        if not compatible(span.unit, unit):
            raise Refused(f"Give this range in {unit} or a multiple.", f"standard_ranges.{name}")


def _check_needed_fields(point: Point, measurement: Measurement) -> None:
    needed = list(measurement.needs)
    # A meter's capacitance function has no frequency to set, but a standard's value depends on it.
    if measurement.states == "value" and any(compatible(point.unit, unit) for unit in ("F", "H")):
        needed.append("frequency")
    for name in needed:
        if not getattr(point, name):
            raise Refused(f"This point needs its {NEEDED.get(name, name)}.", name)


def _check_units(point: Point, measurement: Measurement) -> None:
    units = measurement.point_units
    has_its_unit = any(compatible(point.unit, unit) for unit in units) if units else bool(point.unit)
    if "nominal" in measurement.needs and not has_its_unit:
        examples = ", ".join(units) or "V, A, Ω"
        raise Refused(f"Give the nominal value with its unit: {examples} or a multiple.", "nominal")
    if point.test_level and not compatible(point.test_level_unit, measurement.test_level_unit):
        if not measurement.test_level_unit:
            raise Refused("This procedure has no test level.", "test_level")
        raise Refused(f"Give the test level in {measurement.test_level_unit} or a multiple.", "test_level")


def _check_frequency_and_function(point: Point, measurement: Measurement) -> None:
    if point.frequency and Decimal(point.frequency) <= 0:
        raise Refused("A frequency is above zero. Leave it empty for DC.", "frequency")
    if point.frequency and "frequency" not in (*measurement.needs, *measurement.allows):
        raise Refused("This procedure measures at DC.", "frequency")
    if problem := function_problem(operating_point(point, functions_for([point.function]))):
        raise Refused(problem.message, "function" if problem.cause is Cause.WRONG_UNIT else "frequency")


def _check(session: Session, point: Point) -> None:
    measurement = _measurement(session, point)
    if measurement is FUNCTIONAL_CHECK:
        _check_functional(point)
        return
    _check_needed_fields(point, measurement)
    _check_units(point, measurement)
    if point.standard_ranges:
        _check_standard_ranges(session, point, measurement)
    _check_frequency_and_function(point, measurement)


@transaction.atomic
def add_points(*, actor: User, session: Session, points: Sequence[Mapping[str, object]]) -> list[Point]:
    """Beside a point's fields, each may have `standards` by role, and `figures` as TypedFigures."""
    session = begin_edit(actor, session)
    if points_of(session).count() + len(points) > MOST_POINTS:
        raise Refused(f"A calibration has at most {MOST_POINTS} test points.")
    added = []
    for position, planned in enumerate(points, session.points.count()):
        fields = dict(planned)
        standards = cast(Mapping[str, Instrument], fields.pop("standards", {}))
        figures = cast(TypedFigures, fields.pop("figures", {}))
        point = Point(session=session, position=position, **fields)
        _check(session, point)
        added.append(audit.create(actor=actor, record=point, parent=session))
        assign(actor, session, point, standards)
        if figures:
            entries = [Entry(name, text, decimal_mark=mark) for name, (text, mark) in figures.items()]
            enter_readings(actor=actor, point=point, entries=entries)
    return added


def _in_new_unit(session: Session, point: Point, changes: Mapping[str, object]) -> dict[str, str]:
    """The range and limits keep their size when the unit changes, unless they are changed with it."""
    unit = str(changes.get("unit", point.unit))
    names = ["range"]
    if _measurement(session, point).result_unit == POINT_UNIT:
        names += ["lower", "upper"]
    converted = {}
    for name in names:
        text = getattr(point, name)
        if text and unit != point.unit and name not in changes:
            try:
                converted[name] = f"{convert(Decimal(text), point.unit, unit, difference=name != 'range'):f}"
            except UnitError as error:
                raise Refused(f"{error} Enter this anew, or clear it.", name) from error
    return converted


@transaction.atomic
def update_point(
    *,
    actor: User,
    point: Point,
    version: int | None = None,
    standards: Mapping[str, Instrument | None] | None = None,
    **changes: object,
) -> Point:
    session = begin_edit(actor, point.session)
    before = audit.lock(point)
    changes |= _in_new_unit(session, before, changes)
    point = audit.change(actor=actor, record=point, changes=changes, version=version, parent=session)
    _check(session, point)
    assign(actor, session, point, standards or {})
    if point.unit != before.unit:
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


def _figures(session: Session, point: Point) -> TypedFigures:
    """What was typed at the point apart from its readings, such as the item's resolution."""
    fields = procedure_of(session).measurement(point.measurement).fields
    kept = {field.name for field in fields if field.role == ITEM or field.is_setting}
    latest = (history[-1] for history in by_cell(point.readings.all()).values())
    return {
        reading.field: (reading.text, reading.decimal_mark)
        for reading in latest
        if reading.field in kept and reading.value and not reading.excluded and not reading.attachment_id
    }


def _planned(session: Session, point: Point) -> dict[str, object]:
    """Without its standards."""
    fields = {name: getattr(point, name) for name in PLANNED}
    return {**fields, "figures": _figures(session, point)}


@transaction.atomic
def add_as_left(*, actor: User, point: Point) -> Point:
    """The point gets a twin to measure after the adjustment. The first measurement stays the one as found."""
    session = begin_edit(actor, point.session)
    point = audit.lock(point)
    was_adjusted_before = point.stage in (Stage.AS_LEFT, Stage.INTERIM)
    update_point(actor=actor, point=point, stage=Stage.INTERIM if was_adjusted_before else Stage.AS_FOUND)
    standards = {assignment.role: assignment.standard for assignment in point.assignments.all()}
    planned = {**_planned(session, point), "standards": standards, "stage": Stage.AS_LEFT}
    [twin] = add_points(actor=actor, session=session, points=[planned])
    return twin


def _not_measured_again(session: Session) -> list[Point]:
    points = {point.pk: point for point in points_of(session)}
    planned = planned_points(procedure_of(session), list(points.values()))
    return [points[point.id] for point in adjustment.not_measured_again(planned)]


@transaction.atomic
def measure_rest_again(*, actor: User, session: Session) -> Session:
    """After an adjustment: a twin for each point that has none and is not declared unaffected."""
    session = begin_edit(actor, session)
    for point in _not_measured_again(session):
        add_as_left(actor=actor, point=point)
    return session


@transaction.atomic
def declare_rest_unaffected(*, actor: User, session: Session) -> Session:
    """After an adjustment: the points that were not measured again stand for the item as it leaves."""
    session = begin_edit(actor, session)
    if not session.adjustment:
        raise Refused("Record the adjustment first.")
    for point in _not_measured_again(session):
        if point.stage != Stage.INTERIM:
            update_point(actor=actor, point=point, stage=Stage.UNAFFECTED)
    return session


def standards_of(session: Session) -> dict[str, int]:
    """The ids of the standards of the whole calibration and of its functions, by `assignment_key`."""
    shared = session.assignments.filter(point=None).values_list("role", "function", "standard")
    return {assignment_key(role, function): standard for role, function, standard in shared}


def plan_of(session: Session) -> dict[str, object]:
    """As JSON, with each standard as its id. Points that repeat another after an adjustment are left out."""
    points = list(points_of(session).prefetch_related("assignments", "readings"))
    first_measured = adjustment.first_measured(planned_points(procedure_of(session), points))
    first_ids = {point.id for point in first_measured}
    planned = []
    for point in points:
        if point.pk in first_ids:
            standards = {assignment.role: assignment.standard_id for assignment in point.assignments.all()}
            planned.append({**_planned(session, point), "standards": standards})
    return {
        "options": session.options,
        "settings": session.settings,
        "coverage": session.coverage,
        "specification_period": session.specification_period,
        "further_terms": session.further_terms,
        "standards": standards_of(session),
        "points": planned,
    }


def follow_plan(actor: User, session: Session, plan: Mapping[str, object]) -> None:
    stored = cast(Plan, plan)
    known = all_standards().in_bulk()

    def instruments(chosen: Mapping[str, int]) -> dict[str, Instrument]:
        return {role: known[pk] for role, pk in chosen.items()}

    assign(actor, session, None, instruments(stored["standards"]))
    points = [{**point, "standards": instruments(point["standards"])} for point in stored["points"]]
    add_points(actor=actor, session=session, points=points)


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
