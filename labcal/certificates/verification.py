"""The check that what was issued is still what is stored."""

import hashlib
import math
from collections.abc import Iterator

from labcal.audit.models import Entry, key_of
from labcal.certificates import files, snapshots
from labcal.certificates.models import Certificate, Counter, IssuedFile, Status
from labcal.common.models import StoredFile
from procedures.gum import evaluate, parse_request


def _trail_faults(certificate: Certificate) -> Iterator[str]:
    """The audit trail holds the hashes and the status too, so changing one table is not enough to hide."""
    entries = list(Entry.objects.filter(record=key_of(certificate)))
    held = dict(certificate.files.values_list("kind", "sha256"))
    held["snapshot"] = certificate.snapshot.sha256 if hasattr(certificate, "snapshot") else ""
    for entry in entries:
        if entry.action in (snapshots.FROZEN, files.SEALED):
            for part in (part for part, noted in entry.after.items() if held.get(part) != noted):
                yield f"its {part} is missing, or is not the one that the audit trail records"
    ended = (entry.action.removeprefix("marked ") for entry in entries if entry.action.startswith("marked "))
    if (status := next(ended, Status.VALID)) != certificate.status:
        yield f"it is marked {certificate.status}, but the audit trail says {status}"


def _snapshot_faults(certificate: Certificate) -> Iterator[str]:
    if not hasattr(certificate, "snapshot"):
        yield "its snapshot is missing"
    elif hashlib.sha256(certificate.snapshot.text.encode()).hexdigest() != certificate.snapshot.sha256:
        yield "its snapshot does not match its hash"
    else:
        data = snapshots.load(certificate)
        owner = (data["calibration"]["customer"] or {}).get("id")
        if (data["number"], data["sequence"], owner) != (
            certificate.number,
            certificate.sequence,
            certificate.customer_id,
        ):
            yield "its number or customer differs from its snapshot"
        for point in data["calibration"]["points"]:
            stored, again = (
                point["result"],
                evaluate(parse_request({**point["request"], "monte_carlo": None})).to_json(),
            )
            verdicts = {result.get("conformity", {}).get("verdict") for result in (stored, again)}
            if (
                again["statement"] != stored["statement"]
                or not math.isclose(again["U"], stored["U"], rel_tol=1e-6)
                or len(verdicts) > 1
            ):
                yield f"{point['label']} recomputes to {again['statement']}, not {stored['statement']}"


def faults() -> Iterator[str]:
    # Counted before the numbers are read, so that a certificate that is issued meanwhile is no gap.
    counted = Counter.objects.values_list("last", flat=True).first() or 0
    logged = Entry.objects.filter(record_kind="certificate", action="issued").count()
    numbers = set(Certificate.objects.values_list("sequence", flat=True))
    last = max(counted, logged, *numbers)
    yield from (f"Running number {n} is missing." for n in range(1, last + 1) if n not in numbers)
    for certificate in Certificate.objects.select_related("snapshot").iterator(50):
        yield from (
            f"Certificate {certificate}: {fault}."
            for fault in (*_snapshot_faults(certificate), *_trail_faults(certificate))
        )
    for issued in IssuedFile.objects.select_related("certificate").iterator(20):
        if hashlib.sha256(issued.content).hexdigest() != issued.sha256:
            yield f"Certificate {issued.certificate}: its {issued.kind} file does not match its hash."
    for stored in StoredFile.objects.iterator(5):
        if hashlib.sha256(stored.content).hexdigest() != stored.sha256:
            yield f"The uploaded file {stored} does not match its hash."
