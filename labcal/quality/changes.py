"""What a standard's next certificate says of the values that were relied on."""

import math
from datetime import timedelta
from decimal import Decimal

from labcal.equipment.matching import NotInRegister, point_of
from labcal.equipment.models import CertifiedValue, StandardCertificate
from labcal.equipment.register import Register
from procedures.catalog.figures import Figure
from procedures.gum.units import compatible, convert


def _in(unit: str, text: str, row: CertifiedValue, *, difference: bool = False) -> Decimal | None:
    return convert(Decimal(text), row.unit, unit, difference=difference) if text else None


def _same_point(old: CertifiedValue, new: CertifiedValue) -> bool:
    def place(row: CertifiedValue) -> tuple[object, ...]:
        levels = (_in(old.unit, text, row) for text in (row.nominal, row.range))
        return row.states, row.function.casefold(), row.frequency and Decimal(row.frequency), *levels

    return compatible(old.unit, new.unit) and place(old) == place(new)


def _pairs(relied_on: StandardCertificate) -> list[tuple[CertifiedValue, CertifiedValue]]:
    later = relied_on.standard.standard_certificates.filter(
        withdrawn=False, calibrated_on__gt=relied_on.calibrated_on
    ).first()
    rows = list(later.values.all()) if later else []
    return [(old, new) for old in relied_on.values.all() for new in rows if _same_point(old, new)]


def _as_found(old: CertifiedValue, new: CertifiedValue) -> Decimal:
    return convert(Decimal(new.as_found or new.value), new.unit, old.unit, difference=old.states != "value")


def later_values(relied_on: StandardCertificate) -> dict[int, str]:
    """By the id of each value: what the next calibration found there, before any adjustment."""
    return {old.pk: f"{_as_found(old, new):f}" for old, new in _pairs(relied_on)}


def unexpected_changes(latest: StandardCertificate) -> list[CertifiedValue]:
    """The earlier certificate's values that moved by more than both U and the foreseen drift explain."""
    register = Register(latest.calibrated_on - timedelta(1))
    moved = []
    for relied_on in register.history(latest.standard)[-1:]:
        for old, new in _pairs(relied_on):
            try:
                drift = register.figure(latest.standard, Figure.DRIFT, point_of(old), old.unit).value
            except NotInRegister:
                drift = {"value": 0, "half_width": 0}
            spreads = (_in(old.unit, row.U or row.limit, row, difference=True) or 0 for row in (old, new))
            allowed = math.hypot(*spreads, 2 * drift["u"] if "u" in drift else drift["half_width"])
            change = old.true_change(_as_found(old, new) - Decimal(old.value))
            if abs(float(change) - drift["value"]) > allowed:
                moved.append(old)
    return moved
