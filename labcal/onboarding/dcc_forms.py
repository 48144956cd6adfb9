"""What a person says about a DCC before it enters the register."""

from collections.abc import Sequence

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from labcal.accounts.models import User
from labcal.common.fields import NumberField, QuantityField
from labcal.common.forms import PageForm
from labcal.equipment.certificate_forms import ABSOLUTE_ZERO, CertificateForm, ValueForm
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.importers.dcc import Dcc, Quantity
from labcal.onboarding.dcc_quantities import KINDS, Answer, ResultGroup
from labcal.onboarding.digital import Understanding, understand
from labcal.onboarding.value_columns import LEFT_OUT
from labcal.parsing.numbers import Number


class LevelField(QuantityField):
    """Cleans to a DCC's kind of quantity, or None."""

    def clean(self, value: object) -> Quantity | None:
        number: Number | None = super().clean(value)
        return Quantity(number.value, number.unit) if number else None


class AnswerForm(PageForm):
    """About one quantity of the file."""

    states = forms.ChoiceField(
        label="It states", choices=[(kind, kind) for kind in ("", *KINDS, LEFT_OUT)], required=False
    )
    nominal = LevelField(
        label="Nominal value", required=False, help_text="With its unit. The file states none."
    )
    frequency = NumberField(unit="Hz", required=False, minimum=0, help_text="The file states none.")


class DigitalForm(PageForm):
    nominal = LevelField(required=False, help_text="With its unit, for the results that state none.")
    states = forms.ChoiceField(
        choices=[("", "What the file says"), *CertifiedValue.STATES, ("indication", "The indication")],
        required=False,
        help_text="For the quantities whose meaning the file leaves open, or else for all.",
    )
    valid_until = forms.DateField(
        required=False, help_text="Empty takes the file's due date. Without one the standard never falls due."
    )
    function = forms.CharField(
        label="Its pure numbers are",
        max_length=60,
        required=False,
        widget=ValueForm.base_fields["function"].widget,
        help_text="Empty keeps the names in the file.",
    )
    temperature = NumberField(
        label="Temperature of the calibration",
        unit="°C",
        required=False,
        minimum=ABSOLUTE_ZERO,
        help_text="Empty takes that of the file, if it states one.",
    )
    meets_specification = CertificateForm.base_fields["meets_specification"]


def _meanings(group: ResultGroup) -> list[tuple[str, str]]:
    if group.is_a_coefficient:
        return [("", "A characteristic of the standard")]
    if group.left_out and not group.is_answered:
        default = "Left out"
    elif group.by_the_file:
        default = f"By the file, {group.reading_as(group.by_the_file)}"
    else:
        default = "Choose…"
    return [("", default), *((kind, capfirst(group.reading_as(kind))) for kind in KINDS)]


class PreviewForm(DigitalForm):
    """The page asks about each quantity by itself, in fields such as `states_0`."""

    def __init__(self, posted: QueryDict | None, *, user: User, groups: Sequence[ResultGroup]) -> None:
        super().__init__(posted, user=user)
        self.groups = groups
        self.fields["nominal"].widget = forms.HiddenInput()
        self.fields["states"].widget = forms.HiddenInput()
        if not any(group.is_a_pure_number for group in groups):
            self.fields["function"].widget = forms.HiddenInput()
        for number, group in enumerate(groups):
            asked = {"states": True, "nominal": group.lacks_nominal, "frequency": group.lacks_frequency}
            for name, field in AnswerForm(user=user).fields.items():
                if asked[name]:
                    self.fields[f"{name}_{number}"] = field

    def understand(self, dcc: Dcc, standard: Instrument) -> Understanding:
        """By the fields that are right, so that the preview follows them even while another is wrong."""
        self.is_valid()
        given = self.cleaned_data if self.is_bound else {}
        answers = {
            group.name: Answer(
                given.get(f"states_{number}", ""),
                given.get(f"nominal_{number}"),
                given.get(f"frequency_{number}", ""),
            )
            for number, group in enumerate(self.groups)
        }
        understood = understand(
            dcc,
            standard,
            nominal=given.get("nominal"),
            states=given.get("states", ""),
            function=given.get("function", ""),
            answers=answers,
        )
        self._offer_meanings(understood.groups)
        return understood

    def _offer_meanings(self, groups: Sequence[ResultGroup]) -> None:
        """Words each choice with the true value that follows from it."""
        self.groups = groups
        for number, group in enumerate(groups):
            self.fields[f"states_{number}"].widget.choices = [*_meanings(group), (LEFT_OUT, "Leave it out")]

    def quantities(self) -> list[tuple[ResultGroup, list[forms.BoundField]]]:
        """Each quantity with the fields that ask about it."""
        quantities = []
        for number, group in enumerate(self.groups):
            names = [f"{name}_{number}" for name in AnswerForm.base_fields]
            quantities.append((group, [self[name] for name in names if name in self.fields]))
        return quantities

    def about_the_certificate(self) -> list[forms.BoundField]:
        return [self[name] for name in DigitalForm.base_fields if not self[name].is_hidden]
