"""Plots as SVG. They carry their own colours, so pages and PDFs draw them alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import cycle
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

COLOURS = ("#14507a", "#b4530a", "#2c7a4b", "#7a3e9d")
PREFIXES = {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
MOST_WITH_CAPS = 80  # among more marks, the caps of their bars would run together
Ticks = list[tuple[float, str]]  # each place on an axis, with its text


@dataclass(frozen=True)
class Mark:
    x: float | date
    y: float
    error: float = 0  # half the length of its bar
    flagged: bool = False  # drawn as a red cross


@dataclass(frozen=True)
class Series:
    label: str
    marks: Sequence[Mark]
    style: str = "dots"  # or "joined" (with a line), "ticks" or "band" (a line in its ± band)


@dataclass(frozen=True)
class Level:
    """A horizontal line, such as a limit."""

    label: str
    y: float


def _position(x: float | date) -> float:
    return x.toordinal() if isinstance(x, date) else x


def _padded(values: Sequence[float], least_margin: float = 0) -> tuple[float, float]:
    low, high = min(values), max(values)
    if high == low:
        margin = least_margin or abs(high) * 0.01 or 1
    else:
        margin = max((high - low) * 0.07, least_margin, abs(high) * 1e-12)
    return low - margin, high + margin


def _round_ticks(low: float, high: float, most: int = 6) -> Ticks:
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    steps = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [(n * step, f"{n * step:.{places}f}".replace("-", "−")) for n in steps]


def _date_ticks(low: float, high: float) -> Ticks:
    days = sorted({round(low + (high - low) * (n + 0.5) / 5) for n in range(5)})
    length = len("2025-01") if high - low > 300 else len("2025-01-31")
    return [(day, date.fromordinal(day).isoformat()[:length]) for day in days]


def _with_prefix(value: float) -> str:
    power = min(max(3 * math.floor(math.log10(value) / 3 + 1e-9), 0), 12)
    return f"{value / 10**power:g} {PREFIXES[power]}".strip()


def _log_ticks(low: float, high: float) -> Ticks:
    """The ends are logarithms. The more decades there are, the fewer ticks each gets."""
    factors: Sequence[int] = range(1, 10)
    if high - low > 3:
        factors = (1,)
    elif high - low > 1:
        factors = (1, 2, 5)
    decades = range(math.floor(low), math.ceil(high) + 1)
    values = [factor * 10.0**decade for decade in decades for factor in factors]
    return [(math.log10(value), _with_prefix(value)) for value in values if low <= math.log10(value) <= high]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Ticks
    is_logarithmic: bool = False

    def along(self, value: float | date) -> float:
        """The value in the measure of the ends and the ticks."""
        return math.log10(_position(value)) if self.is_logarithmic else _position(value)

    def pixel(self, along: float, start: float, end: float) -> str:
        return f"{start + (along - self.low) / (self.high - self.low) * (end - start):.1f}"


def _x_axis(marks: Sequence[Mark], *, log_x: bool) -> Axis:
    positions = [_position(mark.x) for mark in marks]
    if isinstance(marks[0].x, date):
        low, high = _padded(positions, least_margin=30 if len(set(positions)) == 1 else 3)
        return Axis(low, high, _date_ticks(low, high))
    if log_x and min(positions) > 0:
        low, high = _padded([math.log10(position) for position in positions])
        return Axis(low, high, _log_ticks(low, high), is_logarithmic=True)
    if all(isinstance(mark.x, int) for mark in marks):  # the numbers of points or of readings
        low, high = _padded(positions, least_margin=0.5)
        whole = [(at, f"{at:.0f}") for at, _ in _round_ticks(low, high) if round(at, 6).is_integer()]
        return Axis(low, high, whole)
    low, high = _padded(positions)
    return Axis(low, high, _round_ticks(low, high))


def _y_axis(marks: Sequence[Mark], levels: Sequence[Level], most_ticks: int) -> Axis:
    heights = [mark.y + side * mark.error for mark in marks for side in (-1, 1)]
    heights += [level.y for level in levels]
    room_for_labels = (max(heights) - min(heights)) * 0.14 if levels else 0
    low, high = _padded(heights, room_for_labels)
    return Axis(low, high, _round_ticks(low, high, most_ticks))


@dataclass(frozen=True)
class Frame:
    """The area within the axes, in pixels."""

    x_axis: Axis
    y_axis: Axis
    left: int
    right: int
    top: int
    bottom: int

    def x(self, along: float) -> str:
        return self.x_axis.pixel(along, self.left, self.right)

    def y(self, height: float) -> str:
        return self.y_axis.pixel(height, self.bottom, self.top)

    def place(self, mark: Mark, side: int = 0) -> str:
        """`side` is 1 for the top of the mark's bar, and −1 for its foot."""
        return f"{self.x(self.x_axis.along(mark.x))},{self.y(mark.y + side * mark.error)}"

    def bar(self, mark: Mark, *, with_caps: bool) -> str:
        foot = self.place(mark, -1)
        top = self.y(mark.y + mark.error)
        return f"M{foot}m-3 0h6m-3 0V{top}m-3 0h6" if with_caps else f"M{foot}V{top}"


class LegendEntry(NamedTuple):
    x: int
    label: str
    y: int


def _legend(labels: Sequence[str], left: int, width: int) -> list[LegendEntry]:
    """The entries run from left to right, and on to further lines."""
    entries = []
    x = left
    y = 0
    for label in labels:
        label_width = 6.5 * len(label)
        if x > left and x + 21 + label_width > width:
            x = left
            y += 16
        entries.append(LegendEntry(x, label, y))
        x += round(36 + label_width)
    return entries


def _shapes(series: Series, frame: Frame, *, with_caps: bool) -> dict[str, object]:
    """The paths that common/plot.svg draws for one series."""
    centres = [frame.place(mark) for mark in series.marks]
    dots = series.marks if series.style in ("dots", "joined") else []
    outline = []
    if series.style == "band":
        outline += [frame.place(mark, 1) for mark in series.marks]
        outline += [frame.place(mark, -1) for mark in reversed(series.marks)]
    return {
        "ticks": centres if series.style == "ticks" else [],
        "line": " ".join(centres) if series.style in ("joined", "band") else "",
        "band": " ".join(outline),
        "has_dots": bool(dots),
        "bars": "".join(frame.bar(mark, with_caps=with_caps) for mark in dots if mark.error),
        "dots": "".join(f"M{frame.place(mark)}h.1" for mark in dots if not mark.flagged),
        "crosses": "".join(f"M{frame.place(mark)}m-4 -4l8 8m0 -8l-8 8" for mark in dots if mark.flagged),
    }


def _level_lines(levels: Sequence[Level], frame: Frame) -> list[tuple[str, str, int]]:
    """Each with the offset of its label, which stands above the highest line and below the others."""
    highest = max((level.y for level in levels), default=0)
    return [(frame.y(level.y), level.label, 12 if level.y < highest else -4) for level in levels]


def plot(
    series: Sequence[Series],
    *,
    title: str,
    x_label: str = "",
    y_label: str = "",
    levels: Sequence[Level] = (),
    log_x: bool = False,
    always_keyed: bool = False,
    decimal_mark: str = ".",
    width: int = 680,
    height: int = 280,
) -> SafeString:
    """`title` says in words what the plot shows. Nothing is drawn when there are no marks.

    A single series has a legend only if it is `always_keyed`.
    """
    series = [line for line in series if line.marks]
    marks = [mark for line in series for mark in line.marks]
    if not marks:
        return SafeString("")
    x_axis = _x_axis(marks, log_x=log_x)
    y_axis = _y_axis(marks, levels, most_ticks=6 if height > 150 else 3)
    left = (32 if y_label else 14) + 7 * max(len(text) for _, text in y_axis.ticks)

    labels = [line.label for line in series if line.label]
    legend = _legend(labels, left, width) if len(series) > 1 or always_keyed else []
    top = 14
    if legend:
        top = 36 + legend[-1].y
        height += legend[-1].y
    frame = Frame(x_axis, y_axis, left, right=width - 16, top=top, bottom=height - (44 if x_label else 26))

    entries = {entry.label: entry for entry in legend}
    with_caps = len(marks) <= MOST_WITH_CAPS
    drawn = [
        {**_shapes(line, frame, with_caps=with_caps), "colour": colour, "key": entries.get(line.label)}
        for line, colour in zip(series, cycle(COLOURS))
    ]
    y_label_ems = 0.56 * len(y_label) or 1
    context = {
        "width": width,
        "height": height,
        "left": frame.left,
        "right": frame.right,
        "top": frame.top,
        "bottom": frame.bottom,
        "centre": (frame.left + frame.right) // 2,
        "middle": (frame.top + frame.bottom) // 2,
        "title": title,
        "x_label": x_label,
        "y_label": y_label,
        "y_size": f"{min(12, (frame.bottom - frame.top + 20) / y_label_ems):.1f}",
        "x_ticks": [(frame.x(at), text.replace(".", decimal_mark)) for at, text in x_axis.ticks],
        "y_ticks": [(frame.y(at), text.replace(".", decimal_mark)) for at, text in y_axis.ticks],
        "levels": _level_lines(levels, frame),
        "series": drawn,
    }
    return render_to_string("common/plot.svg", context)
