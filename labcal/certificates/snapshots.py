"""What an issued certificate is made from."""

import base64
import json
from collections.abc import Iterator
from typing import Any

from django.urls import reverse

from labcal.accounts.models import Laboratory
from labcal.calibrations.record import Record
from labcal.certificates.models import Certificate

FORMAT = 1
MEANING = "Reviewed and approved for issue"
Data = dict[str, Any]


def profile_of(laboratory: Laboratory) -> dict[str, str]:
    profile = {
        name: getattr(laboratory, name)
        for name in ("name", "address", "contact", "country", "accreditation", "paper_size")
    }
    profile["logo"] = base64.b64encode(laboratory.logo.content).decode() if laboratory.logo else ""
    return profile


def draft(record: Record, laboratory: Laboratory) -> Data:
    return {"format": FORMAT, "laboratory": profile_of(laboratory), "calibration": record}


def issued(
    certificate: Certificate, record: Record, laboratory: Laboratory, *, approver: str, site: str
) -> Data:
    data = {
        **draft(record, laboratory),
        "number": certificate.number,
        "sequence": certificate.sequence,
        "issued_on": str(certificate.issued_on),
        "approved_by": approver,
        "meaning": MEANING,
        "verify_url": (laboratory.public_address or site).rstrip("/")
        + reverse("certificates:public", args=[certificate.public_token]),
    }
    if old := certificate.replaces:
        data["amendment"] = {
            "replaces": old.number,
            "changes": list(_changes(load(old)["calibration"], record)),
        }
    return data


def load(certificate: Certificate) -> Data:
    return json.loads(certificate.snapshot.text)


def _printed(record: Any) -> dict[str, str]:
    found = {
        name: record[name]
        for name in (
            "condition_on_receipt",
            "place",
            "received_on",
            "measured_on",
            "due_on",
            "adjustment",
            "remarks",
            "decision_rule",
            "verdict",
        )
    }
    for part in ("customer", "item"):
        found.update(
            {f"{part} {name}": value for name, value in (record[part] or {}).items() if name != "id"}
        )
    found = {name.replace("_", " ").capitalize(): value for name, value in found.items()}
    found.update(
        {
            one["label"]: f"{one['text']} {one['unit']}".strip()
            for one in record["conditions"] + record["method"]["settings"]
        }
    )
    found["Standards"] = ", ".join(
        f"{one['serial']} {one['certificate_number']}".strip() for one in record["standards"]
    )
    for number, point in enumerate(record["points"], 1):
        verdict = point["result"].get("conformity", {}).get("verdict", "")
        found[f"Result {number}"] = f"{point['label']}: {point['result']['statement']} {verdict}".strip()
    return found


def _changes(old: Record, new: Record) -> Iterator[str]:
    before, after = _printed(old), _printed(new)
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            yield f"{name}: “{before.get(name, '')}” is now “{after.get(name, '')}”."
