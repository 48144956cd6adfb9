"""Results against their limits, scaled so that points of any size share one plot."""

from collections.abc import Callable, Iterator
from typing import Any

from labcal.bench.presentation import STATES
from labcal.common.charts import Level, Mark, Series, plot

BETWEEN = "Each result with its U, in percent of its tolerance. A cross marks one that is not accepted."
BEYOND = (
    "How far each result lies beyond its one limit, in multiples of its U. A cross marks one that is not"
    " accepted."
)


def _scale(result: Any) -> tuple[str, float, float]:
    """Which plot the result is on, and that plot's origin and unit."""
    low, high = result["conformity"]["lower"], result["conformity"]["upper"]
    if low is None or high is None:
        return (BEYOND, high, result["U"]) if low is None else (BEYOND, low, -result["U"])
    return BETWEEN, (low + high) / 2, (high - low) / 200 or result["U"]


def conformity_plots(record: Any, say: Callable[[str], str], decimal_mark: str) -> Iterator[tuple[str, Any]]:
    """Each with its caption in English."""
    marks: dict[str, dict[str, list[Mark]]] = {}
    for number, point in enumerate(record["points"], 1):
        if decision := (result := point["result"] or {}).get("conformity"):
            caption, origin, unit = _scale(result)
            series = marks.setdefault(caption, {})
            mark = Mark(
                number,
                (result["value"] - origin) / unit,
                result["U"] / abs(unit),
                "fail" in decision["verdict"],
            )
            series.setdefault(STATES[point["stage"]] or "Results", []).append(mark)
            for limit in (
                (decision["accept_lower"], decision["accept_upper"]) if decision["rule"] != "simple" else ()
            ):
                if limit is not None:
                    series.setdefault("Acceptance limits", []).append(Mark(number, (limit - origin) / unit))
    for caption, series in marks.items():
        limits = {"Upper limit": 100, "Lower limit": -100} if caption == BETWEEN else {"Limit": 0}
        drawn = [
            Series(say(name), own, "ticks" if name == "Acceptance limits" else "dots")
            for name, own in series.items()
        ]
        picture = plot(
            drawn,
            title=caption,
            x_label=say("Point"),
            y_label="%" if caption == BETWEEN else "× U",
            levels=[Level(say(name), y) for name, y in limits.items()],
            decimal_mark=decimal_mark,
            height=200,
        )
        yield caption, picture
