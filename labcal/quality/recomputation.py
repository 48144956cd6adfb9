"""What issued results would have been with a standard's new values. Nothing issued is touched."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TypedDict

from labcal.calibrations import loading
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.certificates.own_standards import registered_points
from labcal.common.errors import Refused
from labcal.equipment.models import StandardCertificate
from labcal.equipment.register import values_of
from labcal.quality.changes import compare_with_next
from labcal.quality.selectors import resting_on
from procedures.calibration import impact
from procedures.calibration.plan import Calibration
from procedures.gum import Result
from procedures.references.register import Register


class Recomputed(TypedDict):
    certificate_id: int
    number: str
    customer_id: int | None
    customer: str
    item: str
    point: str
    old: str
    new: str  # empty where the new values do not say
    moved: float | None  # in multiples of U
    flipped: bool
    affected: bool


def as_issued(certificate: Certificate, record: Record) -> tuple[Calibration, Register]:
    """Its calibration, with the standards' certificates that it took."""
    session = certificate.session
    calibration = loading.load(session).calibration
    relied_on = [standard["certificate_id"] for standard in record["standards"] if standard["certificate_id"]]
    return calibration, loading.register_for(loading.needs_of(session, calibration), relied_on)


def _recomputed(certificate: Certificate, point: PointRecord, new: Result | None) -> Recomputed:
    old = point["result"]
    assert old
    verdict = new.conformity.verdict if new and new.conformity else point["verdict"]
    moved = abs(new.value - old["value"]) / old["U"] if new else None
    flipped = verdict != point["verdict"]
    return {
        "certificate_id": certificate.pk,
        "number": certificate.number,
        "customer_id": certificate.customer_id,
        "customer": str(certificate.customer or ""),
        "item": certificate.item_name,
        "point": point["label"],
        "old": ", ".join(filter(None, [old["statement"], point["verdict"]])),
        "new": ", ".join(filter(None, [new.statement, verdict])) if new else "",
        "moved": moved,
        "flipped": flipped,
        "affected": moved is None or moved > 1 or flipped,
    }


def _shifts(
    certificate: Certificate, record: Record, findings: Mapping[int, impact.Finding]
) -> dict[int, Decimal]:
    """`findings` are by the id of the standard's certificate."""
    of_standards: dict[int, impact.Finding] = {}
    for standard in record["standards"]:
        if (held := standard["certificate_id"]) and held in findings:
            of_another = of_standards[standard["id"]].values if standard["id"] in of_standards else ()
            of_standards[standard["id"]] = replace(findings[held], values=of_another + findings[held].values)
    try:
        return impact.shifts(*as_issued(certificate, record), of_standards)
    except Refused:
        return {}  # its procedure is no longer installed, so each result is listed as one to be judged


def _passed_on(entered: StandardCertificate, record: Record, shifts: Mapping[int, Decimal]) -> impact.Finding:
    """Our own standard's values, moved as the results that they are."""
    # Further results, such as a loss tangent, follow the points' own values.
    points = dict(zip(entered.values.values_list("pk", flat=True), registered_points(record), strict=False))
    moved = (
        replace(row, value=row.value + shifts[points[row.id]["id"]])
        for row in values_of(entered)
        if row.id in points and points[row.id]["id"] in shifts
    )
    return impact.Finding(tuple(moved), includes_drift=False)


def _rests_on(point: PointRecord, record: Record, doubted: Mapping[int, object]) -> bool:
    if any(source["certificate_id"] in doubted for source in point["sources"]):
        return True
    standards = {standard["id"] for standard in record["standards"] if standard["certificate_id"] in doubted}
    on_another = {source["instrument_id"] for source in point["sources"] if source["certificate_id"]}
    return not (standards - on_another).isdisjoint(point["standards"].values())


def analyse(
    relied_on: StandardCertificate, new_values: Mapping[int, str], since: date | None = None
) -> list[Recomputed]:
    """`new_values` are by the id of a certified value. The affected results come first.

    Certificates are taken oldest first, so that shifts flow down the chain.
    """
    comparison = compare_with_next(relied_on)
    if relied_on.meets_specification:
        found = comparison.against_specification
    else:
        paired = comparison.found  # which may hold for one direction alone
        stated = (
            replace(row, at=paired[row.id].at) if row.id in paired else row
            for row in values_of(relied_on)
            if new_values.get(row.id)
        )
        found = tuple(replace(row, value=Decimal(new_values[row.id])) for row in stated)
    findings = {relied_on.pk: impact.Finding(found, includes_drift=True)}
    results: list[Recomputed] = []
    resting = resting_on(relied_on=relied_on).filter(measured_on__gte=since or date.min)
    for certificate in resting.select_related("snapshot", "session").reverse().iterator(50):
        if certificate.status != Status.VALID and not certificate.registered_as:
            continue
        record: Record = snapshots.load(certificate)["calibration"]
        shifts = _shifts(certificate, record, findings)
        for point in record["points"] if certificate.status == Status.VALID else ():
            if point["request"] and _rests_on(point, record, findings):
                shift = shifts.get(point["id"])
                new = None if shift is None else impact.shifted(point["request"], shift)
                results.append(_recomputed(certificate, point, new))
        if entered := certificate.registered_as:
            findings[entered.pk] = _passed_on(entered, record, shifts)
    return sorted(results, key=lambda result: not result["affected"])
