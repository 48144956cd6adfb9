from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from labcal.accounts.http import SignedIn
from labcal.certificates.corrections import CorrectionForm, correct_reading, curves_of
from labcal.certificates.models import Status
from labcal.certificates.selectors import certificates_for
from labcal.common.access import CUSTOMER, STAFF, allow
from labcal.common.errors import Refused


@allow(STAFF, CUSTOMER)
def correct(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(certificates_for(request.user), pk=pk)
    curves = curves_of(certificate) if certificate.status == Status.VALID else []
    form = CorrectionForm(request.GET or None, user=request.user, curves=curves)
    corrected = None
    if curves and form.is_valid():
        try:
            corrected = correct_reading(
                certificate=certificate, decimal_mark=form.user_mark, **form.cleaned_data
            )
        except Refused as refusal:
            form.add_error("reading", str(refusal))
    page = {"certificate": certificate, "curves": curves, "form": form, "corrected": corrected}
    return render(request, "certificates/correct.html", {"title": "Correct a reading", **page})
