"""What an issued certificate is made from."""

import base64
import json
from dataclasses import asdict
from typing import Any

from django.urls import reverse

from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Session
from labcal.calibrations.record import Record
from labcal.calibrations.upgrade import upgraded
from labcal.certificates.amendments import changes_between
from labcal.certificates.layouts import Design, design_of, layout_for
from labcal.certificates.models import Certificate
from labcal.certificates.wording import wording_in

FORMAT = 3
MEANING = "Reviewed and approved for issue"
FROZEN = "froze its snapshot"
Data = dict[str, Any]


def profile_of(laboratory: Laboratory) -> dict[str, str]:
    profile = {
        name: getattr(laboratory, name)
        for name in ("name", "address", "contact", "country", "accreditation", "paper_size")
    }
    profile["logo"] = base64.b64encode(laboratory.logo.content).decode() if laboratory.logo else ""
    return profile


def draft(record: Record, laboratory: Laboratory, replaces: Certificate | None = None) -> Data:
    data: Data = {
        "format": FORMAT,
        "laboratory": profile_of(laboratory),
        "wording": asdict(wording_in(record["language"])),
        "layout": asdict(design_of(layout_for(record), laboratory.notation)),
        "calibration": record,
    }
    if replaces:
        old = load(replaces)
        heads = (old["laboratory"], data["laboratory"])
        designs = (Design(**old["layout"]), Design(**data["layout"]))
        changes = changes_between(old["calibration"], record, heads, designs)
        data["amendment"] = {"replaces": replaces.number, "changes": changes}
    return data


def replaced_by(session: Session) -> Certificate | None:
    return session.amends.certificate if session.amends else None


def issued(
    certificate: Certificate, record: Record, laboratory: Laboratory, *, approver: str, site: str
) -> Data:
    return {
        **draft(record, laboratory, certificate.replaces),
        "number": certificate.number,
        "sequence": certificate.sequence,
        "issued_on": str(certificate.issued_on),
        "approved_by": approver,
        "meaning": MEANING,
        "verify_url": (
            (laboratory.public_address or site).rstrip("/")
            + reverse("certificates:public", args=[certificate.public_token])
        ),
    }


def load(certificate: Certificate) -> Data:
    """In the present shape, whichever format it was stored in."""
    data = json.loads(certificate.snapshot.text)
    if data["format"] == 1:
        data["wording"] = {"language": "en", "decimal_mark": ".", "phrases": {}}
        if amendment := data.get("amendment"):
            amendment["changes"] = [
                {"what": "", "which": "", "before": "", "now": text} for text in amendment["changes"]
            ]
    data.setdefault("layout", asdict(Design()))
    data["calibration"] = upgraded(data["calibration"])
    return data
