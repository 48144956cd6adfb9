from functools import partial

from django.http import Http404, HttpResponse
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, allow
from labcal.common.forms import form_page
from labcal.methods import selectors, services
from labcal.methods.forms import AmbientLimitsForm
from procedures.catalog.declaration import Procedure


def procedure_or_404(key: str) -> Procedure:
    try:
        return selectors.procedure(key)
    except LookupError as error:
        raise Http404 from error


@allow(MANAGER)
def limits(request: SignedIn, key: str) -> HttpResponse:
    procedure = procedure_or_404(key)
    return form_page(
        request,
        AmbientLimitsForm,
        partial(services.set_ambient_limits, actor=request.user, procedure=key),
        title=f"Ambient limits: {procedure.title}",
        intro=(
            "Conditions outside these limits postpone the work. A calibration is on site when it names a place"
            " of the work. Budgets take the temperature that was recorded, whatever the limits are."
        ),
        then=reverse("methods:procedures"),
        procedure=procedure,
    )
