"""A manager's judgement on results that cannot be recomputed, one function of the standard at a time."""

from collections import Counter
from collections.abc import Collection, Sequence

from labcal.common.errors import Refused
from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import compare_with_next
from labcal.quality.models import Recomputed


def open_to_judgement(relied_on: StandardCertificate, results: Sequence[Recomputed]) -> dict[str, int]:
    """The functions that may be judged unchanged, each with the number of its results that would be cleared.

    A function is left out once it was found changed at any point, or once any of its results is affected.
    """
    changed = {value.at.function for value in compare_with_next(relied_on).moved}
    changed |= {result.get("function") or "" for result in results if result["new"] and result["affected"]}
    unknown = Counter(result.get("function") or "" for result in results if not result["new"])
    return {function: count for function, count in unknown.items() if function and function not in changed}


def with_judgement(
    relied_on: StandardCertificate, results: Sequence[Recomputed], unchanged: Collection[str]
) -> list[Recomputed]:
    """The results in the order of their urgency. Those of the `unchanged` functions are no longer affected."""
    if unchanged and (refused := set(unchanged) - set(open_to_judgement(relied_on, results))):
        raise Refused(
            f"{min(refused)} cannot be judged unchanged. It was found changed, or none of its results awaits a"
            " judgement.",
            "unchanged",
        )
    judged = [result.copy() for result in results]
    for result in judged:
        if not result["new"] and result.get("function") in unchanged:
            result["affected"] = False
    return sorted(judged, key=lambda result: (not result["affected"], not result["new"]))


def judged_unchanged(results: Sequence[Recomputed]) -> list[str]:
    """The functions that a recorded analysis was judged unchanged in."""
    cleared = (result for result in results if not result["new"] and not result["affected"])
    return list(dict.fromkeys(result.get("function") or "" for result in cleared))
