"""k and the coverage probability: stated once for most results, with footnotes for the others."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labcal.budgets.figures import printed
from procedures.gum.result_json import ResultJson

USUAL = 0.945  # from here on a probability rounds to 95 %, which a reader expects
MARKS = "ᵃᵇᶜᵈ"  # with more kinds of exception than this, each result gets its own k and p
WHAT_U_IS = (
    "The figure after ± is the expanded uncertainty U: the standard uncertainty, evaluated to JCGM 100 (GUM),"
    " times the coverage factor k."
)
ABOUT = "The coverage factor is k = {k}, and the coverage probability is about {percent}."
OVER = "The coverage factor is k = {k}, and the coverage probability is over {percent}."
AT_LEAST = "The coverage factor is k = {k}, and the coverage probability is about {percent} or more."

Kind = tuple[str, int | None]  # k, and the percentage where it is less than the usual


def probability_text(result: ResultJson) -> str:
    percent = 100 * result["coverage_probability"]
    return "> 99 %" if percent >= 99.5 else f"≈ {percent:.0f} %"


def _kind(result: ResultJson) -> Kind:
    probability = result["coverage_probability"]
    return printed(result).k, None if probability >= USUAL else round(100 * probability)


@dataclass(frozen=True)
class Statement:
    mark: str  # the footnote's letter; empty for the statement that holds for most results
    phrase: str
    k: str
    percent: str


def _statement(mark: str, results: Sequence[ResultJson]) -> Statement:
    least = min(results, key=lambda result: result["coverage_probability"])
    sign, percent = probability_text(least).split(" ", 1)
    if sign == ">":
        phrase = OVER
    elif len({probability_text(result) for result in results}) == 1:
        phrase = ABOUT
    else:
        phrase = AT_LEAST
    return Statement(mark, phrase, printed(least).k, percent)


@dataclass(frozen=True)
class Coverage:
    """A statement for each kind of result. Where there are too many kinds it has none, and k and p get columns."""

    statements: Mapping[Kind, Statement]

    @classmethod
    def of(cls, results: Sequence[ResultJson]) -> "Coverage":
        kinds = [kind for kind, _ in Counter(map(_kind, results)).most_common()]
        if len(kinds) > len(MARKS) + 1:
            return cls({})
        statements = {}
        for kind, mark in zip(kinds, ("", *MARKS), strict=False):
            statements[kind] = _statement(mark, [result for result in results if _kind(result) == kind])
        return cls(statements)

    def mark_of(self, result: ResultJson) -> str:
        return self.statements[_kind(result)].mark if self.statements else ""
