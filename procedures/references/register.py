"""The register on a measurement date, and each standard's standing on that day."""

import calendar
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from procedures.problems import Cause, Problem, Unresolved
from procedures.references.capability import ScopeLine
from procedures.references.equipment import Certificate, Equipment, TransferStep

ALTERING_EVENTS = ("adjusted", "repaired")


@dataclass(frozen=True)
class Register:
    day: date
    equipment: Mapping[int, Equipment]
    steps: tuple[TransferStep, ...] = ()  # those in force, the latest first
    scope: tuple[ScopeLine, ...] = ()  # all, whether in force or not
    valid_to_month_end: bool = False

    def history(self, standard: Equipment) -> list[Certificate]:
        """Its certificates since the last adjustment or repair, oldest first."""
        changes = [
            event.on for event in standard.events if event.kind in ALTERING_EVENTS and event.on <= self.day
        ]
        since = max(changes, default=date.min)
        return [
            certificate
            for certificate in standard.certificates
            if since <= certificate.calibrated_on <= self.day
        ]

    def certificate(self, standard: Equipment) -> Certificate | None:
        """The certificate in force, even if it has run out."""
        history = self.history(standard)
        return history[-1] if history else None

    def required_certificate(self, standard: Equipment) -> Certificate:
        if certificate := self.certificate(standard):
            return certificate
        raise Unresolved(Cause.NO_CERTIFICATE.of(instrument=standard.named, day=self.day))

    def last_valid_day(self, due: date) -> date:
        if self.valid_to_month_end:
            return due.replace(day=calendar.monthrange(due.year, due.month)[1])
        return due

    def is_overdue(self, certificate: Certificate) -> bool:
        return bool(certificate.valid_until and self.last_valid_day(certificate.valid_until) < self.day)

    def standing(self, standard: Equipment, *, needs_certificate: bool = True) -> Iterator[Problem]:
        """The problems with using this standard on the measurement date."""
        service = [
            event.kind
            for event in standard.events
            if event.kind in ("withdrawn", "returned") and event.on <= self.day
        ]
        if service and service[-1] == "withdrawn":
            yield Cause.WITHDRAWN.of(instrument=standard.named, day=self.day)
        if not needs_certificate:
            return
        certificate = self.certificate(standard)
        if certificate is None:
            yield Cause.NO_CERTIFICATE.of(instrument=standard.named, day=self.day)
            return
        if certificate.valid_until and self.is_overdue(certificate):
            last_day = self.last_valid_day(certificate.valid_until)
            yield Cause.OVERDUE.of(instrument=standard.named, day=self.day, last_day=last_day)
        if withdrawn := certificate.doubted_because_of:
            yield Cause.RESTS_ON_WITHDRAWN.of(instrument=standard.named, certificate=withdrawn)
