"""A standard's certificate from a spreadsheet, and back into one, in the API."""

from dataclasses import asdict

from django import forms
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER, STAFF
from labcal.common.api.bodies import validated
from labcal.common.api.schema import body_of
from labcal.common.api.views import ApiView, Handler, documented, endpoint
from labcal.common.errors import Refused
from labcal.common.spreadsheets import FORMATS
from labcal.equipment.api import CERTIFICATE
from labcal.equipment.certificate_forms import CertificateForm
from labcal.equipment.models import StandardCertificate
from labcal.equipment.selectors import standards
from labcal.onboarding import value_export
from labcal.onboarding.certificate_forms import TableForm
from labcal.onboarding.value_import import add_from_sheet, read_values
from procedures.gum import checks


class TableBody(TableForm):
    columns = forms.JSONField(
        required=False, help_text="By a column's name, the field that it holds, or ignore."
    )
    keep = forms.BooleanField(required=False, help_text="Without it this is a preview.")

    def clean_columns(self) -> dict[str, str]:
        columns = self.cleaned_data["columns"] or {}
        if not isinstance(columns, dict) or not all(isinstance(field, str) for field in columns.values()):
            raise forms.ValidationError('Give an object such as {"Remarks": "ignore"}.')
        return columns


@documented(
    TableBody,
    dict,
    "Add a certificate from a spreadsheet or from pasted rows: all values or none",
    **body_of(CertificateForm)["properties"],
)
def import_certificate(view: ApiView, request: Request, pk: int) -> Response:
    standard = view.get_object()
    given = dict(checks.mapping(request.data, ""))
    certificate_fields = {name: given.pop(name) for name in CertificateForm.base_fields if name in given}
    options = validated(TableBody, given)
    keep = options.pop("keep")
    sheet = read_values(user=view.actor, **options)
    names = [column.name for column in sheet.columns]
    if strays := [name for name in options["columns"] if name not in names]:
        raise Refused(f"There is no column “{strays[0]}”, only {', '.join(names)}.", "columns")
    answer: dict[str, object] = {
        "columns": {column.name: column.field for column in sheet.columns},
        "values": [{"line": row.line, **row.fields} for row in sheet.rows if row.fields],
        "errors": [asdict(fault) for fault in sheet.faults],
        "warnings": sheet.warnings,
        "imported": False,
    }
    if not keep:
        return Response(answer)
    added = add_from_sheet(
        actor=view.actor, standard=standard, sheet=sheet, **validated(CertificateForm, certificate_fields)
    )
    return Response({**answer, "imported": True, "certificate": CERTIFICATE(added).data})


def _exporting(export: Handler, summary: str) -> Handler:
    format = OpenApiParameter("export", str, enum=FORMATS, default="xlsx")

    @extend_schema(summary=summary, parameters=[format], responses={(200, "*/*"): bytes})
    def get(view: ApiView, request: Request, pk: int) -> HttpResponseBase:
        return export(view.get_object(), format=request.GET.get("export", "xlsx"), decimal_mark=".")

    return get


urlpatterns = [
    endpoint(
        "standards/<int:pk>/certificates/import/",
        "import_certificate",
        MANAGER,
        standards(),
        slow=True,
        post=import_certificate,
    ),
    endpoint(
        "standards/<int:pk>/certificates/points/",
        "certified_points",
        MANAGER,
        standards(),
        get=_exporting(value_export.export_points, "The last certificate's points, to fill in"),
    ),
    endpoint(
        "standards/certificates/<int:pk>/values/",
        "certified_values",
        STAFF,
        StandardCertificate.objects,
        get=_exporting(value_export.export_values, "A certificate's values as a spreadsheet"),
    ),
]
