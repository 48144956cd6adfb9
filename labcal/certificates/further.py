"""A point's further results, such as a capacitor's loss tangent, as a certificate lists them."""

from dataclasses import dataclass
from itertools import combinations

from labcal.certificates.coverage import probability_text
from labcal.certificates.lines import Line
from labcal.certificates.results import scope_mark


@dataclass(frozen=True)
class Further:
    line: Line
    results: list[tuple[str, str]]  # each label with its statement
    correlations: list[tuple[str, str, str]]  # two labels and their coefficient


def further_of(line: Line, result_label: str) -> Further | None:
    stated = line.point.get("further_results")
    if not stated:
        return None
    results = []
    for further in stated:
        result = further["result"]
        mark = scope_mark(further["in_scope"], result)
        results.append(
            (further["label"], f"{result['statement']}, p {probability_text(result)} {mark}".strip())
        )
    labels = [result_label, *(label for label, _ in results)]
    matrix = line.point["joint"]["correlations"]
    correlations = [
        (labels[row], labels[column], f"{round(matrix[row][column], 3) + 0.0:.3f}")
        for row, column in combinations(range(len(labels)), 2)
    ]
    is_correlated = any(float(coefficient) for _, _, coefficient in correlations)
    return Further(line, results, correlations if is_correlated else [])
