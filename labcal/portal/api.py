from rest_framework import serializers

from labcal.common.access import CUSTOMER
from labcal.common.api.views import (
    endpoint,
    list_handler,
)
from labcal.equipment.models import Instrument
from labcal.portal import columns
from labcal.portal.filters import OwnInstrumentFilter
from labcal.portal.selectors import instruments_of


class OwnInstrumentSerializer(serializers.ModelSerializer):
    status = serializers.SerializerMethodField()

    class Meta:
        model = Instrument
        fields = ["id", "description", "maker", "model", "serial", "asset_number", "due_on", "status"]

    def get_status(self, instrument: Instrument) -> str:
        return str(columns.STATUS.of(instrument))


urlpatterns = [
    endpoint(
        "your-instruments/",
        "your_instruments",
        CUSTOMER,
        instruments_of,
        filters=OwnInstrumentFilter,
        get=list_handler(OwnInstrumentSerializer),
    ),
]
