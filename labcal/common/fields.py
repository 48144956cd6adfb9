"""Fields that read numbers and units as people type them."""

from decimal import Decimal
from typing import Any

from django import forms

from labcal.importers.numbers import Number, NumberError, read_number, read_unit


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

    def to_python(self, value: object) -> Any:
        return self.read(value)

    def has_changed(self, initial: object, data: str | None) -> bool:
        return (initial or "") != (data or "").strip()  # the initial text is in the user's format too


class NumberTextField(QuantityField):
    """Shows how each line will be read, but stays text: its form knows the unit, and reads it."""

    def __init__(self, *, unit: str | None = None, difference: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.unit, self.difference = unit, difference

    def to_python(self, value: object) -> Any:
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
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.unit, self.unit_from, self.difference, self.minimum = unit, unit_from, difference, minimum

    def to_python(self, value: object) -> str:
        number = self.read(value)
        if number and self.minimum is not None and number.value < Decimal(str(self.minimum)):
            raise forms.ValidationError(f"This cannot be below {self.minimum:g}.")
        return f"{number.value:f}" if number else ""


class FileField(forms.FileField):
    """Cleans to the file's name and bytes, or None."""

    def clean(self, data: object, initial: object = None) -> tuple[str, bytes] | None:
        upload = super().clean(data, initial)
        return (upload.name, upload.read()) if upload else None
