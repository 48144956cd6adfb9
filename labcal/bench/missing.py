"""The characteristics that a calibration needs and the register lacks, as one form."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction

from labcal.accounts.models import User
from labcal.calibrations.record import Record
from labcal.common.fields import NumberField
from labcal.common.forms import PageForm
from labcal.equipment import services
from labcal.equipment.models import Characteristic, Instrument
from procedures.catalog.figures import CHARACTERISTICS

WHERE = ("unit", "up_to", "frequency")


def missing_in(record: Record) -> Iterator[Characteristic]:
    """Unsaved, and without values. One that depends on level or frequency is offered for these points alone."""
    wanted: list[tuple[Any, ...]] = []
    for point in record["points"]:
        for objection in point["objections"]:
            if name := objection.get("characteristic"):
                by_level = name.startswith("spec_") or CHARACTERISTICS[name].unit is None
                by_frequency = name.startswith("spec_") or name == "gamma"
                level = (objection["instrument_id"] == record["item"]["id"] and point["range"]) or point[
                    "nominal"
                ]
                # The item's ranges differ, and so do a standard's, which go by the level.
                where = (point["unit"], level.lstrip("-")) if by_level else ("", "")
                wanted.append((objection["instrument_id"], name, *where, point["frequency"] * by_frequency))
    instruments = Instrument.objects.in_bulk({key[0] for key in wanted})
    for pk, name, unit, up_to, frequency in dict.fromkeys(wanted):
        yield Characteristic(
            instrument=instruments[pk], name=name, unit=unit, up_to=up_to, frequency=frequency
        )


class MissingForm(PageForm):
    def __init__(self, *args: Any, missing: list[Characteristic], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Named by what they are, so that a value cannot land on another after the calibration has changed.
        self.missing = {
            ".".join([str(one.instrument_id), one.name, *(getattr(one, part) for part in WHERE)]): one
            for one in missing
        }
        self.SECTIONS = {str(one.instrument): (f"{one.instrument_id}.",) for one in missing}
        for key, one in self.missing.items():
            self.fields[key] = NumberField(
                label=f"{one}, {one.validity}" if one.unit or one.frequency else str(one),
                help_text=CHARACTERISTICS[one.name].help,
                unit=one.value_unit,
                difference=one.is_a_difference,
                required=False,
            )

    @transaction.atomic
    def add(self, actor: User, /, **values: str) -> bool:
        for key, one in self.missing.items():
            if values[key]:
                where = {part: getattr(one, part) for part in WHERE}
                services.add_characteristic(
                    actor=actor, instrument=one.instrument, name=one.name, value=values[key], **where
                )
        return True
