"""The columns of a certificate's tables of results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from labcal.budgets.figures import ResultJson, percent
from labcal.calibrations.notation import limits_text, shown_number, with_prefix
from labcal.calibrations.printed_limits import Limits, tolerance_of
from labcal.calibrations.record import PointRecord
from labcal.certificates.coverage import Coverage, probability_text
from labcal.certificates.layouts import Design
from labcal.certificates.lines import Function, Line
from labcal.certificates.models import OptionalColumn
from labcal.certificates.tables import FAILED, NO_BREAK, Column, Table, tables_on_one_grid
from labcal.certificates.wording import Wording

HEADINGS = (
    *(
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
    ),
    *("Acceptance limits", "Limits of the reading", "% of tol.", "TUR", "Risk", "Verdict"),
)
OUTSIDE_THE_SCOPE, AT_THE_CAPABILITY = "*", "†"


def scope_mark(in_scope: bool | None, result: ResultJson) -> str:
    if in_scope is False:
        return OUTSIDE_THE_SCOPE
    return AT_THE_CAPABILITY if result["floor_applied"] else ""


def _result(line: Line) -> ResultJson:
    assert line.point["result"]
    return line.point["result"]


def _shown(point: PointRecord, name: str) -> Decimal | None:
    return next((shown_number(shown) for shown in point["shown"] if shown["name"] == name), None)


def _limits_of_the_reading(line: Line) -> str:
    """Between which values a meter may indicate, or a source's output may lie."""
    point = line.point
    if (applied := _shown(point, "applied")) is None:
        return ""
    lower, upper = tolerance_of(_result(line))
    if point["direction"] == "source":  # its error is the setting less the output
        ends = [None if limit is None else Decimal(point["nominal"]) - limit for limit in (upper, lower)]
    else:
        expected = applied + (_shown(point, "zero") or 0)
        ends = [None if limit is None else expected + limit for limit in (lower, upper)]
    return limits_text(Limits(*ends), point["result_unit"])


def _risk(line: Line) -> str:
    """That the true value lies on the other side of the tolerance than the verdict says."""
    if not (decision := _result(line).get("conformity")):
        return ""
    risk = decision["p_conform"] if "fail" in decision["verdict"] else 1 - decision["p_conform"]
    return percent(max(risk, 1e-9))  # no risk is nil, however small


@dataclass(frozen=True)
class Setter:
    """Sets the results in type."""

    wording: Wording
    design: Design
    coverage: Coverage
    is_numbered: bool  # a plot or an annex refers to the lines
    is_single: bool  # the one result carries its k

    def _figure(self, text: str, unit: str = "") -> str:
        return text and self.wording.number(f"{text} {unit}".strip()).replace(" ", NO_BREAK)

    def _words(self, english: str) -> str:
        return english and self.wording.say(english)

    def _verdict(self, line: Line) -> str:
        words = self._words(line.point["verdict"].replace("-", " "))
        return words.upper() if "fail" in line.point["verdict"] else words

    def _stated(self, line: Line) -> str:
        result = _result(line)
        text = line.figures.result + (f", k = {result['k_text']}" if self.is_single else "")
        marks = self.coverage.mark_of(result) + scope_mark(line.point["in_scope"], result)
        return self._figure(text, marks)

    def _numbers(self, lines: list[Line]) -> Column:
        cells = ["" if line.repeats or not self.is_numbered else str(line.number) for line in lines]
        return Column("No.", cells, is_aligned=True)

    def _check_columns(self, lines: list[Line]) -> Iterator[Column]:
        yield self._numbers(lines)
        yield Column("Check", ["" if line.repeats else line.point["instruction"] for line in lines])
        yield Column("State", [self._words(line.state) for line in lines])
        yield Column("Outcome", [self._verdict(line) for line in lines], css="verdict")

    def _point_columns(self, lines: list[Line], titled_variants: set[int]) -> Iterator[Column]:
        """What was measured. A line that repeats the point above leaves these empty."""

        def once(head: str, text_of: Callable[[PointRecord], str], *, is_aligned: bool = True) -> Column:
            cells = ["" if line.repeats else text_of(line.point) for line in lines]
            return Column(head, cells, is_aligned=is_aligned)

        def nominal(point: PointRecord) -> str:
            says_the_same = point["direction"] == "measure" and _shown(point, "applied") is not None
            return "" if says_the_same else self._figure(point["nominal"], point["unit"])

        is_set = all(
            line.point["direction"] == "source" and line.point["applied"] is not None for line in lines
        )
        yield self._numbers(lines)
        yield once("Range", lambda point: self._figure(with_prefix(point["range"], point["unit"])))
        yield once(
            "Variant",
            lambda point: "" if id(point) in titled_variants else point["variant"],
            is_aligned=False,
        )
        yield once("Setting" if is_set else "Nominal value", nominal)
        yield once("Frequency", lambda point: self._figure(with_prefix(point["frequency"], "Hz")))

    def _columns(self, lines: list[Line], result_label: str) -> Iterator[Column]:
        def figures(head: str, text_of: Callable[[Line], str]) -> Column:
            cells = [self._figure(text_of(line)) for line in lines]
            return Column(head, cells, is_aligned=all(cell[:1].isdigit() for cell in cells if cell))

        def judged(head: str, text_of: Callable[[Line], str]) -> Column:
            return figures(head, lambda line: text_of(line) if line.point["verdict"] else "")

        for head in dict.fromkeys(shown["label"] for line in lines for shown in line.point["shown"]):
            texts = [[shown for shown in line.point["shown"] if shown["label"] == head] for line in lines]
            cells = [
                self._figure(f"{shown_number(own[0]):f}", own[0]["unit"]) if own else "" for own in texts
            ]
            yield Column(head, cells, is_aligned=True)
        yield Column(result_label, list(map(self._stated, lines)), "result", is_aligned=True, suffix=" ± U")
        if not self.coverage.statements:
            yield figures("k", lambda line: _result(line)["k_text"])
            yield figures("p", lambda line: probability_text(_result(line)))
        yield judged("Tolerance", lambda line: line.figures.limits)
        if any(_result(line).get("conformity", {}).get("rule", "simple") != "simple" for line in lines):
            yield judged("Acceptance limits", lambda line: line.figures.acceptance_limits or "—")
        optional: dict[str, Column] = {
            OptionalColumn.LIMITS: judged("Limits of the reading", _limits_of_the_reading),
            OptionalColumn.SHARE: judged(
                "% of tol.", lambda line: "" if line.figures.share is None else str(line.figures.share)
            ),
            OptionalColumn.TUR: judged("TUR", lambda line: line.figures.tur_text),
            OptionalColumn.RISK: judged("Risk", _risk),
        }
        yield from (column for name, column in optional.items() if name in self.design.columns)
        yield Column("Verdict", [self._verdict(line) for line in lines], css="verdict")
        yield Column("State", [self._words(line.state) for line in lines])

    def _title(self, function: Function, variant: str, *, with_measurement: bool) -> str:
        title = ", ".join(filter(None, (self._words(function.name), variant)))
        if with_measurement and function.measurement["title"] != function.name:
            return f"{title} ({self._words(function.measurement['title'])})"
        return title

    def tables(self, functions: list[Function]) -> list[Table]:
        """The functions of one kind of measurement share their columns, so that they read as one list."""
        by_measurement: dict[str, list[Function]] = {}
        for function in functions:
            by_measurement.setdefault(function.measurement["key"], []).append(function)
        names = [function.name for function in functions]
        tables = []
        for own in by_measurement.values():
            lines = [line for function in own for line in function.lines]
            parts, titled_variants = [], set()
            for function in own:
                variants = {line.point["variant"] for line in function.lines}
                variant = variants.pop() if len(variants) == 1 else ""
                titled_variants |= {id(line.point) for line in function.lines if variant}
                title = self._title(function, variant, with_measurement=names.count(function.name) > 1)
                parts.append((title, [_row_css(line) for line in function.lines]))
            if lines[0].is_check:
                columns = list(self._check_columns(lines))
            else:
                label = own[0].measurement["result_label"]
                columns = [*self._point_columns(lines, titled_variants), *self._columns(lines, label)]
            tables += tables_on_one_grid(columns, parts, self.wording)
        return tables


def _row_css(line: Line) -> str:
    failed = FAILED if "fail" in line.point["verdict"] else ""
    return f"{'repeats' if line.repeats else ''} {failed}".strip()
