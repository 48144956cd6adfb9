"""What issued results would have been with a standard's new values. Nothing issued is touched."""

from collections.abc import Mapping
from copy import deepcopy
from datetime import date
from decimal import Decimal
from typing import Any

from labcal.calibrations.assembly import as_left
from labcal.calibrations.evaluation import working_point
from labcal.calibrations.selectors import procedure_of
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.equipment.matching import WorkingPoint, certified_rows
from labcal.equipment.models import CertifiedValue, StandardCertificate
from labcal.quality.selectors import resting_on
from procedures.catalog.declaration import Measurement
from procedures.catalog.figures import Figure
from procedures.gum import RequestError, evaluate, parse_request
from procedures.gum.decimals import decimal
from procedures.gum.units import convert
from procedures.requests import build_model

Shifts = dict[CertifiedValue, Decimal]  # of the true value, in the row's unit


def _recompute(point: Any, measurement: Measurement, shifts: Shifts, origin: int) -> dict[str, Any] | None:
    """None if the point's model does not take a changed value."""
    data, at, chain, taken = deepcopy(point["data"]), working_point(point, measurement), 0.0, False
    for source in point["sources"]:
        rows = [row for row in shifts if row.certificate_id == source["certificate_id"]]
        if source["figure"] == Figure.CHAIN_U:
            for row in rows and certified_rows(rows, WorkingPoint(rows[0].unit, frequency=at.frequency)):
                chain, taken = (
                    float(shifts[row] / Decimal(row.value if row.states == "value" else row.nominal)),
                    True,
                )
        for row in certified_rows(rows, at):
            if source["figure"] in (Figure.CERTIFIED, Figure.CORRECTION):
                data[source["field"]]["value"] += float(
                    convert(shifts[row], row.unit, at.unit, difference=True)
                )
                taken = True
            elif source["figure"] == Figure.DRIFT and row.certificate_id == origin:
                data[source["field"]]["value"] = 0  # the new value already holds the drift
    if not taken:
        return None
    request = {
        **point["request"],
        **build_model(measurement, data, point["result_unit"]).request,
        "monte_carlo": None,
    }
    if chain:
        request["inputs"]["d_reference"]["value"] = chain
    return evaluate(parse_request(request)).to_json()


def _finding(certificate: Certificate, point: Any, new: Any) -> dict[str, Any]:
    old = point["result"]
    verdicts = [(result or old).get("conformity", {}).get("verdict", "") for result in (old, new)]
    moved = abs(new["value"] - old["value"]) / old["U"] if new else None
    flipped = verdicts[0] != verdicts[1]
    return {
        "certificate_id": certificate.pk,
        "number": certificate.number,
        "customer_id": certificate.customer_id,
        "customer": str(certificate.customer or ""),
        "item": str(certificate.instrument),
        "point": point["label"],
        "old": ", ".join(filter(None, [old["statement"], verdicts[0]])),
        "new": ", ".join(filter(None, [new["statement"], verdicts[1]])) if new else "",
        "moved": moved,
        "flipped": flipped,
        "affected": moved is None or moved > 1 or flipped,
    }


def analyse(
    relied_on: StandardCertificate, new_values: Mapping[int, str], since: date | None = None
) -> list[dict[str, Any]]:
    """`new_values` are by the id of a certified value. The affected results come first.

    Certificates are taken oldest first, so that shifts flow down the chain.
    """
    rows = [row for row in relied_on.values.all() if new_values.get(row.pk)]
    shifts = {row: row.true_change(Decimal(new_values[row.pk]) - Decimal(row.value)) for row in rows}
    doubted, findings = {relied_on.pk}, []
    resting = resting_on(relied_on=relied_on).filter(measured_on__gte=since or date.min)
    for certificate in resting.select_related("snapshot", "session").reverse().iterator(50):
        record, procedure, moves = (
            snapshots.load(certificate)["calibration"],
            procedure_of(certificate.session),
            {},
        )
        standards = {one["id"] for one in record["standards"] if one["certificate_id"] in doubted}
        for point in record["points"]:
            if standards & set(point["standards"].values()) or doubted & {
                source["certificate_id"] for source in point["sources"]
            }:
                try:
                    new = _recompute(point, procedure.measurement(point["measurement"]), shifts, relied_on.pk)
                except RequestError:
                    new = None
                if new:
                    moves[point["id"]] = decimal(new["value"]) - decimal(point["result"]["value"])
                if certificate.status == Status.VALID:
                    findings.append(_finding(certificate, point, new))
        if passed_on := certificate.registered_as:
            doubted.add(passed_on.pk)
            for row, left in zip(passed_on.values.all(), as_left(record["points"]), strict=True):
                if left["id"] in moves:
                    shifts[row] = row.true_change(moves[left["id"]])
    return sorted(findings, key=lambda finding: not finding["affected"])
