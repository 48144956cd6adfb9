"""The steps of a calibration that pages and API both offer, by their name in an address."""

from typing import Any

from labcal.calibrations.services import review

WITH_REASON: dict[str, tuple[Any, str]] = {
    "return": (review.return_to_draft, "Return to the technician"),
    "postpone": (review.postpone, "Postpone"),
    "cancel": (review.cancel, "Cancel the calibration"),
    "reject": (review.reject, "Close with a negative outcome"),
}
AT_ONCE: dict[str, tuple[Any, str]] = {
    "submit": (review.submit, "Submitted for review."),
    "resume": (review.resume, "Resumed."),
    "refresh": (review.refresh_submission, "This is the record as it now stands."),
}
