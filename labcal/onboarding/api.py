from django.forms import BooleanField, CharField
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER
from labcal.common.api.bodies import through
from labcal.common.api.views import (
    ApiView,
    creating,
    endpoint,
    takes,
)
from labcal.common.forms import UploadForm
from labcal.equipment.api import CERTIFICATE
from labcal.equipment.selectors import standards
from labcal.onboarding import digital, forms, headings, services
from labcal.onboarding.sheets import open_sheet


class SpreadsheetForm(UploadForm):
    kind = forms.RowsForm.base_fields["kind"]
    date_order = forms.RowsForm.base_fields["date_order"]
    encoding = forms.RowsForm.base_fields["encoding"]
    sheet = CharField(required=False)
    keep = BooleanField(required=False, help_text="Without it this is a preview.")


class DccForm(UploadForm, forms.DigitalForm):
    pass


@takes(SpreadsheetForm, dict, "Import customers, instruments or standards: all rows or none")
def spreadsheet(view: ApiView, request: Request) -> Response:
    given = through(SpreadsheetForm, request.data)
    sheet = open_sheet(given.pop("file")[1], sheet=given.pop("sheet"), encoding=given.pop("encoding"))
    fields = headings.fields_for(given["kind"], sheet.headings)
    outcome = services.import_rows(actor=view.actor, sheet=sheet, fields=fields, **given)
    return Response(
        {
            "rows": len(outcome.rows),
            "imported": given["keep"] and not outcome.errors,
            "ignored": [heading for heading, name in zip(sheet.headings, fields, strict=True) if not name],
            "errors": [{"line": line, "message": error} for line, _, error in outcome.errors],
        }
    )


urlpatterns = [
    endpoint("import/", "spreadsheet", MANAGER, post=spreadsheet),
    endpoint(
        "standards/<int:pk>/dcc/",
        "add_from_dcc",
        MANAGER,
        standards(),
        post=creating(digital.add_from_dcc, DccForm, CERTIFICATE, on="standard"),
    ),
]
