"""The characteristics that a calibration needs and the register lacks, as one form."""

from collections.abc import Iterator
from typing import NamedTuple, Unpack

from django.db import transaction

from labcal.accounts.models import User
from labcal.calibrations.record import PointRecord, Record
from labcal.common.fields import NumberField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.equipment import services
from labcal.equipment.models import Characteristic, Instrument
from procedures.catalog.figures import CHARACTERISTICS


class Place(NamedTuple):
    """Where a characteristic holds. Empty parts mean everywhere."""

    unit: str = ""
    up_to: str = ""
    frequency: str = ""


def _place_for(name: str, point: PointRecord, *, of_the_item: bool) -> Place:
    is_specification = name.startswith("spec_")
    frequency = point["frequency"] if is_specification or name == "gamma" else ""
    if not is_specification and CHARACTERISTICS[name].unit is not None:
        return Place(frequency=frequency)
    # The point names the item's range. A standard's range is not known, so its figure goes by the level.
    level = point["range"] if of_the_item and point["range"] else point["nominal"]
    return Place(point["unit"], level.lstrip("-"), frequency)


def missing_in(record: Record) -> Iterator[Characteristic]:
    """Unsaved, and without values. One that depends on level or frequency is offered for these points alone."""
    wanted = []
    for point in record["points"]:
        for objection in point["objections"]:
            name = objection.get("characteristic")
            if name and (instrument_id := objection["instrument_id"]):
                place = _place_for(name, point, of_the_item=instrument_id == record["item"]["id"])
                wanted.append((instrument_id, name, place))
    instruments = Instrument.objects.in_bulk({instrument_id for instrument_id, _, _ in wanted})
    for instrument_id, name, place in dict.fromkeys(wanted):
        yield Characteristic(instrument=instruments[instrument_id], name=name, **place._asdict())


class MissingForm(PageForm):
    def __init__(
        self, *posted: Posted, missing: list[Characteristic], **options: Unpack[FormOptions]
    ) -> None:
        super().__init__(*posted, **options)
        # Named by what they are, so that a value cannot land on another after the calibration has changed.
        self.missing = {
            ".".join(
                [str(figure.instrument_id), figure.name, *(getattr(figure, part) for part in Place._fields)]
            ): figure
            for figure in missing
        }
        self.SECTIONS = {str(figure.instrument): (f"{figure.instrument_id}.",) for figure in missing}
        for key, figure in self.missing.items():
            self.fields[key] = NumberField(
                label=f"{figure}, {figure.validity}" if figure.unit or figure.frequency else str(figure),
                help_text=CHARACTERISTICS[figure.name].help,
                unit=figure.value_unit,
                difference=figure.is_a_difference,
                required=False,
            )

    @transaction.atomic
    def add(self, actor: User, /, **values: str) -> bool:
        for key, figure in self.missing.items():
            if values[key]:
                where = {part: getattr(figure, part) for part in Place._fields}
                services.add_characteristic(
                    actor=actor, instrument=figure.instrument, name=figure.name, value=values[key], **where
                )
        return True
