"""How certificates look. A layout adds to what every certificate must hold, and can take nothing away."""

import base64
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import cast

from django.db import transaction
from django.db.models import Q

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations.record import Record
from labcal.certificates.models import USUAL_COLOUR, USUAL_COLUMNS, USUAL_SECTIONS, Layout
from labcal.certificates.snapshot_data import DesignData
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

    def to_json(self) -> DesignData:
        return cast(DesignData, asdict(self))


def _mark_of(layout: Layout) -> bytes:
    """A layout without an accreditation mark of its own has the laboratory's."""
    stored = layout.mark
    if stored is None and not layout.is_usual:
        stored = usual_layout().mark
    return bytes(stored.content) if stored else b""


def design_of(layout: Layout, notation: str, mark: bytes = b"") -> Design:
    """`mark` is a picture to try out in place of the stored one."""
    return Design(
        notation=notation,
        columns=layout.columns,
        sections=layout.further_sections,
        cover_text=layout.cover_text,
        closing_text=layout.closing_text,
        colour=layout.colour,
        mark=base64.b64encode(mark or _mark_of(layout)).decode(),
    )


def usual_layout() -> Layout:
    """The laboratory's layout, which is unsaved until someone has changed it."""
    return Layout.objects.filter(customer=None, instrument_type=None).first() or Layout()


def layout_for(record: Record) -> Layout:
    """The customer's comes before the instrument type's, and that before the laboratory's."""
    item = record["item"]
    applies = Q(instrument_type__key=type_key(item["maker"], item["model"]))
    if customer := record["customer"]:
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
