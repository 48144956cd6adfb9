"""What is measured, and how. Test points, certified values, data sheets and the scope are all keyed by it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from procedures.gum.units import compatible
from procedures.references.functions import (
    Direction,
    Function,
    folded,
    function_named,
    split_name,
    usual_function,
)
from procedures.references.quantity import Quantity, hertz_text

OVER_RANGE = Decimal("1.2")  # most meters read to 120 % of a range


class Variant(str):
    """A variant's name, which is equal to its other spellings."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and folded(self) == folded(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(folded(self))


@dataclass(frozen=True)
class OperatingPoint:
    """Two are equal when they mean the same, however their units and names are spelt."""

    unit: str = field(compare=False)  # of the figures that are asked for at this point
    function: str = ""
    variant: Variant = Variant()  # noqa: RUF009 (text is immutable)
    direction: Direction | None = None
    level: Quantity | None = None
    range: Quantity | None = None
    frequency: Decimal | None = None  # Hz; None is DC
    temperature: Decimal | None = None  # °C that a value refers to

    def __str__(self) -> str:
        parts = (
            self.function,
            self.variant,
            self.level and str(self.level),
            self.frequency and hertz_text(self.frequency),
            self.range and f"{self.range.with_prefix()} range",
        )
        return ", ".join(part for part in parts if part)

    def with_direction(self) -> str:
        """In words, for a message: “DC voltage, 10 V (source)”."""
        return f"{self} ({self.direction})" if self.direction else str(self)


def identify(
    text: str, variant: str, unit: str, *, alternating: bool, added: Sequence[Function] = ()
) -> tuple[str, Variant]:
    """The function and variant of a point or a certified value, from what was typed for it."""
    if compatible(unit, "") and not function_named(text, added):
        # Only their names tell pure numbers apart: a VSWR must never serve as an efficiency.
        return text.strip(), Variant(variant)
    function, variant = split_name(text, variant, added)
    if not function and (usual := usual_function(unit, alternating=alternating)):
        function = usual.name
    return function, Variant(variant)


def range_holds(span: Quantity, level: Quantity, *, over_range: bool = False) -> bool:
    """Whether the level fits on a range that is known only by its name."""
    top = abs(span.value) * (OVER_RANGE if over_range else 1)
    size = level.to(span.unit)
    if level.is_on_a_scale:
        return size <= top  # a range's name, such as 400 °C, says nothing of its lower end
    return abs(size) <= top
