"""From what was scanned, typed or pasted at the door to the instruments that it names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labcal.accounts.models import Customer
from labcal.common.search import same_text
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.instrument_types.selectors import versions_in_force
from labcal.orders import numbers
from procedures.references.functions import folded

MOST_MATCHES = 20
POSITION_OR_QUANTITY = re.compile("[0-9]{1,3}")  # which a packing list has beside the numbers


@dataclass(frozen=True)
class Recognised:
    """One instrument at the door."""

    text: str  # as it was given
    matches: Sequence[Instrument] = ()  # several, if the number alone does not tell which
    # Only for one that is not in the register:
    serial: str = ""
    type: InstrumentType | None = None


def with_number(number: str, customer: Customer | None = None) -> list[Instrument]:
    """Customers' instruments with exactly this serial or asset number, or with it on an earlier job tag."""
    number = number.replace("\0", "")  # which PostgreSQL cannot be asked for
    instruments = Instrument.objects.exclude(customer=None).select_related("customer")
    if customer:
        instruments = instruments.filter(customer=customer.pk)  # none, for one who is not saved yet
    named = instruments.filter(same_text("serial", number) | same_text("asset_number", number))
    matches = list(named.order_by("id")[:MOST_MATCHES])
    job = numbers.JOBS.read(number)
    return list(instruments.filter(order_items=job)) if job and not matches else matches


def _spellings(instrument_type: InstrumentType) -> set[str]:
    return {folded(instrument_type.model), folded(str(instrument_type))}


def _type_in(cells: Sequence[str]) -> InstrumentType | None:
    stated = set(map(folded, cells))
    types = [
        version.type for version in versions_in_force().only("type") if stated & _spellings(version.type)
    ]
    return types[0] if len(types) == 1 else None


def _new_from(line: str, cells: Sequence[str], of_type: InstrumentType | None) -> Recognised:
    """The serial number is taken only if one cell is left to be it."""
    if of_type is None:
        return Recognised(line)
    rest = [cell for cell in cells if folded(cell) not in {*_spellings(of_type), folded(of_type.maker)}]
    return Recognised(line, serial=rest[0] if len(rest) == 1 else "", type=of_type)


def _of_spreadsheet_row(cells: Sequence[str], customer: Customer | None) -> Recognised:
    """Its cells describe one instrument, so the one that most of them name is meant."""
    line, of_type = ", ".join(cells), _type_in(cells)
    named = [
        instrument
        for cell in cells
        if not POSITION_OR_QUANTITY.fullmatch(cell)
        for instrument in with_number(cell, customer)
        if of_type is None or type_key(instrument.maker, instrument.model) == of_type.key
    ]
    if not named:
        return _new_from(line, cells, of_type)
    most = max(map(named.count, named))
    return Recognised(
        line, [instrument for instrument in dict.fromkeys(named) if named.count(instrument) == most]
    )


def _of_line(line: str, customer: Customer | None) -> Iterator[Recognised]:
    cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    if len(cells) > 1:
        yield _of_spreadsheet_row(cells, customer)
        return
    for cell in cells:
        # A serial number may itself hold a comma.
        parts = [cell] if with_number(cell, customer) else re.split("[,;]", cell)
        for number in filter(None, map(str.strip, parts)):
            matches = with_number(number, customer)
            yield Recognised(number, matches, serial="" if matches else number)


def recognise(text: str, customer: Customer | None) -> Iterator[Recognised]:
    """Numbers stand one to a line or between commas. A line with tabs is a row of a spreadsheet.

    Without a customer, the instruments of all are looked through.
    """
    for line in text.splitlines():
        yield from _of_line(line, customer)
