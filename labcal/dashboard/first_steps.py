"""The checklist that leads a new laboratory to its first certificate."""

from dataclasses import dataclass

from django.urls import reverse

from labcal.accounts.models import Authorisation, User
from labcal.calibrations.models import Session, State
from labcal.certificates.models import Certificate
from labcal.common.access import ADMIN, MANAGER, TECHNICIAN, Roles, holds
from labcal.equipment.models import StandardCertificate


@dataclass(frozen=True)
class Step:
    text: str
    done: bool
    who: str
    address: str  # only for someone who can take the step


def first_steps(user: User) -> list[Step]:
    if user.customer_id or Certificate.objects.exists():
        return []

    def step(text: str, done: bool, roles: Roles, address: str) -> Step:
        return Step(text, done, " or ".join(roles), address if holds(user, roles) else "")

    staff = User.objects.filter(is_active=True)
    technician, opened = (
        staff.filter(is_technician=True).first(),
        Session.objects.filter(state=State.DRAFT).first(),
    )
    new_person, submitted = (
        reverse("accounts:new_user"),
        Session.objects.filter(state=State.SUBMITTED).first(),
    )
    return [
        step(
            "Add a quality manager",
            staff.filter(is_manager=True).exists(),
            ADMIN,
            f"{new_person}?role=manager",
        ),
        step("Add a technician", bool(technician), ADMIN, f"{new_person}?role=technician"),
        step(
            "Authorise the technician for procedures",
            Authorisation.objects.exists(),
            MANAGER,
            reverse("accounts:authorise", args=[technician.pk]) + "?first" if technician else "",
        ),
        step(
            "Add a standard with its certificate",
            StandardCertificate.objects.exists(),
            MANAGER,
            reverse("equipment:new_standard"),
        ),
        step(
            "Calibrate a customer's instrument, and submit it",
            bool(submitted),
            TECHNICIAN,
            opened.get_absolute_url() if opened else reverse("equipment:new_instrument"),
        ),
        step("Review and approve it", False, MANAGER, submitted.get_absolute_url() if submitted else ""),
    ]
