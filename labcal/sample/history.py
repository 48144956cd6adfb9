"""What has happened in the sample laboratory: certificates, quality records, and work in every state."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Unpack

from django.utils import timezone

from labcal.accounts.models import Language, User
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Session
from labcal.calibrations.services import points, review, sessions
from labcal.certificates.models import Certificate
from labcal.certificates.services import amend, issue_approved
from labcal.equipment import services as equipment
from labcal.quality import services as quality
from labcal.quality.changes import later_values
from labcal.sample import meters
from labcal.sample.further import further_work
from labcal.sample.orders import Desk, ask_for_calibration
from labcal.sample.work import Bench


@dataclass
class History:
    manager: User
    site: str
    a: Bench  # with the first sample customer's instruments
    b: Bench  # with the second's

    def write(self, own_procedure: str) -> None:
        self._certificates(own_procedure)
        self._real_meters()
        for session in further_work(self.manager, self.b):
            self._issue(session)
        self._checks()
        self._changed_standard()
        self._open_work()
        self._desk.subcontracted_earlier(self.b.customer)
        self._desk.waiting(self.a.customer)
        ask_for_calibration(self.b.customer)

    @property
    def _desk(self) -> Desk:
        return Desk(self.a.technician)

    def _edit(self, session: Session, **changes: Unpack[sessions.SetUp]) -> Session:
        return sessions.update_session(actor=self.a.technician, session=session, **changes)

    def _submit(self, session: Session) -> Session:
        return review.submit(actor=self.a.technician, session=session)

    def _issue(self, session: Session) -> Certificate:
        digest = self._submit(session).submissions.get().digest
        return issue_approved(self.manager, session, digest, self.site)

    def _certificates(self, own_procedure: str) -> None:
        a, b = self.a, self.b
        published = a.capacitor()
        capacitor = equipment.update_instrument(
            actor=self.manager, instrument=published.instrument, interval_months=12
        )
        self._issue(published)
        self._issue(a.inductor())
        self._desk.complete(replace(a, days_ago=30).multimeter(), self._issue, days=6)
        self._issue(b.thermal_converter())
        self._issue(b.power_sensor())
        self._issue(b.resistor(own_procedure))
        for years, mean in ((2, "100.01802"), (1, "100.02920")):
            self._issue(replace(a, days_ago=365 * years).capacitor(capacitor, mean=mean))

        ohmmeter = self._issue(b.ohmmeter())
        equipment.update_instrument(actor=self.manager, instrument=ohmmeter.instrument, asset_number="B-0042")
        self._issue(amend(actor=self.manager, certificate=ohmmeter, reason="The asset number was missing."))
        self._desk.complete(replace(b, days_ago=20).adjusted_multimeter(), self._issue, days=13)

        self._issue(b.capacitor(b.standards["C-WORK-100N"], mean="100.00871"))
        hurried = self._edit(b.capacitor(reference="C-WORK-100N", mean="99.97215"), acclimatisation="6")
        [objection] = build_record(hurried)["objections"]
        review.accept_departure(
            actor=self.manager,
            session=hurried,
            key=objection["key"],
            reason="It came from a room at 23 °C.",
        )
        self._issue(hurried)

    def _real_meters(self) -> None:
        standards = meters.build_standards(self.manager)
        a, b = (meters.MeterBench(bench.technician, standards, bench.customer) for bench in (self.a, self.b))
        self._desk.complete(a.meter(meters.HANDHELD, "DMM-179"), self._issue, days=0)
        bench_meter = self._issue(b.meter(meters.BENCH_METER, "DMM-34401A")).instrument
        self._issue(b.a_year_earlier(bench_meter))
        shunt = a.shunt()
        self._desk.book(shunt)
        self._issue(shunt)

    def _checks(self) -> None:
        standard = self.a.standards["C-REF-100N"]
        record_check = partial(quality.record_check, actor=self.manager, standard=standard, unit="nF")
        fortnightly = ("99.9931", "99.9926", "99.9934", "99.9929", "99.9933", "99.9928", "99.9932")
        for age, value in enumerate(fortnightly):
            record_check(point="100 nF", on=timezone.localdate() - timedelta(14 * age), value=value)
        record_check(
            point="Comparison with another laboratory",
            value="99.993",
            U="0.014",
            reference="99.998",
            reference_U="0.008",
        )

    def _changed_standard(self) -> None:
        calibrator = self.a.standards["CAL-1"]
        day = timezone.localdate() - timedelta(10)
        relied_on = calibrator.standard_certificates.get()
        values = [
            {**row, "as_found": "0.000250" if row["nominal"] == "10" else ""}
            for row in relied_on.values.values("nominal", "unit", "states", "value", "U", "k")
        ]
        equipment.add_certificate(
            actor=self.manager,
            standard=calibrator,
            number="CAL-1/2",
            issuer=relied_on.issuer,
            calibrated_on=day,
            valid_until=day + timedelta(365),
            values=values,
        )
        quality.open_nonconformity(
            actor=self.manager,
            relied_on=relied_on,
            new_values=later_values(relied_on),
            description="The calibrator came back 25 µV/V high at 10 V.",
        )

    def _open_work(self) -> None:
        a, b, technician = self.a, self.b, self.a.technician
        self._submit(self._edit(b.capacitor(mean="100.01266"), language=Language.UKRAINIAN))
        self._desk.book(a.ohmmeter("calibration"))
        [first, _] = b.ohmmeter("calibration").points.all()
        points.update_point(
            actor=technician, point=first, unit="kΩ", standards={"reference": b.standards["R-REF-1K"]}
        )
        reason = "Please repeat the reading: one is too few here."
        review.return_to_draft(actor=self.manager, session=self._submit(b.inductor()), reason=reason)
        self._edit(a.capacitor(), conditions={"temperature": {"value": "25.4"}})
        review.cancel(actor=technician, session=b.multimeter(), reason="The customer withdrew the order.")
        broken = self._edit(a.power_sensor(), checklist={"undamaged": False})
        review.reject(actor=technician, session=broken, reason="The connector's centre pin is bent.")
