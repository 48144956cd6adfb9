from django.urls import path

from labcal.common.api import Collection, Member, VersionedSerializer
from labcal.equipment import filters, forms, services
from labcal.equipment.models import Instrument


class InstrumentSerializer(VersionedSerializer):
    class Meta:
        model = Instrument
        fields = ["id", "version", "customer", *forms.IDENTITY, "due_on"]
        validators: list[object] = []  # the service checks the serial number

    def get_uniqueness_extra_kwargs(self, *arguments: object, **keywords: object) -> tuple[dict, dict]:
        return {}, {}


class Instruments(Collection):
    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters.InstrumentFilter
    create = services.create_instrument


class OneInstrument(Member):
    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    update, keyword = services.update_instrument, "instrument"


urlpatterns = [
    path("instruments/", Instruments.as_view(), name="instruments"),
    path("instruments/<int:pk>/", OneInstrument.as_view(), name="instrument"),
]
