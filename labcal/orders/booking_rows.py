"""The rows of the page for booking in, one for each instrument."""

import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from uuid import UUID

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Customer
from labcal.common import uploads
from labcal.common.errors import Refused
from labcal.common.forms import PageForm
from labcal.common.models import HeldUpload
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.orders.booking_forms import KnownArrivalForm, NewArrivalForm
from labcal.orders.forms import PhotosField
from labcal.orders.models import Item
from labcal.orders.photos import Picture, reencoded
from labcal.orders.recognition import Recognised, recognise, with_number
from labcal.orders.selectors import open_item_of
from labcal.orders.services.booking import MOST_ITEMS

PREFIX = re.compile("(known|new)-[0-9a-f]{8}")
RARE = ("decision_rule", "accredited", "may_adjust")


class RowForm(PageForm):
    given = forms.CharField(widget=forms.HiddenInput, required=False)  # what was scanned, typed or pasted
    photos = PhotosField(help_text="")


class KnownRowForm(KnownArrivalForm, RowForm):
    pass


class NewRowForm(NewArrivalForm, RowForm):
    pass


def _id_in(text: object) -> int | None:
    return int(str(text)) if re.fullmatch("[0-9]{1,18}", str(text)) else None


def posted_customer(request: SignedIn) -> Customer | None:
    """One who is being entered with the order is not saved yet, and has no instruments."""
    chosen = Customer.objects.filter(pk=_id_in(request.POST.get("customer")) or 0).first()
    new_name = request.POST.get("new_customer", "").strip()
    return chosen or (Customer(name=new_name) if new_name else None)


def type_with_id(text: object) -> InstrumentType | None:
    return InstrumentType.objects.filter(pk=_id_in(text) or 0).first()


@dataclass
class Row:
    form: KnownRowForm | NewRowForm
    customer: Customer | None
    held: list[HeldUpload] = field(default_factory=list)  # photos that came with an earlier try

    def __post_init__(self) -> None:
        for name in self.form.fields:
            self.form.fields[name].help_text = ""  # the page says it once, for all rows
        if self.instrument:
            self.form.fields["interval_months"].widget.attrs["placeholder"] = (
                self.instrument.interval_months or ""
            )

    @property
    def is_new(self) -> bool:
        return isinstance(self.form, NewRowForm)

    @property
    def given(self) -> str:
        return self.form["given"].value() or ""

    @cached_property
    def instrument(self) -> Instrument | None:
        if self.is_new:
            return None
        return Instrument.objects.filter(pk=_id_in(self.form["instrument"].value()) or 0).first()

    @property
    def was_given_more(self) -> bool:
        """Whether the entry held more than the instrument's number. The row then shows what it was recognised in."""
        known = self.instrument
        numbers = ("", known.serial.casefold(), known.asset_number.casefold()) if known else ()
        return self.given.casefold() not in numbers

    @property
    def candidates(self) -> list[Instrument]:
        """The instruments to choose from, when the entry names several."""
        return [match for named in recognise(self.given, self.customer) for match in named.matches]

    @property
    def open_item(self) -> Item | None:
        return open_item_of(self.instrument) if self.instrument else None

    @property
    def namesakes(self) -> list[Instrument]:
        """Other customers' instruments with a new one's number. One of them may have been sold."""
        serial = self.form["serial"].value()
        return [other for other in with_number(serial) if other.customer != self.customer] if serial else []

    @property
    def type(self) -> InstrumentType | None:
        """The page asks for its capability afterwards, so that a scan never waits for the check."""
        if self.instrument is None:
            return type_with_id(self.form["approved_type"].value()) if self.is_new else None
        return InstrumentType.objects.filter(
            key=type_key(self.instrument.maker, self.instrument.model)
        ).first()

    @property
    def errors(self) -> list[str]:
        """Those that have no field to stand at."""
        return [
            str(error)
            for name in (NON_FIELD_ERRORS, "instrument")
            for error in self.form.errors.get(name, ())
        ]

    @property
    def has_own_service(self) -> bool:
        return self.form.is_bound and any(name in self.form.changed_data for name in RARE)

    def held_pictures(self) -> list[Picture]:
        """Held photos came from a browser too, so they are re-encoded like new ones."""
        return [reencoded(upload.name, bytes(upload.content)) for upload in self.held]

    def hold_photos(self) -> None:
        """A browser forgets the chosen files when the page comes back."""
        photos = self.form.fields["photos"]
        assert isinstance(photos, PhotosField)
        assert self.form.user
        self.held += [
            uploads.hold(self.form.user, name, picture.content) for name, picture in photos.accepted
        ]


class RowFactory:
    """Makes the rows of one request."""

    def __init__(self, request: SignedIn, customer: Customer | None) -> None:
        self.request = request
        self.customer = customer

    def _blank(self, kind: str, **initial: object) -> Row:
        form_class = KnownRowForm if kind == "known" else NewRowForm
        form = form_class(user=self.request.user, prefix=f"{kind}-{secrets.token_hex(4)}", initial=initial)
        return Row(form, self.customer)

    def of_instruments(self, instruments: Iterable[Instrument]) -> list[Row]:
        return [self._blank("known", instrument=instrument.pk) for instrument in instruments]

    def _recognised(self, named: Recognised) -> Row:
        if not named.matches:
            return self._blank("new", given=named.text, serial=named.serial, approved_type=named.type)
        only = named.matches[0].pk if len(named.matches) == 1 else None
        return self._blank("known", given=named.text, instrument=only)

    def of_text(self, text: str) -> list[Row]:
        """Without a customer, the first instrument that is recognised for certain names them."""
        named = list(islice(recognise(text, self.customer), MOST_ITEMS + 1))
        if len(named) > MOST_ITEMS:
            raise Refused(f"An order holds up to {MOST_ITEMS} items.", "scan")
        owners = [entry.matches[0].customer for entry in named if len(entry.matches) == 1]
        if self.customer is None and owners:
            self.customer = owners[0]
            named = list(recognise(text, self.customer))
        return [self._recognised(entry) for entry in named]

    def _posted(self, prefix: str) -> Row:
        request = self.request
        form_class = KnownRowForm if prefix.startswith("known") else NewRowForm
        form = form_class(request.POST, request.FILES, user=request.user, prefix=prefix)
        row = Row(form, self.customer)
        for key in request.POST.getlist(f"{prefix}-held"):
            try:
                row.held.append(uploads.fetch(request.user, UUID(key)))
            except (ValueError, Refused):
                form.add_error("photos", "A photo that was uploaded is no longer here. Choose it again.")
        return row

    def posted(self) -> list[Row]:
        prefixes = dict.fromkeys(self.request.POST.getlist("row"))
        return [self._posted(prefix) for prefix in prefixes if PREFIX.fullmatch(prefix)]
