from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER, METROLOGY, STAFF
from labcal.common.api.bodies import validated, validated_rows
from labcal.common.api.schema import body_of
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    documented,
    download_handler,
    endpoint,
    list_handler,
    update_handler,
)
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm, RecordForm
from labcal.equipment import filters, forms, selectors, services
from labcal.equipment.certificate_forms import (
    CertificateForm,
    DoubtForm,
    ScanForm,
    SpecificationForm,
    ValueForm,
)
from labcal.equipment.characteristic_forms import CharacteristicForm
from labcal.equipment.models import (
    CertifiedValue,
    Characteristic,
    Event,
    Instrument,
    StandardCertificate,
    TransferStep,
)
from labcal.equipment.own_specification_api import own_specification
from procedures.gum import checks

VALUE = serializer_of(CertifiedValue, *ValueForm.base_fields, "before_adjustment")
CERTIFICATE = serializer_of(
    StandardCertificate,
    "standard",
    *CertificateForm.Meta.fields,
    "issued_here",
    "withdrawn",
    "discontinued",
    "doubted_because_of",
    values=VALUE(many=True),
)
CHARACTERISTIC = serializer_of(Characteristic, *CharacteristicForm.base_fields)
EVENT = serializer_of(Event, *forms.EventForm.Meta.fields)
STEP = serializer_of(TransferStep, "version", *forms.TransferStepForm.Meta.fields)
SUMMARY = ("version", "customer", *forms.IDENTITY, "due_on", "may_interpolate")
INSTRUMENT = serializer_of(Instrument, *SUMMARY, status=serializers.CharField())
WHOLE = serializer_of(
    Instrument,
    *SUMMARY,
    name="WholeInstrument",
    characteristics=CHARACTERISTIC(many=True),
    events=EVENT(many=True),
    standard_certificates=CERTIFICATE(many=True),
)


class OwnerOptionalForm(RecordForm):
    """Without a customer it is one of the laboratory's standards."""

    class Meta(forms.InstrumentForm.Meta):
        fields = [*forms.InstrumentForm.Meta.fields, "may_interpolate"]


@documented(
    CertificateForm,
    CERTIFICATE,
    "Add a certificate",
    status=201,
    values={"type": "array", "items": body_of(ValueForm)},
)
def add_certificate(view: ApiView, request: Request, pk: int) -> Response:
    standard = view.get_object()
    given = dict(checks.mapping(request.data, ""))
    values = validated_rows(ValueForm, given.pop("values", []), "values")
    added = services.add_certificate(
        actor=view.actor, standard=standard, values=values, **validated(CertificateForm, given)
    )
    return view.respond(CERTIFICATE, added, 201)


urlpatterns = [
    endpoint(
        "instruments/",
        "instruments",
        STAFF,
        Instrument.objects,
        filters=filters.InstrumentFilter,
        get=list_handler(INSTRUMENT, lambda view: selectors.with_status(view.get_queryset())),
        post=create_handler(services.create_instrument, OwnerOptionalForm, WHOLE),
    ),
    endpoint(
        "standards/",
        "standards",
        STAFF,
        selectors.standards(),
        filters=filters.EquipmentFilter,
        get=list_handler(INSTRUMENT, lambda view: selectors.with_status(view.get_queryset())),
    ),
    endpoint(
        "instruments/<int:pk>/",
        "instrument",
        STAFF,
        Instrument.objects.prefetch_related("standard_certificates__values"),
        get=detail_handler(WHOLE),
        patch=update_handler(services.update_instrument, OwnerOptionalForm, WHOLE, on="instrument"),
    ),
    endpoint(
        "instruments/<int:pk>/transfer/",
        "new_owner",
        METROLOGY,
        Instrument.objects,
        post=action_handler(services.transfer_instrument, forms.NewOwnerForm, WHOLE, on="instrument"),
    ),
    own_specification,
    endpoint(
        "instruments/<int:pk>/characteristics/",
        "characteristics",
        METROLOGY,
        Instrument.objects,
        post=create_handler(services.add_characteristic, CharacteristicForm, CHARACTERISTIC, on="instrument"),
    ),
    endpoint(
        "characteristics/<int:pk>/",
        "characteristic",
        METROLOGY,
        Characteristic.objects,
        delete=action_handler(services.remove_characteristic, None, None, on="characteristic"),
    ),
    endpoint(
        "instruments/<int:pk>/events/",
        "events",
        METROLOGY,
        Instrument.objects,
        post=create_handler(services.record_event, forms.EventForm, EVENT, on="instrument"),
    ),
    endpoint(
        "standards/<int:pk>/certificates/",
        "standard_certificates",
        MANAGER,
        selectors.standards(),
        post=add_certificate,
    ),
    endpoint(
        "standards/certificates/<int:pk>/withdraw/",
        "withdraw_standard_certificate",
        MANAGER,
        StandardCertificate.objects.filter(issued_here=False),
        post=action_handler(services.withdraw_certificate, ReasonForm, WHOLE, on="certificate"),
    ),
    endpoint(
        "standards/certificates/<int:pk>/specification/",
        "state_specification",
        MANAGER,
        StandardCertificate.objects,
        post=action_handler(services.state_specification, SpecificationForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "standards/certificates/<int:pk>/discontinue/",
        "discontinue",
        MANAGER,
        StandardCertificate.objects,
        post=action_handler(services.discontinue_functions, ReasonForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "standards/certificates/<int:pk>/clear-doubt/",
        "clear_doubt",
        MANAGER,
        StandardCertificate.objects,
        post=action_handler(services.clear_doubt, DoubtForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "standards/certificates/<int:pk>/scan/",
        "scan",
        STAFF,
        StandardCertificate.objects,
        get=download_handler(
            lambda certificate: download_stored(certificate.file), "The scanned certificate"
        ),
        post=action_handler(services.attach_scan, ScanForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "transfers/",
        "transfers",
        METROLOGY,
        TransferStep.objects,
        get=list_handler(STEP),
        post=create_handler(services.add_transfer_step, forms.TransferStepForm, STEP),
    ),
    endpoint(
        "transfers/<int:pk>/",
        "transfer",
        METROLOGY,
        TransferStep.objects,
        get=detail_handler(STEP),
        patch=update_handler(services.update_transfer_step, forms.TransferStepForm, STEP, on="step"),
    ),
]
