"""The forms that add and edit test points."""

from itertools import islice, product
from typing import Unpack

from django import forms

from labcal.bench.set_up_forms import split_into_groups, standard_field
from labcal.calibrations.models import Point, Session
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services.points import MOST_POINTS
from labcal.common.fields import NumberField, NumberTextField, QuantityField, UnitField
from labcal.common.forms import FormOptions, PageForm, Posted, RecordForm
from labcal.importers.numbers import Number, NumberError, read_number
from procedures.catalog.declaration import FUNCTIONAL_CHECK, POINT_UNIT

FUNCTION_HELP = "Such as DC voltage. If empty, it follows from the unit and the frequency."
VARIANT_HELP = "Such as 4-wire or Type K."


def _text(number: Number | None) -> str:
    return f"{number.value:f}" if number else ""


def _test_level(number: Number | None) -> dict[str, str]:
    return {"test_level": _text(number), "test_level_unit": number.unit if number else ""}


def _instruction_field() -> forms.Field:
    return forms.CharField(
        required=False,
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
        help_text="Shown above the point in the grid. For a functional check, say what is checked.",
    )


class NewPointsForm(PageForm):
    """A point for every nominal value at every frequency."""

    def __init__(self, *posted: Posted, session: Session, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        procedure = procedure_of(session)
        fields = self.fields
        kinds = [(kind.key, kind.title) for kind in (*procedure.measurements, FUNCTIONAL_CHECK)]
        fields["measurement"] = forms.ChoiceField(choices=kinds, initial=kinds[0][0], required=False)
        self.usual = kinds[0][0]
        asked = {name for kind in procedure.measurements for name in (*kind.needs, *kind.allows)}
        if "nominal" in asked:
            fields["nominal"] = NumberTextField(
                label="Nominal values",
                widget=forms.Textarea,
                required=False,
                help_text="Enter each on its own line, with its unit: 100 nF.",
            )
        if "frequency" in asked:
            fields["frequency"] = NumberTextField(
                unit="Hz",
                label="Frequencies",
                widget=forms.Textarea,
                required=False,
                help_text="Enter each on its own line: 1 kHz. Empty is DC.",
            )
        if "test_level" in asked:
            fields["test_level"] = QuantityField(required=False, help_text="With its unit, such as 10 A.")
        if "range" in asked:
            fields["range"] = NumberTextField(required=False, help_text="Such as 10 V.")
            fields["function"] = forms.CharField(required=False, max_length=60, help_text=FUNCTION_HELP)
        if "nominal" in asked:
            fields["variant"] = forms.CharField(required=False, max_length=60, help_text=VARIANT_HELP)
        for role in procedure.roles:
            if role.per_point:
                fields[f"standards.{role.name}"] = standard_field(role.label, "As in the set-up")
        fields["instruction"] = _instruction_field()

    def _numbers(self, name: str, unit: str | None) -> list[Number | None]:
        lines = [line for line in self.cleaned_data.get(name, "").splitlines() if line.strip()]
        try:
            numbers: list[Number | None] = [
                read_number(line, unit=unit, decimal_mark=self.user_mark) for line in lines[: MOST_POINTS + 1]
            ]
        except NumberError as error:
            raise forms.ValidationError({name: str(error)}) from error
        return numbers or [None]

    def clean(self) -> dict[str, object]:
        plain, groups = split_into_groups(self.cleaned_data)
        shared = {**plain, **groups, **_test_level(self.cleaned_data.get("test_level"))}
        shared["measurement"] = plain.get("measurement") or self.usual
        points = []
        pairs = product(self._numbers("nominal", None), self._numbers("frequency", "Hz"))
        for nominal, frequency in islice(pairs, MOST_POINTS + 1):
            unit = nominal.unit if nominal else ""
            numbers = {"nominal": nominal, "frequency": frequency, "range": self._numbers("range", unit)[0]}
            points.append(
                {**shared, "unit": unit, **{name: _text(number) for name, number in numbers.items()}}
            )
        return {"points": points}


class PointForm(RecordForm):
    """The range and the limits are shown with their unit, so that they keep their size if the point's changes."""

    unit = UnitField(required=False, help_text="Readings typed without a unit are read again in the new one.")
    nominal = NumberField(label="Nominal value", unit_from="unit", required=False)
    frequency = NumberField(unit="Hz", required=False)
    range = NumberField(unit_from="unit", required=False)

    class Meta:
        model = Point
        fields = ["nominal", "unit", "frequency", "range", "function", "variant", "stage"]
        help_texts = {"function": FUNCTION_HELP, "variant": VARIANT_HELP}

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        point = self.instance
        procedure = procedure_of(point.session)
        fields = self.fields
        measurement = procedure.measurement(point.measurement)
        if measurement is FUNCTIONAL_CHECK:
            for name in set(self.Meta.fields) - {"stage"}:
                del fields[name]
        else:
            self.initial["range"] = point.range and f"{point.range} {point.unit}"
            result_unit = measurement.unit_at(point.unit)
            for name in ("lower", "upper"):
                fields[name] = NumberField(
                    label=f"{name.title()} limit of the result",
                    unit=result_unit,
                    unit_from="unit" if measurement.result_unit == POINT_UNIT else "",
                    difference=measurement.states == "error",
                    required=False,
                    initial=getattr(point, name) and f"{getattr(point, name)} {result_unit}".strip(),
                )
        if measurement.test_level_unit:
            level = f"{point.test_level} {point.test_level_unit}".strip()
            fields["test_level"] = QuantityField(required=False, initial=level)
        chosen = dict(point.assignments.values_list("role", "standard"))
        for role in procedure.roles_of(measurement):
            fields[f"standards.{role.name}"] = standard_field(
                role.label, "As in the set-up", chosen.get(role.name)
            )
            if role.at_nominal:
                fields[f"standard_ranges.{role.name}"] = QuantityField(
                    label=f"{role.label}: range",
                    required=False,
                    initial=" ".join(point.standard_ranges.get(role.name, ())),
                    help_text="With its unit. If empty, the lowest that holds the level.",
                )
        fields["instruction"] = _instruction_field()
        fields["instruction"].initial = point.instruction

    def clean(self) -> dict[str, object]:
        plain, groups = split_into_groups(self.cleaned_data)
        if "test_level" in plain:
            plain.update(_test_level(self.cleaned_data["test_level"]))
        groups["standard_ranges"] = {
            role: [_text(span), span.unit]
            for role, span in groups.get("standard_ranges", {}).items()
            if isinstance(span, Number)
        }
        return {**plain, **groups}
