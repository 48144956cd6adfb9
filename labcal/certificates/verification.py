"""The check that what was issued is still what is stored."""

import hashlib
import math
from collections.abc import Iterator

from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Counter, IssuedFile
from labcal.common.models import StoredFile
from procedures.gum import evaluate, parse_request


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
    last = Counter.objects.values_list("last", flat=True).first() or 0
    numbers = set(Certificate.objects.filter(sequence__lte=last).values_list("sequence", flat=True))
    yield from (f"Running number {n} is missing." for n in range(1, last + 1) if n not in numbers)
    for certificate in Certificate.objects.select_related("snapshot").iterator(50):
        yield from (f"Certificate {certificate}: {fault}." for fault in _snapshot_faults(certificate))
    for issued in IssuedFile.objects.select_related("certificate").iterator(20):
        if hashlib.sha256(issued.content).hexdigest() != issued.sha256:
            yield f"Certificate {issued.certificate}: its {issued.kind} file does not match its hash."
    for stored in StoredFile.objects.iterator(5):
        if hashlib.sha256(stored.content).hexdigest() != stored.sha256:
            yield f"The uploaded file {stored} does not match its hash."
