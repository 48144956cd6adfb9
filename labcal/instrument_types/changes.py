"""Which rows of a table differ between two states of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest

from labcal.importers.data_sheets import Cells, Layout, Row


@dataclass(frozen=True)
class RowChange:
    """An added row has no `before`, and a removed one no `after`."""

    before: Row | None
    after: Row | None

    @property
    def kind(self) -> str:
        if self.before and self.after:
            return "Changed"
        return "Added" if self.after else "Removed"

    @property
    def number(self) -> int:
        """Where the row is now, or where a removed one was."""
        return next(row.number for row in (self.after, self.before) if row)


def changed_rows(layout: Layout, before: Sequence[Cells], after: Sequence[Cells]) -> list[RowChange]:
    old, new = ([row_text(layout, cells) for cells in rows] for rows in (before, after))
    changes = []
    for kind, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new, False).get_opcodes():
        if kind != "equal":
            removed = (Row(index + 1, before[index]) for index in range(old_from, old_to))
            added = (Row(index + 1, after[index]) for index in range(new_from, new_to))
            changes += [RowChange(*pair) for pair in zip_longest(removed, added)]
    return changes


def row_text(layout: Layout, cells: Cells) -> str:
    return "; ".join(f"{name}: {cells[name]}" for name in layout.names if name in cells)


def for_the_trail(
    layout: Layout, before: Sequence[Cells], after: Sequence[Cells]
) -> tuple[dict[str, str], dict[str, str]]:
    """The `before` and `after` of an audit entry, with the changed rows alone. Both are empty if none changed."""
    changes = changed_rows(layout, before, after)
    if not changes:
        return {}, {}

    def lines(rows: list[Row | None]) -> dict[str, str]:
        texts = (f"Row {row.number}. {row_text(layout, row.cells)}" for row in rows if row)
        return {layout.title: "\n".join(texts)}

    return lines([change.before for change in changes]), lines([change.after for change in changes])
