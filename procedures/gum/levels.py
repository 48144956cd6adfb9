"""The warning that levels in decibels are added."""

from collections.abc import Mapping
from fractions import Fraction

from .expression import Name, Node, Number, Product, Steps, Sum
from .inputs import Input
from .result import BudgetWarning
from .units import Unit

_RATIOS = ("", "dB", "dBc")


def level_warnings(tree: Node, inputs: Mapping[str, Input], units: Mapping[str, Unit]) -> list[BudgetWarning]:
    levels = [name for name in inputs if units[name].decibel not in _RATIOS]
    # Beside other levels, 0 dBm within limits is a correction.
    measured = [name for name in levels if inputs[name].value or not inputs[name].half_width] or levels
    if len(measured) < 2:
        return []
    counts = dict.fromkeys(measured, Fraction(1))
    if isinstance(tree, Steps):
        for name, step in tree.steps:
            counts[name] = _level_count(step, counts)
        tree = tree.result
    if abs(_level_count(tree, counts)) <= 1:
        return []
    message = (
        f"The equation adds the levels {', '.join(measured)}, which multiplies their powers or voltages. "
        "Convert them before adding, or give a gain or a correction in dB."
    )
    return [BudgetWarning("level-arithmetic", message)]


def _level_count(node: Node, levels: Mapping[str, Fraction]) -> Fraction:
    """How many levels it holds, with their signs: 0 for a - b, 1 for a + b - c and for (a + b)/2."""
    if isinstance(node, Name):
        return levels.get(node.text, Fraction(0))
    if isinstance(node, Sum):
        counts = [(sign, _level_count(term, levels)) for sign, term in node.terms]
        return sum((count if sign == "+" else -count for sign, count in counts), Fraction(0))
    if not isinstance(node, Product):
        return Fraction(0)
    count = Fraction(1)
    for sign, factor in node.factors:
        size = Fraction(factor.value) if isinstance(factor, Number) else _level_count(factor, levels)
        if not size:
            return size
        count = count * size if sign == "*" else count / size
    has_a_level = any(not isinstance(factor, Number) for _, factor in node.factors)
    return count if has_a_level else Fraction(0)
