"""A published example, and the comparison of its figures with the computed ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import cast

from procedures.gum import RequestError, checks
from procedures.requests import evaluate_request


@dataclass(frozen=True)
class Figure:
    """The result at `path` must agree with `published` to half of its last digit, or to `tolerance`.

    Where it is known not to, `expected` is the independently recomputed figure and `reason` says why.
    """

    path: str
    published: str
    expected: str = ""
    reason: str = ""
    tolerance: float | None = None

    def agrees_with(self, computed: float | str) -> bool:
        target = self.expected or self.published
        if isinstance(computed, str):
            return computed == target
        half_digit = 0.5 * 10.0 ** int(Decimal(target).as_tuple().exponent)
        return abs(computed - float(target)) <= (self.tolerance or half_digit)


@dataclass(frozen=True)
class Example:
    title: str
    source: str
    request: Mapping[str, object]
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Comparison:
    figure: Figure
    computed: float | str
    passed: bool


@dataclass(frozen=True)
class Outcome:
    example: Example
    comparisons: tuple[Comparison, ...] = ()
    refusal: str = ""

    @property
    def passed(self) -> bool:
        return not self.refusal and all(comparison.passed for comparison in self.comparisons)


def _compare(figure: Figure, result: Mapping[str, object]) -> Comparison:
    *sections, key = figure.path.split(".")
    for section in sections:
        result = checks.mapping(result[section], section)
    computed = cast("float | str", result[key])  # or None, where the engine gave no such figure
    return Comparison(figure, computed, passed=computed is not None and figure.agrees_with(computed))


def run(example: Example) -> Outcome:
    try:
        result = evaluate_request(example.request).to_json()
    except RequestError as error:
        return Outcome(example, refusal=str(error))
    return Outcome(example, tuple(_compare(figure, result) for figure in example.figures))
