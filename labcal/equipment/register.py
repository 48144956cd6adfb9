"""The register as it stood on a measurement date: validity, and the figures that procedures ask for."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q

from labcal.accounts.models import Laboratory
from labcal.equipment.matching import NotInRegister, WorkingPoint, certified_rows, characteristic_rows
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate, TransferStep
from procedures import drift
from procedures.catalog.figures import CHARACTERISTICS, Figure
from procedures.gum.units import convert


@dataclass(frozen=True)
class Use:
    instrument: Instrument
    certificate: StandardCertificate | None
    objections: tuple[tuple[str, str], ...]  # code and message


@dataclass(frozen=True)
class Found:
    value: Any  # as a request holds it
    source: str
    rests_on: tuple[Use, ...] = ()


def _difference(text: str, row_unit: str, unit: str) -> Decimal:
    return convert(Decimal(text), row_unit, unit, difference=True)


def _true_value(row: CertifiedValue, point: WorkingPoint) -> Decimal:
    if row.states == "value":
        return convert(Decimal(row.value), row.unit, point.unit)
    return _nominal(row, point) + _correction(row, point)


def _nominal(row: CertifiedValue, point: WorkingPoint) -> Decimal:
    if row.nominal:
        return convert(Decimal(row.nominal), row.unit, point.unit)
    if point.nominal is None:
        wanted = "a correction" if row.states == "value" else "a true value"
        raise NotInRegister(
            "not-covered", f"Certificate {row.certificate} does not state {wanted} at this point."
        )
    return point.nominal


def _correction(row: CertifiedValue, point: WorkingPoint) -> Decimal:
    if row.states == "value":
        return _true_value(row, point) - _nominal(row, point)
    return _difference(row.value, row.unit, point.unit) * (-1 if row.states == "error" else 1)


class Register:
    """Reads each instrument once, however many points ask."""

    def __init__(self, on: date) -> None:
        self.on = on
        self._loaded: dict[int, Instrument] = {}
        self._expected: set[int] = set()

    def expect(self, ids: Iterable[int]) -> None:
        """These will be asked for, so they are read together with the next one that is."""
        self._expected.update(ids)

    def _load(self, instrument: Instrument) -> Instrument:
        if instrument.pk not in self._loaded:
            parts = ("standard_certificates__values", "characteristics", "events")
            wanted = {instrument.pk, *self._expected} - self._loaded.keys()
            self._loaded.update(Instrument.objects.prefetch_related(*parts).in_bulk(wanted))
        return self._loaded[instrument.pk]

    @cached_property
    def _to_month_end(self) -> bool:
        return Laboratory.current().valid_to_month_end

    def history(self, standard: Instrument) -> list[StandardCertificate]:
        """Its certificates since the last adjustment or repair, oldest first."""
        standard = self._load(standard)
        changed = [
            e.on for e in standard.events.all() if e.kind in ("adjusted", "repaired") and e.on <= self.on
        ]
        since = max(changed, default=date.min)
        return [
            c
            for c in standard.standard_certificates.all()
            if not c.withdrawn and since <= c.calibrated_on <= self.on
        ]

    def use(self, standard: Instrument, *, needs_certificate: bool = True) -> Use:
        objections = []
        events = self._load(standard).events.all()
        status = [e.kind for e in events if e.kind in ("withdrawn", "returned") and e.on <= self.on]
        if status[-1:] == ["withdrawn"]:
            objections.append(
                ("withdrawn", f"{standard} was withdrawn from service on the measurement date, {self.on}.")
            )
        certificate = next(reversed(self.history(standard)), None) if needs_certificate else None
        if certificate and (last := certificate.valid_until):
            if last < self.on and self._to_month_end:
                last = last.replace(day=calendar.monthrange(last.year, last.month)[1])
            if last < self.on:
                objections.append(
                    ("overdue", f"{standard} was overdue on {self.on}: its certificate ran out on {last}.")
                )
        elif needs_certificate and not certificate:
            objections.append(("no-certificate", self._no_certificate(standard)))
        return Use(standard, certificate, tuple(objections))

    def _no_certificate(self, standard: Instrument) -> str:
        return (
            f"{standard} has no certificate in force on {self.on}. One from before a repair or adjustment"
            " does not count."
        )

    def figure(self, instrument: Instrument, name: str, point: WorkingPoint, unit: str) -> Found:
        """Certified figures come in the point's unit, characteristics in `unit`."""
        if name in CHARACTERISTICS:
            return self._characteristic(instrument, name, point, unit)
        if name in (Figure.CHAIN_STEPS, Figure.CHAIN_U, Figure.CHAIN_K):
            return self._chain(instrument, name, point)
        row = self._row(instrument, point)
        source = f"Certificate {row.certificate}, {row.certificate.calibrated_on}" + (
            f": {row}" if row.range else ""
        )
        if name == Figure.DRIFT:
            return self._drift(instrument, row, point)
        if name == Figure.LAST_DIGIT:
            digit = Decimal(1).scaleb(int(Decimal(row.value).as_tuple().exponent))
            return Found(float(_difference(str(digit), row.unit, point.unit)), source)
        value = float(_true_value(row, point) if name == Figure.CERTIFIED else _correction(row, point))
        spread = float(_difference(row.U or row.limit, row.unit, point.unit))
        form = (
            {"U": spread, "k": float(row.k)}
            if row.U
            else {"distribution": "rectangular", "half_width": spread}
        )
        return Found({"value": value, **form}, source)

    def _row(self, standard: Instrument, point: WorkingPoint) -> CertifiedValue:
        if not (history := self.history(standard)):
            raise NotInRegister("no-certificate", self._no_certificate(standard))
        held = list(history[-1].values.all())
        rows = certified_rows(held, point)
        if len(rows) > 1:
            raise NotInRegister(
                "not-covered",
                f"The certificate of {standard} has several values for this point. State the function.",
            )
        if not rows:
            covered = "; ".join(map(str, held[:6])) + ("; …" if len(held) > 6 else "")
            raise NotInRegister(
                "not-covered",
                f"The certificate of {standard} does not cover this point. It covers:"
                f" {covered or 'nothing'}.",
            )
        return rows[0]

    def _characteristic(self, instrument: Instrument, name: str, point: WorkingPoint, unit: str) -> Found:
        label = CHARACTERISTICS[name].label
        rows = characteristic_rows(
            (c for c in self._load(instrument).characteristics.all() if c.name == name), point
        )
        values = {_difference(row.value, row.value_unit, unit) for row in rows}
        if not values:
            raise NotInRegister(
                "missing", f"The register has no “{label}” of {instrument} for this point.", name
            )
        if len(values) > 1:
            raise NotInRegister(
                "ambiguous", f"The register has different values of “{label}” of {instrument} for this point."
            )
        return Found(float(values.pop()), f"Register: {instrument}")

    def changes_over_time(
        self, standard: Instrument, point: WorkingPoint
    ) -> list[tuple[date, float, CertifiedValue]]:
        """How far the true value lay from the present one at each calibration, in the point's unit."""
        present = _true_value(self._row(standard, point), point)
        found = ((c.calibrated_on, certified_rows(c.values.all(), point)) for c in self.history(standard))
        return [
            (day, float(_true_value(rows[0], point) - present), rows[0])
            for day, rows in found
            if len(rows) == 1
        ]

    def _drift(self, standard: Instrument, row: CertifiedValue, point: WorkingPoint) -> Found:
        history, present = self.changes_over_time(standard, point), _true_value(row, point)
        changes = [change for _, change, _ in history]
        if len(history) < drift.FEWEST:
            stated = self._characteristic(standard, "drift_limit", point, "").value
            limit, source = stated * abs(float(present)), f"Stated drift limit of {standard}"
        elif fit := drift.trend([day.toordinal() for day, *_ in history], changes, self.on.toordinal()):
            return Found(
                {"value": fit.value, "u": fit.u, "dof": fit.dof},
                f"Trend of {len(history)} calibrations, on {self.on}",
            )
        else:
            limit, source = (
                drift.largest_change(changes),
                f"Largest change in {len(history)} calibrations; no significant trend",
            )
        return Found({"value": 0, "distribution": "rectangular", "half_width": limit}, source)

    @cached_property
    def steps(self) -> list[TransferStep]:
        in_force = Q(valid_from__lte=self.on) & (Q(valid_until=None) | Q(valid_until__gte=self.on))
        return list(TransferStep.objects.filter(in_force).select_related("source", "target"))

    def path(self, standard: Instrument) -> list[TransferStep]:
        """From the nearest certified standard, through `standard`, to the item. Of parallel steps the latest holds."""
        latest = sorted(self.steps, key=lambda step: (step.valid_from, step.pk), reverse=True)
        paths = [[step] for step in latest if step.source == standard and step.target is None][:1]
        if not paths:
            raise NotInRegister(
                "broken-chain",
                f"The transfer chain is broken on {self.on}: no step leads from {standard} to the item.",
            )
        seen = {standard}
        for path in paths:  # breadth first: the list grows as it is walked
            if self.history(path[0].source):
                return path
            for step in latest:
                if step.target == path[0].source and step.source not in seen:
                    seen.add(step.source)
                    paths.append([step, *path])
        start = paths[-1][0].source
        raise NotInRegister(
            "broken-chain",
            f"The transfer chain is broken on {self.on}: {start} has no certificate, and no step leads"
            " to it.",
        )

    def _chain(self, standard: Instrument, name: str, point: WorkingPoint) -> Found:
        path = self.path(standard)
        uses = tuple(self.use(step.source, needs_certificate=step is path[0]) for step in path)
        if name == Figure.CHAIN_STEPS:
            steps = [
                {
                    "from": str(s.source),
                    "to": str(s.target or "item"),
                    "systematic": float(s.systematic),
                    "random": float(s.random),
                }
                for s in path
            ]
            return Found(steps, f"Transfer chain on {self.on}", uses)
        start = path[0].source
        unit = next((row.unit for row in self.history(start)[-1].values.all()), "")
        at_start = WorkingPoint(unit, frequency=point.frequency)
        row = self._row(start, at_start)
        if not row.U or not (value := abs(_true_value(row, at_start))):
            raise NotInRegister(
                "not-covered",
                f"The chain starts at {start}, whose certificate must state a value with U and k.",
            )
        relative = _difference(row.U, row.unit, unit) / value
        return Found(
            float(relative if name == Figure.CHAIN_U else row.k), f"Certificate {row.certificate}", uses
        )
