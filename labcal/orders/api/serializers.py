from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labcal.common.access import STAFF, holds
from labcal.common.api.serializers import serializer_of
from labcal.orders import columns, selectors
from labcal.orders.models import (
    CalibrationRequest,
    Dispatch,
    Item,
    ItemState,
    Order,
    OutsideCertificate,
    Photo,
    Question,
)


def _ids(source: str | None = None) -> serializers.Field:
    """Of a list of records that is no relation of the model."""
    return serializers.ListField(
        child=serializers.PrimaryKeyRelatedField(read_only=True, pk_field=serializers.IntegerField()),
        source=source,
    )


IDS = {"type": "array", "items": {"type": "integer"}}
PHOTO = serializer_of(Photo, url=serializers.HyperlinkedIdentityField("api:photo"))
QUESTION = serializer_of(Question, "item", "text", "asked_at", "answer", "answered_at")
OUTSIDE_CERTIFICATE = serializer_of(
    OutsideCertificate,
    *("instrument", "item", "number", "issuer", "calibrated_on", "due_on", "failed", "withdrawn"),
    file_url=serializers.HyperlinkedIdentityField("api:outside_file"),
)
DISPATCH = serializer_of(
    Dispatch,
    *("order", "dispatched_on", "carrier", "tracking", "address", "items"),
    number=serializers.CharField(),
    pdf_url=serializers.HyperlinkedIdentityField("api:delivery_note"),
    certificates_url=serializers.HyperlinkedIdentityField("api:dispatch_certificates"),
)
REQUEST = serializer_of(
    CalibrationRequest,
    *("customer", "reference", "wanted_by", "note", "asked_on", "order", "closed_because"),
    state=serializers.ChoiceField(["open", "booked-in", "closed"]),
    instruments=_ids("own_instruments"),
)
ABOUT_AN_ORDER = ("version", "customer", "reference", "received_on", "return_by", "note")


class OrderItemSerializer(serializers.ModelSerializer):
    FOR_STAFF = ("technician", "calibrations", "capability")

    number = serializers.CharField()
    state = serializers.ChoiceField(ItemState.choices)
    late = serializers.BooleanField(source="is_late")
    description = serializers.CharField()
    serial = serializers.CharField()
    asset_number = serializers.CharField()
    outcome = serializers.CharField()
    calibrations = _ids()
    certificates = _ids()
    outside_certificates = OUTSIDE_CERTIFICATE(source="certificates_from_elsewhere", many=True)
    photos = PHOTO(many=True)
    questions = QUESTION(many=True)

    class Meta:
        model = Item
        fields = [
            *("id", "version", "number", "order", "state", "return_by", "late"),
            *("instrument", "description", "serial", "asset_number", "condition", "accessories", "photos"),
            *("accredited", "decision_rule", "interval_months", "may_adjust", "capability", "technician"),
            *("questions", "subcontractor", "subcontracted_on", "removal_reason", "outcome"),
            *("calibrations", "certificates", "outside_certificates", "dispatch", "closed_on"),
        ]

    def to_representation(self, item: Item) -> dict[str, object]:
        shown = super().to_representation(item)
        if holds(self.context["request"].user, STAFF):
            return shown
        return {name: value for name, value in shown.items() if name not in self.FOR_STAFF}


class OrderSerializer(serializers.ModelSerializer):
    number = serializers.CharField()
    progress = serializers.SerializerMethodField()

    class Meta:
        model = Order
        fields = ["id", "number", *ABOUT_AN_ORDER, "progress"]

    def get_progress(self, order: Order) -> str:
        return columns.progress(order)


class WholeOrderSerializer(serializers.ModelSerializer):
    number = serializers.CharField()
    items = serializers.SerializerMethodField()
    dispatches = DISPATCH(many=True)

    class Meta:
        model = Order
        fields = ["id", "number", *ABOUT_AN_ORDER, "items", "dispatches"]

    @extend_schema_field(OrderItemSerializer(many=True))
    def get_items(self, order: Order) -> object:
        own = selectors.items_for(self.context["request"].user).filter(order=order)
        items = selectors.with_details(selectors.with_outcomes(own))
        return OrderItemSerializer(items, many=True, context=self.context).data
