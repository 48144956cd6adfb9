"""The check that what was issued is still what is stored."""

import hashlib
import math
from collections.abc import Iterator

from labcal.audit import verification as audit
from labcal.audit.chain import Head
from labcal.audit.models import Entry, key_of
from labcal.calibrations.models import Reading, State
from labcal.calibrations.recomputed import further_faults
from labcal.calibrations.record import Record
from labcal.calibrations.upgrade import upgraded
from labcal.certificates import files, snapshots
from labcal.certificates.models import Certificate, Counter, IssuedFile, Status
from labcal.certificates.snapshot_data import SnapshotData
from labcal.common.models import StoredFile
from procedures.gum import evaluate, parse_request
from procedures.gum.result_json import ResultJson


def _trail_faults(certificate: Certificate) -> Iterator[str]:
    """The audit trail holds the hashes and the status too, so changing one table is not enough to hide."""
    entries = list(Entry.objects.filter(record=key_of(certificate)))
    hashes = dict(certificate.files.values_list("kind", "sha256"))
    hashes["snapshot"] = certificate.snapshot.sha256 if hasattr(certificate, "snapshot") else ""
    for entry in entries:
        if entry.action in (snapshots.FROZEN, files.SEALED):
            for part, logged_hash in entry.after.items():
                if hashes.get(part) != logged_hash:
                    yield f"its {part} is missing, or is not the one that the audit trail records"
    statuses = (
        entry.action.removeprefix("marked ") for entry in entries if entry.action.startswith("marked ")
    )
    logged_status = next(statuses, Status.VALID)
    if logged_status != certificate.status:
        yield f"it is marked {certificate.status}, but the audit trail says {logged_status}"
    job = files.unfinished_rendering(certificate)
    if job and job.error:
        yield f"its files could not be made: {job.error.rstrip('.')}"


def _facts_of_row(certificate: Certificate) -> dict[str, object]:
    return {
        "number": (certificate.number, certificate.sequence),
        "customer": certificate.customer_id,
        "instrument": certificate.instrument_id,
        "calibration": (certificate.session_id, certificate.session.state),
        "verdict": certificate.verdict,
        "date of issue": str(certificate.issued_on),
        "date of measurement": str(certificate.measured_on),
        "due date": str(certificate.due_on or ""),
        "public address": certificate.public_token,
        "predecessor": str(certificate.replaces or ""),
        "list of standards": set(certificate.uses.values_list("standard", "standard_certificate")),
    }


def _facts_of_snapshot(data: SnapshotData) -> dict[str, object]:
    record = data["calibration"]
    return {
        "number": (data["number"], data["sequence"]),
        "customer": record["customer"]["id"] if record["customer"] else None,
        "instrument": record["item"]["id"],
        "calibration": (record["session_id"], State.ISSUED),
        "verdict": record["verdict"],
        "date of issue": data["issued_on"],
        "date of measurement": record["measured_on"],
        "due date": record["due_on"],
        "public address": data["verify_url"].rstrip("/").rpartition("/")[2],
        "predecessor": data["amendment"]["replaces"] if "amendment" in data else "",
        "list of standards": {(used["id"], used["certificate_id"]) for used in record["standards"]},
    }


def _row_faults(certificate: Certificate, data: SnapshotData) -> Iterator[str]:
    """Lists, the portal and the impact analysis go by the rows, and not by the snapshot."""
    frozen = _facts_of_snapshot(data)
    for name, fact in _facts_of_row(certificate).items():
        if fact != frozen[name]:
            yield f"its {name} differs from its snapshot"
    if entered := certificate.registered_as:
        standards = data["calibration"]["standards"]
        behind = {used["certificate_id"] for used in standards if used["certificate_id"]}
        if not behind <= set(entered.rests_on.values_list("pk", flat=True)):
            yield "the register does not show all the certificates that it rests on"


def _source_faults(certificate: Certificate, record: Record) -> Iterator[str]:
    """Compares the snapshot with its submission and readings, which may be older than the audit chain."""
    submission = certificate.session.submissions.first()
    if submission is None or upgraded(submission.record) != record:
        yield "the submission that was approved differs from its snapshot"
    frozen = {
        reading["id"]: (reading["text"], reading["value"], reading["excluded"])
        for point in record["points"]
        for reading in point["readings"]
    }
    readings = Reading.objects.filter(point__session=certificate.session_id)
    stored = {pk: tuple(rest) for pk, *rest in readings.values_list("pk", "text", "value", "excluded")}
    if any(stored.get(pk) != reading for pk, reading in frozen.items()):
        yield "its readings differ from its snapshot"


def _verdict(result: ResultJson) -> str:
    return result["conformity"]["verdict"] if "conformity" in result else ""


def _result_faults(record: Record) -> Iterator[str]:
    for point in record["points"]:
        if point["request"] is None or point["result"] is None:  # a functional check
            continue
        stored = point["result"]
        again = evaluate(parse_request({**point["request"], "monte_carlo": None})).to_json()
        if (
            again["statement"] != stored["statement"]
            or not math.isclose(again["U"], stored["U"], rel_tol=1e-6)
            or _verdict(again) != _verdict(stored)
        ):
            yield f"{point['label']} recomputes to {again['statement']}, not {stored['statement']}"


def _snapshot_faults(certificate: Certificate) -> Iterator[str]:
    if not hasattr(certificate, "snapshot"):
        yield "its snapshot is missing"
    elif hashlib.sha256(certificate.snapshot.text.encode()).hexdigest() != certificate.snapshot.sha256:
        yield "its snapshot does not match its hash"
    else:
        data = snapshots.load(certificate)
        yield from _row_faults(certificate, data)
        yield from _source_faults(certificate, data["calibration"])
        yield from _result_faults(data["calibration"])
        yield from further_faults(data["calibration"])


def _numbering_faults() -> Iterator[str]:
    counted = Counter.objects.values_list("last", flat=True).first() or 0
    logged = Entry.objects.filter(record_kind="certificate", action="issued").count()
    numbers = set(Certificate.objects.values_list("sequence", flat=True))
    last = max(counted, logged, *numbers)
    if counted < last:
        yield f"The counter stands at {counted}, but running number {last} was issued."
    yield from (f"Running number {n} is missing." for n in range(1, last + 1) if n not in numbers)


def faults(earlier: Head | None = None) -> Iterator[str]:
    """`earlier` is a head that the audit chain must hold. If others may be writing, call this within `one_state`."""
    yield from audit.faults(earlier)
    yield from _numbering_faults()
    for certificate in Certificate.objects.select_related("snapshot", "session").iterator(50):
        yield from (
            f"Certificate {certificate}: {fault}."
            for fault in (*_snapshot_faults(certificate), *_trail_faults(certificate))
        )
    for issued in IssuedFile.objects.select_related("certificate").iterator(20):
        if hashlib.sha256(issued.content).hexdigest() != issued.sha256:
            yield f"Certificate {issued.certificate}: its {issued.kind} file does not match its hash."
    for stored in StoredFile.objects.iterator(1):
        if hashlib.sha256(stored.content).hexdigest() != stored.sha256:
            yield f"The uploaded file {stored} does not match its hash."
