"""The function that a row names, and the known ones that a misspelt name may have meant."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from labcal.importers.data_sheets.checking import RowCheck
from labcal.parsing.errors import quoted
from procedures.gum.units import base_unit, compatible
from procedures.references.data_sheet import CHECK, SpecificationRow
from procedures.references.functions import FUNCTIONS, Function, folded, function_named

_ALIKE = 0.8  # of difflib's ratio: Resistence is Resistance, and RF voltage is not DC voltage
_WAVEFORMS = {"ac", "dc", "rf", "lf", "hf"}


def known_function(check: RowCheck, added: Sequence[Function]) -> Function | None:
    """Refuses the cell unless it names a built-in or added function."""
    name = check.name("Function")
    if not name or "Function" in check.errors:
        return None
    if function := function_named(name, added):
        check.write("Function", function.name)
        return function
    if meant := _alike(name, (*FUNCTIONS, *added)):
        advice = f"Did you mean {meant}?"
    else:
        advice = "A function is added by the specification of an approved type."
    check.refuse("Function", f"{quoted(name)} is not a known function. {advice}")
    return None


def known_or_new_function(check: RowCheck, added: Sequence[Function], unit: str | None) -> Function | None:
    """`unit` is that of the row's range, if that could be read."""
    name = check.name("Function")
    if not name or "Function" in check.errors or function_named(name, added):
        return known_function(check, added)
    if folded(name) == folded(CHECK):
        check.refuse("Function", "A functional check belongs among the test points.")
        return None
    if not any(letter.isalpha() for letter in name):
        check.refuse("Function", f"{quoted(name)} is not the name of a function.")
        return None
    if unit is None:
        return None
    if meant := _alike(name, [known for known in (*FUNCTIONS, *added) if compatible(known.unit, unit)]):
        check.refuse(
            "Function",
            f"{quoted(name)} is not a known function. Did you mean {meant}? "
            "A new function needs a name that differs more.",
        )
        return None
    return Function(name, base_unit(unit))


def with_those_of(specification: Sequence[SpecificationRow], added: Sequence[Function]) -> list[Function]:
    """A draft's specification may name functions that are not yet added."""
    functions = list(added)
    for name, unit in {row.function: row.range.unit for row in specification}.items():
        if not function_named(name, functions):
            functions.append(Function(name, base_unit(unit)))
    return functions


def _alike(name: str, functions: Sequence[Function]) -> str:
    return " or ".join(
        function.name
        for function in functions
        if any(_is_a_near_miss(folded(name), folded(known)) for known in (function.name, *function.aliases))
    )


def _is_a_near_miss(name: str, known: str) -> bool:
    if name[:2] != known[:2] and {name[:2], known[:2]} <= _WAVEFORMS:
        return False  # AC power is no slip for DC power
    if len(name) >= 3 and (known.startswith(name) or known.endswith(name)):
        return True
    return SequenceMatcher(None, name, known).ratio() >= _ALIKE
