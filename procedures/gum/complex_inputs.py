"""Complex input quantities. Each enters a budget as two real ones, such as `g.re` and `g.im`."""

from dataclasses import dataclass, replace
from typing import Self, Unpack

from . import checks
from .errors import RequestError
from .expression import Call, Name
from .inputs import Description, Input, Numeric
from .units import UnitError, parse_unit

PARTS = {
    "cartesian": ("re", "im"),
    "polar": ("magnitude", "phase"),
    "ring": ("re", "im"),
    "disk": ("re", "im"),
}
UNKNOWN_PHASE = ("ring", "disk")


@dataclass(frozen=True)
class ComplexInput:
    form: str  # a key of PARTS
    first: Input
    second: Input

    def __post_init__(self) -> None:
        checks.choice(self.form, "form", PARTS)
        if self.form == "polar" and self.first.value < 0:
            raise RequestError("magnitude", "Must not be negative.")
        for part, entry in zip(PARTS[self.form], (self.first, self.second), strict=True):
            try:
                unit = parse_unit(entry.unit)
            except UnitError as error:
                raise RequestError(f"{part}.unit", str(error)) from None
            if unit.decibel or unit.offset:
                raise RequestError(f"{part}.unit", f"A complex quantity cannot be given in {entry.unit}.")

    @classmethod
    def ring(cls, magnitude: Numeric, **description: Unpack[Description]) -> Self:
        """A known magnitude with any phase."""
        part = Input.from_limits(0, checks.non_negative(magnitude, "ring"), "arcsine", **description)
        return cls("ring", part, part)

    @classmethod
    def disk(cls, limit: Numeric, **description: Unpack[Description]) -> Self:
        """Anywhere up to this magnitude, with any phase."""
        radius = checks.non_negative(limit, "disk")
        part = Input(0, radius / 2, half_width=radius, **description)
        return cls("disk", part, part)

    def parts(self, name: str) -> dict[str, Input]:
        first, second = PARTS[self.form]
        return {f"{name}.{first}": self.first, f"{name}.{second}": self.second}

    def construction(self, name: str) -> Call:
        """The input as an expression of its parts."""
        function = "polar" if self.form == "polar" else "complex"
        return Call(function, tuple(map(Name, self.parts(name))), name)

    def described(self, unit: str = "", label: str = "", source: str = "") -> Self:
        """Fills in what the parts do not state themselves. A phase keeps its own unit."""

        def filled(entry: Input, *, is_phase: bool) -> Input:
            return replace(
                entry,
                unit=entry.unit or ("" if is_phase else unit),
                label=entry.label or label,
                source=entry.source or source,
            )

        second = filled(self.second, is_phase=self.form == "polar")
        return replace(self, first=filled(self.first, is_phase=False), second=second)
