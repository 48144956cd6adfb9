"""Plots as SVG. They carry their own colours, so pages and PDFs draw them alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

COLOURS = ("#14507a", "#b4530a", "#2c7a4b", "#7a3e9d")
PREFIXES = {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
MOST_WITH_CAPS = 80
Ticks = list[tuple[float, str]]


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


def _padded(values: Sequence[float], least: float = 0) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = max((high - low) * 0.07, least, abs(high) * 1e-12)
    if high == low:
        margin = least or abs(high) * 0.01 or 1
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
    return [(day, date.fromordinal(day).isoformat()[: 7 if high - low > 300 else 10]) for day in days]


def _log_ticks(low: float, high: float) -> Ticks:
    def name(value: float) -> str:
        power = min(max(3 * math.floor(math.log10(value) / 3 + 1e-9), 0), 12)
        return f"{value / 10**power:g} {PREFIXES[power]}".strip()

    factors = (1,) if high - low > 3 else (1, 2, 5) if high - low > 1 else range(1, 10)
    values = [f * 10.0**decade for decade in range(math.floor(low), math.ceil(high) + 1) for f in factors]
    return [(math.log10(value), name(value)) for value in values if low <= math.log10(value) <= high]


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], str]:
    return lambda value: f"{start + (value - low) / (high - low) * (end - start):.1f}"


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
    """`title` says in words what the plot shows. Nothing is drawn when there are no marks."""
    series = [line for line in series if line.marks]
    marks = [mark for line in series for mark in line.marks]
    if not marks:
        return SafeString("")
    dated = isinstance(marks[0].x, date)
    log_x = log_x and all(_position(mark.x) > 0 for mark in marks)

    def along(mark: Mark) -> float:
        return math.log10(_position(mark.x)) if log_x else _position(mark.x)

    xs = [along(mark) for mark in marks]
    counted = not log_x and all(isinstance(mark.x, int) for mark in marks)
    x_range = _padded(xs, (30 if len(set(xs)) == 1 else 3) if dated else 0.5 * counted)
    ys = [mark.y + side * mark.error for mark in marks for side in (-1, 1)] + [level.y for level in levels]
    y_range = _padded(ys, (max(ys) - min(ys)) * 0.14 * bool(levels))
    x_ticks = (_date_ticks if dated else _log_ticks if log_x else _round_ticks)(*x_range)
    if counted:
        x_ticks = [(at, f"{at:.0f}") for at, _ in x_ticks if round(at, 6).is_integer()]
    y_ticks = _round_ticks(*y_range, most=6 if height > 150 else 3)
    keyed = [line for line in series if line.label] if len(series) > 1 or always_keyed else []
    left = 14 + 18 * bool(y_label) + 7 * max(len(text) for _, text in y_ticks)
    keys, key_at, key_line = {}, left, 0
    for line in keyed:
        if key_at > left and key_at + 21 + 6.5 * len(line.label) > width:
            key_at, key_line = left, key_line + 16
        keys[line.label] = (key_at, line.label, key_line)
        key_at += round(36 + 6.5 * len(line.label))
    height += key_line
    right, top, bottom = width - 16, 36 + key_line if keyed else 14, height - (44 if x_label else 26)
    x_at, y_at = _scale(*x_range, left, right), _scale(*y_range, bottom, top)

    def place(mark: Mark, side: int = 0) -> str:
        return f"{x_at(along(mark))},{y_at(mark.y + side * mark.error)}"

    def path(line: Series, side: int) -> list[str]:
        return [place(mark, side) for mark in line.marks]

    def bar(mark: Mark) -> str:
        """Among many marks the caps would run together."""
        top = y_at(mark.y + mark.error)
        if len(marks) > MOST_WITH_CAPS:
            return f"M{place(mark, -1)}V{top}"
        return f"M{place(mark, -1)}m-3 0h6m-3 0V{top}m-3 0h6"

    drawn: list[dict[str, object]] = []
    for index, line in enumerate(series):
        dots = line.marks if line.style in ("dots", "joined") else []
        drawn.append(
            {
                "colour": COLOURS[index % len(COLOURS)],
                "style": line.style,
                "ticks": path(line, 0) if line.style == "ticks" else [],
                "line": "" if line.style in ("dots", "ticks") else " ".join(path(line, 0)),
                "band": " ".join(path(line, 1) + path(line, -1)[::-1]) if line.style == "band" else "",
                "has_dots": bool(dots),
                "bars": "".join(bar(mark) for mark in dots if mark.error),
                "dots": "".join(f"M{place(mark)}h.1" for mark in dots if not mark.flagged),
                "crosses": "".join(f"M{place(mark)}m-4 -4l8 8m0 -8l-8 8" for mark in dots if mark.flagged),
                "key": keys.get(line.label),
            }
        )
    frame = {"left": left, "right": right, "top": top, "bottom": bottom, "width": width, "height": height}
    return render_to_string(
        "common/plot.svg",
        {
            **frame,
            "centre": (left + right) // 2,
            "middle": (top + bottom) // 2,
            "title": title,
            "x_label": x_label,
            "y_label": y_label,
            "y_size": f"{min(12, (bottom - top + 20) / (0.56 * len(y_label) or 1)):.1f}",
            "x_ticks": [(x_at(at), text.replace(".", decimal_mark)) for at, text in x_ticks],
            "y_ticks": [(y_at(at), text.replace(".", decimal_mark)) for at, text in y_ticks],
            "levels": [
                (y_at(level.y), level.label, 12 if level.y < max(other.y for other in levels) else -4)
                for level in levels
            ],
            "series": drawn,
        },
    )
