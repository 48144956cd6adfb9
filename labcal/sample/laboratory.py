"""The whole sample laboratory: people, standards, and work in every state."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from labcal.accounts import services as accounts
from labcal.accounts.models import Laboratory, User
from labcal.calibrations.models import Session
from labcal.calibrations.services import review, sessions
from labcal.certificates.services import approve_and_issue
from labcal.equipment.models import Instrument
from labcal.methods import services as methods
from labcal.methods.selectors import example_definition
from labcal.quality import services as quality
from labcal.sample.register import build_register
from labcal.sample.work import Bench
from procedures.catalog import PROCEDURES

USERS = ("technician", "manager", "admin", "customer-a", "customer-b")
# Efficiency has no line, so its results are marked; the floor applies at 1 V.
SCOPE = (
    ("Capacitance", "nF", "1", "1000", "", "0.0001"),
    ("Resistance", "Ω", "0.001", "100000", "", "0.000001"),
    ("Inductance", "H", "0.001", "10", "", "0.000005"),
    ("DC voltage", "V", "0.1", "100", "0.00002", ""),
    ("AC-DC transfer difference", "V", "0.5", "10", "", "0.00001"),
    ("VSWR", "", "1", "2", "0.02", ""),
)


def _quality_records(manager: User, standards: dict[str, Instrument]) -> None:
    for age, value in enumerate(
        ("99.9931", "99.9926", "99.9934", "99.9929", "99.9933", "99.9928", "99.9932")
    ):
        day = timezone.localdate() - timedelta(14 * age)
        quality.record_check(
            actor=manager, standard=standards["C-REF-100N"], point="100 nF", on=day, unit="nF", value=value
        )
    relied_on = standards["CAL-1"].standard_certificates.get()
    as_found = {row.pk: "0.000250" if row.nominal == "10" else row.value for row in relied_on.values.all()}
    quality.open_nonconformity(
        actor=manager,
        relied_on=relied_on,
        new_values=as_found,
        description="The calibrator came back 25 µV/V high at 10 V.",
    )


@transaction.atomic
def build_sample_laboratory(site: str) -> dict[str, str]:
    """Gives the generated passwords by user name."""
    passwords = {name: secrets.token_urlsafe(9) for name in USERS}
    laboratory = Laboratory(
        name="Sample Calibration Laboratory",
        address="1 Sample Street\nSampleton",
        contact="laboratory@example.com",
        accreditation="A sample laboratory, which holds no accreditation.",
        is_sample=True,
    )
    admin = accounts.found_laboratory(
        laboratory=laboratory,
        administrator=User(username="admin", name="Sample Administrator"),
        password=passwords["admin"],
    )

    def person(username: str, name: str, **role: object) -> User:
        return accounts.create_user(
            actor=admin, username=username, name=name, password=passwords[username], **role
        )

    technician = person("technician", "Sample Technician", is_technician=True)
    manager = person("manager", "Sample Quality Manager", is_manager=True)
    own = methods.draft_procedure(actor=manager, definition=example_definition())
    methods.approve_procedure(actor=manager, procedure=own, version=own.version)
    accounts.authorise(
        actor=manager,
        user=technician,
        procedures=[*PROCEDURES, own.key],
        valid_from=timezone.localdate() - timedelta(365),
    )
    for quantity, unit, low, high, constant, relative in SCOPE:
        methods.add_scope_line(
            actor=manager,
            quantity=quantity,
            unit=unit,
            low=low,
            high=high,
            constant=constant,
            relative=relative,
        )
    standards, benches = build_register(manager), []
    for letter in "AB":
        customer = accounts.create_customer(
            actor=admin,
            name=f"Sample Customer {letter}",
            address=f"Unit {letter}, Sample Park\nSampleton",
            contact="Quality office",
        )
        person(f"customer-{letter.lower()}", f"Sample User {letter}", customer=customer)
        benches.append(Bench(technician, standards, customer))
    a, b = benches

    def submitted(session: Session) -> Session:
        return review.submit(actor=technician, session=session)

    for session in (
        a.capacitor(),
        a.inductor(),
        a.multimeter(),
        b.ohmmeter(),
        b.thermal_converter(),
        b.power_sensor(),
        b.resistor(own.key),
    ):
        digest = submitted(session).submissions.get().digest
        approve_and_issue(
            actor=manager, session=session, digest=digest, password=passwords["manager"], site=site
        )
    _quality_records(manager, standards)
    submitted(b.capacitor())
    a.ohmmeter("calibration")
    review.return_to_draft(
        actor=manager,
        session=submitted(b.inductor()),
        reason="Please repeat the reading: one is too few here.",
    )
    sessions.update_session(
        actor=technician, session=a.capacitor(), conditions={"temperature": {"value": "25.4"}}
    )
    review.cancel(actor=technician, session=b.multimeter(), reason="The customer withdrew the order.")
    broken = sessions.update_session(
        actor=technician, session=a.power_sensor(), checklist={"undamaged": False}
    )
    review.reject(actor=technician, session=broken, reason="The connector's centre pin is bent.")
    return passwords
