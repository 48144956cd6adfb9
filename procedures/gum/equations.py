"""One result of a model of several equations, as a tree of the equations that it needs."""

from collections.abc import Collection, Mapping
from functools import lru_cache

from . import checks
from .complex_inputs import ComplexInput
from .errors import RequestError
from .expression import COMPLEX_FUNCTIONS, Call, Name, Node, Steps, children, names, quoted, walk
from .model import Model

_GIVES_A_REAL = ("abs", "re", "im", "arg")
_TAKES_ONLY_REALS = ("asin", "acos", "atan", "atan2", "polar", "complex")


def needed_equations(model: Model, result: str) -> list[tuple[str, Node]]:
    """In their order, ending with the result's own."""
    defined = [name for name, _ in model.equations]
    if result not in defined:
        hint = checks.suggestion(result, defined)
        raise RequestError(f"outputs.{result}", f"No equation of the model gives “{result}”.{hint}")
    wanted, needed = {result}, []
    for name, expression in reversed(model.equations):
        if name in wanted:
            needed.append((name, expression))
            wanted.update(names(expression))
    return needed[::-1]


def tree_of(model: Model, result: str, complex_inputs: Mapping[str, ComplexInput]) -> Node:
    """Complex inputs become steps too, so every name that is left is a real input."""
    is_plain = len(model.equations) == 1 and not complex_inputs and not has_complex_parts(model.tree)
    if is_plain and result == model.measurand:
        return model.tree
    *earlier, (_, expression) = needed_equations(model, result)
    used = names(Steps(tuple(earlier), expression, expression.text))
    steps = [(name, complex_inputs[name].construction(name)) for name in used if name in complex_inputs]
    complex_names: set[str] = set()
    for name, step in (*steps, *earlier):
        if _is_complex(step, complex_names):
            complex_names.add(name)
    if _is_complex(expression, complex_names):
        subject = f"“{result}”" if result else "The result"
        raise RequestError("model", f"{subject} is complex. A result is real: take re, im, abs or arg of it.")
    return Steps((*steps, *earlier), expression, expression.text) if steps or earlier else expression


def _is_complex(node: Node, complex_names: Collection[str]) -> bool:
    if isinstance(node, Name):
        return node.text in complex_names
    operands = [_is_complex(child, complex_names) for child in children(node)]
    if not isinstance(node, Call):
        return any(operands)
    if node.function in _TAKES_ONLY_REALS and any(operands):
        raise RequestError(
            "model", f"{node.function} takes real arguments, but {quoted(node)} has a complex one."
        )
    if node.function in ("polar", "complex"):
        return True
    return any(operands) and node.function not in _GIVES_A_REAL


@lru_cache(maxsize=256)
def has_complex_parts(tree: Node) -> bool:
    return any(isinstance(node, Call) and node.function in COMPLEX_FUNCTIONS for node in walk(tree))
