"""The characteristics in a row of the register's spreadsheet, each where the row says that it holds."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError

from labcal.accounts.models import User
from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from labcal.equipment.characteristic_forms import CharacteristicForm
from labcal.equipment.models import Characteristic
from labcal.onboarding.additions import Arguments
from labcal.onboarding.headings import VALUE
from labcal.parsing.numbers import NumberError, read_number
from procedures.catalog.figures import CHARACTERISTICS
from procedures.references.characteristics import TERMS
from procedures.references.functions import says_alternating

# Beside a certified value these describe the standard, and not only that value's range and frequency.
OF_THE_WHOLE = ("alpha", "beta", "coefficients_at", "drift_limit", "power_limit", "class_limit")
COLUMNS = {"unit": "unit", "up_to": "range", "frequency": "frequency", "frequency_to": "frequency_to"}


def _place(row: Mapping[str, str], user: User) -> dict[str, str]:
    place = {field: row.get(column, "") for field, column in COLUMNS.items()}
    if place["up_to"] and not place["unit"]:
        try:
            place["unit"] = read_number(place["up_to"], unit=None, decimal_mark=user.decimal_mark).unit
        except NumberError as error:
            raise Refused(str(error), "range") from error
    if place["frequency_to"] and not place["frequency"]:
        raise Refused("A band needs the frequency at which it starts.", "frequency")
    if says_alternating(row.get("function", "")) and not place["frequency"] and any(map(row.get, TERMS)):
        raise Refused(
            "A specification for AC needs its frequencies. Without them it holds for DC.", "frequency"
        )
    return place


def _characteristic(name: str, value: str, place: Mapping[str, str], user: User) -> Arguments:
    try:
        fields = cleaned(CharacteristicForm({"name": name, "value": value, **place}, user=user))
        try:
            Characteristic(**fields).full_clean(exclude=["instrument"])
        except ValidationError as error:
            raise Refused.from_validation(error) from error
    except Refused as refusal:
        raise Refused(
            {COLUMNS.get(field, name): cause for field, cause in refusal.errors.items()}
        ) from refusal
    if fields["frequency_to"] and Decimal(fields["frequency_to"]) < Decimal(fields["frequency"]):
        raise Refused("This is below the frequency at which the band starts.", "frequency_to")
    return fields


def characteristics_of(
    row: Mapping[str, str], held: Sequence[Arguments], user: User, *, has_value: bool
) -> list[Arguments]:
    """The row's characteristics, without those that the instrument's earlier rows gave, which are `held`."""
    new = []
    for name in filter(row.get, CHARACTERISTICS):
        place = {} if has_value and name in OF_THE_WHOLE else _place(row, user)
        fields = _characteristic(name, row[name], place, user)
        same_place = [other for other in held if {**other, "value": ""} == {**fields, "value": ""}]
        if not same_place:
            new.append(fields)
        elif Decimal(str(same_place[0]["value"])) != Decimal(str(fields["value"])):
            raise Refused("An earlier row gives another figure for the same range and frequency.", name)
    return new


def not_kept_by(row: Mapping[str, str], *, has_value: bool) -> dict[str, str]:
    """By field, what becomes of the cells that neither a value nor a characteristic holds in full."""
    stated = list(filter(row.get, CHARACTERISTICS))
    if has_value:
        is_placed = row.get("range") or row.get("frequency")
        remark = "is taken for all ranges and frequencies, since the row's are those of its value"
        return {name: remark for name in stated if is_placed and name in OF_THE_WHOLE}
    if stated:
        unused = [name for name in filter(row.get, VALUE) if name not in COLUMNS.values()]
        return dict.fromkeys(unused, "is not kept, since the row has no certified value")
    return dict.fromkeys(filter(row.get, VALUE), "is not kept, since the row has no value or characteristic")
