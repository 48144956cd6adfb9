"""One test point: plan, resolve, model, budget, decide."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from procedures.calibration import conditions, entries, plausibility, roles
from procedures.calibration.budget import budget_of
from procedures.calibration.cells import cells_of
from procedures.calibration.inputs import Sources
from procedures.calibration.outcome import Input, PointOutcome, Series, StandardUse
from procedures.calibration.plan import Calibration, Point
from procedures.calibration.unused import unused_figures
from procedures.catalog.declaration import (
    FUNCTIONAL_CHECK,
    ITEM,
    OUTCOME,
    POINT_UNIT,
    Field,
    Kind,
    Measurement,
    Role,
)
from procedures.catalog.figures import Figure
from procedures.gum import RequestError
from procedures.problems import Cause, Problem, Severity, Unresolved
from procedures.references.lookup import resolve
from procedures.references.register import Register
from procedures.references.resolved import Use


def _functional_check(blank: PointOutcome) -> PointOutcome:
    try:
        outcome = entries.typed_value(OUTCOME, cells_of(OUTCOME, {}, ""), blank.point.entries)
    except Unresolved as unresolved:
        return replace(blank, problems=unresolved.problems)
    if outcome is None:
        return replace(blank, problems=(Cause.NOT_ENTERED.of(label=OUTCOME.label),))
    return replace(blank, outcome=str(outcome))


def _role_problems(role: Role, uses: Mapping[str, Use]) -> Iterator[Problem]:
    if role.name not in uses:
        yield Cause.NO_STANDARD.of(role=role.label)
        return
    use = uses[role.name]
    certificate = use.register.certificate(use.instrument)
    latest = use.register.certificate(use.register.equipment[use.instrument.id])
    if role.needs_certificate and certificate != latest:
        yield Cause.EARLIER_CERTIFICATE.of(instrument=use.instrument.named, certificate=certificate)
    if role.certified_at_point:
        try:
            resolve(use, Figure.LAST_DIGIT, use.at.unit)
        except Unresolved as unresolved:
            yield from unresolved.problems


def _standard_uses(
    register: Register, point_roles: Sequence[Role], uses: Mapping[str, Use], inputs: Sequence[Input]
) -> Iterator[StandardUse]:
    for role in point_roles:
        if role.name in uses:
            standard = uses[role.name].instrument
            certificate = register.certificate(standard) if role.needs_certificate else None
            yield StandardUse(standard, role.label, certificate, role.needs_certificate)
    for field_input in inputs:
        if field_input.resolved and isinstance(field_input.resolved.value, tuple):
            start, *later = (step.source for step in field_input.resolved.value)
            yield StandardUse(start, "Start of the transfer chain", register.certificate(start))
            for standard in later:
                yield StandardUse(standard, "Transfer chain", certificate=None, needs_certificate=False)


def _level_for(field: Field, uses: Mapping[str, Use], unit: str) -> float | None:
    """What a perfect instrument would give in this field."""
    if field.at_level_of not in uses:
        return None
    level = uses[field.at_level_of].at.level
    return float(level.to(unit)) if level else None


def _series(point: Point, fields: Sequence[Field], uses: Mapping[str, Use]) -> Iterator[Series]:
    for field in fields:
        if field.kind is Kind.SERIES:
            unit = field.unit_at(point.at.unit)
            expected = _level_for(field, uses, unit)
            if expected is None and field.required and field.unit == POINT_UNIT and point.at.level:
                expected = float(point.at.level.value)
            if series := entries.screen(field, unit, point.entries, expected):
                yield series


def _refusal(measurement: Measurement, error: RequestError) -> Problem:
    """The engine's refusal, led by the label of the field that it names."""
    labels = {f"data.{field.name}": f"{field.label}: " for field in measurement.fields}
    path = ".".join(error.field.split(".")[:2])  # data.cycles.0.v_ac belongs to data.cycles
    return Cause.BUDGET.of(reason=labels.get(path, "") + error.message)


def _off_level(
    measurement: Measurement, uses: Mapping[str, Use], inputs: Sequence[Input]
) -> Iterator[Problem]:
    zero = next((field_input for field_input in inputs if field_input.field.name == "zero"), None)
    for field_input in inputs:
        if field_input.field.at_level_of in uses:
            at = uses[field_input.field.at_level_of].at
            if field_input.field.unit == POINT_UNIT:
                at = replace(at, range=uses[ITEM].at.range)
            yield from plausibility.off_level(field_input, zero, at, measurement)


def _with_budget(
    calibration: Calibration, register: Register, gathered: PointOutcome, uses: Mapping[str, Use]
) -> PointOutcome:
    set_up = calibration.set_up
    point = gathered.point
    inputs = gathered.inputs
    measurement = set_up.procedure.measurement(point.measurement)
    try:
        budget, problems = budget_of(set_up, register, point, inputs)
    except RequestError as error:
        return replace(gathered, problems=(*gathered.problems, _refusal(measurement, error)))
    except Unresolved as unresolved:
        return replace(gathered, problems=(*gathered.problems, *unresolved.problems))
    off_level = tuple(_off_level(measurement, uses, inputs))
    problems += off_level or tuple(plausibility.far_from_nominal(budget.result, point.at, measurement))
    return replace(gathered, budget=budget, problems=(*gathered.problems, *problems))


def _with_expectation(
    calibration: Calibration, register: Register, gathered: PointOutcome, uses: Mapping[str, Use]
) -> PointOutcome:
    """The limits and the uncertainty to expect, where nothing but the readings is missing."""
    point = gathered.point
    entered = {field_input.field.name for field_input in gathered.inputs}
    assumed = []
    awaited = set()
    for field in calibration.set_up.procedure.measurement(point.measurement).fields:
        unit = field.unit_at(point.at.unit)
        level = _level_for(field, uses, unit)
        if level is not None and field.name not in entered:
            assumed.append(Input(field, unit, {"value": level}, "Expected"))
            awaited.add(Cause.NOT_ENTERED.of(label=field.label))
    if all(problem in awaited for problem in gathered.problems if problem.cause.severity is Severity.STOPS):
        with suppress(RequestError, Unresolved):  # reported once the readings are there
            expected, _ = budget_of(calibration.set_up, register, point, [*gathered.inputs, *assumed])
            return replace(gathered, expected=expected)
    return gathered


def planned(calibration: Calibration, register: Register, point: Point) -> Point:
    """The point with its operating point complete."""
    return replace(point, at=roles.item_point(calibration, register, point))


def evaluate_point(calibration: Calibration, register: Register, point: Point) -> PointOutcome:
    set_up = calibration.set_up
    measurement = set_up.procedure.measurement(point.measurement)
    point = planned(calibration, register, point)
    at = point.at
    blank = PointOutcome(
        point,
        measurement.quantity(at.unit, at.frequency is not None),
        measurement.unit_at(at.unit),
        conditions.result_temperature(set_up, measurement),
    )
    if measurement is FUNCTIONAL_CHECK:
        return _functional_check(blank)
    if mismatch := plausibility.function_problem(at):
        return replace(blank, problems=(mismatch,))
    try:
        uses = roles.uses_at(calibration, register, point, measurement)
    except RequestError as error:
        return replace(blank, problems=(_refusal(measurement, error),))

    point_roles = set_up.procedure.roles_of(measurement)
    fields = [field for field in measurement.fields if field.applies(set_up.options)]
    problems = [problem for role in point_roles for problem in _role_problems(role, uses)]
    for use in uses.values():
        problems += plausibility.beyond_range(use.instrument, use.at, is_item=use.is_item)
    sources = Sources(calibration, point, uses)
    inputs = []
    for field in fields:
        field_input, field_problems = sources.input(field)
        if field_input:
            inputs.append(field_input)
        problems += field_problems
    gathered = replace(
        blank,
        standards={role: use.instrument.id for role, use in uses.items() if role != ITEM},
        operating_points={role: use.at for role, use in uses.items() if role != ITEM},
        uses=tuple(_standard_uses(register, point_roles, uses, inputs)),
        series=tuple(_series(point, fields, uses)),
        inputs=tuple(inputs),
        unused=unused_figures(uses, inputs),
        problems=tuple(dict.fromkeys(problems)),
    )
    if any(problem.cause.severity is Severity.STOPS for problem in problems):
        return _with_expectation(calibration, register, gathered, uses)
    return _with_budget(calibration, register, gathered, uses)
