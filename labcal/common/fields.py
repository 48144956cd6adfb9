"""Fields that read numbers and units as people type them."""

from decimal import Decimal
from typing import Any, TypedDict, Unpack

from django import forms

from labcal.parsing.numbers import Number, NumberError, read_number, read_unit


class FieldOptions(TypedDict, total=False):
    """The keywords that the fields here pass on to Django's CharField."""

    label: str
    help_text: str
    required: bool
    disabled: bool
    initial: object
    max_length: int
    widget: forms.Widget | type[forms.Widget]


def in_format(number: object, decimal_mark: str) -> str:
    """A stored number as this user would type it, so that it reads back the same."""
    return str(number).replace(".", decimal_mark)


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, str] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class UnitField(forms.CharField):
    def to_python(self, value: object) -> str:
        try:
            return read_unit(super().to_python(value) or "")
        except NumberError as error:
            raise forms.ValidationError(str(error)) from error


class QuantityField(forms.CharField):
    """Cleans to a Number in whatever unit was typed (`100 nF`), or None."""

    unit: str | None = None
    unit_from = ""
    difference = False
    decimal_mark: str | None = None

    def widget_attrs(self, widget: forms.Widget) -> dict[str, object]:
        return {
            **super().widget_attrs(widget),
            "data-number": "",
            "autocomplete": "off",
            "spellcheck": "false",
        }

    def read(self, value: object) -> Number | None:
        if not (text := super().to_python(value)):
            return None
        try:
            return read_number(
                text, unit=self.unit, decimal_mark=self.decimal_mark, difference=self.difference
            )
        except NumberError as error:
            raise forms.ValidationError(str(error)) from error

    def to_python(self, value: object) -> Any:  # a CharField's is text, and each subclass has its own type
        return self.read(value)

    def has_changed(self, initial: object, data: str | None) -> bool:
        return (initial or "") != (data or "").strip()  # the initial text is in the user's format too


class NumberTextField(QuantityField):
    """Cleans to the typed text, for a form that reads it itself. The page still shows how it will be read."""

    def __init__(
        self, *, unit: str | None = None, difference: bool = False, **options: Unpack[FieldOptions]
    ) -> None:
        super().__init__(**options)
        self.unit = unit
        self.difference = difference

    def to_python(self, value: object) -> str | None:
        return forms.CharField.to_python(self, value)


class NumberField(QuantityField):
    """Cleans to decimal text in `unit`, or in the unit that the form's field `unit_from` holds."""

    def __init__(
        self,
        *,
        unit: str = "",
        unit_from: str = "",
        difference: bool = False,
        minimum: float | None = None,
        **options: Unpack[FieldOptions],
    ) -> None:
        super().__init__(**options)
        self.unit = unit
        self.unit_from = unit_from
        self.difference = difference
        self.minimum = minimum

    def to_python(self, value: object) -> str:
        number = self.read(value)
        if number is None:
            return ""
        if self.minimum is not None and number.value < Decimal(str(self.minimum)):
            raise forms.ValidationError(f"This cannot be below {self.minimum:g}.")
        return f"{number.value:f}"


class FileField(forms.FileField):
    """Cleans to the file's name and bytes, or None."""

    def clean(self, data: object, initial: object = None) -> tuple[str, bytes] | None:
        upload = super().clean(data, initial)
        return (upload.name, upload.read()) if upload else None
