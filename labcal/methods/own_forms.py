"""The editor of a laboratory's own procedure."""

import json
import re

from django import forms

from labcal.accounts.models import User
from labcal.common.fields import NumberField, UnitField, in_format
from labcal.common.forms import PageForm, Posted
from labcal.equipment.models import DIRECTIONS
from labcal.methods.models import OwnProcedure
from labcal.parsing.numbers import NumberError, read_number, read_unit
from procedures.catalog import own
from procedures.catalog.figures import CHARACTERISTICS
from procedures.catalog.own_definition import DISTRIBUTIONS
from procedures.gum import limits

UNIT_HELP = "If empty, the unit of the result. Enter 1 for a pure number."


class HeadForm(PageForm):
    title = forms.CharField(max_length=100)
    quantity = forms.CharField(max_length=100, help_text="As the accredited scope names it.")
    unit = UnitField(label="Unit of the result", required=False)
    states = forms.ChoiceField(label="The result is", choices=list(own.STATES.items()))
    test_level_unit = UnitField(
        label="Unit of the test level",
        required=False,
        help_text="If each point has one, such as a current in A.",
    )
    acclimatisation = NumberField(unit="h", required=False, minimum=0)
    equation = forms.CharField(
        widget=forms.Textarea({"rows": 2}),
        help_text="Such as R = ratio * R_s. Put ; between equations. polar(magnitude, phase) is a complex number.",
    )
    summary = forms.CharField(label="Summary for the certificate", widget=forms.Textarea, required=False)
    checklist = forms.CharField(
        widget=forms.Textarea, required=False, help_text="Enter each check on its own line."
    )

    def __init__(self, *posted: Posted, user: User | None, instance: OwnProcedure | None = None) -> None:
        self.instance = instance
        initial = None
        if instance:
            initial = {**instance.definition, "checklist": "\n".join(instance.definition["checklist"])}
        super().__init__(*posted, user=user, initial=initial)

    def clean_checklist(self) -> list[str]:
        return [line.strip() for line in self.cleaned_data["checklist"].splitlines() if line.strip()]


class SampleForm(PageForm):
    """A row with sample numbers, which a definition holds with spaces between them."""

    SERIES: tuple[str, ...] = ()

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> object:
        initial = super().get_initial_for_field(field, field_name)
        if isinstance(initial, str) and field_name in self.SERIES:
            return in_format("; ".join(initial.split()), self.user_mark)
        return initial

    def unit_in(self, field: str) -> str:
        text = self.cleaned_data[field]
        try:
            return text if text == own.PURE else read_unit(text)
        except NumberError as error:
            raise forms.ValidationError(str(error)) from error

    def series_in(self, field: str) -> str:
        try:
            texts = filter(str.strip, re.split(r"[;\t\n]", self.cleaned_data[field]))
            return " ".join(f"{read_number(text, decimal_mark=self.user_mark).value:f}" for text in texts)
        except NumberError as error:
            raise forms.ValidationError(str(error)) from error


class InputForm(SampleForm):
    SERIES = ("values",)

    name = forms.CharField(label="Name in the equation", max_length=60)
    label = forms.CharField(label="Description", max_length=100)
    source = forms.ChoiceField(label="Comes from", choices=list(own.SOURCES.items()), initial="readings")
    unit = forms.CharField(required=False, help_text=UNIT_HELP)
    role = forms.CharField(
        label="Which standard",
        required=False,
        max_length=60,
        help_text="Such as Reference. Leave it empty for the item itself.",
    )
    characteristic = forms.ChoiceField(
        choices=[
            ("", "None"),
            *((name, characteristic.label) for name, characteristic in CHARACTERISTICS.items()),
        ],
        required=False,
    )
    values = forms.CharField(
        label="Value", help_text="The fixed value, or else a sample for the trial. Put ; between readings."
    )
    size = NumberField(label="u, or half-width", required=False, minimum=0)
    distribution = forms.ChoiceField(
        choices=list(DISTRIBUTIONS.items()), initial="normal", help_text="Of a fixed input or a limit."
    )

    def clean_unit(self) -> str:
        return self.unit_in("unit")

    def clean_values(self) -> str:
        return self.series_in("values")


class ResultForm(PageForm):
    name = forms.CharField(
        label="Name in the equation",
        max_length=50,
        help_text="A further result of each point. The last equation not listed here gives the main result.",
    )
    label = forms.CharField(label="Description", max_length=100)
    unit = UnitField(required=False, help_text="Empty is a pure number.")


class FitForm(SampleForm):
    SERIES = ("x", "y")
    SAMPLE_HELP = "A column from a spreadsheet, or numbers with ; between them."

    name = forms.CharField(label="Name in the equation", max_length=50, help_text="b gives b0, b1, b2…")
    label = forms.CharField(label="Description", max_length=100, help_text="Of its table at the bench.")
    degree = forms.ChoiceField(
        choices=[(str(degree), str(degree)) for degree in range(limits.FIT_DEGREE + 1)], initial="1"
    )
    origin = NumberField(required=False, help_text="The x that the coefficients refer to. 0 if empty.")
    x_label = forms.CharField(label="Heading of x", max_length=100)
    x_unit = forms.CharField(label="Unit of x", required=False, help_text=UNIT_HELP)
    u_x = NumberField(label="u of every x", required=False, minimum=0)
    y_label = forms.CharField(label="Heading of y", max_length=100)
    y_unit = forms.CharField(label="Unit of y", required=False, help_text=UNIT_HELP)
    u_y = NumberField(
        label="u of every y", required=False, minimum=0, help_text="If empty, from the residuals."
    )
    x = forms.CharField(label="Sample x", widget=forms.Textarea({"rows": 2}), help_text=SAMPLE_HELP)
    y = forms.CharField(label="Sample y", widget=forms.Textarea({"rows": 2}), help_text=SAMPLE_HELP)

    def clean_x_unit(self) -> str:
        return self.unit_in("x_unit")

    def clean_y_unit(self) -> str:
        return self.unit_in("y_unit")

    def clean_x(self) -> str:
        return self.series_in("x")

    def clean_y(self) -> str:
        return self.series_in("y")


class ConditionForm(PageForm):
    label = forms.CharField(label="Condition", max_length=100)
    unit = UnitField(required=False)
    nominal = NumberField(label="Nominal value", unit_from="unit", required=False)
    tolerance = NumberField(label="Tolerance ±", unit_from="unit", difference=True, required=False, minimum=0)


class StandardForm(PageForm):
    role = forms.CharField(label="Which standard", max_length=60, help_text="As the inputs name it.")
    function = forms.CharField(max_length=60, required=False, help_text="Such as DC current.")
    direction = forms.ChoiceField(choices=[("", "Either"), *DIRECTIONS], required=False)
    unit = UnitField(required=False, help_text="Of its figures. Empty is a pure number.")
    level = forms.CharField(
        max_length=100,
        required=False,
        help_text="A number such as 0.1, or an expression: nominal * test_level.",
    )
    range = NumberField(
        unit_from="unit", required=False, help_text="If empty, the lowest that holds the level."
    )


class CorrelationForm(PageForm):
    first = forms.CharField(label="Input", max_length=60)
    second = forms.CharField(label="With input", max_length=60)
    r = NumberField(label="Correlation coefficient", minimum=-1)


ROWS: dict[str, type[PageForm]] = {
    "inputs": InputForm,
    "fits": FitForm,
    "results": ResultForm,
    "standards": StandardForm,
    "correlations": CorrelationForm,
    "conditions": ConditionForm,
}


class ImportForm(PageForm):
    definition = forms.FileField(label="An exported procedure")

    def clean_definition(self) -> object:
        try:
            return json.loads(self.cleaned_data["definition"].read(2**20))
        except (ValueError, RecursionError) as error:
            raise forms.ValidationError(f"This is not an exported procedure: {error}.") from error
