"""The standards that a calibration from a type starts with, which are suggestions until a person chooses."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.capability import CheckedPoint, by_procedure
from labcal.calibrations.models import Reading, Session
from labcal.calibrations.services.editing import assign, assignment_key
from labcal.calibrations.type_plans import last_standards, planned_fields
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import TypeVersion
from procedures.catalog.declaration import Procedure


class Suggested(NamedTuple):
    """The standard that the capability check chose for one role at one point."""

    point_number: int
    standard_id: int


def _commonest(suggestions: Iterable[Suggested]) -> int:
    return Counter(suggestion.standard_id for suggestion in suggestions).most_common(1)[0][0]


def _suggestions(checked: Sequence[CheckedPoint]) -> dict[str, dict[str, list[Suggested]]]:
    """By role, and then by function."""
    suggestions: dict[str, dict[str, list[Suggested]]] = defaultdict(lambda: defaultdict(list))
    for number, point in enumerate(checked):
        if point.capability:
            function = point.capability.point.at.function
            for role, standard in point.capability.standards.items():
                suggestions[role][function].append(Suggested(number, standard.id))
    return suggestions


def plan_from_type(instrument: Instrument, version: TypeVersion, procedure: Procedure) -> dict[str, object]:
    """The type's points, with the standards of the capability check.

    A role gets its commonest standard, with exceptions for the functions and points that need another.
    A role that the check cannot fill gets the standards of the last calibration of the type.
    """
    checked = by_procedure(version, procedure, timezone.localdate(), item=instrument).points
    points = [planned_fields(procedure, point.planned) for point in checked]
    suggestions = _suggestions(checked)

    shared = {}
    for key, standard_id in last_standards(instrument.maker, instrument.model, procedure.key).items():
        role, _, _ = key.partition(".")
        if standard_id != instrument.pk and role not in suggestions:
            shared[key] = standard_id
    by_point: dict[int, dict[str, int]] = defaultdict(dict)
    for role, by_function in suggestions.items():
        shared[role] = _commonest(chain.from_iterable(by_function.values()))
        for function, of_function in by_function.items():
            usual_id = _commonest(of_function)
            if usual_id != shared[role]:
                shared[assignment_key(role, function)] = usual_id
            for number, standard_id in of_function:
                if standard_id != usual_id:
                    by_point[number][role] = standard_id
    return {
        "further_terms": version.further_terms,
        "standards": shared,
        "points": [{**point, "standards": by_point[number]} for number, point in enumerate(points)],
    }


def mark_as_suggested(session: Session) -> None:
    """Marks the standards of single functions and points, which no person has chosen yet."""
    for assignment in session.assignments.exclude(point=None, function=""):
        assignment.suggested = True
        assignment.save(update_fields=["suggested"])


def give_way(actor: User, session: Session, chosen: Collection[str]) -> None:
    """A person has chosen the standards of these keys, so the suggestions that would override them go.

    Once there are readings the suggestions stay, since the readings may have been taken with them.
    """
    has_readings = Reading.objects.filter(point__session=session).exists()
    for assignment in session.assignments.filter(suggested=True).select_related("point"):
        role = assignment.role
        point = assignment.point
        key = assignment_key(role, assignment.function)
        is_confirmed = point is None and key in chosen
        function_was_chosen = point is not None and assignment_key(role, point.function) in chosen
        if is_confirmed:
            assignment.suggested = False
            assignment.save(update_fields=["suggested"])
        elif not has_readings and (role in chosen or function_was_chosen):
            assign(actor, session, point, {key: None})
