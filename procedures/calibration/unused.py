"""The register's figures that bear on a point and are not in its budget, each with the reason."""

from collections.abc import Iterator, Mapping, Sequence

from procedures.calibration.outcome import Input
from procedures.catalog.figures import CHARACTERISTICS
from procedures.references import characteristics, rows
from procedures.references.equipment import Equipment
from procedures.references.resolved import Unused, Use

NO_TERM = "The procedure's model has no term for it."
TYPED_INSTEAD = "What was entered at the bench holds in its place."
DATA_SHEET_INSTEAD = "The instrument's own data sheet holds in its place."
COVERS_DRIFT = "The specification covers drift."


def _reason(name: str, role_inputs: Sequence[Input]) -> str:
    if any(field_input.field.figure == name and field_input.resolved is None for field_input in role_inputs):
        return TYPED_INSTEAD
    if any(field_input.field.figure == name for field_input in role_inputs):
        return DATA_SHEET_INSTEAD
    has_specification = any(
        field_input.resolved and field_input.resolved.is_specification for field_input in role_inputs
    )
    if has_specification and name in characteristics.TERMS:
        return DATA_SHEET_INSTEAD
    if has_specification and name == "drift_limit":
        return COVERS_DRIFT
    return NO_TERM


def _of_role(use: Use, role_inputs: Sequence[Input]) -> Iterator[Unused]:
    resolved = [field_input.resolved for field_input in role_inputs if field_input.resolved]
    for figure in resolved:
        yield from figure.unused
    read = {name for figure in resolved for name in figure.read}
    for row in characteristics.holding(use.instrument, use.at):
        if row.name not in read and row.value.value:
            yield Unused(CHARACTERISTICS[row.name].label, _reason(row.name, role_inputs))
    if not any(figure.is_specification for figure in resolved):
        for sheet in use.instrument.data_sheets:
            if rows.on_range(sheet, use.at, is_item=use.is_item):
                typed = any(field_input.field.figure in characteristics.TERMS for field_input in role_inputs)
                yield Unused(f"Data sheet {sheet.name}", TYPED_INSTEAD if typed else NO_TERM)


def unused_figures(uses: Mapping[str, Use], inputs: Sequence[Input]) -> tuple[tuple[Equipment, Unused], ...]:
    listed = {}  # one instrument may play two roles, and is listed once
    for role, use in uses.items():
        role_inputs = [field_input for field_input in inputs if field_input.field.role == role]
        for unused in _of_role(use, role_inputs):
            listed[use.instrument.id, unused] = (use.instrument, unused)
    return tuple(listed.values())
