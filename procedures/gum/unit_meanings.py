"""Units whose dimensions agree, but whose meaning in a model is in doubt: revolutions, and levels in decibels."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from .expression import PI, Call, Name, Node, Number, Product, Steps, Sum, names, walk
from .inputs import Input
from .result import BudgetWarning
from .units import RADIANS_PER_TURN, Rotation, Unit

_OF_AN_ANGLE = ("sin", "cos", "tan")
_RATIOS = ("", "dB", "dBc")


def revolutions_as_angles(tree: Node, units: list[Unit]) -> bool:
    """Whether a revolution is 2π rad here: the model works with angles, and has no π of its own."""
    kinds = {unit.rotation for unit in units}
    if Rotation.REVOLUTIONS not in kinds or Rotation.CYCLES in kinds or _has_pi(tree):
        return False
    takes_an_angle = any(isinstance(node, Call) and node.function in _OF_AN_ANGLE for node in walk(tree))
    return takes_an_angle or Rotation.ANGLE in kinds


def in_radians(unit: Unit) -> Unit:
    return replace(unit, factor=unit.factor * RADIANS_PER_TURN**unit.revolutions)


def revolution_warnings(tree: Node, inputs: list[Unit], results: list[Unit]) -> list[BudgetWarning]:
    """Says how a revolution was counted, unless the units or the model leave no doubt."""
    units = [*inputs, *results]
    if not any(unit.revolutions for unit in units) or _has_pi(tree):
        return []
    if all(unit.rotation or unit == Unit() for unit in inputs) and all(unit.rotation for unit in results):
        kinds = {unit.rotation for unit in units}
        if not {Rotation.CYCLES, Rotation.ANGLE} <= kinds:
            return []
    if revolutions_as_angles(tree, units):
        message = "A revolution was taken as 2π rad, because the equation works with angles."
    else:
        message = (
            "A revolution was taken as one cycle, so 60 rpm is 1 Hz. Where the equation needs an angular "
            "velocity, multiply by 2*pi."
        )
    return [BudgetWarning("revolutions", message)]


def _has_pi(tree: Node) -> bool:
    """Whether π multiplies or divides an input, as in 2*pi*n and unlike in sin(pi/6)."""
    for node in walk(tree):
        factors = list(_factors(node))
        has_an_input = any(names(factor) for factor in factors)
        if has_an_input and any(isinstance(factor, Number) and factor.value == PI for factor in factors):
            return True
    return False


def _factors(node: Node) -> Iterator[Node]:
    if isinstance(node, Product):
        for _, factor in node.factors:
            yield from _factors(factor)
    else:
        yield node


def level_warnings(tree: Node, inputs: Mapping[str, Input], units: Mapping[str, Unit]) -> list[BudgetWarning]:
    levels = [name for name in inputs if units[name].decibel not in _RATIOS]
    # Beside other levels, a Type B input of 0 dBm is a correction.
    measured = [name for name in levels if inputs[name].value or inputs[name].kind != "B"] or levels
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
