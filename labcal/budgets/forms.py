"""The calculator's forms. Each gives its part of a request; the engine judges the whole."""

import re
from decimal import Decimal
from typing import NamedTuple, Unpack

from django import forms

from labcal.budgets.figures import RULES
from labcal.common.fields import NumberField, QuantityField, UnitField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.parsing.numbers import NumberError, read_number, read_unit
from procedures.gum import limits, units
from procedures.gum.complex_inputs import PARTS, UNKNOWN_PHASE
from procedures.gum.inputs import DIVISORS


class Kind(NamedTuple):
    """A way to give an input."""

    label: str
    needed: tuple[str, ...]  # the names of its fields
    optional: tuple[str, ...] = ()


KINDS = {
    "expanded": Kind("U and k", ("value", "U", "k"), ("dof",)),
    "standard": Kind("Standard u", ("value", "u"), ("dof",)),
    **{shape: Kind(shape.capitalize(), ("value", "half_width"), ("dof",)) for shape in DIVISORS},
    "readings": Kind("Readings", ("readings",), ("together",)),
    "summary": Kind("Mean, s and n", ("mean", "s", "n")),
    "exact": Kind("Exact", ("value",)),
    "cartesian": Kind("Re and Im", ("re", "u_re", "im", "u_im")),
    "polar": Kind("Magnitude, phase", ("magnitude", "u_magnitude", "phase", "u_phase")),
    "ring": Kind("Ring (any phase)", ("magnitude",)),
    "disk": Kind("Disk (any phase)", ("magnitude",)),
}


def _numbers(form: forms.BaseForm, *names: str) -> dict[str, float]:
    """Those of these fields that are filled in."""
    data = form.cleaned_data
    return {name: float(data[name]) for name in names if data.get(name) not in ("", None)}


class EquationForm(PageForm):
    TOLERANCE = ("lower", "upper", "in_tolerance_probability")

    model = forms.CharField(
        label="Equation",
        max_length=limits.MODEL_LENGTH,
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
        help_text=(
            "Such as R = V / I. Use + - * / ^, pi, sqrt, exp, log, log10, abs, sin, atan2…, and re, im, arg and"
            " conj of a complex quantity. Put ; between equations."
        ),
    )
    unit = UnitField(label="Unit of the result", required=False)
    outputs = forms.CharField(
        label="Or several results", required=False, help_text="Each with its unit: R Ω; X Ω; phi deg"
    )
    title = forms.CharField(label="Title for exports", required=False, max_length=200)
    k = NumberField(label="Coverage factor k", required=False, help_text="2 if neither k nor p is given.")
    p = NumberField(label="Or coverage probability p", required=False, help_text="Such as 95 %.")
    distribution = forms.ChoiceField(
        label="Find k from p with",
        choices=[("normal", "Student's t"), ("rectangular", "A rectangular result")],
    )
    rounding = forms.ChoiceField(label="Round U", choices=[("up", "Up"), ("nearest", "To the nearest")])
    minimum_U = NumberField(label="Smallest U (CMC)", unit_from="unit", difference=True, required=False)
    rule = forms.ChoiceField(
        label="Decision rule", choices=[("", "No statement of conformity"), *RULES.items()], required=False
    )
    lower = NumberField(label="Lower tolerance limit", unit_from="unit", required=False)
    upper = NumberField(label="Upper tolerance limit", unit_from="unit", required=False)
    in_tolerance_probability = NumberField(
        label="In-tolerance probability", required=False, help_text="For the global risk."
    )

    def clean_outputs(self) -> dict[str, str]:
        outputs = {}
        for entry in filter(str.strip, re.split("[;,]", self.cleaned_data["outputs"])):
            name, *unit = entry.split(maxsplit=1)
            if name in outputs:
                raise forms.ValidationError(f"“{name[:60]}” is listed twice.")
            try:
                outputs[name] = read_unit("".join(unit))
            except NumberError as error:
                raise forms.ValidationError(f"{name[:60]}: {error}") from None
        return outputs

    def clean(self) -> dict[str, object]:
        if _numbers(self, *self.TOLERANCE) and self.cleaned_data.get("rule") == "":
            self.add_error(
                "rule", "Choose a decision rule, or leave the tolerance limits and the probability empty."
            )
        return self.cleaned_data

    def part(self) -> dict[str, object]:
        data = self.cleaned_data
        part = {name: data[name] for name in ("model", "unit", "rounding")} | _numbers(self, "minimum_U")
        if data["outputs"]:
            part["outputs"] = data["outputs"]
        part["coverage"] = {**_numbers(self, "k", "p"), "distribution": data["distribution"]}
        if data["rule"]:
            part["conformity"] = {**_numbers(self, *self.TOLERANCE), "rule": data["rule"]}
        return part


class InputForm(PageForm):
    kind = forms.ChoiceField(label="Given as", choices=[(key, kind.label) for key, kind in KINDS.items()])
    unit = UnitField(required=False)
    value = NumberField(unit_from="unit", required=False)
    mean = NumberField(unit_from="unit", required=False)
    u = QuantityField(label="Standard u", required=False)
    U = QuantityField(label="Expanded U", required=False)
    half_width = QuantityField(label="Limits ±", required=False)
    s = NumberField(label="Std deviation s", unit_from="unit", difference=True, required=False)
    re = NumberField(label="Real part", unit_from="unit", required=False)
    u_re = NumberField(label="u of Re", unit_from="unit", required=False)
    im = NumberField(label="Imaginary part", unit_from="unit", required=False)
    u_im = NumberField(label="u of Im", unit_from="unit", required=False)
    magnitude = NumberField(unit_from="unit", required=False, minimum=0)
    u_magnitude = NumberField(label="u of the magnitude", unit_from="unit", required=False)
    phase = NumberField(unit="deg", required=False)
    u_phase = NumberField(label="u of the phase", unit="deg", required=False)
    k = NumberField(label="k", required=False)
    n = forms.IntegerField(label="Readings n", required=False)
    dof = NumberField(label="Degrees of freedom", required=False)
    together = forms.ChoiceField(
        label="Simultaneous set", choices=[("", "None"), *((name, name) for name in "ABC")], required=False
    )
    source = forms.CharField(required=False, max_length=300)
    readings = forms.CharField(
        widget=forms.Textarea,
        required=False,
        help_text="Enter each on its own line, or paste them from a spreadsheet.",
    )

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        for name, field in self.fields.items():
            kinds = [key for key, kind in KINDS.items() if name in kind.needed + kind.optional]
            if kinds:
                field.widget.attrs["data-kinds"] = " ".join(kinds)

    def clean(self) -> dict[str, object]:
        data = self.cleaned_data
        if "kind" not in data or "unit" not in data:
            return data
        _, needed, optional = KINDS[data["kind"]]
        for name in [name for name in self.errors if name not in (*needed, *optional, "source")]:
            del self.errors[name]  # left over from another way of giving the input, and now out of sight
        for name in needed:
            if name in self.errors:
                continue
            try:
                if data[name] in ("", None):
                    self.add_error(name, "This is needed.")
                elif name == "readings":
                    data[name] = self._readings(data[name], data["unit"])
                elif name in ("u", "U", "half_width"):
                    data[name] = self._spread(data[name].value, data[name].unit)
            except (NumberError, units.UnitError) as error:
                self.add_error(name, str(error))
        return data

    def _readings(self, text: str, unit: str) -> list[float]:
        cells = [cell for cell in re.split(r"[\r\n\t;]|, ", text) if cell.strip()]
        cells = cells if len(cells) > 1 else text.split()
        return [float(read_number(cell, unit=unit, decimal_mark=self.user_mark).value) for cell in cells]

    def _spread(self, size: Decimal, typed_unit: str) -> Decimal:
        """An uncertainty or a half-width, in the input's unit."""
        unit = self.cleaned_data["unit"]
        value = abs(Decimal(self.cleaned_data.get("value") or 0))
        # 0.1 % is of the value, unless the input is itself in such a unit, or is a relative correction of 0.
        is_ratio = units.compatible(unit, "") and (unit or not value)
        if typed_unit and units.compatible(typed_unit, "") and not is_ratio:
            if not value:
                raise NumberError(f"{typed_unit} of a value of 0 is nothing. Give it in {unit}.")
            return units.convert(size, typed_unit, "") * value
        return units.convert(size, typed_unit or unit, unit, difference=True)

    def part(self) -> dict[str, object]:
        data = self.cleaned_data
        _, needed, optional = KINDS[data["kind"]]
        part = {"unit": data["unit"], "source": data["source"]}
        if data["kind"] == "readings":
            return {**part, "readings": data["readings"]}
        if data["kind"] in UNKNOWN_PHASE:
            return {**part, data["kind"]: float(data["magnitude"])}
        if data["kind"] in PARTS:
            parts: dict[str, dict[str, float | str]] = {
                name: {"value": float(data[name]), "u": float(data[f"u_{name}"])}
                for name in PARTS[data["kind"]]
            }
            if "phase" in parts:
                parts["phase"]["unit"] = "deg"
            return part | parts
        shape = {"distribution": data["kind"]} if data["kind"] in DIVISORS else {}
        return {**part, **shape, **_numbers(self, *needed, *optional)}


class CorrelationsForm(PageForm):
    correlations = forms.CharField(
        widget=forms.Textarea,
        required=False,
        help_text="Enter each pair on its own line, with its coefficient: V I 0.5, or g.re g.im 0.1",
    )

    def clean_correlations(self) -> list[list[str | float]]:
        pairs: list[list[str | float]] = []
        for line in filter(str.strip, self.cleaned_data["correlations"].splitlines()):
            try:
                a, b, r = (word.rstrip(",;") for word in line.split())
                pairs.append([a, b, float(read_number(r, decimal_mark=self.user_mark).value)])
            except (ValueError, NumberError):
                raise forms.ValidationError(f"“{line[:60]}” is not two names and a coefficient.") from None
        return pairs

    def part(self) -> dict[str, object]:
        return {"correlations": self.cleaned_data["correlations"]}


class MonteCarloForm(PageForm):
    wanted = forms.BooleanField(label="Check the budget by Monte Carlo", required=False)
    trials = NumberField(required=False, help_text="If empty, until the result is stable.")
    seed = forms.IntegerField(required=False)
    p = NumberField(label="Probability of the interval", required=False, help_text="95 % if empty.")
    interval = forms.ChoiceField(choices=[("symmetric", "Symmetric"), ("shortest", "Shortest")])

    def part(self) -> dict[str, object]:
        data = self.cleaned_data
        options = {**_numbers(self, "trials", "p"), "seed": data["seed"], "interval": data["interval"]}
        return {"monte_carlo": {**options, "histogram": True}} if data["wanted"] else {}
