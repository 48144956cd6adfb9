"""The API's route for a corrected reading."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.certificates.corrections import ReadingForm, correct_reading
from labcal.certificates.selectors import certificates_for
from labcal.common.access import EVERY_ROLE
from labcal.common.api.bodies import validated
from labcal.common.api.views import ApiView, documented, endpoint


class CorrectedSerializer(serializers.Serializer):
    reading = serializers.CharField()
    correction = serializers.CharField()
    value = serializers.CharField()
    U = serializers.CharField()
    k = serializers.CharField()
    unit = serializers.CharField()
    statement = serializers.CharField()
    extrapolated = serializers.BooleanField(help_text="The reading lies outside the calibrated points.")


@documented(ReadingForm, CorrectedSerializer, "Correct a reading by the certificate's curve")
def correct(view: ApiView, request: Request, pk: int) -> Response:
    certificate = view.get_object()
    return view.respond(
        CorrectedSerializer, correct_reading(certificate=certificate, **validated(ReadingForm, request.data))
    )


urlpatterns = [
    endpoint("certificates/<int:pk>/correct/", "correct", EVERY_ROLE, certificates_for, post=correct)
]
