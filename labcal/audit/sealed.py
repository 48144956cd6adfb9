"""The tables whose rows the chain holds digests of, and how a digest is made.

Empty values are left out of it, so a new column with an empty default changes none. Any other change to
these tables' stored values, by a migration too, makes `verify` fail.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime

from django.db.models import Model


@dataclass(frozen=True)
class Table:
    rows_change: bool
    left_out: tuple[str, ...] = ()  # secrets, what is derived, and content whose own hash is in the row

    def columns(self, model: type[Model]) -> list[str]:
        return [field.attname for field in model._meta.concrete_fields if field.name not in self.left_out]


FIXED = Table(rows_change=False)
CHANGING = Table(rows_change=True)
TABLES = {
    "audit.entry": FIXED,
    "common.storedfile": Table(rows_change=False, left_out=("content",)),
    "accounts.laboratory": CHANGING,
    "accounts.customer": CHANGING,
    "accounts.user": Table(rows_change=True, left_out=("password", "last_login", "link_epoch")),
    "accounts.authorisation": CHANGING,
    "instrument_types.typeversion": CHANGING,
    "equipment.instrument": Table(rows_change=True, left_out=("due_on",)),
    "equipment.standardcertificate": CHANGING,
    "equipment.certifiedvalue": FIXED,
    "equipment.characteristic": CHANGING,
    "equipment.ownspecification": FIXED,
    "equipment.event": CHANGING,
    "equipment.transferstep": CHANGING,
    "methods.ownprocedure": CHANGING,
    "methods.scopeline": CHANGING,
    "calibrations.session": Table(rows_change=True, left_out=("revision",)),
    "calibrations.point": CHANGING,
    "calibrations.assignment": CHANGING,
    "calibrations.attachment": FIXED,
    "calibrations.reading": FIXED,
    "calibrations.departure": FIXED,
    "calibrations.submission": FIXED,
    "certificates.certificate": CHANGING,
    "certificates.snapshot": Table(rows_change=False, left_out=("text",)),
    "certificates.issuedfile": Table(rows_change=False, left_out=("content",)),
    "certificates.standarduse": FIXED,
    "orders.order": CHANGING,
    "orders.item": CHANGING,
    "orders.itemcalibration": CHANGING,
    "orders.photo": CHANGING,
    "orders.question": CHANGING,
    "orders.dispatch": FIXED,
    "orders.outsidecertificate": CHANGING,
    "orders.calibrationrequest": CHANGING,
}


def _moment(value: date) -> str:
    """To the millisecond, which is all that a backup keeps."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="milliseconds")
    return value.isoformat()


def digest_of(row: Mapping[str, object]) -> str:
    """The same on either database. PostgreSQL stores JSON's 1e22 as a whole number, and −0.0 as 0.0."""
    stated = json.dumps({name: value for name, value in row.items() if value}, default=_moment)
    uniform = json.loads(stated, parse_int=float, parse_float=lambda number: float(number) + 0.0)
    return hashlib.sha256(json.dumps(uniform, sort_keys=True).encode()).hexdigest()
