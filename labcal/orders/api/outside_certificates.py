from django_filters import FilterSet

from labcal.common.access import EVERY_ROLE, METROLOGY
from labcal.common.api.views import action_handler, create_handler, download_handler, endpoint, list_handler
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm
from labcal.common.lists import IdFilter
from labcal.equipment.models import Instrument
from labcal.orders.api.serializers import OUTSIDE_CERTIFICATE
from labcal.orders.forms import OutsideCertificateForm
from labcal.orders.selectors import outside_certificates_for
from labcal.orders.services.outside_certificates import attach_certificate, withdraw_certificate


class OutsideCertificateFilter(FilterSet):
    instrument = IdFilter()


urlpatterns = [
    endpoint(
        "instruments/<int:pk>/outside-certificates/",
        "attach_outside",
        METROLOGY,
        Instrument.objects,
        post=create_handler(attach_certificate, OutsideCertificateForm, OUTSIDE_CERTIFICATE, on="instrument"),
    ),
    endpoint(
        "outside-certificates/",
        "outside_certificates",
        EVERY_ROLE,
        outside_certificates_for,
        filters=OutsideCertificateFilter,
        get=list_handler(OUTSIDE_CERTIFICATE),
    ),
    endpoint(
        "outside-certificates/<int:pk>/file/",
        "outside_file",
        EVERY_ROLE,
        outside_certificates_for,
        get=download_handler(lambda certificate: download_stored(certificate.file), "Its file, as it came"),
    ),
    endpoint(
        "outside-certificates/<int:pk>/withdraw/",
        "withdraw_outside",
        METROLOGY,
        outside_certificates_for,
        post=action_handler(withdraw_certificate, ReasonForm, OUTSIDE_CERTIFICATE, on="certificate"),
    ),
]
