import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.csrf import csrf_exempt

from labcal.certificates import snapshots
from labcal.certificates.models import Certificate
from labcal.common.access import public


@public
@csrf_exempt  # it changes nothing
def public_check(request: HttpRequest, token: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, public_token=token)
    page = {
        "title": f"Certificate {certificate}",
        "certificate": certificate,
        "issuer": snapshots.load(certificate)["laboratory"]["name"],
    }
    if upload := request.FILES.get("file"):
        page["checked"] = True
        page["same"] = certificate.files.filter(sha256=hashlib.sha256(upload.read()).hexdigest()).exists()
    return render(request, "certificates/public.html", page)
