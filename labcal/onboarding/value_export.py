"""A certificate's values, or its points to fill in, as a spreadsheet that imports again."""

from collections.abc import Sequence
from decimal import Decimal

from django.http import HttpResponse

from labcal.common.errors import Refused
from labcal.common.fields import in_format
from labcal.common.spreadsheets import FORMATS, export
from labcal.equipment.last_certificate import last_points
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.onboarding.value_columns import FIELDS, RESULTS, WORDS

ORDER = (
    "function",
    "variant",
    "direction",
    "unit",
    "range",
    "nominal",
    "frequency",
    "frequency_to",
    "value",
    "error",
    "correction",
    "U",
    "k",
    "probability",
    "dof",
    "limit",
    "as_found",
    "temperature",
)
UNITS = {"frequency": " (Hz)", "frequency_to": " (Hz)", "temperature": " (°C)"}


def _cell(value: CertifiedValue, field: str, format: str, decimal_mark: str) -> str | bool | Decimal:
    if field in RESULTS and field != value.states:
        return ""
    text = value.value if field in RESULTS else getattr(value, field)
    if field in WORDS or not text:
        return text
    # A workbook's numbers would lose their trailing zeros, which say how far a value is known.
    return Decimal(text) if (format, decimal_mark) == ("csv", ".") else in_format(text, decimal_mark)


def _download(values: Sequence[CertifiedValue], name: str, format: str, decimal_mark: str) -> HttpResponse:
    if format not in FORMATS:
        raise Refused(f"Export as {' or '.join(FORMATS)}.", "export")
    stated = {value.states for value in values} or RESULTS
    fields = [field for field in ORDER if field in stated or field not in RESULTS]
    if any(value.before_adjustment for value in values):
        fields.append("before_adjustment")
    headings = [FIELDS[field][0] + UNITS.get(field, "") for field in fields]
    rows = [[_cell(value, field, format, decimal_mark) for field in fields] for value in values]
    return export([headings, *rows], name=name, format=format)


def export_values(certificate: StandardCertificate, *, format: str, decimal_mark: str) -> HttpResponse:
    name = f"{certificate.standard.serial} {certificate.number} values"
    return _download(list(certificate.values.all()), name, format, decimal_mark)


def export_points(standard: Instrument, *, format: str, decimal_mark: str) -> HttpResponse:
    points = [CertifiedValue(**point) for point in last_points(standard)]
    return _download(points, f"{standard.serial} points", format, decimal_mark)
