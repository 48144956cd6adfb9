"""A point's further results, such as a capacitor's loss tangent, as a certificate lists them."""

from dataclasses import dataclass
from itertools import combinations

from labcal.budgets.figures import correlation_text
from labcal.calibrations.record import FurtherRecord
from labcal.certificates.coverage import probability_text
from labcal.certificates.lines import Line
from labcal.certificates.results import scope_mark


@dataclass(frozen=True)
class Further:
    line: Line
    results: list[tuple[str, str]]  # each label with its statement
    correlations: list[tuple[str, str, str]]  # two labels and their coefficient


def _statement(further: FurtherRecord) -> str:
    result = further["result"]
    mark = scope_mark(further["in_scope"], result)
    return f"{result['statement']}, p {probability_text(result)} {mark}".strip()


def further_of(line: Line, result_label: str) -> Further | None:
    """None if the point has only its own result, whose label is `result_label`."""
    results = [(further["label"], _statement(further)) for further in line.point.get("further_results", ())]
    if not results:
        return None
    labels = [result_label, *(label for label, _ in results)]
    matrix = line.point["joint"]["correlations"]
    correlations = [
        (labels[row], labels[column], correlation_text(matrix[row][column]))
        for row, column in combinations(range(len(labels)), 2)
    ]
    is_correlated = any(float(coefficient) for _, _, coefficient in correlations)
    return Further(line, results, correlations if is_correlated else [])
