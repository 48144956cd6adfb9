"""The steps of a calibration that pages and API both offer, by their name in an address."""

from collections.abc import Callable

from labcal.calibrations.models import Session
from labcal.calibrations.services import points, review

Service = Callable[..., Session]

# Each with the title of its page.
WITH_REASON: dict[str, tuple[Service, str]] = {
    "return": (review.return_to_draft, "Return to the technician"),
    "postpone": (review.postpone, "Postpone"),
    "cancel": (review.cancel, "Cancel the calibration"),
    "reject": (review.reject, "Close with a negative outcome"),
}
EFFECTS = {
    "return": "It becomes a draft again, and shows your reason.",
    "postpone": "It keeps its readings, and can be resumed.",
    "cancel": "Its readings are kept, but it cannot be opened again. No certificate is issued.",
    "reject": (
        "Choose this if the item cannot be calibrated. The customer gets a protocol with your reason, and no"
        " certificate."
    ),
}
# Each with the message that follows it.
AT_ONCE: dict[str, tuple[Service, str]] = {
    "submit": (review.submit, "Submitted for review."),
    "resume": (review.resume, "Resumed."),
    "refresh": (review.refresh_submission, "This is the record as it now stands."),
    "measure-again": (points.measure_rest_again, "The points to measure as left are at the end of the grid."),
    "unaffected": (points.declare_rest_unaffected, "They are declared unaffected by the adjustment."),
}
