"""The calculator's forms, which clean to a request."""

from typing import Any

from django import forms

from labcal.budgets.figures import RULES
from labcal.common.forms import NumberField, PageForm, UnitField
from labcal.importers.numbers import NumberError, read_number
from procedures.gum.inputs import DIVISORS

KINDS = {
    "u": "Standard uncertainty u",
    "U": "Expanded U, with k",
    **{name: f"Half-width, {name}" for name in DIVISORS},
    "s": "s, with n",
}


def _numbers(data: dict[str, Any], *names: str) -> dict[str, float]:
    return {name: float(data[name]) for name in names if data[name]}


class InputForm(PageForm):
    name = forms.CharField(max_length=100)
    unit = UnitField(required=False)
    value = forms.CharField(label="Value, or readings", widget=forms.Textarea({"rows": 1}))
    size = NumberField(label="Uncertainty", unit_from="unit", difference=True, required=False, minimum=0)
    kind = forms.ChoiceField(label="Given as", choices=list(KINDS.items()), initial="u")
    factor = NumberField(label="k or n", required=False)
    dof = NumberField(label="Degrees of freedom", required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        try:
            values = [
                float(read_number(line, unit=data["unit"], decimal_mark=self.user_mark).value)
                for line in data["value"].splitlines()
                if line.strip()
            ]
        except NumberError as error:
            raise forms.ValidationError({"value": str(error)}) from error
        entry: dict[str, Any] = {"readings": values} if len(values) > 1 else {"value": values[0]}
        if data["size"]:
            kind, size = data["kind"], float(data["size"])
            entry.update({"distribution": kind, "half_width": size} if kind in DIVISORS else {kind: size})
            if kind == "s" and len(values) == 1:
                entry["mean"] = entry.pop("value")
        if data["factor"]:
            entry["n" if data["kind"] == "s" else "k"] = float(data["factor"])
        return {"name": data["name"], "entry": {**entry, **_numbers(data, "dof"), "unit": data["unit"]}}


class BudgetForm(PageForm):
    model = forms.CharField(label="Equation", help_text="Such as R = V / I.")
    unit = UnitField(label="Unit of the result", required=False)
    k = NumberField(label="Coverage factor k", required=False, help_text="2 if this and p are empty.")
    p = NumberField(label="Or probability p", required=False, help_text="Such as 95 %.")
    rule = forms.ChoiceField(label="Decision rule", choices=[("", "None"), *RULES.items()], required=False)
    lower = NumberField(label="Lower limit", unit_from="unit", required=False)
    upper = NumberField(label="Upper limit", unit_from="unit", required=False)
    in_tolerance_probability = NumberField(label="In-tolerance probability", required=False)
    correlations = forms.CharField(
        widget=forms.Textarea({"rows": 2}), required=False, help_text="A pair a line: a b 0.5"
    )
    simultaneous = forms.CharField(
        label="Readings taken in sets", required=False, help_text="Their names: V I"
    )
    monte_carlo = forms.BooleanField(label="Check by Monte Carlo", required=False)

    def clean_correlations(self) -> list[list[Any]]:
        lines = [line.split() for line in self.cleaned_data["correlations"].splitlines() if line.strip()]
        try:
            return [[a, b, float(read_number(r, decimal_mark=self.user_mark).value)] for a, b, r in lines]
        except ValueError as error:
            raise forms.ValidationError("Write two names and a coefficient on each line.") from error

    def request(self) -> dict[str, Any]:
        data = self.cleaned_data
        limits = _numbers(data, "lower", "upper", "in_tolerance_probability")
        return {
            **{name: data[name] for name in ("model", "unit", "correlations")},
            "simultaneous": [data["simultaneous"].split()] if data["simultaneous"] else None,
            "coverage": _numbers(data, "k", "p"),
            "conformity": {"rule": data["rule"], **limits} if data["rule"] or limits else None,
            "monte_carlo": {"histogram": True} if data["monte_carlo"] else None,
        }
