"""A reading corrected by the curve of an issued certificate."""

from typing import Unpack

from django import forms

from labcal.budgets.curves import Corrected, CurveRecord, corrected, limits_of
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.common.errors import Refused
from labcal.common.fields import NumberTextField
from labcal.common.forms import FormOptions, PageForm, Posted
from labcal.parsing.numbers import NumberError, read_number
from procedures.references.quantity import number_text


class ReadingForm(PageForm):
    curve = forms.IntegerField(
        min_value=1, required=False, help_text="Counted from 1. Needed if there are several."
    )
    reading = NumberTextField(max_length=100, help_text="In the curve's unit, unless it has its own: 750 mV.")


def _choice(curve: CurveRecord) -> str:
    less_zero = ", less the zero" if curve["less_zero"] else ""
    return f"{curve['label']} (in {curve['unit']}{less_zero})"


class CorrectionForm(ReadingForm):
    """The form on the page, where the curve is chosen from a list."""

    def __init__(self, *posted: Posted, curves: list[CurveRecord], **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        choices = [(number, _choice(curve)) for number, curve in enumerate(curves, 1)]
        self.fields["curve"] = forms.TypedChoiceField(label="Function and range", choices=choices, coerce=int)


def curves_of(certificate: Certificate) -> list[CurveRecord]:
    return snapshots.load(certificate)["calibration"].get("curves", [])


def _chosen(certificate: Certificate, number: int | None) -> CurveRecord:
    curves = curves_of(certificate)
    if not curves:
        raise Refused("This certificate has no correction curve.")
    if number is None and len(curves) == 1:
        return curves[0]
    if number is None or not 1 <= number <= len(curves):
        listed = "; ".join(f"{place} for {curve['label']}" for place, curve in enumerate(curves, 1))
        raise Refused(f"Choose the curve: {listed}.", "curve")
    return curves[number - 1]


def correct_reading(
    *, certificate: Certificate, reading: str, curve: int | None = None, decimal_mark: str = "."
) -> Corrected:
    """`curve` counts from 1. The caller has made sure that the user may see the certificate."""
    if certificate.status != Status.VALID:
        raise Refused(f"This certificate is {certificate.status}, so its corrections must not be used.")
    chosen = _chosen(certificate, curve)
    try:
        value = read_number(reading, unit=chosen["unit"], decimal_mark=decimal_mark).value
    except NumberError as error:
        raise Refused(str(error), "reading") from None
    low, high = limits_of(chosen)
    if not low <= value <= high:
        span = f"{number_text(low)} to {number_text(high)} {chosen['unit']}".replace("-", "−")
        raise Refused(f"The curve for {chosen['label']} takes readings from {span.strip()}.", "reading")
    return corrected(chosen, value)
