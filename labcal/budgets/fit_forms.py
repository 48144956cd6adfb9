"""The form of a fit: points as a spreadsheet copies them, and what to predict."""

import re
from typing import Unpack

from django import forms

from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.parsing.numbers import NumberError, read_number
from procedures.gum import RequestError, limits

MOST_POINTS = 2000
STARTS_AS_A_NUMBER = re.compile(r"[-+−]?[.,]?\d")
COLUMNS = {
    "x y": "x, y",
    "x y u_y": "x, y, u(y)",
    "x y u_x u_y": "x, y, u(x), u(y)",
    "x u_x y u_y": "x, u(x), y, u(y)",
}


def _lines(text: str) -> list[tuple[int, str]]:
    return [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]


def _cells(line: str, decimal_mark: str | None) -> list[str]:
    """A comma separates cells only where it cannot be a decimal sign."""
    line = line.rstrip()
    for separator in ("\t", ";", "±", ", "):
        if separator in line:
            return [cell.strip() for cell in line.split(separator)]
    words = line.split()
    is_csv = len(words) == 1 and "." in line and decimal_mark != ","
    return line.split(",") if is_csv else words


class FitForm(PageForm):
    points = forms.CharField(
        strip=False,
        widget=forms.Textarea({"rows": 10, "spellcheck": "false"}),
        help_text=(
            "Enter each point on its own line, or paste them from a spreadsheet. A first line of headings names"
            " the axes."
        ),
    )
    columns = forms.ChoiceField(choices=list(COLUMNS.items()))
    degree = forms.IntegerField(
        initial=1, min_value=0, max_value=limits.FIT_DEGREE, help_text="1 fits a straight line."
    )
    x_unit = UnitField(label="Unit of x", required=False)
    y_unit = UnitField(label="Unit of y", required=False)
    origin = NumberField(
        unit_from="x_unit", required=False, help_text="The x that the coefficients refer to. 0 if empty."
    )
    u_x = NumberField(label="u of every x", unit_from="x_unit", difference=True, required=False)
    u_y = NumberField(
        label="u of every y",
        unit_from="y_unit",
        difference=True,
        required=False,
        help_text="Without any u of y, it comes from the residuals.",
    )
    k = NumberField(label="Coverage factor k", required=False, help_text="2 if neither k nor p is given.")
    p = NumberField(label="Or coverage probability p", required=False, help_text="Such as 95 %.")
    title = forms.CharField(label="Title for exports", required=False, max_length=200)
    at = forms.CharField(
        label="Find y at these x",
        widget=forms.Textarea({"rows": 2}),
        required=False,
        help_text="Enter each on its own line, with its standard uncertainty if it has one: 30, or 30 ± 0.1.",
    )
    from_y = forms.CharField(
        label="Find x from these y",
        widget=forms.Textarea({"rows": 2}),
        required=False,
        help_text="Enter each on its own line, with the standard uncertainty of that reading: 10.5 ± 0.5.",
    )

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        self.headings: dict[str, str] = {}

    def _number(self, text: str, column: str) -> float:
        unit = self.cleaned_data[f"{column[-1]}_unit"]
        read = read_number(text, unit=unit, decimal_mark=self.user_mark, difference=column.startswith("u_"))
        return float(read.value)

    def _points(self) -> dict[str, list[float]]:
        names = self.cleaned_data["columns"].split()
        lines = _lines(self.cleaned_data["points"])
        first_cells = _cells(lines[0][1], self.user_mark) if lines else []
        if first_cells and not any(STARTS_AS_A_NUMBER.match(cell) for cell in first_cells):
            self.headings = dict(zip(names, first_cells, strict=False))
            del lines[0]
        if len(lines) > MOST_POINTS:
            raise NumberError(f"This page takes {MOST_POINTS} points; `labcal budget` takes more.")
        columns: dict[str, list[float]] = {name: [] for name in names}
        for number, line in lines:
            cells = _cells(line, self.user_mark)
            if len(cells) != len(names):
                expected = COLUMNS[self.cleaned_data["columns"]]
                raise NumberError(
                    f"Line {number} does not have the {len(names)} columns {expected}, but {len(cells)}."
                )
            for name, cell in zip(names, cells, strict=True):
                try:
                    columns[name].append(self._number(cell, name))
                except NumberError as error:
                    raise NumberError(f"Line {number}, {name}: {error}") from None
        return columns

    def _predictions(self, field: str, given: str, wanted: str) -> dict[str, dict[str, float]]:
        predictions = {}
        for count, (number, line) in enumerate(_lines(self.cleaned_data[field]), 1):
            value, *u = re.split(r"\t|;|±|\+/?-", line.strip(), maxsplit=1)
            try:
                spread = {"u": self._number(u[0].strip(), f"u_{given}")} if u else {}
                predictions[f"{wanted}{count}"] = {"value": self._number(value.strip(), given), **spread}
            except NumberError as error:
                self.add_error(field, f"Line {number}: {error}")
        return predictions

    def clean(self) -> dict[str, object]:
        data = self.cleaned_data
        if self.errors:
            return data
        try:
            data["points"] = self._points()
        except NumberError as error:
            raise forms.ValidationError({"points": str(error)}) from None
        for name in ("u_x", "u_y"):
            if data[name] and name in data["points"]:
                self.add_error(name, "The points have a column for this. Give it in one place.")
        predictions = {
            "at": self._predictions("at", "x", "y"),
            "from_y": self._predictions("from_y", "y", "x"),
        }
        return data | predictions

    def request(self) -> dict[str, object]:
        data = self.cleaned_data
        stated = {name: float(data[name]) for name in ("origin", "u_x", "u_y") if data[name]}
        named = {name: data[name] for name in ("degree", "x_unit", "y_unit", "at", "from_y")}
        coverage = {name: float(data[name]) for name in ("k", "p") if data[name]}
        return {"fit": {**data["points"], **stated, **named}, "coverage": coverage}

    def show(self, error: RequestError) -> None:
        """Puts the engine's refusal at the field that it concerns."""
        path = error.field.split(".")
        name = path[1] if len(path) > 1 else "p"
        is_a_column = name in self.cleaned_data["columns"].split()
        self.add_error(name if name in self.fields and not is_a_column else "points", error.message)
