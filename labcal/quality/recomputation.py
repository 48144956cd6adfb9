"""What issued results would have been with a standard's new values. Nothing issued is touched."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from labcal.budgets.curves import CurveRecord
from labcal.calibrations import loading
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.certificates.own_standards import registered_further, registered_points
from labcal.common.errors import Refused
from labcal.equipment.models import StandardCertificate
from labcal.equipment.register import values_of
from labcal.quality.changes import compare_with_next
from labcal.quality.judgement import with_judgement
from labcal.quality.models import Recomputed
from labcal.quality.selectors import resting_on
from procedures.calibration import impact
from procedures.calibration.outcome import Json
from procedures.calibration.plan import Calibration
from procedures.gum.result_json import ResultJson
from procedures.gum.rounding import significant
from procedures.references.equipment import CertifiedValue
from procedures.references.register import Register


def as_issued(certificate: Certificate, record: Record) -> tuple[Calibration, Register]:
    """Its calibration, with the standards' certificates that it took."""
    session = certificate.session
    calibration = loading.load(session).calibration
    relied_on = [standard["certificate_id"] for standard in record["standards"] if standard["certificate_id"]]
    return calibration, loading.register_for(loading.needs_of(session, calibration), relied_on)


def _row(
    certificate: Certificate, label: str, old: str, new: str, moved: float | None, *, flipped: bool = False
) -> Recomputed:
    return {
        "certificate_id": certificate.pk,
        "number": certificate.number,
        "customer_id": certificate.customer_id,
        "customer": str(certificate.customer or ""),
        "item": certificate.item_name,
        "point": label,
        "old": old,
        "new": new,
        "moved": moved,
        "flipped": flipped,
        "affected": moved is None or moved > 1 or flipped,
    }


def _of_result(
    certificate: Certificate, label: str, request: Json, old: ResultJson, verdict: str, shift: Decimal | None
) -> Recomputed:
    issued = ", ".join(filter(None, [old["statement"], verdict]))
    if shift is None:
        return _row(certificate, label, issued, "", None)
    new = impact.shifted(request, shift)
    new_verdict = new.conformity.verdict if new.conformity else verdict
    stated = ", ".join(filter(None, [new.statement, new_verdict]))
    moved = abs(new.value - old["value"]) / old["U"]
    return _row(certificate, label, issued, stated, moved, flipped=new_verdict != verdict)


def _function_at(point_ids: Collection[int], changes: impact.Changes, standard: int) -> str:
    """The one function of the standard that these points rest on. Empty if they rest on more, or on it indirectly."""
    taken = [changes.functions.get(point_id, set()) for point_id in point_ids]
    together = set().union(*taken)
    if len(together) != 1 or not all(taken):
        return ""
    [(taken_from, function)] = together
    return function if taken_from == standard else ""


def _of_point(
    certificate: Certificate, point: PointRecord, changes: impact.Changes, standard: int
) -> Iterator[Recomputed]:
    assert point["request"] and point["result"]
    shift = changes.points.get(point["id"])
    row = _of_result(certificate, point["label"], point["request"], point["result"], point["verdict"], shift)
    row["function"] = _function_at([point["id"]], changes, standard)
    yield row
    for further in point.get("further_results", ()):
        label = f"{point['label']}: {further['label']}"
        shift = changes.further.get((point["id"], further["name"]))
        yield _of_result(certificate, label, further["request"], further["result"], "", shift)


def _of_curve(certificate: Certificate, curve: CurveRecord, shift: impact.CurveShift | None) -> Recomputed:
    label = f"Correction curve: {curve['label']}"
    if shift is None:
        return _row(certificate, label, curve["formula"], "", None)
    size = f"{significant(shift.largest, 2):f} {curve['unit']}".strip()
    stated = f"The corrections move by up to {size}" if shift.largest else curve["formula"]
    return _row(certificate, label, curve["formula"], stated, shift.in_U)


def _of_certificate(
    certificate: Certificate,
    record: Record,
    changes: impact.Changes,
    doubted: Mapping[int, object],
    standard: int,
) -> Iterator[Recomputed]:
    """`standard` is the id of the one that came back changed."""
    resting = [point for point in record["points"] if point["request"] and _rests_on(point, record, doubted)]
    for point in resting:
        yield from _of_point(certificate, point, changes, standard)
    for curve in record.get("curves", ()):
        if point_ids := {point["id"] for point in resting}.intersection(curve["point_ids"]):
            is_known = point_ids <= changes.points.keys()
            shift = changes.curves.get(frozenset(curve["point_ids"])) if is_known else None
            row = _of_curve(certificate, curve, shift)
            row["function"] = _function_at(point_ids, changes, standard)
            yield row


def _changes(
    certificate: Certificate, record: Record, findings: Mapping[int, impact.Finding]
) -> impact.Changes:
    """`findings` are by the id of the standard's certificate."""
    of_standards: dict[int, impact.Finding] = {}
    for standard in record["standards"]:
        certificate_id = standard["certificate_id"]
        if certificate_id is None or certificate_id not in findings:
            continue
        finding = findings[certificate_id]
        if of_another_certificate := of_standards.get(standard["id"]):
            finding = replace(finding, values=of_another_certificate.values + finding.values)
        of_standards[standard["id"]] = finding
    try:
        return impact.changes(*as_issued(certificate, record), of_standards)
    except Refused:
        # Its procedure is no longer installed, so each result is listed as one to be judged.
        return impact.Changes()


def _passed_on(certificate: Certificate, record: Record, changes: impact.Changes) -> impact.Finding:
    """The values that this certificate gave our own standard, each moved as far as its result."""
    entered = certificate.registered_as
    assert entered
    in_order = [changes.points.get(point["id"]) for point in registered_points(record)]
    if changes.further:
        for point, further in registered_further(certificate.session, record):
            in_order.append(changes.further.get((point["id"], further["name"])))
    shifts = dict(zip(entered.values.values_list("pk", flat=True), in_order, strict=False))
    moved = (
        replace(row, value=row.value + shift)
        for row in values_of(entered)
        if (shift := shifts.get(row.id)) is not None
    )
    return impact.Finding(tuple(moved), includes_drift=False)


def _rests_on(point: PointRecord, record: Record, doubted: Mapping[int, object]) -> bool:
    """Whether it takes a figure from one of these certificates, or uses such a standard without any figure."""
    if any(source["certificate_id"] in doubted for source in point["sources"]):
        return True
    standards = {standard["id"] for standard in record["standards"] if standard["certificate_id"] in doubted}
    on_another = {source["instrument_id"] for source in point["sources"] if source["certificate_id"]}
    return not (standards - on_another).isdisjoint(point["standards"].values())


def _values_as_found(
    relied_on: StandardCertificate, new_values: Mapping[int, str]
) -> tuple[CertifiedValue, ...]:
    comparison = compare_with_next(relied_on)
    if relied_on.meets_specification:
        return comparison.against_specification
    values = []
    for row in values_of(relied_on):
        if new_value := new_values.get(row.id):
            paired = comparison.as_found.get(row.id, row)  # the later value may hold for one direction alone
            values.append(replace(row, at=paired.at, value=Decimal(new_value)))
    return tuple(values)


def analyse(
    relied_on: StandardCertificate,
    new_values: Mapping[int, str],
    since: date | None = None,
    unchanged: Collection[str] = (),
) -> list[Recomputed]:
    """`new_values` are by the id of a certified value. The affected results come first.

    `unchanged` are functions of the standard that the manager judges not to have changed.
    Certificates are taken oldest first, so that shifts flow down the chain.
    """
    findings = {relied_on.pk: impact.Finding(_values_as_found(relied_on, new_values), includes_drift=True)}
    results: list[Recomputed] = []
    resting = resting_on(relied_on=relied_on).filter(measured_on__gte=since or date.min)
    for certificate in resting.select_related("snapshot", "session").reverse().iterator(50):
        if certificate.status != Status.VALID and not certificate.registered_as:
            continue
        record = snapshots.load(certificate)["calibration"]
        changes = _changes(certificate, record, findings)
        if certificate.status == Status.VALID:
            results += _of_certificate(certificate, record, changes, findings, relied_on.standard_id)
        if entered := certificate.registered_as:
            findings[entered.pk] = _passed_on(certificate, record, changes)
    return with_judgement(relied_on, results, unchanged)
