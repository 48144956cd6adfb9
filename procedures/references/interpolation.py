"""A value between two certified points of one function and range. Nothing is extrapolated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from procedures.references import certified, characteristics, rows
from procedures.references.equipment import CertifiedValue
from procedures.references.quantity import Band, Quantity
from procedures.references.resolved import Use

K = Decimal(2)


@dataclass(frozen=True)
class Interpolated:
    value: CertifiedValue
    limit: Quantity  # of the interpolation's own error
    below: CertifiedValue
    above: CertifiedValue


@dataclass(frozen=True)
class _Node:
    x: Decimal  # the level or the frequency
    y: Decimal  # the correction, or the value of what has no level
    row: CertifiedValue


def _y(row: CertifiedValue, use: Use) -> Decimal:
    if use.at.level is None and row.states == "value":
        return row.true_value(None).to(use.at.unit)
    return row.correction(use.at.level).difference_in(use.at.unit)


def _in_level(values: list[CertifiedValue], use: Use) -> tuple[Decimal, list[_Node]] | None:
    level = use.at.level
    if level is None:
        return None
    x = level.to(use.at.unit)
    nodes = [
        _Node(row.at.level.to(use.at.unit), _y(row, use), row)
        for row in values
        if row.at.level and certified.at_frequency(row, use.at)
    ]
    # The two polarities of an output have circuits and errors of their own.
    return x, [node for node in nodes if level.is_on_a_scale or node.x * x >= 0]


def _in_frequency(values: list[CertifiedValue], use: Use) -> tuple[Decimal, list[_Node]] | None:
    frequency = use.at.frequency
    if frequency is None:
        return None
    nodes = []
    for row in values:
        if row.band and row.band.low and row.at.level in (None, use.at.level):
            nearest = min(max(frequency, row.band.low), row.band.high)
            nodes.append(_Node(nearest, _y(row, use), row))
    return frequency, nodes


def _range_of(node: _Node, use: Use) -> Quantity | None:
    """A certificate may leave the range out. The specification then says which one the point was on."""
    if node.row.at.range:
        return node.row.at.range
    frequency = node.row.band.low if node.row.band else None
    at = replace(use.at, level=node.row.at.level or use.at.level, frequency=frequency)
    return (
        rows.range_at(use.instrument, at, is_item=False)
        or characteristics.specification_terms(replace(use, at=at))[0]
    )


def _line(first: _Node, second: _Node, x: Decimal) -> Decimal:
    return first.y + (second.y - first.y) * (x - first.x) / (second.x - first.x)


def _bow(below: _Node, above: _Node, third: _Node, x: Decimal) -> Decimal:
    """How far the parabola through three points lies from the line through the first two, at x."""
    miss = third.y - _line(below, above, third.x)
    return miss * (x - below.x) * (x - above.x) / ((third.x - below.x) * (third.x - above.x))


def _between(nodes: list[_Node], x: Decimal, use: Use) -> Interpolated | None:
    lower = sorted((node for node in nodes if node.x < x), key=lambda node: -node.x)
    upper = sorted((node for node in nodes if node.x > x), key=lambda node: node.x)
    if not lower or not upper or len({node.x for node in nodes}) < len(nodes):
        return None
    below, above = lower[0], upper[0]
    unit = use.at.unit
    y = _line(below, above, x)
    u = max(node.row.u.difference_in(unit) for node in (below, above))
    bows = [_bow(below, above, third, x) for third in lower[1:2] + upper[1:2]]
    limit = max(abs(above.y - below.y) / 2, K * u, *map(abs, bows))
    value = replace(
        below.row,
        at=replace(below.row.at, unit=unit, level=use.at.level),
        band=Band(use.at.frequency, use.at.frequency) if use.at.frequency else None,
        states="value" if use.at.level is None and below.row.states == "value" else "correction",
        value=y,
        spread=K * u,
        k=K,
        dof=min(below.row.dof, above.row.dof),
        as_found=None,
    )
    return Interpolated(value, Quantity(limit, unit), below.row, above.row)


def _curves(nodes: list[_Node], use: Use) -> list[list[_Node]]:
    """The nodes in groups that lie on one curve, the lowest range first."""
    curves: dict[tuple[Quantity | None, object], list[_Node]] = {}
    for node in nodes:
        at = node.row.at
        is_plain_value = at.level is None and node.row.states == "value"
        meaning = (at.function, at.direction, at.temperature, is_plain_value)
        curves.setdefault((_range_of(node, use), meaning), []).append(node)

    def order(key: tuple[Quantity | None, object]) -> tuple[Fraction, str]:
        span, meaning = key
        return span.si if span else Fraction(0), repr(meaning)

    return [curves[key] for key in sorted(curves, key=order)]


def interpolate(values: Sequence[CertifiedValue], use: Use) -> Interpolated | None:
    """In level if that is possible, otherwise in frequency, and on the lowest range that allows it."""
    candidates = certified.of_variant(certified.of_kind(values, use), use.at)
    for x, nodes in filter(None, (_in_level(candidates, use), _in_frequency(candidates, use))):
        for curve in _curves(nodes, use):
            if interpolated := _between(curve, x, use):
                return interpolated
    return None
