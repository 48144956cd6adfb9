"""Dimensional analysis of a model, and the place of 0 °C in it.

Inputs enter a model in coherent SI units, except that a Celsius temperature keeps its number. That is right
for `t - t0`, `t + correction` and `alpha * t` alike. Only where Celsius and thermodynamic temperatures meet
is 273.15 K added or taken away, and the tree is rewritten to do so.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from .complex_numbers import Complex
from .decimals import decimal
from .errors import RequestError
from .estimate import estimate
from .expression import Call, Name, Node, Number, Product, Steps, Sum, names, quoted, walk
from .inputs import Input
from .units import CELSIUS_ZERO, PURE, TEMPERATURE, Dimension, Unit, combine, describe, parse_unit

# Where it meets °C, a value in kelvins below this is a difference, and from here on a temperature.
LOWEST_TEMPERATURE = 70


@dataclass(frozen=True)
class _Term:
    node: Node
    dimension: Dimension = PURE
    # How many temperatures of each scale it holds, with their signs: 0 for t - t0, 1 for (t1 + t2)/2.
    celsius: Fraction = Fraction(0)
    kelvin: Fraction = Fraction(0)
    # "dB", "dBm"... or "ratio" for % and its like, while they are only added.
    scale: str = ""


class DimensionCheck:
    def __init__(self, inputs: Mapping[str, Input], units: Mapping[str, Unit], values: Mapping[str, Decimal]):
        self.inputs = inputs
        self.units = units
        self.values = dict(values)
        self.uncertain = {name for name, entry in inputs.items() if entry.u}
        self.defined: dict[str, _Term] = {}  # by earlier equations
        self.changed_scale = False
        self.multiplied_celsius = False

    def resolve(self, tree: Node, unit: Unit, unit_text: str) -> Node:
        """The tree whose value, divided by the unit's factor, is the result. Refuses a wrong dimension."""
        if isinstance(tree, Steps):
            steps = tuple((name, self.define(name, step)) for name, step in tree.steps)
            return replace(tree, steps=steps, result=self.resolve(tree.result, unit, unit_text))
        term = self.visit(tree)
        if term.dimension != unit.dimension:
            wanted = (
                f"which cannot be expressed in {unit_text}" if unit_text else "so the result needs a unit"
            )
            raise RequestError("unit", f"The model gives {_in_words(term.dimension)}, {wanted}.")
        if unit_text and _clash(term.scale, _scale(unit)):
            raise RequestError(
                "unit", f"The model's result cannot be expressed in {unit_text}: {_DECIBEL_RULE}"
            )
        if unit.offset and term.kelvin:
            return self.shifted(term.node, -term.kelvin)
        if not unit.offset and term.celsius > 0:
            return self.shifted(term.node, Fraction(1))  # once only: any further term in °C is a correction
        return term.node

    def define(self, name: str, step: Node) -> Node:
        term = self.visit(step)
        self.defined[name] = replace(term, node=Name(name))
        self.values[name] = estimate(term.node, self.values)
        if not self.uncertain.isdisjoint(names(step)):
            self.uncertain.add(name)
        return term.node

    def real_value(self, node: Node) -> Decimal:
        value = estimate(node, self.values)
        if isinstance(value, Complex):
            raise RequestError("model", f"{quoted(node)} is complex, and must be real beside this unit.")
        return value

    def shifted(self, node: Node, count: Fraction) -> Node:
        self.changed_scale = True
        return Sum((("+", node), ("+", Number(decimal(count * CELSIUS_ZERO), "273.15"))), node.text)

    def visit(self, node: Node) -> _Term:
        if isinstance(node, Name):
            if node.text in self.defined:
                return self.defined[node.text]
            unit = self.units[node.text]
            celsius = kelvin = Fraction(0)
            if unit.offset:
                celsius = Fraction(1)
            elif unit.dimension == TEMPERATURE and self.values[node.text] >= LOWEST_TEMPERATURE:
                kelvin = Fraction(1)
            return _Term(node, unit.dimension, celsius, kelvin, _scale(unit))
        if isinstance(node, Sum):
            return self.sum(node)
        if isinstance(node, Product):
            return self.product(node)
        return self.call(node) if isinstance(node, Call) else _Term(node)

    def sum(self, node: Sum) -> _Term:
        terms = [(sign, self.visit(child)) for sign, child in node.terms]
        first = next((term for _, term in terms if not _is_zero(term.node)), terms[0][1])
        scale = ""
        for _, term in terms:
            if term.dimension != first.dimension and not _is_zero(term.node):
                hint = ""
                if PURE in (term.dimension, first.dimension):
                    hint = " Give a constant that has a unit as an input."
                raise RequestError(
                    "model",
                    f"Dimensions differ: {quoted(first.node)} is {_in_words(first.dimension)} and "
                    f"{quoted(term.node)} is {_in_words(term.dimension)}, so they cannot be added.{hint}",
                )
            if _clash(scale, term.scale):
                raise RequestError("model", f"Cannot add the terms of {quoted(node)}: {_DECIBEL_RULE}")
            if term.scale and scale in ("", "dB"):
                scale = term.scale
        rebuilt = replace(node, terms=tuple((sign, term.node) for sign, term in terms))
        if first.dimension != TEMPERATURE:
            return _Term(rebuilt, first.dimension, scale=scale)
        temperatures = [(sign, term) for sign, term in terms if term.celsius or term.kelvin]
        measured = [(sign, term) for sign, term in temperatures if not self.is_correction(term.node)]
        celsius = kelvin = Fraction(0)
        for sign, term in measured or temperatures:
            celsius += term.celsius if sign == "+" else -term.celsius
            kelvin += term.kelvin if sign == "+" else -term.kelvin
        if celsius and kelvin:
            return _Term(self.shifted(rebuilt, -kelvin), TEMPERATURE, celsius + kelvin)
        return _Term(rebuilt, TEMPERATURE, celsius, kelvin)

    def is_correction(self, node: Node) -> bool:
        """Whether this is an uncertain 0 °C, which beside other temperatures is not the ice point."""
        return isinstance(node, Name) and not self.values[node.text] and node.text in self.uncertain

    def product(self, node: Product) -> _Term:
        factors = [(sign, self.visit(child)) for sign, child in node.factors]
        rebuilt = replace(node, factors=tuple((sign, term.node) for sign, term in factors))
        dimension = PURE
        for sign, term in factors:
            dimension = combine(dimension, term.dimension, Fraction(1 if sign == "*" else -1))
        dimensioned = [term for _, term in factors if term.dimension]
        if dimension == TEMPERATURE and len(dimensioned) == 1:
            [temperature] = dimensioned
            weight = self.weight([(sign, term) for sign, term in factors if term is not temperature])
            return _Term(rebuilt, dimension, temperature.celsius * weight, temperature.kelvin * weight)
        thermal_energy = any(_is_energy_per_kelvin(term.dimension) for term in dimensioned)
        for sign, term in factors:
            if term.celsius:
                self.use_celsius_number(term.node, ambiguous=sign == "/" or thermal_energy)
        return _Term(rebuilt, dimension)

    def weight(self, factors: list[tuple[str, _Term]]) -> Fraction:
        """How many temperatures a temperature counts as, once it is multiplied by these pure numbers."""
        weight = Fraction(1)
        for sign, term in factors:
            size = Fraction(self.real_value(term.node))
            if not size:
                weight = Fraction(0)
            elif sign == "*":
                weight *= size
            else:
                weight /= size
        if any(names(term.node) for _, term in factors):
            # A temperature times a gain is a temperature. A small part of one is a difference.
            return Fraction(round(weight))
        return weight.limit_denominator(1000)  # constants, as in the mean t1/2 + t2/2

    def use_celsius_number(self, node: Node, *, ambiguous: bool) -> None:
        if ambiguous:
            raise RequestError(
                "model",
                f"{quoted(node)} is in °C, and here it could mean a thermodynamic temperature or a "
                "difference. Give it in K.",
            )
        self.multiplied_celsius |= bool(estimate(node, self.values))

    def call(self, node: Call) -> _Term:
        arguments = [self.visit(argument) for argument in node.arguments]
        rebuilt = replace(node, arguments=tuple(term.node for term in arguments))
        first, last = arguments[0], arguments[-1]
        if node.function == "abs":
            return replace(first, node=rebuilt)
        if node.function in ("re", "im", "conj"):
            return _Term(rebuilt, first.dimension)
        if node.function == "arg":
            return _Term(rebuilt)
        if node.function == "atan2":
            if first.dimension != last.dimension:
                raise RequestError("model", f"Dimensions differ between the arguments of {quoted(node)}.")
            return _Term(rebuilt)
        if node.function == "complex":
            dimensions = {term.dimension for term in arguments if not _is_zero(term.node)}
            if len(dimensions) > 1:
                raise RequestError("model", f"Dimensions differ between the two parts of {quoted(node)}.")
            return _Term(rebuilt, first.dimension or last.dimension)
        if node.function != "sqrt" and last.dimension:
            raise RequestError(
                "model",
                f"Wrong dimension in {quoted(node)}: {quoted(last.node)} is {_in_words(last.dimension)} "
                "but must be a pure number.",
            )
        if not first.dimension or node.function == "polar":
            return _Term(rebuilt, first.dimension)
        power = Fraction(1, 2) if node.function == "sqrt" else self.exponent(last.node)
        if first.celsius:
            self.use_celsius_number(first.node, ambiguous=power < 0 or power.denominator > 1)
        return _Term(rebuilt, combine(PURE, first.dimension, power))

    def exponent(self, node: Node) -> Fraction:
        if not self.uncertain.isdisjoint(names(node)):
            raise RequestError(
                "model", f"A quantity with a unit cannot have the uncertain exponent {quoted(node)}."
            )
        if abs(power := self.real_value(node)) > 100:
            raise RequestError("model", f"Overflow: the exponent {quoted(node)} is too large for a unit.")
        return Fraction(power).limit_denominator(1000)


@lru_cache(maxsize=1024)
def agrees_at_any_values(tree: Node, stated: tuple[tuple[str, str], ...], unit_text: str) -> bool:
    """Whether the units alone show the model to be sound, so that its many budgets need no check each.

    `stated` has each input with its unit. Only temperatures and exponents make the check depend on values.
    """
    units = {name: parse_unit(text) for name, text in stated}
    has_temperatures = any("K" in dict(unit.dimension) for unit in units.values())
    exponents = [
        node.arguments[1] for node in walk(tree) if isinstance(node, Call) and node.function == "pow"
    ]
    if has_temperatures or any(names(exponent) for exponent in exponents):
        return False
    check = DimensionCheck({}, units, dict.fromkeys(units, Decimal(1)))
    try:
        check.resolve(tree, parse_unit(unit_text), unit_text)
    except RequestError:
        return False  # the check at the real values says why
    return True


_DECIBEL_RULE = (
    "decibels add as plain numbers, and are not converted to per cent or to another reference level."
)


def _scale(unit: Unit) -> str:
    return unit.decibel or ("ratio" if unit.dimension == PURE and unit.factor != 1 else "")


def _clash(first: str, second: str) -> bool:
    scales = {first, second} - {""}
    return len(scales) == 2 and ("ratio" in scales or not scales & {"dB", "dBc"})


def _is_zero(node: Node) -> bool:
    return isinstance(node, Number) and not node.value


def _is_energy_per_kelvin(dimension: Dimension) -> bool:
    """Boltzmann's constant and the gas constant, which go with a thermodynamic temperature."""
    exponents = dict(dimension)
    return (exponents.get("K"), exponents.get("m"), exponents.get("s")) == (
        -1,
        2,
        -2,
    ) and "A" not in exponents


def _in_words(dimension: Dimension) -> str:
    return f"a quantity in {describe(dimension)}" if dimension else "a pure number"
