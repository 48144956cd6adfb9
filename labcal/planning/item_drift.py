"""An instrument's own drift at each point of its latest certificate, and when that reaches the tolerance."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from labcal.calibrations.assembly import record_of
from labcal.calibrations.places import name_without_stage, place_of
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates.models import Certificate, Status
from labcal.equipment.models import Instrument
from labcal.equipment.register import functions_for
from labcal.planning.as_found import points_as_found
from labcal.planning.interruptions import Interruptions
from procedures.gum.units import base_unit, convert
from procedures.planning.time_to_tolerance import Calibrated, Forecast, forecast
from procedures.references.functions import folded
from procedures.references.operating_point import identify

MOST_CERTIFICATES = 20
DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class PointDrift:
    name: str
    unit: str
    lower: float | None
    upper: float | None
    history: Sequence[Calibrated]  # oldest first
    forecast: Forecast

    @property
    def yearly(self) -> float:
        return self.forecast.rate * DAYS_A_YEAR

    @property
    def yearly_U(self) -> float:
        return self.forecast.rate_U * DAYS_A_YEAR


@dataclass(frozen=True)
class ItemDrift:
    certificates: Sequence[Certificate]  # those that it rests on, the latest first
    points: Sequence[PointDrift]  # the first to reach its tolerance first

    @property
    def first(self) -> PointDrift | None:
        return self.points[0] if self.points and self.points[0].forecast.earliest_on else None


def _place(point: PointRecord) -> Hashable:
    """The same for one point in any year, however its units were typed."""
    # Records of the first formats hold the function as it was typed.
    function, variant = identify(
        point["function"],
        point["variant"],
        point["unit"],
        alternating=bool(point["frequency"]),
        added=functions_for([point["function"]]),
    )
    identified: PointRecord = {**point, "function": function, "variant": folded(variant)}
    return place_of(identified), base_unit(point["result_unit"])


def _by_place(points: Sequence[PointRecord]) -> dict[Hashable, PointRecord]:
    return {_place(point): point for point in points if point["result"]}


def _figure_in(unit: str, point: PointRecord, figure: Literal["value", "u"]) -> float:
    assert point["result"]
    return float(convert(Decimal(repr(point["result"][figure])), point["result_unit"], unit, difference=True))


@dataclass(frozen=True)
class _Results:
    day: date
    was_adjusted: bool
    as_found: dict[Hashable, PointRecord]
    as_left: dict[Hashable, PointRecord]


def _results(record: Record) -> _Results:
    return _Results(
        date.fromisoformat(record["measured_on"]),
        bool(record["adjustment"]),
        _by_place(points_as_found(record)),
        _by_place([point for point in record["points"] if point["final"]]),
    )


def _history(place: Hashable, unit: str, years: Sequence[_Results]) -> Iterator[Calibrated]:
    """The latest first, back to an adjustment whose size is not known at this point."""
    for results in years:
        left = results.as_left.get(place)
        before = results.as_found.get(place)
        if left:
            yield Calibrated(
                results.day,
                _figure_in(unit, before or left, "value"),
                _figure_in(unit, left, "value"),
                _figure_in(unit, left, "u"),
            )
        if before is None and (left or results.was_adjusted):
            return


def _unbroken(instrument: Instrument) -> list[Certificate]:
    """Its valid certificates, the latest first, back to a repair, adjustment or calibration elsewhere."""
    interruptions = Interruptions(Instrument.objects.filter(pk=instrument.pk))
    valid = instrument.certificates.filter(status=Status.VALID).select_related("session")
    unbroken = []
    later = date.max
    adjusts = False
    for certificate in valid.order_by("-measured_on", "-sequence")[:MOST_CERTIFICATES]:
        if interruptions.between(instrument.pk, certificate.measured_on, later, later_adjusts=adjusts):
            break
        unbroken.append(certificate)
        later = certificate.measured_on
        adjusts = bool(certificate.session.adjustment)
    return unbroken


def drift_of(instrument: Instrument) -> ItemDrift:
    certificates = _unbroken(instrument)
    if not certificates:
        return ItemDrift([], [])
    years = [_results(record_of(certificate.session)) for certificate in certificates]
    points = []
    for place, point in years[0].as_left.items():
        unit = point["result_unit"]
        lower, upper = point["limits"] or (None, None)
        history = list(_history(place, unit, years))[::-1]
        if predicted := forecast(history, lower, upper):
            points.append(PointDrift(name_without_stage(point), unit, lower, upper, history, predicted))
    return ItemDrift(certificates, sorted(points, key=lambda point: point.forecast.earliest_on or date.max))
