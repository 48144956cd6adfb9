"""The calculator's forms taken together: from what was typed to a request, and refusals back to fields."""

from collections import defaultdict
from typing import TYPE_CHECKING

from django.http import QueryDict

from labcal.budgets.answers import Answer
from labcal.budgets.forms import CorrelationsForm, EquationForm, InputForm, MonteCarloForm
from labcal.common.forms import PageForm
from procedures.gum import RequestError
from procedures.gum.model import parse_model
from procedures.requests import evaluate_model

if TYPE_CHECKING:
    from labcal.accounts.models import User

MAX_INPUTS = 60  # each sends up to fifteen fields, and Django takes a thousand


class Calculator:
    def __init__(self, data: QueryDict | None, user: "User") -> None:
        self.model = EquationForm(data, user=user)
        self.correlations = CorrelationsForm(data, user=user)
        self.monte_carlo = MonteCarloForm(data, user=user, prefix="monte_carlo")
        self.request: dict[str, object] = {}
        self.refusal = ""
        posted = data.getlist("names")[:MAX_INPUTS] if data else []
        self.used = self._names(posted) if data else []
        self.inputs: dict[str, InputForm] = {}
        for name in dict.fromkeys([*self.used, *posted]):
            prefix = f"input-{name}"
            typed = data if name in posted else None
            row = InputForm(typed, user=user, prefix=prefix)
            # A row that left the equation keeps what was typed in it, in case the name comes back.
            has_a_value = any(
                row[field].value() for field in ("value", "mean", "readings", "re", "magnitude")
            )
            if name in self.used or has_a_value:
                self.inputs[name] = row

    def _names(self, posted: list[str]) -> list[str]:
        """The names in the equation. While it cannot be read, the rows that were posted stay."""
        try:
            names = parse_model(self.model["model"].value() or "").names
            if len(names) > MAX_INPUTS:
                raise RequestError(
                    "model", f"This page takes {MAX_INPUTS} inputs; `labcal budget` takes more."
                )
        except RequestError as error:
            if "model" not in self.model.errors:
                self._show(error)
            return posted
        return list(names)

    @property
    def sections(self) -> list[tuple[str, PageForm, bool]]:
        """The folded parts of the page: each one's heading, its form, and whether it is open."""
        named = (
            ("Correlations", self.correlations, "correlations"),
            ("Monte Carlo", self.monte_carlo, "wanted"),
        )
        return [(heading, form, bool(form.errors or form[main].value())) for heading, form, main in named]

    @property
    def has_errors(self) -> bool:
        return any(form.errors for form in self._forms())

    def _forms(self) -> list[PageForm]:
        return [
            self.model,
            self.correlations,
            self.monte_carlo,
            *(self.inputs[name] for name in self.used if name in self.inputs),
        ]

    def result(self) -> Answer | None:
        """None when a row is still to be filled in, or when the forms now show what is wrong."""
        if not all(form.is_valid() for form in self._forms()):
            return None
        rows = {name: self.inputs[name] for name in self.used}
        sets = defaultdict(list)
        for name, row in rows.items():
            if row.cleaned_data["kind"] == "readings" and row.cleaned_data["together"]:
                sets[row.cleaned_data["together"]].append(name)
        self.request = {
            **self.model.part(),
            "inputs": {name: row.part() for name, row in rows.items()},
            "simultaneous": list(sets.values()),
            **self.correlations.part(),
            **self.monte_carlo.part(),
        }
        try:
            return evaluate_model(self.request).to_json()
        except RequestError as error:
            self._show(error)
            return None

    def _show(self, error: RequestError) -> None:
        """Puts the engine's refusal at the field that it concerns, and at the top of the page."""
        head, *rest = error.field.split(".")
        of_sections: dict[str, PageForm] = {
            "correlations": self.correlations,
            "monte_carlo": self.monte_carlo,
        }
        form = of_sections.get(head, self.model)
        self.refusal = error.message
        if head == "outputs":
            rest = []  # an output's name is not that of a field
        if head == "inputs" and rest:
            form = self.inputs[rest[0]]
            self.refusal = f"{rest.pop(0)}: {error.message}"
        if len(rest) == 2 and rest[1] == "u":  # of a part of a complex input
            rest = [f"u_{rest[0]}"]
        field = next((name for name in (*rest, head) if name in form.fields), None)
        form.add_error(field, error.message)
        if field:
            self.refusal = f"{form[field].label}: {self.refusal}"
