"""Forms that follow from a procedure's declaration."""

from itertools import product
from typing import Any

from django import forms

from labcal.calibrations.models import Point, PointList, Session, State
from labcal.calibrations.selectors import procedure_of
from labcal.common.fields import NumberField, NumberTextField, UnitField
from labcal.common.forms import PageForm, RecordForm
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import standards
from labcal.importers.numbers import Number, NumberError, read_number
from labcal.methods.selectors import available_procedures
from procedures.catalog.declaration import Kind


def _grouped(data: dict[str, Any]) -> dict[str, Any]:
    """`options.mode` and the like, gathered under `options`."""
    found: dict[str, Any] = {}
    for name, value in data.items():
        group, _, key = name.partition(".")
        if key:
            found.setdefault(group, {})[key] = value
        else:
            found[name] = value
    return found


def _standard_field(label: str, empty: str = "Choose…", initial: int | None = None) -> forms.Field:
    return forms.ModelChoiceField(
        standards(), label=label, required=False, empty_label=empty, initial=initial
    )


class StartForm(PageForm):
    def __init__(self, *args: Any, instrument: Instrument, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.starts: dict[str, tuple[str, dict[str, Any]]] = {}
        if last := instrument.sessions.filter(state=State.ISSUED).order_by("-measured_on", "-id").first():
            self.starts["repeat"] = (
                f"Repeat the last calibration, of {last.measured_on}",
                {"procedure": last.procedure, "repeat": last},
            )
        for saved in PointList.objects.filter(maker=instrument.maker, model=instrument.model):
            self.starts[f"list-{saved.pk}"] = (
                f"Saved points: {saved}",
                {"procedure": saved.procedure, "point_list": saved},
            )
        self.starts.update({one.key: (one.title, {"procedure": one.key}) for one in available_procedures()})
        choices = [(key, label) for key, (label, _) in self.starts.items()]
        self.fields["start"] = forms.ChoiceField(
            label="Procedure", widget=forms.RadioSelect, choices=choices, initial=choices[0][0]
        )

    def clean(self) -> dict[str, Any]:
        return {} if self.errors else self.starts[self.cleaned_data["start"]][1]


class SetUpForm(PageForm):
    USUAL = ("received_on", "measured_on", "condition_on_receipt")
    RARE = ("place", "decision_rule", "coverage", "language", "adjustment", "remarks")
    SECTIONS = {
        "Item": USUAL,
        "Standards and settings": ("standards.", "settings.", "options."),
        "Conditions and checks": ("conditions.", "acclimatisation", "checklist."),
        "On the certificate": RARE,
    }

    def __init__(self, *args: Any, instance: Session, **kwargs: Any) -> None:
        self.instance = session = instance
        super().__init__(*args, **kwargs)
        procedure, fields = procedure_of(session), self.fields
        fields.update(forms.fields_for_model(Session, [*self.USUAL, *self.RARE]))
        self.initial = {name: getattr(session, name) for name in (*self.USUAL, *self.RARE)}
        chosen = dict(session.assignments.filter(point=None).values_list("role", "standard"))
        for role in procedure.roles:
            fields[f"standards.{role.name}"] = _standard_field(role.label, initial=chosen.get(role.name))
        for setting in procedure.settings:
            fields[f"settings.{setting.name}"] = forms.CharField(
                label=setting.label,
                required=False,
                max_length=100,
                initial=session.settings.get(setting.name),
                help_text=f"Such as {setting.example}.",
            )
        for option in procedure.options:
            shared = {
                "label": option.label,
                "help_text": option.help,
                "initial": session.options.get(option.name) or option.default,
            }
            fields[f"options.{option.name}"] = (
                forms.ChoiceField(choices=option.choices, **shared)
                if option.kind is Kind.CHOICE
                else NumberField(
                    unit=option.unit, difference=True, required=False, minimum=option.minimum, **shared
                )
            )
        for one in procedure.conditions:
            noted = session.conditions.get(one.name, {}).get("value")
            fields[f"conditions.{one.name}"] = NumberField(
                label=one.label, unit=one.unit, required=False, initial=noted, help_text=one.limits
            )
        if hours := procedure.acclimatisation_hours:
            fields["acclimatisation"] = NumberField(
                unit="h",
                required=False,
                minimum=0,
                initial=session.acclimatisation,
                help_text=f"At least {hours} h.",
            )
        for check in procedure.checklist:
            answers = forms.Select(choices=[("", "Not checked"), (True, "Passed"), (False, "Failed")])
            fields[f"checklist.{check.name}"] = forms.NullBooleanField(
                label=check.label, widget=answers, initial=session.checklist.get(check.name)
            )

    def clean(self) -> dict[str, Any]:
        data = _grouped(self.cleaned_data)
        noted = self.instance.conditions  # an unchanged value keeps a logger's extremes
        typed = data.get("conditions", {}).items()
        data["conditions"] = {
            name: {"value": value} for name, value in typed if value != noted.get(name, {}).get("value")
        }
        return data


class NewPointsForm(PageForm):
    """A point for every nominal value at every frequency."""

    def __init__(self, *args: Any, session: Session, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        procedure = procedure_of(session)
        self.measurements, fields = procedure.measurements, self.fields
        if len(self.measurements) > 1:
            fields["measurement"] = forms.ChoiceField(
                choices=[(m.key, m.title) for m in self.measurements], initial=self.measurements[0].key
            )
        asked = {name for m in self.measurements for name in (*m.needs, *m.allows)}
        if "nominal" in asked:
            fields["nominal"] = NumberTextField(
                label="Nominal values", widget=forms.Textarea, help_text="One a line, with its unit: 100 nF."
            )
        if "frequency" in asked:
            fields["frequency"] = NumberTextField(
                unit="Hz",
                label="Frequencies",
                widget=forms.Textarea,
                required=False,
                help_text="One a line: 1 kHz. Empty is DC.",
            )
        if "range" in asked:
            fields["range"] = NumberTextField(required=False, help_text="Such as 10 V.")
            fields["function"] = forms.CharField(required=False, max_length=60, help_text="Such as 4-wire.")
        for role in procedure.roles:
            if role.per_point:
                fields[f"standards.{role.name}"] = _standard_field(role.label, "As in the set-up")

    def _numbers(self, name: str, unit: str | None) -> list[Number | None]:
        lines = [line for line in self.cleaned_data.get(name, "").splitlines() if line.strip()]
        try:
            return [read_number(line, unit=unit, decimal_mark=self.user_mark) for line in lines[:2001]] or [
                None
            ]
        except NumberError as error:
            raise forms.ValidationError({name: str(error)}) from error

    def clean(self) -> dict[str, Any]:
        shared, points = {"measurement": self.measurements[0].key, **_grouped(self.cleaned_data)}, []
        for nominal, frequency in product(self._numbers("nominal", None), self._numbers("frequency", "Hz")):
            unit = nominal.unit if nominal else ""
            numbers = {"nominal": nominal, "frequency": frequency, "range": self._numbers("range", unit)[0]}
            points.append(
                {**shared, "unit": unit, **{name: f"{n.value:f}" if n else "" for name, n in numbers.items()}}
            )
            if len(points) > 2000:
                break
        return {"points": points}


class PointForm(RecordForm):
    unit = UnitField(required=False, help_text="Readings typed without a unit are read again in the new one.")
    nominal = NumberField(label="Nominal value", unit_from="unit", required=False)
    frequency = NumberField(unit="Hz", required=False)
    range = NumberField(unit_from="unit", required=False)

    class Meta:
        model = Point
        fields = ["nominal", "unit", "frequency", "range", "function", "stage"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point, procedure = self.instance, procedure_of(self.instance.session)
        measurement = procedure.measurement(point.measurement)
        for name in ("lower", "upper"):
            self.fields[name] = NumberField(
                label=f"{name.title()} limit of the result",
                unit=measurement.unit_at(point.unit),
                required=False,
                initial=getattr(point, name),
            )
        chosen = dict(point.assignments.values_list("role", "standard"))
        for role in procedure.roles_of(measurement):
            self.fields[f"standards.{role.name}"] = _standard_field(
                role.label, "As in the set-up", chosen.get(role.name)
            )

    def clean(self) -> dict[str, Any]:
        return _grouped(self.cleaned_data)


class NameForm(PageForm):
    name = forms.CharField(max_length=200)
