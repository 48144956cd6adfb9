"""What `labcal run` must source and measure at each point of a calibration."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from labcal.accounts.models import Laboratory, User
from labcal.calibrations import loading
from labcal.calibrations.models import Session
from labcal.equipment.models import Instrument
from labcal.equipment.register import functions_for
from labcal.instrument_types.selectors import draft_named, version_in_force
from labcal.runner import plan as runner
from labcal.runner.plan import Setting, Step
from procedures.calibration import adjustment, plausibility, roles
from procedures.calibration.plan import Calibration, Point, Stage
from procedures.calibration.points import planned
from procedures.catalog.declaration import FUNCTIONAL_CHECK, ITEM, OUTCOME, Field, Kind, Measurement, Origin
from procedures.gum import RequestError
from procedures.gum.units import compatible
from procedures.references import rows
from procedures.references.functions import Direction, function_named
from procedures.references.register import Register
from procedures.references.resolved import Use

NOT_A_SOURCE_AND_A_METER = "Its procedure is not one source read by one meter. Type or import its readings."
ADJUSTED = "The item has been adjusted, so this point can no longer be measured as it was before."


class _Obstacle(Exception):
    """Why a point cannot be run."""


def _field_to_read(calibration: Calibration, measurement: Measurement) -> Field:
    typed = [
        field
        for field in measurement.fields
        if field.origin is Origin.TYPED and field.required and field.applies(calibration.set_up.options)
    ]
    if len(typed) != 1 or typed[0].kind is not Kind.SERIES or not typed[0].at_level_of:
        raise _Obstacle(NOT_A_SOURCE_AND_A_METER)
    return typed[0]


def _source_and_meter(
    calibration: Calibration, measurement: Measurement, field: Field, uses: Mapping[str, Use]
) -> tuple[Use, Use]:
    """A standard that sources comes before the item: a shunt is a source too, but nobody sets it."""
    standard_roles = calibration.set_up.procedure.roles_of(measurement)
    for role in standard_roles:
        if role.name not in uses:
            raise _Obstacle(f"No standard is chosen as “{role.label}”.")
    sources = [uses[role.name] for role in standard_roles if role.direction is Direction.SOURCE]
    source = sources[0] if sources else uses[ITEM]
    meter = uses[field.at_level_of]
    directions = (source.at.direction, meter.at.direction)
    if len(sources) > 1 or directions != (Direction.SOURCE, Direction.MEASURE):
        raise _Obstacle(NOT_A_SOURCE_AND_A_METER)
    if source.instrument.id == meter.instrument.id:
        raise _Obstacle(f"{source.instrument.name} would be both the source and the meter.")
    return source, meter


def _setting(use: Use) -> Setting:
    at = use.at
    instrument = use.instrument
    function = function_named(at.function, functions_for([at.function]))
    if function is None or at.level is None or not compatible(at.unit, function.unit):
        raise _Obstacle(
            f"To set {instrument.name}, the point needs a known function and a level in that function's unit."
        )
    assert at.direction
    unit = function.unit
    setting = Setting(
        instrument.id,
        function.name,
        str(at.variant),
        at.direction,
        unit,
        at.level.to(unit),
        range=at.range.to(unit) if at.range else None,
        frequency=at.frequency,
    )
    # An instrument's own specification needs no approval, so it cannot widen what its type can take.
    sheet = instrument.type_data_sheet or instrument.own_data_sheet
    if sheet is None:
        return setting
    holding = rows.on_range(sheet, at, is_item=use.is_item)
    if not holding:
        raise _Obstacle(f"{at} is beyond the data sheet of {instrument.name}.")
    level = setting.quantity
    first = holding[0]
    return replace(
        setting,
        range=first.range.to(unit),
        resolution=first.resolution.difference_in(unit) if first.resolution else None,
        accuracy=min(row.accuracy.limit(level, row.range, row.resolution) for row in holding),
    )


def _entered(point: Point, field: str) -> int:
    """How many of the field's readings count."""
    return sum(entry.field == field and bool(entry.value) and not entry.excluded for entry in point.entries)


def _keyed(step: Step) -> Step:
    """With a hash of what it measures, by which the server refuses readings for a point that has changed."""
    measured = [
        (setting.instrument, setting.function_text, setting.level_text, setting.range_text)
        for setting in step.settings
    ]
    facts = (step.point, step.field, step.unit, measured or step.instruction)
    return replace(step, key=hashlib.sha256(repr(facts).encode()).hexdigest()[:32])


def _measured_step(calibration: Calibration, register: Register, point: Point, blank: Step) -> Step:
    measurement = calibration.set_up.procedure.measurement(point.measurement)
    field = _field_to_read(calibration, measurement)
    point = planned(calibration, register, point)
    if problem := plausibility.function_problem(point.at):
        raise _Obstacle(problem.message)
    try:
        uses = roles.uses_at(calibration, register, point, measurement)
    except RequestError as error:
        raise _Obstacle(error.message) from error
    source, meter = _source_and_meter(calibration, measurement, field, uses)
    return replace(
        blank,
        field=field.name,
        unit=field.unit_at(point.at.unit),
        fewest=field.fewest,
        entered=_entered(point, field.name),
        source=_setting(source),
        meter=_setting(meter),
    )


def step_of(calibration: Calibration, register: Register, point: Point) -> Step:
    blank = Step(point.id, point.label, instruction=point.instruction)
    if point.measurement == FUNCTIONAL_CHECK.key:
        return _keyed(replace(blank, field=OUTCOME.name, entered=_entered(point, OUTCOME.name)))
    try:
        return _keyed(_measured_step(calibration, register, point, blank))
    except _Obstacle as obstacle:
        fields = calibration.set_up.procedure.measurement(point.measurement).fields
        typed = [field.name for field in fields if field.origin is Origin.TYPED and field.required]
        return replace(blank, obstacle=str(obstacle), entered=sum(_entered(point, name) for name in typed))


def _steps(calibration: Calibration, register: Register) -> Iterator[Step]:
    """An instruction such as “Move the lead to 10 A” holds on through its function, also when a run resumes."""
    instructions: dict[adjustment.Place, str] = {}
    function = ""
    standing = ""
    for point in calibration.points:
        if point.at.function != function:
            standing = ""
        function = point.at.function
        # A twin as left stands at the end, and takes the instruction that held as found.
        earlier = instructions.setdefault(adjustment.place_of(point), standing)
        standing = point.instruction or earlier
        step = replace(step_of(calibration, register, point), earlier_instruction=earlier)
        if calibration.set_up.adjusted and point.stage not in (Stage.AS_LEFT, Stage.UNAFFECTED):
            step = Step(step.point, step.label, entered=step.entered, obstacle=ADJUSTED)
        yield step


def _instruments(session: Session, steps: Sequence[Step], *, drafts: bool) -> Iterator[runner.Instrument]:
    used = {setting.instrument for step in steps for setting in step.settings}
    for instrument in Instrument.objects.filter(pk__in=used).order_by("pk"):
        draft = draft_named(instrument.maker, instrument.model) if drafts else None
        version = draft or version_in_force(instrument.maker, instrument.model)
        yield runner.Instrument(
            instrument.pk,
            str(instrument),
            instrument.model,
            instrument.serial,
            is_item=instrument.pk == session.instrument_id,
            type_version=f"{version} (draft)" if draft else str(version or ""),
            commands=version.commands if version else [],
        )


def plan_for_run(actor: User, session: Session, *, drafts: bool = False) -> runner.Plan:
    """With `drafts`, a type's draft gives its commands, for a trial. The data sheet is always the approved one."""
    calibration = loading.load(session).calibration
    register = loading.register_for(loading.needs_of(session, calibration))
    steps = tuple(_steps(calibration, register))
    unsettled = adjustment.not_measured_again(calibration.points) if calibration.set_up.adjusted else []
    return runner.Plan(
        session.pk,
        identity=f"{session.pk}-{session.opened_at:%Y%m%d-%H%M%S}",
        item=str(session.instrument),
        decimal_mark=actor.decimal_mark,
        is_sample=Laboratory.current().is_sample,
        to_measure_again=len(unsettled),
        instruments=tuple(_instruments(session, steps, drafts=drafts)),
        steps=steps,
    )
