"""Results against their limits, scaled so that points of any size share one plot."""

from collections.abc import Iterator

from django.utils.safestring import SafeString

from labcal.budgets.figures import ResultJson
from labcal.certificates.lines import AFTER_AN_ADJUSTMENT, Line
from labcal.certificates.wording import Wording
from labcal.common.charts import Level, Mark, Series, plot

BETWEEN = "Each result with its U, in percent of its tolerance. A cross marks one that is not accepted."
BEYOND = (
    "How far each result lies beyond its one limit, in multiples of its U. A cross marks one that is not"
    " accepted."
)
ACCEPTANCE = "Acceptance limits"


def _scale(result: ResultJson) -> tuple[str, float, float]:
    """Which plot the result is on, and that plot's origin and unit."""
    low, high = result["conformity"]["lower"], result["conformity"]["upper"]
    if low is None or high is None:
        return (BEYOND, high, result["U"]) if low is None else (BEYOND, low, -result["U"])
    return BETWEEN, (low + high) / 2, (high - low) / 200 or result["U"]


def conformity_plots(lines: list[Line], wording: Wording) -> Iterator[tuple[str, SafeString]]:
    """Each with its caption in English. A single point needs none."""
    marks: dict[str, dict[str, list[Mark]]] = {}
    judged = [line for line in lines if line.point["result"] and line.point["verdict"]]
    was_adjusted = any(line.point["stage"] in AFTER_AN_ADJUSTMENT for line in judged)
    for line in judged if len(judged) > 1 else ():
        result = line.point["result"]
        assert result
        decision = result["conformity"]
        caption, origin, unit = _scale(result)
        series = marks.setdefault(caption, {})
        name = (
            line.state
            if line.point["stage"] in AFTER_AN_ADJUSTMENT
            else "as found"
            if was_adjusted
            else "Results"
        )
        height = (result["value"] - origin) / unit
        mark = Mark(line.number, height, result["U"] / abs(unit), "fail" in decision["verdict"])
        series.setdefault(name, []).append(mark)
        for limit in (decision["accept_lower"], decision["accept_upper"]):
            if limit is not None and decision["rule"] != "simple":
                series.setdefault(ACCEPTANCE, []).append(Mark(line.number, (limit - origin) / unit))
    for caption, series in marks.items():
        limits = {"Upper limit": 100, "Lower limit": -100} if caption == BETWEEN else {"Limit": 0}
        drawn = [
            Series(wording.say(name), own, "ticks" if name == ACCEPTANCE else "dots")
            for name, own in series.items()
        ]
        picture = plot(
            drawn,
            title=caption,
            x_label=wording.say("Point"),
            y_label="%" if caption == BETWEEN else "× U",
            levels=[Level(wording.say(name), y) for name, y in limits.items()],
            decimal_mark=wording.decimal_mark,
            width=800,
            height=190,
        )
        yield caption, picture
