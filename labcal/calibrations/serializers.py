"""A calibration as the API gives it."""

from rest_framework import serializers

from labcal.calibrations import assembly
from labcal.calibrations.models import Session

SUMMARY = (
    "version",
    "instrument",
    "procedure",
    "technician",
    "state",
    "state_reason",
    "measured_on",
    "amends",
)


class CalibrationSerializer(serializers.ModelSerializer):
    digest = serializers.SerializerMethodField(help_text="Names the submitted record, for its approval.")
    record = serializers.SerializerMethodField(
        help_text="The set-up, points, readings, budgets and objections."
    )

    class Meta:
        model = Session
        fields = ["id", *SUMMARY, "digest", "record"]

    def get_digest(self, session: Session) -> str | None:
        submission = assembly.submission_of(session)
        return submission.digest if submission else None

    def get_record(self, session: Session) -> dict:
        return dict(assembly.record_of(session))
