"""Correlation between inputs: stated coefficients, and those that simultaneous readings give."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from . import checks
from .errors import RequestError
from .inputs import Input, sample_correlation
from .request import Request

Pair = tuple[str, str, float]
_MAX_SIMULTANEOUS_PRODUCTS = 5_000_000


@dataclass(frozen=True)
class Correlations:
    stated: tuple[Pair, ...]
    observed: tuple[Pair, ...]
    sets: tuple[tuple[str, ...], ...]  # inputs that were read or fitted together

    @property
    def pairs(self) -> tuple[Pair, ...]:
        return self.stated + self.observed

    def among(self, names: Collection[str]) -> list[Pair]:
        return [(a, b, r) for a, b, r in self.pairs if a in names and b in names]

    def groups(self, names: Iterable[str]) -> list[list[str]]:
        """`names` split into groups that are independent of each other, keeping their order."""
        if not self.stated and not self.sets:
            return [[name] for name in names]
        group_of = {name: {name} for name in names}
        for linked in (*((a, b) for a, b, _ in self.stated), *self.sets):
            merged = set().union(*(group_of[name] for name in linked if name in group_of))
            group_of.update(dict.fromkeys(merged, merged))
        groups: dict[int, list[str]] = {}
        for name, group in group_of.items():
            groups.setdefault(id(group), []).append(name)
        return list(groups.values())


def matrix(names: Sequence[str], pairs: Iterable[Pair]) -> np.ndarray:
    index = {name: position for position, name in enumerate(names)}
    result = np.eye(len(names))
    for a, b, r in pairs:
        result[index[a], index[b]] = result[index[b], index[a]] = r
    return result


def resolve_correlations(request: Request) -> Correlations:
    inputs = request.real_inputs
    sets = _sets(request)
    observed = tuple(
        (a, b, sample_correlation(inputs[a].readings, inputs[b].readings))
        for names in sets
        for a, b in combinations(names, 2)
    )
    for name, curve in request.curves.items():
        coefficients = tuple(request.coefficients_of(name))
        sets += (coefficients,)
        observed += tuple(
            (coefficients[i], coefficients[j], float(curve.correlations[i, j]))
            for i, j in combinations(range(len(coefficients)), 2)
        )
    stated: dict[frozenset[str], Pair] = {}
    for index, entry in enumerate(checks.sequence(request.correlations, "correlations")):
        field = f"correlations.{index}"
        if len(checks.sequence(entry, field)) != 3:
            raise RequestError(field, 'Give two inputs and their coefficient, such as ["a", "b", 0.5].')
        a = _name(entry[0], inputs, field)
        b = _name(entry[1], inputs, field)
        r = checks.number(entry[2], field)
        if a == b:
            raise RequestError(field, f"“{a}” cannot be correlated with itself.")
        if abs(r) > 1:
            raise RequestError(field, "A correlation coefficient lies between −1 and 1.")
        if any(a in parts or b in parts for parts in request.circles):
            raise RequestError(field, "An input whose phase is unknown cannot be correlated.")
        if any({a, b} <= set(request.coefficients_of(name)) for name in request.fits):
            raise RequestError(field, f"“{a}” and “{b}” are fitted together, which gives their correlation.")
        if any(a in names and b in names for names in sets):
            raise RequestError(
                field, f"“{a}” and “{b}” are simultaneous: their readings give the correlation."
            )
        _, _, first_r = stated.setdefault(frozenset((a, b)), (a, b, r))
        if first_r != r:
            raise RequestError(field, f"“{a}” and “{b}” are given two different coefficients.")
    non_zero = tuple((a, b, r) for a, b, r in stated.values() if r)
    correlations = Correlations(non_zero, observed, sets)
    if correlations.stated and np.linalg.eigvalsh(matrix(list(inputs), correlations.pairs))[0] < -1e-10:
        raise RequestError(
            "correlations",
            "These correlations cannot all hold at once: their matrix is not positive semi-definite.",
        )
    return correlations


def _sets(request: Request) -> tuple[tuple[str, ...], ...]:
    sets: list[tuple[str, ...]] = []
    seen: set[str] = set()
    for index, entry in enumerate(checks.sequence(request.simultaneous, "simultaneous")):
        field = f"simultaneous.{index}"
        names = tuple(_name(name, request.real_inputs, field) for name in checks.sequence(entry, field))
        if len(names) < 2:
            raise RequestError(field, "A set of simultaneous readings has at least two inputs.")
        for name in names:
            if name in seen:
                raise RequestError(field, f"“{name}” is listed twice; put inputs read together in one set.")
            if not request.real_inputs[name].readings:
                raise RequestError(field, f"“{name}” must be given by its readings.")
            seen.add(name)
        counts = {name: len(request.real_inputs[name].readings) for name in names}
        if len(set(counts.values())) > 1:
            listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
            raise RequestError(field, f"Simultaneous inputs need the same number of readings: {listed}.")
        if sum(counts.values()) * (len(names) - 1) > _MAX_SIMULTANEOUS_PRODUCTS:
            raise RequestError(field, "Too many simultaneous readings for so many inputs.")
        sets.append(names)
    return tuple(sets)


def _name(name: object, inputs: Mapping[str, Input], field: str) -> str:
    if (checked := checks.text(name, field)) not in inputs:
        if parts := [part for part in inputs if part.startswith(f"{checked}.")]:
            raise RequestError(field, f"“{checked}” is complex. Name a part of it: {' or '.join(parts)}.")
        raise RequestError(
            field, f"“{checked[:100]}” is not among the inputs.{checks.suggestion(checked, inputs)}"
        )
    return checked
