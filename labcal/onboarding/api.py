from dataclasses import asdict

from django.forms import BooleanField, CharField, JSONField
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER
from labcal.common.api.bodies import validated
from labcal.common.api.views import ApiView, documented, endpoint
from labcal.common.errors import Refused
from labcal.common.forms import UploadForm
from labcal.equipment.api import CERTIFICATE
from labcal.equipment.selectors import standards
from labcal.importers.dcc import read_dcc
from labcal.jobs.api import JOB
from labcal.onboarding import certificate_api, digital, forms, headings, services
from labcal.onboarding.dcc_forms import AnswerForm, DigitalForm
from labcal.onboarding.dcc_quantities import Answer
from labcal.onboarding.sheets import open_sheet
from procedures.gum import RequestError, checks


class SpreadsheetForm(UploadForm):
    kind = forms.RowsForm.base_fields["kind"]
    date_order = forms.RowsForm.base_fields["date_order"]
    encoding = forms.RowsForm.base_fields["encoding"]
    decimal_mark = forms.RowsForm.base_fields["decimal_mark"]
    skip_hidden = forms.RowsForm.base_fields["skip_hidden"]
    sheet = CharField(required=False)
    keep = BooleanField(required=False, help_text="Without it this is a preview.")
    as_job = BooleanField(
        required=False, help_text="With `keep`: answer 202 with a job, and do not wait for the import."
    )


class DccForm(UploadForm, DigitalForm):
    quantities = JSONField(
        required=False,
        help_text="By a quantity's name, its `states` (which may be indication or ignore), `nominal` and `frequency`.",
    )


@documented(SpreadsheetForm, dict, "Import customers, instruments or standards, if every row passes")
def spreadsheet(view: ApiView, request: Request) -> Response:
    given = validated(SpreadsheetForm, request.data)
    sheet = open_sheet(given.pop("file")[1], sheet=given.pop("sheet"), encoding=given.pop("encoding"))
    if given.pop("skip_hidden"):
        sheet = sheet.without_hidden_rows()
    fields = headings.fields_for(given["kind"], sheet.headings)
    keep = given.pop("keep")
    as_job = given.pop("as_job")
    outcome = services.import_rows(
        actor=view.actor, sheet=sheet, fields=fields, keep=keep and not as_job, **given
    )
    if keep and as_job and not outcome.errors:
        job = services.start_import(actor=view.actor, kind=given["kind"], checked=outcome)
        answer = view.respond(JOB, job, 202)
        answer.data = {**answer.data, "warnings": outcome.warnings}
        return answer
    return Response(
        {
            "rows": len(outcome.rows),
            "imported": keep and not outcome.errors,
            "ignored": [heading for heading, name in zip(sheet.headings, fields, strict=True) if not name],
            "errors": [{"line": line, "message": error} for line, _, error in outcome.errors],
            "warnings": outcome.warnings,
        }
    )


def _answers(quantities: object) -> dict[str, Answer]:
    answers = {}
    for name, answer in checks.mapping(quantities or {}, "quantities").items():
        try:
            answers[name] = Answer(**validated(AnswerForm, answer))
        except (Refused, RequestError) as error:
            raise Refused(f"“{name}”: {error.message}", "quantities") from error
    return answers


@documented(
    DccForm, CERTIFICATE, "Add from a DCC. The answer also has `warnings` and `signatures`", status=201
)
def add_from_dcc(view: ApiView, request: Request, pk: int) -> Response:
    standard = view.get_object()
    given = validated(DccForm, request.data)
    for_all = {name: given.pop(name) for name in ("nominal", "states", "function")}
    dcc = read_dcc(given["file"][1])
    answers = _answers(given.pop("quantities"))
    # Clients of the first release send a “Correction” with no answer, and get the right value.
    understood = digital.understand(dcc, standard, answers=answers, trusts_wording=True, **for_all)
    added = digital.add_from_dcc(actor=view.actor, standard=standard, understood=understood, **given)
    signatures = [asdict(signature) for signature in dcc.signatures]
    return Response(
        {**CERTIFICATE(added).data, "warnings": understood.warnings, "signatures": signatures}, 201
    )


urlpatterns = [
    endpoint("import/", "spreadsheet", MANAGER, post=spreadsheet),
    endpoint("standards/<int:pk>/dcc/", "add_from_dcc", MANAGER, standards(), post=add_from_dcc),
    *certificate_api.urlpatterns,
]
