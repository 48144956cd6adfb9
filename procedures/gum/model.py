"""The parser of measurement models. It knows arithmetic and an allow-list of functions, and nothing else."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from . import checks, limits
from .errors import RequestError
from .expression import COMPLEX_FUNCTIONS, FUNCTIONS, PI, Call, Name, Node, Number, Product, Steps, Sum, names

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<raised>[²³])"
    r"|(?P<name>[^\W\d²³](?:[^\W²³]|[\u0300-\u036f])*)"
    r"|(?P<sign>\*\*|[-+*/^(),=;−·×⋅])"
    r"|(?P<other>\S)"
)
_SIGNS = {"^": "**", "−": "-", "·": "*", "×": "*", "⋅": "*"}
RESERVED = frozenset({"pi", *FUNCTIONS})
_ARGUMENTS = FUNCTIONS | COMPLEX_FUNCTIONS


@dataclass(frozen=True)
class Model:
    measurand: str  # that of the last equation; empty when the text is a bare expression
    tree: Node
    names: tuple[str, ...]
    equations: tuple[tuple[str, Node], ...] = ()


@lru_cache(maxsize=256)
def parse_model(text: str) -> Model:
    """Read `name = expression`, several of those with `;` between them, or an expression alone."""
    return _Parser(checks.text(text, "model", limits.MODEL_LENGTH)).model()


class _Token(NamedTuple):
    kind: str  # number, name, raised, other, end, or the sign itself
    text: str
    start: int


def _token(match: re.Match[str]) -> _Token:
    text = match[0]
    kind = _SIGNS.get(text, text) if match["sign"] else str(match.lastgroup)
    return _Token(kind, text, match.start())


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_token(match) for match in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *kinds: str) -> _Token | None:
        if (token := self.next).kind not in kinds:
            return None
        self.position += 1
        return token

    def since(self, start: int) -> str:
        return self.text[start : self.next.start].strip()

    def unexpected(self, wanted: str) -> RequestError:
        token = self.next
        if token.kind == "end":
            return RequestError("model", f"The equation ends where {wanted} should follow.")
        hint = " Decimals take a point." if token.kind == "," else ""
        if token.kind == "name" and self.tokens[self.position + 1].kind == "=":
            hint = " Put a semicolon between equations."
        return RequestError(
            "model", f"Expected {wanted} at character {token.start + 1}, but found “{token.text[:40]}”.{hint}"
        )

    def model(self) -> Model:
        equations = [self.equation()]
        while self.take(";") and self.next.kind != "end":
            equations.append(self.equation())
        if self.next.kind != "end":
            raise self.unexpected("an operator (+ - * / **)")
        *earlier, (measurand, tree) = equations
        if earlier:
            _check_order(equations)
            tree = Steps(tuple(earlier), tree, self.text)
        return Model(measurand, tree, names(tree), tuple(equations))

    def equation(self) -> tuple[str, Node]:
        name = ""
        if [token.kind for token in self.tokens[self.position : self.position + 2]] == ["name", "="]:
            name = self.next.text
            self.position += 2
        return name, self.sum()

    def sum(self) -> Node:
        return self.chain(Sum, ("+", "-"), self.product)

    def product(self) -> Node:
        return self.chain(Product, ("*", "/"), self.signed)

    def chain(self, kind: type[Sum | Product], signs: tuple[str, str], operand: Callable[[], Node]) -> Node:
        start = self.next.start
        parts = [(signs[0], operand())]
        while sign := self.take(*signs):
            parts.append((sign.kind, operand()))
        return kind(tuple(parts), self.since(start)) if len(parts) > 1 else parts[0][1]

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > limits.MODEL_DEPTH:
            raise RequestError("model", f"Nested too deeply: the limit on depth is {limits.MODEL_DEPTH}.")
        if sign := self.take("+", "-"):
            node = self.signed()
            if sign.kind == "-":
                node = Sum((("-", node),), self.since(sign.start))
        else:
            node = self.power()
        self.depth -= 1
        return node

    def power(self) -> Node:
        start = self.next.start
        base = self.atom()
        if raised := self.take("raised"):
            digit = "2" if raised.text == "²" else "3"
            return Call("pow", (base, Number(Decimal(digit), digit)), self.since(start))
        if self.take("**"):
            return Call("pow", (base, self.signed()), self.since(start))
        return base

    def atom(self) -> Node:
        if token := self.take("number"):
            return _number(token.text)
        if self.take("("):
            inner = self.sum()
            self.close()
            return inner
        if not (token := self.take("name")):
            raise self.unexpected("a number, a name or “(”")
        if self.take("("):
            return self.call(token)
        if token.text in FUNCTIONS:
            raise RequestError("model", f"“{token.text}” is a function: write {token.text}(…).")
        return Number(PI, "pi") if token.text == "pi" else Name(token.text)

    def call(self, name: _Token) -> Node:
        if name.text not in _ARGUMENTS:
            raise RequestError(
                "model",
                f"Unknown function “{name.text[:40]}”. There are {', '.join(_ARGUMENTS)}; "
                "log is the natural logarithm, and a product needs its *.",
            )
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if len(arguments) != _ARGUMENTS[name.text]:
            wanted = "one argument" if _ARGUMENTS[name.text] == 1 else "two arguments"
            raise RequestError("model", f"{name.text} takes {wanted}, not {len(arguments)}.")
        return Call(name.text, tuple(arguments), self.since(name.start))

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("an operator or “)”")


def _check_order(equations: list[tuple[str, Node]]) -> None:
    if len(equations) > limits.EQUATIONS:
        raise RequestError("model", f"Too many equations: the limit is {limits.EQUATIONS}.")
    used: set[str] = set()
    defined: set[str] = set()
    for number, (name, expression) in enumerate(equations, 1):
        used.update(names(expression))
        if not name:
            raise RequestError("model", f"Equation {number} needs a name for its result, as in y = a + b.")
        if name in RESERVED:
            raise RequestError("model", f"“{name}” has its own meaning in a model; rename the result.")
        if name in defined:
            raise RequestError("model", f"Two equations give “{name[:100]}”.")
        if name in used:
            raise RequestError("model", f"“{name[:100]}” is used before its equation gives it.")
        defined.add(name)


def _number(text: str) -> Number:
    value = float(text)
    mantissa = text.lower().partition("e")[0]
    if math.isinf(value) or (value == 0 and mantissa.strip("0.")):
        raise RequestError("model", f"The number {text[:40]} is out of range (overflow or underflow).")
    return Number(Decimal(text if value else 0), text)
