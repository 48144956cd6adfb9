"""How certificates look. A layout adds to what every certificate must hold, and can take nothing away."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations.record import Record
from labcal.certificates.models import USUAL_COLOUR, USUAL_COLUMNS, USUAL_SECTIONS, Layout
from labcal.common.access import MANAGER, require
from labcal.common.models import StoredFile
from labcal.instrument_types.models import type_key


@dataclass(frozen=True)
class Design:
    """A layout as a snapshot holds it, with the laboratory's notation."""

    notation: str = ""
    columns: Sequence[str] = USUAL_COLUMNS
    sections: Sequence[str] = USUAL_SECTIONS
    cover_text: str = ""
    closing_text: str = ""
    colour: str = USUAL_COLOUR
    mark: str = ""  # a picture in Base64


def design_of(layout: Layout, notation: str, mark: bytes = b"") -> Design:
    """A layout without a mark of its own has the laboratory's. `mark` stands in for either."""
    if not mark and (stored := layout.mark or (None if layout.is_usual else usual_layout().mark)):
        mark = bytes(stored.content)
    return Design(
        notation,
        layout.columns,
        layout.further_sections,
        layout.cover_text,
        layout.closing_text,
        layout.colour,
        base64.b64encode(mark).decode(),
    )


def usual_layout() -> Layout:
    """The laboratory's, which is unsaved until someone has changed it."""
    return Layout.objects.filter(customer=None, instrument_type=None).first() or Layout()


def layout_for(record: Record) -> Layout:
    """The customer's comes before the instrument type's, and that before the laboratory's."""
    item, customer = record["item"], record["customer"]
    applies = Q(instrument_type__key=type_key(item["maker"], item["model"]))
    if customer:
        applies |= Q(customer=customer["id"])
    special = sorted(Layout.objects.filter(applies), key=lambda layout: layout.customer_id is None)
    return special[0] if special else usual_layout()


@transaction.atomic
def save_layout(
    *,
    actor: User,
    layout: Layout | None = None,
    version: int | None = None,
    mark_file: tuple[str, bytes] | None = None,
    remove_mark: bool = False,
    **changes: object,
) -> Layout:
    require(actor, MANAGER)
    if mark_file or remove_mark:
        changes["mark"] = StoredFile.store(*mark_file) if mark_file else None
    if layout and layout.pk:
        return audit.change(actor=actor, record=layout, changes=changes, version=version)
    return audit.create(actor=actor, record=Layout(**changes))


def remove_layout(*, actor: User, layout: Layout) -> None:
    require(actor, MANAGER)
    audit.delete(actor=actor, record=layout)


def choose_notation(*, actor: User, notation: str, label_size: str, version: int | None = None) -> Laboratory:
    require(actor, MANAGER)
    changes = {"notation": notation, "label_size": label_size}
    return audit.change(actor=actor, record=Laboratory.current(), changes=changes, version=version)
