"""The further terms of a type or of a calibration: their rows checked, and their stored rows as figures."""

from collections.abc import Sequence

from labcal.importers.data_sheets import cells, terms
from labcal.importers.data_sheets.checking import (
    CheckedTable,
    RowCheck,
    finish_checks,
    optional,
    start_checks,
)
from labcal.importers.data_sheets.function_names import known_function, with_those_of
from labcal.importers.data_sheets.layouts import FURTHER_TERMS, Cells, Row
from procedures.references.accuracy import RECTANGULAR
from procedures.references.data_sheet import FurtherTerm, SpecificationRow
from procedures.references.functions import Function, folded
from procedures.references.operating_point import Variant


def further_terms(stored: Sequence[Cells]) -> tuple[FurtherTerm, ...]:
    return tuple(map(_further_term, stored))


def check_further_terms(
    rows: Sequence[Row],
    specification: Sequence[SpecificationRow] | None = None,
    added: Sequence[Function] = (),
) -> CheckedTable:
    """With a type's `specification`, each term must bear on one of its rows."""
    checks = start_checks(FURTHER_TERMS, rows)
    functions = with_those_of(specification or (), added)
    earlier: dict[tuple[str, str], list[tuple[int, FurtherTerm]]] = {}
    for check in checks:
        _check_cells(check, functions)
        if check.errors:
            continue
        term = _further_term(check.cells)
        if specification is not None:
            _check_against_specification(check, term, specification)
        namesakes = earlier.setdefault((folded(term.name), term.function), [])
        for number, other in namesakes:
            if not term.variant or not other.variant or term.variant == other.variant:
                check.refuse("Name", f"Row {number} has this term already. It would count twice.")
        namesakes.append((check.number, term))
    return finish_checks(FURTHER_TERMS, checks)


def _further_term(stored: Cells) -> FurtherTerm:
    return FurtherTerm(
        name=stored["Name"],
        function=stored["Function"],
        variant=Variant(stored.get("Variant", "")),
        size=terms.sum_of(terms.read_terms(stored["Size"])),
        confidence=optional(stored, "Confidence", cells.read_confidence) or RECTANGULAR,
    )


def _check_cells(check: RowCheck, functions: Sequence[Function]) -> None:
    check.require(*FURTHER_TERMS.required)
    check.name("Name")
    check.name("Variant")
    check.read("Confidence", cells.read_confidence)
    function = known_function(check, functions)
    size = check.read("Size", terms.read_terms, terms.terms_text)
    if function and size and (misfit := terms.misfit(size, function.unit)):
        check.refuse("Size", misfit)


def _check_against_specification(
    check: RowCheck, term: FurtherTerm, specification: Sequence[SpecificationRow]
) -> None:
    of_function = [row for row in specification if row.function == term.function]
    rows = [row for row in of_function if not term.variant or row.variant == term.variant]
    if not of_function:
        check.refuse("Function", f"The specification has no row of {term.function}.")
    elif not rows:
        check.refuse("Variant", f"The specification has no row of {term.function} in this variant.")
    elif term.size.counts and not all(row.resolution for row in rows):
        check.refuse("Size", f"Counts need a resolution in each row of {term.function} in the specification.")
