"""The checklist that leads a new laboratory to its first certificate."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse

from labcal.accounts.models import Authorisation, User
from labcal.calibrations.models import Session, State
from labcal.certificates.models import Certificate
from labcal.common.access import ADMIN, MANAGER, METROLOGY, TECHNICIAN, Roles, holds
from labcal.equipment.models import StandardCertificate
from labcal.instrument_types.selectors import versions_in_force
from labcal.instrument_types.starters import STARTERS, Starter
from labcal.orders.selectors import open_items


@dataclass(frozen=True)
class Step:
    text: str
    done: bool
    roles: Roles  # those who can take it
    address: str  # empty while an earlier step is needed first
    starters: Sequence[Starter] = ()  # offered beside a step that approves a type
    if_untyped: tuple[str, str] | None = None  # the label and address of the way round such a step

    @property
    def who(self) -> str:
        return " or ".join(sorted(self.roles))

    def is_open_to(self, user: User) -> bool:
        return bool(self.address) and holds(user, self.roles)


def _people() -> list[Step]:
    staff = User.objects.filter(is_active=True)
    has_manager = staff.filter(is_manager=True).exists()
    technician = staff.filter(is_technician=True).first()
    new_person = reverse("accounts:new_user")
    authorise = reverse("accounts:authorise", args=[technician.pk]) + "?first" if technician else ""
    return [
        Step("Add a quality manager", has_manager, ADMIN, f"{new_person}?role=manager"),
        Step("Add a technician", technician is not None, ADMIN, f"{new_person}?role=technician"),
        Step("Authorise the technician for procedures", Authorisation.objects.exists(), MANAGER, authorise),
    ]


def _equipment(has_work: bool) -> list[Step]:
    """Neither a standard nor an item needs a type, so such a step is also done once the next one is."""
    has_standard = StandardCertificate.objects.exists()
    points_by_type = list(versions_in_force().values_list("test_points", flat=True))
    types = reverse("types:types")
    new_standard = reverse("equipment:new_standard")
    return [
        Step(
            "Approve the instrument type of your standard",
            done=has_standard or not all(points_by_type),
            roles=MANAGER,
            address=types,
            starters=[starter for starter in STARTERS if not starter.has_test_points],
            if_untyped=("add a standard without a type", new_standard),
        ),
        Step("Add a standard with its certificate", has_standard, MANAGER, new_standard),
        Step(
            "Approve the instrument type of a customer's meter",
            done=has_work or any(points_by_type),
            roles=MANAGER,
            address=types,
            starters=[starter for starter in STARTERS if starter.has_test_points],
            if_untyped=("book in an instrument without a type", reverse("orders:book_in")),
        ),
    ]


def first_steps(user: User) -> list[Step]:
    """None for a customer, or once a certificate is issued."""
    if user.customer_id or Certificate.objects.exists():
        return []
    item = open_items().first()
    draft = Session.objects.filter(state=State.DRAFT).first()
    submitted = Session.objects.filter(state=State.SUBMITTED).first()
    to_calibrate = draft or (item.order if item else None)
    has_work = bool(to_calibrate or submitted)
    return [
        *_people(),
        *_equipment(has_work),
        Step("Book in a customer's instrument", has_work, METROLOGY, reverse("orders:book_in")),
        Step(
            "Calibrate it, and submit the calibration",
            done=submitted is not None,
            roles=TECHNICIAN,
            address=to_calibrate.get_absolute_url() if to_calibrate else "",
        ),
        Step("Review and approve it", False, MANAGER, submitted.get_absolute_url() if submitted else ""),
    ]


def next_step(user: User) -> Step | None:
    """The first that is left to do, of those that this user can take."""
    return next((step for step in first_steps(user) if not step.done and step.is_open_to(user)), None)
