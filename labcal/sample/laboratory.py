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
from labcal.methods import services as methods
from labcal.methods.selectors import example_definition
from labcal.sample.register import build_register
from labcal.sample.work import Bench
from procedures.catalog import PROCEDURES

USERS = ("technician", "manager", "admin", "customer-a", "customer-b")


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
