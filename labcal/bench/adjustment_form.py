from typing import Unpack

from django import forms
from django.template.defaultfilters import pluralize

from labcal.calibrations.models import Session
from labcal.calibrations.record import PointRecord
from labcal.calibrations.services.adjusting import points_by_function
from labcal.common.forms import FormOptions, PageForm, Posted


def _failures(points: list[PointRecord]) -> int:
    return sum("fail" in point["verdict"] for point in points)


def _label(function: str, points: list[PointRecord]) -> str:
    label = f"{function}: {len(points)} point{pluralize(len(points))}"
    return f"{label}, {_failures(points)} failed" if _failures(points) else label


class AdjustmentForm(PageForm):
    adjustment = forms.CharField(
        label="Adjustment or repair made", widget=forms.Textarea, help_text="The certificate prints this."
    )
    functions = forms.MultipleChoiceField(label="Measure again as left", widget=forms.CheckboxSelectMultiple)
    others_unaffected = forms.BooleanField(
        label="The adjustment cannot have changed the other functions", required=False
    )

    def __init__(self, *posted: Posted, session: Session, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        by_function = points_by_function(session)
        functions = self.fields["functions"]
        assert isinstance(functions, forms.MultipleChoiceField)
        functions.choices = [(function, _label(function, points)) for function, points in by_function.items()]
        failed = [function for function, points in by_function.items() if _failures(points)]
        self.initial = {"adjustment": session.adjustment, "functions": failed or list(by_function)}
        if len(by_function) == 1:
            self.fields["others_unaffected"].widget = forms.HiddenInput()
