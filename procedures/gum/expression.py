"""The tree of a measurement model, and its evaluation in any arithmetic."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

# Each function that a model may call, with its number of arguments.
FUNCTIONS = {
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "abs"), 1),
    "atan2": 2,
}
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

    terms: tuple[tuple[str, "Node"], ...]
    text: str


@dataclass(frozen=True)
class Product:
    """Factors with their signs, `*` or `/`; the first is always `*`."""

    factors: tuple[tuple[str, "Node"], ...]
    text: str


@dataclass(frozen=True)
class Call:
    """A function of the allow-list, or `pow` for a power."""

    function: str
    arguments: tuple["Node", ...]
    text: str


Node = Number | Name | Sum | Product | Call


@dataclass(frozen=True)
class Arithmetic:
    """How to make a constant and call a function; + − × ÷ are the values' own."""

    number: Callable[[Decimal], Any]
    functions: Mapping[str, Callable[..., Any]]


class Undefined(ArithmeticError):
    """A part of the model has no value; `__cause__` says why."""

    def __init__(self, node: Node) -> None:
        super().__init__(node.text)
        self.node = node


def compute(node: Node, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    if isinstance(node, Name):
        return values[node.text]
    if isinstance(node, Number):
        return arithmetic.number(node.value)
    try:
        if isinstance(node, Call):
            return arithmetic.functions[node.function](
                *[compute(a, values, arithmetic) for a in node.arguments]
            )
        total = None
        for sign, child in node.terms if isinstance(node, Sum) else node.factors:
            operand = compute(child, values, arithmetic)
            if total is None:
                total = -operand if sign == "-" else operand
            elif sign in "+-":
                total = total + operand if sign == "+" else total - operand
            else:
                total = total * operand if sign == "*" else total / operand
    except Undefined:
        raise
    except (ArithmeticError, ValueError) as error:
        raise Undefined(node) from error
    return total


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Sum):
        return tuple(term for _, term in node.terms)
    if isinstance(node, Product):
        return tuple(factor for _, factor in node.factors)
    return node.arguments if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, in the order of the text."""
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending.extend(reversed(children(current)))


def names(node: Node) -> tuple[str, ...]:
    """The inputs, in the order in which they first appear."""
    return tuple(dict.fromkeys(part.text for part in walk(node) if isinstance(part, Name)))


def quoted(node: Node) -> str:
    return f"“{node.text}”" if len(node.text) <= 60 else f"“{node.text[:57]}…”"
