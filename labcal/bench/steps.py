"""The steps of a calibration that pages and API both offer, by their name in an address."""

from typing import Any

from labcal.calibrations.services import points, review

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
    "measure-again": (points.measure_rest_again, "The points to measure as left are at the end of the grid."),
    "unaffected": (points.declare_rest_unaffected, "They are declared unaffected by the adjustment."),
}
