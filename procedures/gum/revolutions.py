"""Whether a revolution in a model is one cycle or 2π rad. The SI gives both the same dimension."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

from .errors import RequestError
from .expression import PI, Call, Name, Node, Number, Product, Steps, Sum, names
from .result import BudgetWarning
from .units import RADIANS_PER_TURN, Rotation, Unit, parse_unit

Powers = set[tuple[float, float]]  # of each term: how often it holds a revolution, and how often π

_MOST_TERMS = 32  # unlike each other; a product of many sums would otherwise take for ever
_OF_AN_ANGLE = ("sin", "cos", "tan")
_OF_THE_SAME_KIND = ("abs", "re", "im", "conj", "complex")


@dataclass(frozen=True)
class _Counting:
    as_angle: bool
    is_certain: bool


class _Terms:
    """Follows revolutions and π through a model."""

    def __init__(self, units: Mapping[str, Unit]) -> None:
        self.known: dict[str, Powers] = {name: {(unit.revolutions, 0)} for name, unit in units.items()}
        self.in_angles: Powers = set()
        self.in_other_arguments: Powers = set()

    def of(self, node: Node) -> Powers:
        if isinstance(node, Name):
            return self.known[node.text]
        if isinstance(node, Number):
            return {(0, 1 if node.value == PI else 0)}
        if isinstance(node, Sum):
            return set().union(*(self.of(term) for _, term in node.terms))
        if isinstance(node, Product):
            return self._of_product(node)
        if isinstance(node, Steps):
            for name, step in node.steps:
                self.known[name] = self.of(step)
            return self.of(node.result)
        return self._of_call(node)

    def _of_product(self, node: Product) -> Powers:
        powers: Powers = {(0, 0)}
        for sign, factor in node.factors:
            pairs = product(powers, _raised(self.of(factor), 1 if sign == "*" else -1))
            powers = {(turns + more_turns, pi + more_pi) for (turns, pi), (more_turns, more_pi) in pairs}
            if len(powers) > _MOST_TERMS:
                raise RequestError(
                    "model", "Too many unlike terms hold revolutions. Give them in Hz or rad/s."
                )
        return powers

    def _of_call(self, node: Call) -> Powers:
        first, *others = (self.of(argument) for argument in node.arguments)
        exponent = node.arguments[-1]
        if node.function == "sqrt":
            return _raised(first, 0.5)
        if node.function == "pow" and isinstance(exponent, Number):
            return _raised(first, float(exponent.value))
        if node.function in _OF_THE_SAME_KIND:
            return first.union(*others)
        if node.function in _OF_AN_ANGLE:
            self.in_angles |= first
        else:
            self.in_other_arguments |= first.union(*others)
        return {(0, 0)}


def _raised(powers: Powers, exponent: float) -> Powers:
    return {(turns * exponent, pi * exponent) for turns, pi in powers}


def _is_one_of(unit: Unit, *kinds: str) -> bool:
    return any(unit.dimension == parse_unit(kind).dimension for kind in kinds)


def _is_of_time_alone(unit: Unit) -> bool:
    """A count, a period or a rate."""
    return all(symbol == "s" for symbol, _ in unit.dimension)


def _as_angle_by_units(inputs: list[Unit], result: Unit) -> bool:
    if result.rotation in (Rotation.CYCLES, Rotation.ANGLE):
        return result.rotation is Rotation.ANGLE
    # Power, energy and force follow from a torque, an inertia or a radius by the angular velocity.
    if _is_one_of(result, "W", "J", "N") or any(_is_one_of(unit, "N·m", "kg·m²") for unit in inputs):
        return True
    kinds = {unit.rotation for unit in inputs} & {Rotation.CYCLES, Rotation.ANGLE}
    if len(kinds) == 1:
        return Rotation.ANGLE in kinds
    return bool(kinds) or not all(map(_is_of_time_alone, (*inputs, result)))


def _counting(tree: Node, units: Mapping[str, Unit], result: Unit) -> _Counting | None:
    """None where the revolutions cancel, so that both ways give the same result."""
    terms = _Terms(units)
    in_result = {(turns - result.revolutions, pi) for turns, pi in terms.of(tree)}
    left = [(turns, pi) for turns, pi in in_result | terms.in_angles | terms.in_other_arguments if turns]
    if not left:
        return None
    if all(turns * pi > 0 for turns, pi in left):  # as in 2*pi*n
        return _Counting(as_angle=False, is_certain=True)
    if all(turns * pi < 0 for turns, pi in left) and _is_of_time_alone(result):  # as in n/(2*pi)
        return _Counting(as_angle=True, is_certain=True)
    if any(turns * pi > 0 for turns, pi in left):
        raise RequestError(
            "model", "Some revolutions are multiplied by π and others are not. Write all alike."
        )
    if any(turns for turns, _ in terms.in_angles):
        return _Counting(as_angle=True, is_certain=False)
    inputs = [units[name] for name in names(tree)]
    kinds = {unit.rotation for unit in (*inputs, result)}
    only_converts = result.rotation is not None and all(unit.rotation or unit == Unit() for unit in inputs)
    is_certain = only_converts and not {Rotation.CYCLES, Rotation.ANGLE} <= kinds
    return _Counting(_as_angle_by_units(inputs, result), is_certain)


def counts_as_angle(
    trees: Mapping[str, Node], units: Mapping[str, Unit], results: Mapping[str, Unit]
) -> tuple[bool, list[BudgetWarning]]:
    """Whether a revolution is 2π rad for these results, with a warning unless that is beyond doubt."""
    countings = {}
    for name, tree in trees.items():
        if counting := _counting(tree, units, results[name]):
            countings[name] = counting
    as_angle = [name for name, counting in countings.items() if counting.as_angle]
    as_cycle = [name for name, counting in countings.items() if not counting.as_angle]
    if as_angle and as_cycle:
        raise RequestError(
            "model",
            f"A revolution would be one cycle for {as_cycle[0]}, but 2π rad for {as_angle[0]}. "
            "For an angular velocity write 2*pi*n.",
        )
    if all(counting.is_certain for counting in countings.values()):
        return bool(as_angle), []
    if as_angle:
        message = "A revolution was taken as 2π rad, so the equation must not convert it again."
    else:
        message = "A revolution was taken as one cycle. For an angular velocity, multiply by 2*pi."
    return bool(as_angle), [BudgetWarning("revolutions", message)]


def in_radians(unit: Unit) -> Unit:
    return replace(unit, factor=unit.factor * RADIANS_PER_TURN**unit.revolutions)
