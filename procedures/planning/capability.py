"""What a laboratory can do at an item's test points, by the evaluation that a calibration runs."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from procedures.calibration.outcome import Budget, PointOutcome
from procedures.calibration.plan import Calibration, Point
from procedures.calibration.points import evaluate_point, planned
from procedures.calibration.roles import result_point, role_point
from procedures.catalog.declaration import Role
from procedures.gum import Conformity, RequestError
from procedures.gum.conformity import decide
from procedures.gum.units import compatible
from procedures.problems import Cause, Problem, Severity
from procedures.references.equipment import Equipment
from procedures.references.register import Register

USUALLY_IN_TOLERANCE = 0.95
NEAREST = 3  # standards whose objections are named where none serves
# Standards that are overdue, withdrawn or in doubt have the figures, so they are the easiest to put right.
STANDING = (Cause.OVERDUE, Cause.WITHDRAWN, Cause.RESTS_ON_WITHDRAWN, Cause.PERIOD_RAN_OUT)

Choice = Mapping[str, int]  # a standard's id by role


@dataclass(frozen=True)
class Gap:
    """A role that no standard can play at a point."""

    role: str  # its label
    objections: tuple[Problem, ...]  # to the nearest standards; none if no standard has such figures


@dataclass(frozen=True)
class Alternative:
    """A standard that is better at this point than the one that serves the rest of the function."""

    standard: Equipment
    expected: Budget


@dataclass(frozen=True)
class PointCapability:
    point: Point
    standards: Mapping[str, Equipment] = field(default_factory=dict)  # by role
    expected: Budget | None = None  # of perfect readings, so without their scatter
    false_accept: float | None = None
    gaps: tuple[Gap, ...] = ()
    problems: tuple[Problem, ...] = ()  # that no standard would solve, such as a figure that the item lacks
    alternative: Alternative | None = None

    @property
    def is_possible(self) -> bool:
        return not self.gaps and not self.problems

    @property
    def tur(self) -> float | None:
        decision = self.expected.result.conformity if self.expected else None
        return decision.tur if decision else None

    @property
    def is_accredited(self) -> bool:
        return bool(self.expected and self.expected.in_scope)


def _blocking(problems: Iterable[Problem]) -> list[Problem]:
    """The problems that would stop a calibration, except missing readings and standards not yet chosen."""
    return [
        problem
        for problem in problems
        if problem.cause.severity is not Severity.WARNS
        and problem.cause not in (Cause.NOT_ENTERED, Cause.NO_STANDARD)
    ]


def _units_of(standard: Equipment) -> set[str]:
    """The units of all the figures that the register has for this standard."""
    return {
        *(value.at.unit for certificate in standard.certificates for value in certificate.values),
        *(row.range.unit for sheet in standard.data_sheets for row in sheet.rows),
        *(row.unit or row.value.unit for row in standard.characteristics),
    }


class _Trials:
    """Evaluates points with standards on trial, each combination once."""

    def __init__(self, calibration: Calibration, register: Register) -> None:
        self.calibration = calibration
        self.register = register
        self.procedure = calibration.set_up.procedure
        self._units = {
            standard.id: _units_of(standard)
            for standard in register.equipment.values()
            if standard.is_standard and standard.id != calibration.item
        }
        self._outcomes: dict[tuple[int, frozenset[tuple[str, int]]], PointOutcome] = {}

    def _all_roles(self, point: Point) -> tuple[Role, ...]:
        return self.procedure.roles_of(self.procedure.measurement(point.measurement))

    def roles(self, point: Point) -> list[Role]:
        """The roles whose figures the budget reads. For other roles the register cannot say which standard fits."""
        read = {field.role for field in self.procedure.measurement(point.measurement).fields}
        return [role for role in self._all_roles(point) if role.name in read or role.certified_at_point]

    def outcome(self, point: Point, choice: Choice) -> PointOutcome:
        key = (point.id, frozenset(choice.items()))
        if key not in self._outcomes:
            # A role that gives no figure must still be filled, or there would be no budget.
            unread = set(self._all_roles(point)).difference(self.roles(point))
            stand_ins = {role.name: self.calibration.item for role in unread}
            on_trial = replace(point, standards={**stand_ins, **choice})
            self._outcomes[key] = evaluate_point(self.calibration, self.register, on_trial)
        return self._outcomes[key]

    def uncertainty(self, point: Point, choice: Choice) -> float:
        """Before the floor of the accredited scope, which would make the best standards equal."""
        expected = self.outcome(point, choice).expected
        return expected.result.U_budget if expected else math.inf

    def _candidates(self, point: Point, role: Role) -> list[int]:
        """Leaves out only standards with no figure of the right kind, since a register can hold hundreds."""
        if not role.needs_certificate:
            return list(self._units)
        measurement = self.procedure.measurement(point.measurement)
        at = result_point(self.calibration.set_up, point, measurement)
        try:
            works_in = role_point(role, at, point).unit
        except RequestError:
            return []  # the point's own problems say why
        fields = measurement.fields
        wanted = {works_in, *(field.unit_at(point.at.unit) for field in fields if field.role == role.name)}
        return [
            standard
            for standard, units in self._units.items()
            if any(compatible(unit, kind) for unit in units for kind in wanted)
        ]

    def objections(self, point: Point, role: Role) -> dict[int, list[Problem]]:
        """The problems of each candidate in this role, by its id."""
        of_the_item = self.outcome(point, {}).problems
        objections = {}
        for standard in self._candidates(point, role):
            outcome = self.outcome(point, {role.name: standard})
            problems = [problem for problem in outcome.problems if problem not in of_the_item]
            for use in outcome.uses:
                if use.standard.id != self.calibration.item:
                    problems += self.register.standing(use.standard, needs_certificate=use.needs_certificate)
            if role.name in outcome.standards:  # otherwise the point itself is wrong
                objections[standard] = _blocking(dict.fromkeys(problems))
        return objections


class _Chooser:
    """One standard serves a whole function if it can, as at the bench. Among those that can, the least U wins."""

    def __init__(self, trials: _Trials, points: Sequence[Point], usual: Collection[int]) -> None:
        self.trials = trials
        self.points = points
        self.usual = usual
        self.objections = {
            (point.id, role.name): trials.objections(point, role)
            for point in points
            for role in trials.roles(point)
        }
        self.able = {
            place: [standard for standard, problems in objections.items() if not problems]
            for place, objections in self.objections.items()
        }
        self._served = Counter(standard for able in self.able.values() for standard in able)
        # Each role starts with any able standard, so that candidates for another role get a whole budget.
        self.choices: dict[int, dict[str, int]] = defaultdict(dict)
        for (point_id, role), able in self.able.items():
            if able:
                self.choices[point_id][role] = able[0]

    def uncertainties(self, point: Point, role: str) -> dict[int, float]:
        """With each able standard in this role."""
        return {
            standard: self.trials.uncertainty(point, {**self.choices[point.id], role: standard})
            for standard in self.able[point.id, role]
        }

    def _excess(self, point: Point, role: str, standard: int) -> float:
        """The logarithm of how many times its U is the least that any standard gives."""
        uncertainties = self.uncertainties(point, role)
        U = uncertainties[standard]
        least = min(uncertainties.values())
        if least == U:
            return 0
        return math.log(U / least) if least else math.inf

    def _rank(self, role: str, standard: int, served: Sequence[Point]) -> tuple[int, float, bool, int, int]:
        """Sorts the best first: most of these points, least U, a usual standard, most points in all, lowest id."""
        excess = sum(self._excess(point, role, standard) for point in served)
        return -len(served), excess, standard not in self.usual, -self._served[standard], standard

    def _serve(self, role: str, points: Sequence[Point]) -> None:
        waiting = [point for point in points if self.able[point.id, role]]
        while waiting:
            served = defaultdict(list)
            for point in waiting:
                for standard in self.able[point.id, role]:
                    served[standard].append(point)
            ranks = {standard: self._rank(role, standard, served[standard]) for standard in served}
            best = min(ranks, key=ranks.__getitem__)
            for point in served[best]:
                self.choices[point.id][role] = best
            waiting = [point for point in waiting if best not in self.able[point.id, role]]

    def choose(self) -> None:
        for role in self.trials.procedure.roles:
            groups = defaultdict(list)
            for point in self.points:
                if (point.id, role.name) in self.able:
                    groups[point.id if role.per_point else point.at.function].append(point)
            for points in groups.values():
                self._serve(role.name, points)


def _gap(role: Role, objections: Mapping[int, Sequence[Problem]]) -> Gap:
    def distance(problems: Sequence[Problem]) -> int:
        return sum(problem.cause not in STANDING for problem in problems)

    least = min(map(distance, objections.values()), default=0)
    nearest = [problems for problems in objections.values() if distance(problems) == least]
    return Gap(role.label, tuple(problem for problems in nearest[:NEAREST] for problem in problems))


def _alternative(chooser: _Chooser, point: Point, expected: Budget) -> Alternative | None:
    trials = chooser.trials
    choice = chooser.choices[point.id]
    alternatives = []
    for role in choice:
        for standard in chooser.able[point.id, role]:
            budget = trials.outcome(point, {**choice, role: standard}).expected
            if budget and budget.result.U < expected.result.U:
                alternatives.append(Alternative(trials.register.equipment[standard], budget))
    return min(alternatives, key=lambda alternative: alternative.expected.result.U, default=None)


def _false_accept(expected: Budget, in_tolerance: float) -> float | None:
    """The share of all such items that would be out of tolerance here, and pass."""
    result = expected.result
    decision = result.conformity
    if decision is None or decision.lower is None or decision.upper is None:
        return None
    population = Conformity(decision.rule, decision.lower, decision.upper, in_tolerance)
    return decide(population, result.value, result.U, result.k).pfa


def _capability(chooser: _Chooser, point: Point, in_tolerance: float) -> PointCapability:
    trials = chooser.trials
    choice = chooser.choices[point.id]
    outcome = trials.outcome(point, choice)
    gaps = tuple(
        _gap(role, chooser.objections[point.id, role.name])
        for role in trials.roles(point)
        if role.name not in choice
    )
    capability = PointCapability(
        outcome.point,
        {role: trials.register.equipment[standard] for role, standard in choice.items()},
        gaps=gaps,
        problems=tuple(_blocking(outcome.problems)),
    )
    if outcome.expected is None or not capability.is_possible:
        return capability
    return replace(
        capability,
        expected=outcome.expected,
        false_accept=_false_accept(outcome.expected, in_tolerance),
        alternative=_alternative(chooser, point, outcome.expected),
    )


def check_capability(
    calibration: Calibration,
    register: Register,
    *,
    in_tolerance: float = USUALLY_IN_TOLERANCE,
    usual: Collection[int] = (),
) -> tuple[PointCapability, ...]:
    """`calibration` has its points, but no standards and no readings. `register` holds all standards.

    `in_tolerance` is the share of such items that arrive within tolerance. The `usual` standards win a tie.
    """
    points = [planned(calibration, register, point) for point in calibration.points]
    chooser = _Chooser(_Trials(calibration, register), points, usual)
    chooser.choose()
    return tuple(_capability(chooser, point, in_tolerance) for point in points)
