"""The columns of a certificate's tables of results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from labcal.budgets.figures import percent, printed
from labcal.calibrations.notation import limits_text, shown_number, with_prefix
from labcal.calibrations.printed_limits import Limits, tolerance_of
from labcal.calibrations.record import PointRecord
from labcal.certificates.coverage import Coverage, probability_text
from labcal.certificates.layouts import Design
from labcal.certificates.lines import Function, Line, lines_of
from labcal.certificates.models import OptionalColumn
from labcal.certificates.tables import FAILED, NO_BREAK, Column, Part, Table, tables_on_one_grid
from labcal.certificates.wording import Wording
from procedures.gum.result_json import ResultJson

# Every heading that the code below gives a column. A test checks that each has its translations.
HEADINGS = (
    "No.",
    "Check",
    "State",
    "Outcome",
    "Range",
    "Variant",
    "Setting",
    "Nominal value",
    "Frequency",
    "Tolerance",
    "Acceptance limits",
    "Limits of the reading",
    "% of tol.",
    "TUR",
    "Risk",
    "Verdict",
)
OUTSIDE_THE_SCOPE = "*"
AT_THE_CAPABILITY = "†"


def scope_mark(in_scope: bool | None, result: ResultJson) -> str:
    if in_scope is False:
        return OUTSIDE_THE_SCOPE
    return AT_THE_CAPABILITY if result["floor_applied"] else ""


def _shown(point: PointRecord, name: str) -> Decimal | None:
    return next((shown_number(shown) for shown in point["shown"] if shown["name"] == name), None)


def _limits_of_the_reading(line: Line) -> str:
    """Between which values a meter may indicate, or a source's output may lie."""
    point = line.point
    applied = _shown(point, "applied")
    if applied is None:
        return ""
    lower, upper = tolerance_of(line.result)
    if point["direction"] == "source":  # its error is the setting less the output
        ends = [None if limit is None else Decimal(point["nominal"]) - limit for limit in (upper, lower)]
    else:
        expected = applied + (_shown(point, "zero") or 0)
        ends = [None if limit is None else expected + limit for limit in (lower, upper)]
    return limits_text(Limits(*ends), point["result_unit"])


def _risk(line: Line) -> str:
    """The probability that the verdict is wrong about the true value."""
    decision = line.result.get("conformity")
    if not decision:
        return ""
    risk = decision["p_conform"] if "fail" in decision["verdict"] else 1 - decision["p_conform"]
    return percent(max(risk, 1e-9))  # so that it prints as < 0.01 %, and never as 0 %


def _has_guard_band(line: Line) -> bool:
    decision = line.result.get("conformity")
    return decision is not None and decision["rule"] != "simple"


def _share(line: Line) -> str:
    return "" if line.figures.share is None else str(line.figures.share)


def _common_variant(function: Function) -> str:
    """The variant that all its points have, if there is one."""
    variants = {line.point["variant"] for line in function.lines}
    return variants.pop() if len(variants) == 1 else ""


def _row_css(line: Line) -> str:
    classes = []
    if line.repeats:
        classes.append("repeats")
    if line.has_failed:
        classes.append(FAILED)
    return " ".join(classes)


@dataclass(frozen=True)
class Typesetter:
    """Turns the lines of results into tables of text."""

    wording: Wording
    design: Design
    coverage: Coverage
    is_numbered: bool  # a plot or an annex refers to the lines
    is_single: bool  # the one result carries its k

    def _figure(self, text: str, unit: str = "") -> str:
        if not text:
            return ""
        return self.wording.number(f"{text} {unit}".strip()).replace(" ", NO_BREAK)

    def _words(self, english: str) -> str:
        return self.wording.say(english) if english else ""

    def _verdict(self, line: Line) -> str:
        words = self._words(line.point["verdict"].replace("-", " "))
        return words.upper() if line.has_failed else words

    def _result_text(self, line: Line) -> str:
        text = line.figures.result
        if self.is_single:
            text += f", k = {printed(line.result).k}"
        marks = self.coverage.mark_of(line.result) + scope_mark(line.point["in_scope"], line.result)
        return self._figure(text, marks)

    def _shown_text(self, point: PointRecord, label: str) -> str:
        """The value with this label among those that are printed beside the result."""
        for shown in point["shown"]:
            if shown["label"] == label:
                return self._figure(f"{shown_number(shown):f}", shown["unit"])
        return ""

    def _numbers(self, lines: list[Line]) -> Column:
        cells = ["" if line.repeats or not self.is_numbered else str(line.number) for line in lines]
        return Column("No.", cells, is_aligned=True)

    def _check_columns(self, lines: list[Line]) -> Iterator[Column]:
        yield self._numbers(lines)
        yield Column("Check", ["" if line.repeats else line.point["instruction"] for line in lines])
        yield Column("State", [self._words(line.state) for line in lines])
        yield Column("Outcome", [self._verdict(line) for line in lines], css="verdict")

    def _point_columns(self, lines: list[Line], titled_variants: set[int]) -> Iterator[Column]:
        """What was measured. A line that repeats the point above leaves these empty.

        `titled_variants` are the `id`s of the points whose variant stands in their table's title.
        """

        def column(head: str, text_of: Callable[[PointRecord], str], *, is_aligned: bool = True) -> Column:
            cells = ["" if line.repeats else text_of(line.point) for line in lines]
            return Column(head, cells, is_aligned=is_aligned)

        def nominal(point: PointRecord) -> str:
            repeats_applied_value = point["direction"] == "measure" and _shown(point, "applied") is not None
            return "" if repeats_applied_value else self._figure(point["nominal"], point["unit"])

        def variant(point: PointRecord) -> str:
            return "" if id(point) in titled_variants else point["variant"]

        are_settings = all(
            line.point["direction"] == "source" and line.point["applied"] is not None for line in lines
        )
        yield self._numbers(lines)
        yield column("Range", lambda point: self._figure(with_prefix(point["range"], point["unit"])))
        yield column("Variant", variant, is_aligned=False)
        yield column("Setting" if are_settings else "Nominal value", nominal)
        yield column("Frequency", lambda point: self._figure(with_prefix(point["frequency"], "Hz")))

    def _result_columns(self, lines: list[Line], result_label: str) -> Iterator[Column]:
        def figures(head: str, text_of: Callable[[Line], str]) -> Column:
            cells = [self._figure(text_of(line)) for line in lines]
            return Column(head, cells, is_aligned=all(cell[:1].isdigit() for cell in cells if cell))

        def judged(head: str, text_of: Callable[[Line], str]) -> Column:
            return figures(head, lambda line: text_of(line) if line.point["verdict"] else "")

        for head in dict.fromkeys(shown["label"] for line in lines for shown in line.point["shown"]):
            yield Column(head, [self._shown_text(line.point, head) for line in lines], is_aligned=True)
        results = [self._result_text(line) for line in lines]
        yield Column(result_label, results, css="result", is_aligned=True, suffix=" ± U")
        if not self.coverage.statements:
            yield figures("k", lambda line: printed(line.result).k)
            yield figures("p", lambda line: probability_text(line.result))
        yield judged("Tolerance", lambda line: line.figures.limits)
        if any(_has_guard_band(line) for line in lines):
            yield judged("Acceptance limits", lambda line: line.figures.acceptance_limits or "—")
        optional: dict[str, Column] = {
            OptionalColumn.LIMITS: judged("Limits of the reading", _limits_of_the_reading),
            OptionalColumn.SHARE: judged("% of tol.", _share),
            OptionalColumn.TUR: judged("TUR", lambda line: line.figures.tur_text),
            OptionalColumn.RISK: judged("Risk", _risk),
        }
        yield from (column for name, column in optional.items() if name in self.design.columns)
        yield Column("Verdict", [self._verdict(line) for line in lines], css="verdict")
        yield Column("State", [self._words(line.state) for line in lines])

    def _title(self, function: Function, *, with_measurement: bool) -> str:
        title = ", ".join(part for part in (self._words(function.name), _common_variant(function)) if part)
        if with_measurement and function.measurement["title"] != function.name:
            return f"{title} ({self._words(function.measurement['title'])})"
        return title

    def _columns(self, functions: list[Function]) -> list[Column]:
        """For functions of one kind of measurement."""
        lines = lines_of(functions)
        if lines[0].is_check:
            return list(self._check_columns(lines))
        titled = [function for function in functions if _common_variant(function)]
        titled_variants = {id(line.point) for line in lines_of(titled)}
        result_label = functions[0].measurement["result_label"]
        return [*self._point_columns(lines, titled_variants), *self._result_columns(lines, result_label)]

    def tables(self, functions: list[Function]) -> list[Table]:
        """A table for each function. Those of one kind of measurement share their columns, and read as one list."""
        by_measurement: dict[str, list[Function]] = {}
        for function in functions:
            by_measurement.setdefault(function.measurement["key"], []).append(function)
        names = [function.name for function in functions]
        tables = []
        for of_one_kind in by_measurement.values():
            parts = []
            for function in of_one_kind:
                title = self._title(function, with_measurement=names.count(function.name) > 1)
                parts.append(Part(title, [_row_css(line) for line in function.lines]))
            tables += tables_on_one_grid(self._columns(of_one_kind), parts, self.wording)
        return tables
