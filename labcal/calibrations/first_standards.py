"""The standards that a calibration from a type starts with, and how they give way to a person's choice."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.capability import by_procedure
from labcal.calibrations.models import Reading, Session
from labcal.calibrations.services.editing import assign, assignment_key
from labcal.calibrations.type_plans import last_standards, planned_fields
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import TypeVersion
from procedures.catalog.declaration import Procedure


def _commonest(standards: Iterable[int]) -> int:
    return Counter(standards).most_common(1)[0][0]


def plan_from_type(instrument: Instrument, version: TypeVersion, procedure: Procedure) -> dict[str, object]:
    """The type's points, with the standards of the capability check.

    A role that the check cannot fill gets the standards of the last calibration of the type.
    """
    checked = by_procedure(version, procedure, timezone.localdate(), item=instrument).points
    points = [planned_fields(procedure, point.planned) for point in checked]
    chosen: dict[str, dict[str, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for number, point in enumerate(checked):
        if point.capability:
            for role, standard in point.capability.standards.items():
                chosen[role][point.capability.point.at.function][number] = standard.id

    shared = {
        key: standard
        for key, standard in last_standards(instrument.maker, instrument.model, procedure.key).items()
        if standard != instrument.pk and key.partition(".")[0] not in chosen
    }
    own: dict[int, dict[str, int]] = defaultdict(dict)
    for role, functions in chosen.items():
        shared[role] = _commonest(
            standard for by_point in functions.values() for standard in by_point.values()
        )
        for function, by_point in functions.items():
            of_function = _commonest(by_point.values())
            if of_function != shared[role]:
                shared[assignment_key(role, function)] = of_function
            for number, standard_id in by_point.items():
                if standard_id != of_function:
                    own[number][role] = standard_id
    return {
        "further_terms": version.further_terms,
        "standards": shared,
        "points": [{**point, "standards": own[number]} for number, point in enumerate(points)],
    }


def mark_as_suggested(session: Session) -> None:
    """Its exceptions for a function or a point, which no person has chosen."""
    for assignment in session.assignments.exclude(point=None, function=""):
        assignment.suggested = True
        assignment.save(update_fields=["suggested"])


def give_way(actor: User, session: Session, chosen: Collection[str]) -> None:
    """A person has chosen the standards of these keys, so no suggestion may stand in front of them.

    Once there are readings the suggestions stay, since the readings may have been taken with them.
    """
    has_readings = Reading.objects.filter(point__session=session).exists()
    for assignment in session.assignments.filter(suggested=True).select_related("point"):
        role, point = assignment.role, assignment.point
        key = assignment_key(role, assignment.function)
        if point is None and key in chosen:
            assignment.suggested = False
            assignment.save(update_fields=["suggested"])
        elif not has_readings and (
            role in chosen or (point and assignment_key(role, point.function) in chosen)
        ):
            assign(actor, session, point, {key: None})
