"""What an issued certificate is made from."""

import base64
import json

from django.urls import reverse

from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Session
from labcal.calibrations.record import Record
from labcal.calibrations.upgrade import upgraded
from labcal.certificates.amendments import changes_between
from labcal.certificates.layouts import Design, design_of, layout_for
from labcal.certificates.models import Certificate
from labcal.certificates.snapshot_data import (
    Change,
    DraftData,
    LaboratoryData,
    SnapshotData,
    StoredSnapshot,
    WordingData,
)
from labcal.certificates.wording import wording_in

FORMAT = 3
MEANING = "Reviewed and approved for issue"
FROZEN = "froze its snapshot"


def profile_of(laboratory: Laboratory) -> LaboratoryData:
    return {
        "name": laboratory.name,
        "address": laboratory.address,
        "contact": laboratory.contact,
        "country": laboratory.country,
        "accreditation": laboratory.accreditation,
        "paper_size": laboratory.paper_size,
        "logo": base64.b64encode(laboratory.logo.content).decode() if laboratory.logo else "",
    }


def draft(record: Record, laboratory: Laboratory, replaces: Certificate | None = None) -> DraftData:
    data: DraftData = {
        "format": FORMAT,
        "laboratory": profile_of(laboratory),
        "wording": wording_in(record["language"]).to_json(),
        "layout": design_of(layout_for(record), laboratory.notation).to_json(),
        "calibration": record,
    }
    if replaces:
        data["amendment"] = {"replaces": replaces.number, "changes": changes_between(load(replaces), data)}
    return data


def replaced_by(session: Session) -> Certificate | None:
    """The certificate that this calibration amends, if any."""
    return session.amends.certificate if session.amends else None


def issued(
    certificate: Certificate, record: Record, laboratory: Laboratory, *, approver: str, site: str
) -> SnapshotData:
    address = (laboratory.public_address or site).rstrip("/")
    return {
        **draft(record, laboratory, certificate.replaces),
        "number": certificate.number,
        "sequence": certificate.sequence,
        "issued_on": str(certificate.issued_on),
        "approved_by": approver,
        "meaning": MEANING,
        "verify_url": address + reverse("certificates:public", args=[certificate.public_token]),
    }


def _as_change(stored: Change | str) -> Change:
    if isinstance(stored, str):
        return {"what": "", "which": "", "before": "", "now": stored}
    return stored


def load(certificate: Certificate) -> SnapshotData:
    """Its snapshot in the present shape, whichever format it was stored in."""
    stored: StoredSnapshot = json.loads(certificate.snapshot.text)
    english: WordingData = {"language": "en", "decimal_mark": ".", "phrases": {}}
    data: SnapshotData = {
        "format": stored["format"],
        "laboratory": stored["laboratory"],
        "wording": stored.get("wording", english),
        "layout": stored.get("layout", Design().to_json()),
        "calibration": upgraded(stored["calibration"]),
        "number": stored["number"],
        "sequence": stored["sequence"],
        "issued_on": stored["issued_on"],
        "approved_by": stored["approved_by"],
        "meaning": stored["meaning"],
        "verify_url": stored["verify_url"],
    }
    if amendment := stored.get("amendment"):
        changes = [_as_change(change) for change in amendment["changes"]]
        data["amendment"] = {"replaces": amendment["replaces"], "changes": changes}
    return data
