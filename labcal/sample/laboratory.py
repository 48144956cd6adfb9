"""The whole sample laboratory: its people, scope, standards and work."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from labcal.accounts import services as accounts
from labcal.accounts.models import Laboratory, User
from labcal.methods import services as methods
from labcal.methods.selectors import example_definition
from labcal.sample.history import History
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


@transaction.atomic
def build_sample_laboratory(site: str) -> dict[str, str]:
    """Gives the generated passwords by user name."""
    passwords = {name: secrets.token_urlsafe(9) for name in USERS}
    laboratory = Laboratory(
        name="Sample Calibration Laboratory",
        address="1 Sample Street\nSampleton",
        country="DE",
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
    since = timezone.localdate() - timedelta(1000)
    own = methods.draft_procedure(actor=manager, definition=example_definition())
    methods.approve_procedure(actor=manager, procedure=own, version=own.version)
    accounts.authorise(
        actor=manager,
        user=technician,
        procedures=[*PROCEDURES, own.key],
        valid_from=since,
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
            valid_from=since,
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
    History(manager, site, a, b).write(own.key)
    return passwords
