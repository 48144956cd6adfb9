"""A layout's draft certificate as pictures of its pages."""

import base64
import io
import threading

from django.db.models import QuerySet

from labcal.accounts.models import Laboratory
from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, State
from labcal.calibrations.selectors import sessions
from labcal.certificates import pdf, snapshots
from labcal.certificates.example import example_record
from labcal.certificates.layouts import Design
from labcal.certificates.models import Layout

MOST_POINTS = 40
MOST_PAGES = 6
CALIBRATIONS_OFFERED = 8
PIXELS_PER_POINT = 1.6
_ONE_AT_A_TIME = threading.Lock()  # PDFium is not safe to share between threads


def calibrations_to_try(layout: Layout) -> QuerySet[Session]:
    """The latest that are complete, and that the layout would be used for."""
    complete = sessions().filter(state__in=[State.SUBMITTED, State.ISSUED])
    if layout.customer_id:
        complete = complete.filter(instrument__customer=layout.customer_id)
    elif kind := layout.instrument_type:
        complete = complete.filter(instrument__maker__iexact=kind.maker, instrument__model__iexact=kind.model)
    return complete[:CALIBRATIONS_OFFERED]


def _pictures(document: bytes) -> list[str]:
    import pypdfium2  # slow to load

    pictures = []
    with _ONE_AT_A_TIME, pypdfium2.PdfDocument(document) as pages:
        for number in range(min(len(pages), MOST_PAGES)):
            content = io.BytesIO()
            pages[number].render(scale=PIXELS_PER_POINT).to_pil().save(content, "PNG", compress_level=1)
            pictures.append(base64.b64encode(content.getvalue()).decode())
    return pictures


def preview_pages(design: Design, session: Session | None) -> list[str]:
    """Each a PNG in Base64. Without a calibration, an example stands in."""
    laboratory = Laboratory.current()
    record = record_of(session) if session else example_record(laboratory.language)
    record["points"] = record["points"][:MOST_POINTS]
    draft = snapshots.draft(record, laboratory)
    draft["layout"] = design.to_json()
    return _pictures(pdf.certificate(draft))
