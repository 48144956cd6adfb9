"""The forms that open a calibration and record its set-up. They follow from the procedure's declaration."""

from collections.abc import Sequence
from typing import Any

from django import forms

from labcal.bench.starts import starts_for
from labcal.calibrations.further_terms import checked_terms
from labcal.calibrations.loading import planned_points, set_up_of
from labcal.calibrations.models import Assignment, Session
from labcal.calibrations.selectors import later_certificates, points_of, procedure_of
from labcal.calibrations.services.editing import assignment_key
from labcal.calibrations.services.points import standards_of
from labcal.common.fields import NumberField
from labcal.common.forms import PageForm
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import standards
from labcal.importers.data_sheets import FURTHER_TERMS
from labcal.instrument_types.grid import TableField
from procedures.calibration.conditions import limits_text
from procedures.catalog.declaration import Kind, Procedure
from procedures.problems import listed


def grouped(data: dict[str, Any]) -> dict[str, Any]:
    """`options.mode` and the like, gathered under `options`."""
    found: dict[str, Any] = {}
    for name, value in data.items():
        group, _, key = name.partition(".")
        if key:
            found.setdefault(group, {})[key] = value
        else:
            found[name] = value
    return found


def standard_field(label: str, empty: str = "Choose…", initial: int | None = None) -> forms.Field:
    return forms.ModelChoiceField(
        standards(), label=label, required=False, empty_label=empty, initial=initial
    )


def _exceptions(of_points: Sequence[Assignment]) -> str:
    """The table of readings does not show which points have a standard of their own."""
    named = listed([f"{assignment.point}: {assignment.standard}" for assignment in of_points])
    return f"Some points have their own. {named}." if of_points else ""


class StartForm(PageForm):
    def __init__(self, *args: Any, instrument: Instrument, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.starts = starts_for(instrument)
        choices = [(key, start.label) for key, start in self.starts.items()]
        self.fields["start"] = forms.ChoiceField(
            label="Procedure", widget=forms.RadioSelect, choices=choices, initial=choices[0][0]
        )

    def clean(self) -> dict[str, Any]:
        return {} if self.errors else self.starts[self.cleaned_data["start"]].arguments


class SetUpForm(PageForm):
    USUAL = ("received_on", "measured_on", "condition_on_receipt")
    RARE = (
        "customer_reference",
        "place",
        "decision_rule",
        "specification_period",
        "coverage",
        "language",
        "unaccredited",
        "adjustment",
        "remarks",
    )
    SECTIONS = {
        "Item": USUAL,
        "Standards and settings": ("standards.", "found_later", "settings.", "options."),
        "Conditions and checks": ("conditions.", "acclimatisation", "checklist."),
        "On the certificate": RARE,
    }

    def __init__(self, *args: Any, instance: Session, **kwargs: Any) -> None:
        self.instance = session = instance
        super().__init__(*args, **kwargs)
        procedure, fields = procedure_of(session), self.fields
        fields.update(forms.fields_for_model(Session, [*self.USUAL, *self.RARE]))
        self.initial = {name: getattr(session, name) for name in (*self.USUAL, *self.RARE)}
        self._add_standards(session, procedure)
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
        set_up = set_up_of(session)
        for condition in procedure.conditions:
            fields[f"conditions.{condition.name}"] = NumberField(
                label=condition.label,
                unit=condition.unit,
                required=False,
                initial=session.conditions.get(condition.name, {}).get("value"),
                help_text=limits_text(set_up, condition),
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
                label=check.label,
                required=check.required,
                widget=answers,
                initial=session.checklist.get(check.name),
            )

    def _add_standards(self, session: Session, procedure: Procedure) -> None:
        chosen = standards_of(session)
        of_points = session.assignments.filter(point__removed=False).select_related("point", "standard")
        for role in procedure.roles:
            field = standard_field(role.label, initial=chosen.get(role.name))
            field.help_text = _exceptions([own for own in of_points if own.role == role.name])
            self.fields[f"standards.{role.name}"] = field
        points = planned_points(procedure, list(points_of(session)))
        for role in procedure.roles:
            served = {kind.key for kind in procedure.measurements if role in procedure.roles_of(kind)}
            measured = {
                point.at.function for point in points if point.measurement in served and point.at.function
            }
            # One that was chosen stays in sight, even when its function is the only one left.
            kept = {key.partition(".")[2] for key in chosen if key.startswith(f"{role.name}.")}
            for function in sorted(kept | (measured if len(measured) > 1 else set())):
                key = assignment_key(role.name, function)
                label = f"For {function}, another {role.label[0].lower()}{role.label[1:]}"
                self.fields[f"standards.{key}"] = standard_field(label, "None", chosen.get(key))
        if later := later_certificates(session):
            self.fields["found_later"] = forms.TypedMultipleChoiceField(
                label="Take the values as found by",
                choices=[
                    (held.pk, f"{held.standard}: certificate {held}, {held.calibrated_on}") for held in later
                ],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                initial=session.found_later,
                help_text="For a standard that came back changed. The certificate says that this was done.",
            )

    def clean(self) -> dict[str, Any]:
        data = grouped(self.cleaned_data)
        noted = self.instance.conditions  # an unchanged value keeps a logger's extremes
        typed = data.get("conditions", {}).items()
        data["conditions"] = {
            name: {"value": value} for name, value in typed if value != noted.get(name, {}).get("value")
        }
        return data


def _further_terms_field(session: Session) -> TableField:
    field = TableField(FURTHER_TERMS, checked_terms)
    field.initial = session.further_terms
    return field


class FurtherTermsForm(PageForm):
    def __init__(self, *args: Any, instance: Session, **kwargs: Any) -> None:
        self.instance = instance
        super().__init__(*args, **kwargs)
        self.fields["further_terms"] = _further_terms_field(instance)


class WholeSetUpForm(SetUpForm):
    """The API takes in one call what has two pages."""

    def __init__(self, *args: Any, instance: Session, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.fields["further_terms"] = _further_terms_field(instance)


class NameForm(PageForm):
    name = forms.CharField(max_length=200)
