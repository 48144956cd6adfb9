"""Results against their limits, scaled so that points of any size share one plot."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.safestring import SafeString

from labcal.certificates.lines import AFTER_AN_ADJUSTMENT, Line
from labcal.certificates.wording import Wording
from labcal.common.charts import Level, Mark, Series, plot
from procedures.gum.result_json import ResultJson

BETWEEN = "Each result with its U, in percent of its tolerance. A cross marks one that is not accepted."
BEYOND = (
    "How far each result lies beyond its one limit, in multiples of its U. A cross marks one that is not"
    " accepted."
)
ACCEPTANCE = "Acceptance limits"


@dataclass(frozen=True)
class Scale:
    """Where a result lies on a plot."""

    caption: str  # says which of the two plots it is on
    origin: float
    unit: float

    def height(self, value: float) -> float:
        return (value - self.origin) / self.unit


def _scale(result: ResultJson) -> Scale:
    lower, upper = result["conformity"]["lower"], result["conformity"]["upper"]
    if lower is not None and upper is not None:
        one_percent = (upper - lower) / 200
        return Scale(BETWEEN, (lower + upper) / 2, one_percent or result["U"])
    if upper is not None:
        return Scale(BEYOND, upper, result["U"])
    assert lower is not None
    return Scale(BEYOND, lower, -result["U"])


def _series_name(line: Line, *, was_adjusted: bool) -> str:
    if line.point["stage"] in AFTER_AN_ADJUSTMENT:
        return line.state
    return "as found" if was_adjusted else "Results"


def _marks(judged: list[Line]) -> dict[str, dict[str, list[Mark]]]:
    """By the plot's caption, and then by the name of the series."""
    marks: dict[str, dict[str, list[Mark]]] = {}
    was_adjusted = any(line.point["stage"] in AFTER_AN_ADJUSTMENT for line in judged)
    for line in judged:
        result = line.result
        decision = result["conformity"]
        scale = _scale(result)
        series = marks.setdefault(scale.caption, {})
        bar = result["U"] / abs(scale.unit)
        mark = Mark(line.number, scale.height(result["value"]), bar, flagged="fail" in decision["verdict"])
        series.setdefault(_series_name(line, was_adjusted=was_adjusted), []).append(mark)
        for limit in (decision["accept_lower"], decision["accept_upper"]):
            if limit is not None and decision["rule"] != "simple":
                series.setdefault(ACCEPTANCE, []).append(Mark(line.number, scale.height(limit)))
    return marks


def conformity_plots(lines: list[Line], wording: Wording) -> Iterator[tuple[str, SafeString]]:
    """Each plot with its caption in English. A single result gets no plot."""
    judged = [line for line in lines if line.point["result"] and line.point["verdict"]]
    if len(judged) < 2:
        return
    for caption, series in _marks(judged).items():
        limits = {"Upper limit": 100, "Lower limit": -100} if caption == BETWEEN else {"Limit": 0}
        drawn = [
            Series(wording.say(name), marks, "ticks" if name == ACCEPTANCE else "dots")
            for name, marks in series.items()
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
