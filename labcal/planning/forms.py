"""What each page and call may be asked for. Every field has a default."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Unpack

from django import forms
from django.utils import timezone

from labcal.accounts.models import DecisionRule, User
from labcal.common.fields import NumberField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.methods.selectors import available_procedures
from procedures.planning.capability import USUALLY_IN_TOLERANCE
from procedures.planning.intervals import USUAL_CONFIDENCE, USUAL_TARGET


class ProbabilityField(NumberField):
    """Cleans to decimal text."""

    def __init__(self, label: str, usual: float) -> None:
        super().__init__(label=label, initial=f"{100 * usual:g} %")

    def validate(self, value: str) -> None:
        super().validate(value)
        if not Decimal("0.01") <= Decimal(value) <= Decimal("0.9999"):
            raise forms.ValidationError("Write it like 95 % or 0.95: from 1 % to 99.99 %.")


class QueryForm(PageForm):
    @classmethod
    def of_query(cls, query: Mapping[str, str], user: User | None) -> "QueryForm":
        """A field that the query leaves out has its default."""
        defaults = {field.name: field.value() for field in cls(user=user)}
        return cls({name: query.get(name, default) for name, default in defaults.items()}, user=user)


class CapabilityForm(QueryForm):
    on = forms.DateField(initial=timezone.localdate)
    procedure = forms.CharField(required=False, help_text="Its key. By default the best suited.")
    decision_rule = forms.ChoiceField(
        choices=[("", "That of the type"), *DecisionRule.choices], required=False
    )
    in_tolerance = ProbabilityField("Share that arrives in tolerance", USUALLY_IN_TOLERANCE)

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        offered = [(procedure.key, procedure.title) for procedure in available_procedures()]
        self.fields["procedure"] = forms.ChoiceField(
            choices=[("", "The best suited"), *offered], required=False
        )


class IntervalForm(QueryForm):
    days = forms.IntegerField(label="Interval to test, in days", min_value=1, max_value=7305, required=False)
    target = ProbabilityField("Target in tolerance", USUAL_TARGET)
    confidence = ProbabilityField("Confidence for a change", USUAL_CONFIDENCE)


class PerformanceForm(QueryForm):
    months = forms.IntegerField(min_value=1, max_value=120, initial=12)
