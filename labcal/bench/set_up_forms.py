"""The forms that open a calibration and record its set-up. They follow from the procedure's declaration."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Unpack

from django import forms
from django.utils import timezone

from labcal.accounts.models import User
from labcal.accounts.selectors import is_authorised
from labcal.bench.starts import Start, likeliest, starts_for
from labcal.calibrations.further_terms import checked_terms
from labcal.calibrations.loading import planned_points, set_up_of
from labcal.calibrations.models import Assignment, Session
from labcal.calibrations.selectors import later_certificates, points_of, procedure_of
from labcal.calibrations.services.editing import assignment_key
from labcal.calibrations.services.points import standards_of
from labcal.common.fields import NumberField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import standards
from labcal.importers.data_sheets import FURTHER_TERMS
from labcal.instrument_types.grid import TableField
from labcal.methods.accreditation import offers_accreditation
from procedures.calibration.conditions import limits_text
from procedures.catalog.declaration import Kind, Procedure, Role
from procedures.problems import listed


def split_into_groups(data: Mapping[str, object]) -> tuple[dict[str, object], dict[str, dict[str, object]]]:
    """The plain fields, and the groups: a field such as `options.mode` is `mode` in the group `options`."""
    plain = {}
    groups: dict[str, dict[str, object]] = {}
    for name, value in data.items():
        group, _, key = name.partition(".")
        if key:
            groups.setdefault(group, {})[key] = value
        else:
            plain[name] = value
    return plain, groups


def standard_field(label: str, empty: str = "Choose…", initial: int | None = None) -> forms.Field:
    return forms.ModelChoiceField(
        standards(), label=label, required=False, empty_label=empty, initial=initial
    )


def _plain_name(role: Role) -> str:
    """Such as “calibrator”, for the label “Calibrator (for a meter)”."""
    name = role.label.partition(" (")[0]
    return name if name[:2].isupper() else name[0].lower() + name[1:]


def _exceptions(of_points: Sequence[Assignment]) -> str:
    """Names the points that have a standard of their own, since the grid does not show them."""
    named = listed([f"{assignment.point}: {assignment.standard}" for assignment in of_points])
    return f"Some points have their own. {named}." if of_points else ""


class StartForm(PageForm):
    def __init__(self, *posted: Posted, instrument: Instrument, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        self.starts = starts_for(instrument)
        self.fields["start"] = forms.ChoiceField(
            label="Procedure",
            widget=forms.RadioSelect,
            choices=[(key, self._label(start)) for key, start in self.starts.items()],
            initial=likeliest(self.starts),
        )

    @cached_property
    def _authorised(self) -> set[str]:
        assert self.user
        today = timezone.localdate()
        procedures = {start.procedure for start in self.starts.values()}
        return {procedure for procedure in procedures if is_authorised(self.user, procedure, on=today)}

    def _label(self, start: Start) -> str:
        return (
            start.label if start.procedure in self._authorised else f"{start.label} (you are not authorised)"
        )

    def clean(self) -> dict[str, object]:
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
        "Conditions and checks": ("conditions.", "acclimatisation", "checklist."),
        "Standards and settings": ("standards.", "found_later", "settings.", "options."),
        "On the certificate": RARE,
    }

    def __init__(self, *posted: Posted, instance: Session, user: User | None) -> None:
        self.instance = session = instance
        super().__init__(*posted, user=user)
        procedure = procedure_of(session)
        fields = self.fields
        fields.update(forms.fields_for_model(Session, [*self.USUAL, *self.RARE]))
        self.initial = {name: getattr(session, name) for name in (*self.USUAL, *self.RARE)}
        self.needless = [] if offers_accreditation() else ["unaccredited"]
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
        has_one_standard = standards().count() < 2
        points = planned_points(procedure, list(points_of(session)))
        for role in procedure.roles:
            served = {kind.key for kind in procedure.measurements if role in procedure.roles_of(kind)}
            measured = {
                point.at.function for point in points if point.measurement in served and point.at.function
            }
            is_used = any(point.measurement in served for point in points)
            if points and not is_used and role.name not in chosen:
                self.needless.append(f"standards.{role.name}")
            # One that was chosen stays in sight, even when its function is the only one left.
            kept = {key.partition(".")[2] for key in chosen if key.startswith(f"{role.name}.")}
            for function in sorted(kept | (measured if len(measured) > 1 else set())):
                key = assignment_key(role.name, function)
                label = f"{function}: another {_plain_name(role)}"
                self.fields[f"standards.{key}"] = standard_field(label, "None", chosen.get(key))
                if has_one_standard and key not in chosen:
                    self.needless.append(f"standards.{key}")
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

    def clean(self) -> dict[str, object]:
        plain, groups = split_into_groups(self.cleaned_data)
        noted = self.instance.conditions  # an unchanged value keeps a logger's extremes
        groups["conditions"] = {
            name: {"value": value}
            for name, value in groups.get("conditions", {}).items()
            if value != noted.get(name, {}).get("value")
        }
        return {**plain, **groups}


class PageSetUpForm(SetUpForm):
    """Leaves out the fields that cannot bear on this calibration, unless they were posted."""

    def __init__(self, *posted: Posted, instance: Session, user: User | None) -> None:
        super().__init__(*posted, instance=instance, user=user)
        for name in self.needless:
            if name not in self.data:
                del self.fields[name]


def _further_terms_field(session: Session) -> TableField:
    field = TableField(FURTHER_TERMS, checked_terms)
    field.initial = session.further_terms
    return field


class FurtherTermsForm(PageForm):
    def __init__(self, *posted: Posted, instance: Session, user: User | None) -> None:
        self.instance = instance
        super().__init__(*posted, user=user)
        self.fields["further_terms"] = _further_terms_field(instance)


class WholeSetUpForm(SetUpForm):
    """For the API, which takes the set-up and the further terms in one call."""

    def __init__(self, *posted: Posted, instance: Session, user: User | None) -> None:
        super().__init__(*posted, instance=instance, user=user)
        self.fields["further_terms"] = _further_terms_field(instance)


class NameForm(PageForm):
    name = forms.CharField(max_length=200)
