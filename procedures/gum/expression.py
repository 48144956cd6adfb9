"""The tree of a measurement model, and its evaluation in any arithmetic.

Nodes hash by their text alone, which makes a tree a cheap key for a cache.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Generic, TypeVar

# Each function that a model may call, with its number of arguments.
FUNCTIONS = {
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "abs"), 1),
    "atan2": 2,
}
# These are functions only where a bracket follows, so inputs may still have their names.
COMPLEX_FUNCTIONS = {"re": 1, "im": 1, "arg": 1, "conj": 1, "polar": 2, "complex": 2}
PI = Decimal("3.1415926535897932384626433832795028841971693993751")


@dataclass(frozen=True)
class Number:
    value: Decimal
    text: str


@dataclass(frozen=True)
class Name:
    text: str


@dataclass(frozen=True)
class Sum:
    """Terms with their signs, `+` or `-`. A negation is a sum of one term."""

    terms: tuple[tuple[str, "Node"], ...] = field(hash=False)
    text: str


@dataclass(frozen=True)
class Product:
    """Factors with their signs, `*` or `/`; the first is always `*`."""

    factors: tuple[tuple[str, "Node"], ...] = field(hash=False)
    text: str


@dataclass(frozen=True)
class Call:
    """A function of the allow-list, or `pow` for a power."""

    function: str
    arguments: tuple["Node", ...] = field(hash=False)
    text: str


@dataclass(frozen=True)
class Steps:
    """Named expressions in turn, and a result that may use them. Only a whole tree is of this kind."""

    steps: tuple[tuple[str, "Node"], ...] = field(hash=False)
    result: "Node" = field(hash=False)
    text: str


Node = Number | Name | Sum | Product | Call | Steps

Value = TypeVar("Value")  # what a model is computed in: decimals, uncertain reals or arrays of trials
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class Arithmetic(Generic[Value]):
    """How to make a constant and call a function; + − × ÷ are the values' own."""

    number: Callable[[Decimal], Value]
    functions: Mapping[str, Callable[..., Value]]


class Undefined(ArithmeticError):
    """A part of the model has no value; `__cause__` says why."""

    def __init__(self, node: Node) -> None:
        super().__init__(node.text)
        self.node = node


def compute(node: Node, values: Mapping[str, Value], arithmetic: Arithmetic[Value]) -> Value:
    if isinstance(node, Name):
        return values[node.text]
    if isinstance(node, Number):
        return arithmetic.number(node.value)
    if isinstance(node, Steps):
        return compute_together([node], values, arithmetic)[0]
    try:
        if isinstance(node, Call):
            arguments = [compute(argument, values, arithmetic) for argument in node.arguments]
            return arithmetic.functions[node.function](*arguments)
        operands = node.terms if isinstance(node, Sum) else node.factors
        first_sign, first = operands[0]
        total = compute(first, values, arithmetic)
        if first_sign == "-":
            total = -total  # type: ignore[operator]
        for sign, operand in operands[1:]:
            total = _OPERATORS[sign](total, compute(operand, values, arithmetic))
    except Undefined:
        raise
    except (ArithmeticError, ValueError) as error:
        raise Undefined(node) from error
    return total


def compute_together(
    trees: Iterable[Node], values: Mapping[str, Value], arithmetic: Arithmetic[Value]
) -> list[Value]:
    """The results of one model. A step that they share is computed once."""
    known = dict(values)
    results = []
    for tree in trees:
        if isinstance(tree, Steps):
            for name, step in tree.steps:
                if name not in known:
                    known[name] = compute(step, known, arithmetic)
        results.append(compute(tree.result if isinstance(tree, Steps) else tree, known, arithmetic))
    return results


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Steps):
        return (*(step for _, step in node.steps), node.result)
    if isinstance(node, Sum):
        return tuple(term for _, term in node.terms)
    if isinstance(node, Product):
        return tuple(factor for _, factor in node.factors)
    return node.arguments if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, in the order of the text."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(children(current)))


@lru_cache(maxsize=1024)
def names(node: Node) -> tuple[str, ...]:
    """The inputs, in the order in which they first appear."""
    defined = dict(node.steps) if isinstance(node, Steps) else {}
    used = (part.text for part in walk(node) if isinstance(part, Name))
    return tuple(dict.fromkeys(name for name in used if name not in defined))


def quoted(node: Node) -> str:
    return f"“{node.text}”" if len(node.text) <= 60 else f"“{node.text[:57]}…”"
