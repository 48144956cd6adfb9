"""The capability check of an instrument type, against the laboratory's standards and scope on a day."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from labcal.budgets.figures import RULES, figure
from labcal.calibrations import loading
from labcal.calibrations.models import Point, Session
from labcal.calibrations.type_plans import last_standards, measurement_for, planned_fields
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import standards
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.selectors import data_sheet_of, points_of
from labcal.methods.selectors import available_procedures
from procedures.calibration import plan
from procedures.catalog.declaration import Procedure
from procedures.planning.capability import USUALLY_IN_TOLERANCE, PointCapability, check_capability
from procedures.references.data_sheet import USUAL_TEMPERATURE, TypePoint
from procedures.references.equipment import Equipment
from procedures.references.quantity import Quantity
from procedures.references.register import Register

ANY_OF_THE_TYPE = -1  # the item's id in the register, where no real instrument is meant
USUAL_LEAST_TUR = 4


@dataclass(frozen=True)
class CheckedPoint:
    planned: TypePoint
    capability: PointCapability | None  # none if the procedure has no measurement for the point

    @property
    def label(self) -> str:
        level = f" at {self.planned.test_level}" if self.planned.test_level else ""
        return f"{self.planned.at}{level}" if self.planned.at else self.planned.instruction

    @property
    def has_low_ratio(self) -> bool:
        tur = self.capability.tur if self.capability else None
        return tur is not None and tur < USUAL_LEAST_TUR

    @property
    def missing(self) -> list[str]:
        """Why it cannot be done. Empty if it can."""
        if self.capability is None:
            return ["The procedure cannot measure this point."]
        reasons = [problem.message for problem in self.capability.problems]
        for gap in self.capability.gaps:
            reasons.append(f"No standard can serve as “{gap.role}”.")
            reasons += [problem.message for problem in gap.objections]
        return reasons


@dataclass(frozen=True)
class TypeCapability:
    version: TypeVersion
    procedure: Procedure
    day: date
    decision_rule: str
    in_tolerance: float
    points: tuple[CheckedPoint, ...]

    @property
    def rule_name(self) -> str:
        return RULES[self.decision_rule]

    @property
    def measured(self) -> list[CheckedPoint]:
        """All but the functional checks."""
        return [point for point in self.points if point.planned.at]

    @property
    def possible(self) -> list[PointCapability]:
        return [point.capability for point in self.measured if point.capability and not point.missing]

    @property
    def accredited(self) -> int:
        return sum(point.is_accredited for point in self.possible)

    @property
    def is_complete(self) -> bool:
        return len(self.possible) == len(self.measured)

    @property
    def ratios(self) -> list[float]:
        return [point.tur for point in self.possible if point.tur is not None]

    @property
    def low_ratios(self) -> int:
        return sum(point.has_low_ratio for point in self.points)

    @property
    def tone(self) -> str:
        if not self.is_complete:
            return "bad"
        return "warn" if self.low_ratios else "good"

    @property
    def summary(self) -> str:
        text = f"{len(self.possible)} of {len(self.measured)} points possible, {self.accredited} accredited."
        if self.ratios:
            text += f" Least TUR {figure(min(self.ratios), 3)}."
        return text


def _set_up(version: TypeVersion, procedure: Procedure, day: date, decision_rule: str) -> plan.SetUp:
    """The set-up of a new calibration, in a room at the procedure's nominal temperature."""
    session = Session(
        procedure=procedure.key,
        procedure_version=procedure.version,
        received_on=day,
        measured_on=day,
        decision_rule=decision_rule,
        further_terms=version.further_terms,
    )
    set_up = loading.set_up_of(session)
    condition = procedure.temperature
    if condition is None:
        return set_up
    usual: Decimal = Quantity(USUAL_TEMPERATURE, "°C").to(condition.unit)
    recorded = plan.Recorded(usual if condition.nominal is None else condition.nominal)
    return replace(set_up, conditions={condition.name: recorded})


def _register(version: TypeVersion, procedure: Procedure, day: date, item: Instrument | None) -> Register:
    instruments = set(standards().values_list("pk", flat=True))
    if item:
        instruments.add(item.pk)
    needs = loading.Needs(
        day, frozenset(instruments), loading.has_a_chain(procedure), found_later=(), former_owner=None
    )
    register = loading.register_for(needs)
    of_the_type = Equipment(
        ANY_OF_THE_TYPE,
        str(version.type),
        version.type.model,
        is_standard=False,
        type_data_sheet=data_sheet_of(version),
    )
    return replace(register, equipment={**register.equipment, ANY_OF_THE_TYPE: of_the_type})


def by_procedure(
    version: TypeVersion,
    procedure: Procedure,
    day: date,
    *,
    item: Instrument | None = None,
    decision_rule: str = "",
    in_tolerance: float = USUALLY_IN_TOLERANCE,
) -> TypeCapability:
    """With an `item`, its own specification, interval and characteristics count too."""
    decision_rule = decision_rule or version.decision_rule or "simple"
    planned = points_of(version)
    unsaved = [
        Point(pk=number, **planned_fields(procedure, point))
        for number, point in enumerate(planned)
        if measurement_for(procedure, point)
    ]
    calibration = plan.Calibration(
        _set_up(version, procedure, day, decision_rule),
        item.pk if item else ANY_OF_THE_TYPE,
        day,
        loading.planned_points(procedure, unsaved),
    )
    usual = last_standards(version.type.maker, version.type.model, procedure.key).values()
    checked = check_capability(
        calibration, _register(version, procedure, day, item), in_tolerance=in_tolerance, usual=set(usual)
    )
    by_number = {capability.point.id: capability for capability in checked}
    points = tuple(CheckedPoint(point, by_number.get(number)) for number, point in enumerate(planned))
    return TypeCapability(version, procedure, day, decision_rule, in_tolerance, points)


def _merit(capability: TypeCapability) -> tuple[int, int]:
    """How many points are possible, and how many of those have a TUR."""
    return len(capability.possible), len(capability.ratios)


def capability_of(
    version: TypeVersion, day: date, *, decision_rule: str = "", in_tolerance: float = USUALLY_IN_TOLERANCE
) -> TypeCapability:
    """By the procedure that can do the most of the type's points."""
    planned = [point for point in points_of(version) if point.at]
    measurable = [
        (sum(measurement_for(procedure, point) is not None for point in planned), procedure)
        for procedure in available_procedures()
    ]
    best = None
    for count, procedure in sorted(measurable, key=lambda pair: -pair[0]):
        # The check is slow, so a procedure is skipped if it could not win with every point that it measures.
        if best and (count, count) <= _merit(best):
            continue
        checked = by_procedure(
            version, procedure, day, decision_rule=decision_rule, in_tolerance=in_tolerance
        )
        if best is None or _merit(checked) > _merit(best):
            best = checked
    if best is None:
        raise Refused("Every procedure is retired.")
    return best
