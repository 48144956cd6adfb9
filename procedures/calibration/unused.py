"""The register's figures that bear on a point and are not in its budget, each with the reason."""

from collections.abc import Iterator, Mapping, Sequence

from procedures.calibration.outcome import Input
from procedures.catalog.figures import CHARACTERISTICS
from procedures.references import characteristics, rows
from procedures.references.equipment import Equipment
from procedures.references.resolved import Unused, Use

NO_TERM = "The procedure's model has no term for it."
REASONS = {
    "typed": "What was entered at the bench holds in its place.",
    "data sheet": "The instrument's own data sheet holds in its place.",
    "drift": "The specification covers drift.",
}


def _reason(name: str, own: Sequence[Input]) -> str:
    if any(stated.field.figure == name and stated.resolved is None for stated in own):
        return REASONS["typed"]
    if any(stated.field.figure == name for stated in own):
        return REASONS["data sheet"]
    has_specification = any(stated.resolved and stated.resolved.is_specification for stated in own)
    if has_specification and name in characteristics.TERMS:
        return REASONS["data sheet"]
    return REASONS["drift"] if has_specification and name == "drift_limit" else NO_TERM


def _of_role(use: Use, own: Sequence[Input]) -> Iterator[Unused]:
    resolved = [stated.resolved for stated in own if stated.resolved]
    for figure in resolved:
        yield from figure.unused
    read = {name for figure in resolved for name in figure.read}
    for row in characteristics.holding(use.instrument, use.at):
        if row.name not in read and row.value.value:
            yield Unused(CHARACTERISTICS[row.name].label, _reason(row.name, own))
    if not any(figure.is_specification for figure in resolved):
        for sheet in use.instrument.data_sheets:
            if rows.on_range(sheet, use.at, is_item=use.is_item):
                typed = any(stated.field.figure in characteristics.TERMS for stated in own)
                yield Unused(f"Data sheet {sheet.name}", REASONS["typed"] if typed else NO_TERM)


def unused_figures(uses: Mapping[str, Use], inputs: Sequence[Input]) -> tuple[tuple[Equipment, Unused], ...]:
    listed = {
        (use.instrument.id, unused): (use.instrument, unused)
        for role, use in uses.items()
        for unused in _of_role(use, [stated for stated in inputs if stated.field.role == role])
    }
    return tuple(listed.values())
