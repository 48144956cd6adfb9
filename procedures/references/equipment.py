"""The register's records, as the evaluation reads them."""

import math
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal

from procedures.problems import Cause, Named, Unresolved
from procedures.references.data_sheet import DataSheet
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Band, Quantity

States = Literal["value", "error", "correction"]


@dataclass(frozen=True)
class CertifiedValue:
    """One row of a certificate. Its numbers are in `at.unit`, and `at.level` is its nominal value."""

    id: int
    certificate: Named
    at: OperatingPoint
    band: Band | None
    states: States
    value: Decimal
    spread: Decimal  # U, or without `k` a verification limit
    k: Decimal | None
    dof: float = math.inf
    as_found: Decimal | None = None  # what `value` was before an adjustment

    @property
    def u(self) -> Quantity:
        return Quantity(self.spread / (self.k or Decimal(3).sqrt()), self.at.unit)

    def true_value(self, level: Quantity | None) -> Quantity:
        """`level` serves as the nominal value where the row has none, because it holds at any level."""
        if self.states == "value":
            return Quantity(self.value, self.at.unit)
        return Quantity(self._nominal(level, "a true value") + self.correction(level).value, self.at.unit)

    def correction(self, level: Quantity | None) -> Quantity:
        """What to add to the indication or setting."""
        if self.states == "value":
            return Quantity(self.value - self._nominal(level, "a correction"), self.at.unit)
        if self.states == "error":
            return Quantity(-self.value, self.at.unit)
        return Quantity(self.value, self.at.unit)

    def moved_by(self, change: Decimal) -> "CertifiedValue":
        """The row as it would read if the true value were larger by `change`."""
        return replace(self, value=self.value + (-change if self.states == "error" else change))

    def before_adjustment(self) -> "CertifiedValue":
        return self if self.as_found is None else replace(self, value=self.as_found, as_found=None)

    def _nominal(self, level: Quantity | None, wanted: str) -> Decimal:
        nominal = self.at.level or level
        if nominal is None:
            raise Unresolved(Cause.OTHER_FORM.of(certificate=self.certificate, wanted=wanted))
        return nominal.to(self.at.unit)

    def __str__(self) -> str:
        parts = (str(self.at), str(self.band or ""), self.at.direction or "")
        return ", ".join(filter(None, parts)) or "any point"


@dataclass(frozen=True)
class Certificate:
    id: int
    number: str
    issuer: str
    calibrated_on: date
    valid_until: date | None = None
    values: tuple[CertifiedValue, ...] = ()
    meets_specification: bool = False
    temperature: Decimal | None = None  # °C
    traceable: bool = True
    doubted_because_of: Named | None = None  # a withdrawn certificate that it rests on

    def __str__(self) -> str:
        return f"{self.number} of {self.issuer}"


@dataclass(frozen=True)
class Characteristic:
    """A single figure of an instrument, and where it holds."""

    name: str
    value: Quantity
    unit: str = ""  # of the quantities that it is for; empty is for all
    up_to: Quantity | None = None
    band: Band | None = None


@dataclass(frozen=True)
class Event:
    kind: str  # adjusted, repaired, withdrawn or returned
    on: date


@dataclass(frozen=True)
class Equipment:
    """An item or a standard. Certificates and events are oldest first, and no certificate is withdrawn."""

    id: int
    name: str
    model: str = ""
    is_standard: bool = True
    interval_months: int | None = None
    may_interpolate: bool = False
    certificates: tuple[Certificate, ...] = ()
    events: tuple[Event, ...] = ()
    characteristics: tuple[Characteristic, ...] = ()
    own_data_sheet: DataSheet | None = None
    type_data_sheet: DataSheet | None = None
    # What a later calibration found. Where these cover a point, they stand in for the certificate in force.
    found_later: tuple[CertifiedValue, ...] = ()
    found_later_includes_drift: bool = True

    @property
    def named(self) -> Named:
        return Named(self.id, self.name)

    @property
    def data_sheets(self) -> tuple[DataSheet, ...]:
        """The instrument's own data sheet comes before its type's."""
        return tuple(sheet for sheet in (self.own_data_sheet, self.type_data_sheet) if sheet)


@dataclass(frozen=True)
class TransferStep:
    """One comparison of a transfer chain. Without a target it is the last, to the item."""

    source: int
    target: int | None
    systematic: Decimal
    random: Decimal
