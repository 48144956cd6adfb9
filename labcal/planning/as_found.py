"""Whether instruments were in tolerance when they came, from their valid certificates."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, Stage
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates.models import Certificate, Status

PASSES = ("pass", "conditional-pass")


@dataclass(frozen=True)
class Finding:
    certificate: int
    number: str
    instrument: int
    maker: str
    model: str
    serial: str
    measured_on: date
    in_tolerance: bool | None  # none where the certificate does not tell
    left_fit: bool  # it did not fail as left
    adjusted: bool


def points_as_found(record: Record) -> list[PointRecord]:
    return [point for point in record["points"] if point["stage"] not in (Stage.AS_LEFT, Stage.INTERIM)]


def _is_within(point: PointRecord) -> bool:
    """A result in the guard band fails, but is in tolerance."""
    if point["verdict"] in PASSES:
        return True
    result = point["result"]
    if result is None:  # a functional check that failed
        return False
    assert result["value_text"]
    value = float(result["value_text"])
    decision = result["conformity"]
    is_low = decision["lower"] is not None and value < decision["lower"]
    is_high = decision["upper"] is not None and value > decision["upper"]
    return not (is_low or is_high)


def was_in_tolerance(record: Record) -> bool | None:
    """None without tolerances, or if a point was measured only after an adjustment."""
    before = points_as_found(record)
    decided = [point for point in before if point["verdict"]]
    if not all(map(_is_within, decided)):
        return False
    repeated = sum(not point["final"] for point in before)
    as_left = sum(point["stage"] == Stage.AS_LEFT for point in record["points"])
    has_tolerances = any(point["result"] for point in decided)
    return True if has_tolerances and as_left <= repeated else None


def _in_tolerance(session: int, verdict: str, rule: str, adjustment: str) -> bool | None:
    """The verdict settles most, so few records have to be read."""
    if adjustment or (verdict == "fail" and rule not in ("", "simple")):
        return was_in_tolerance(record_of(Session.objects.get(pk=session)))
    return verdict in PASSES if verdict else None


def findings(certificates: QuerySet[Certificate]) -> Iterator[Finding]:
    """By instrument, oldest first."""
    valid = certificates.filter(status=Status.VALID).order_by("instrument_id", "measured_on", "sequence")
    rows = valid.values_list(
        "pk",
        "number",
        "measured_on",
        "verdict",
        "instrument",
        "instrument__maker",
        "instrument__model",
        "instrument__serial",
        "session",
        "session__decision_rule",
        "session__adjustment",
        named=True,
    )
    for row in rows.iterator():
        yield Finding(
            certificate=row.pk,
            number=row.number,
            instrument=row.instrument,
            maker=row.instrument__maker,
            model=row.instrument__model,
            serial=row.instrument__serial,
            measured_on=row.measured_on,
            in_tolerance=_in_tolerance(
                row.session, row.verdict, row.session__decision_rule, row.session__adjustment
            ),
            left_fit="fail" not in row.verdict,
            adjusted=bool(row.session__adjustment),
        )
