"""Changes that weaken the control of who signs, such as making a link that sets an approver's password.

They are allowed, but recorded and shown to the managers.
"""

from datetime import timedelta
from enum import StrEnum

from django.db.models import Q, QuerySet
from django.utils import timezone

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.audit.models import Entry, key_of

WEAKENED = "weakened a control"
MADE_A_LINK = "made a link to set the password"
RECENT = timedelta(days=30)


class Weakening(StrEnum):
    OWN_ROLES = "Gave themselves a role"
    OWN_SIGNATURE = "Made themselves a quality manager"
    LINK = "Made a link that sets an approver's password"
    LINK_BEFORE = "Made an approver of someone whose password link was made in the last 30 days"
    E_MAIL = "Changed the address that an approver's password links go to"
    PASSWORD = "Set an approver's password"
    TOKEN = "Made an API token for an approver"
    TWO_STEP_RESET = "Reset an approver's two-step sign-in"
    TWO_STEP_OFF = "Let approvers sign without two-step sign-in"
    SELF_APPROVAL = "Let managers approve their own work"


def note(actor: User | str, record: User | Laboratory, weakening: Weakening) -> None:
    audit.log(actor=actor, record=record, action=WEAKENED, reason=weakening)


def note_for_approver(actor: User | str, user: User, weakening: Weakening) -> None:
    """It weakens nothing if the user cannot sign, or did it themselves."""
    if user.is_manager and actor != user:
        note(actor, user, weakening)


def note_changed_user(actor: User, before: User, after: User) -> None:
    became_approver = after.is_manager and not before.is_manager
    if actor == after:
        if after.roles - before.roles:
            note(actor, after, Weakening.OWN_SIGNATURE if became_approver else Weakening.OWN_ROLES)
        return
    if after.email != before.email:
        note_for_approver(actor, after, Weakening.E_MAIL)
    if became_approver and _recent().filter(record=key_of(after), action=MADE_A_LINK).exists():
        note(actor, after, Weakening.LINK_BEFORE)


def note_changed_policies(actor: User, before: Laboratory, after: Laboratory) -> None:
    if after.allow_self_approval and not before.allow_self_approval:
        note(actor, after, Weakening.SELF_APPROVAL)
    if before.approvers_need_totp and not after.approvers_need_totp:
        note(actor, after, Weakening.TWO_STEP_OFF)


def _recent() -> QuerySet[Entry]:
    return Entry.objects.filter(at__gte=timezone.now() - RECENT)


def recent_weakenings() -> QuerySet[Entry]:
    return _recent().filter(action=WEAKENED)


def bearing_on(approver: User, laboratory: Laboratory, *, own_work: bool) -> list[str]:
    """A sentence for each weakening that concerns an approval by this person now."""
    is_recent = Q(at__gte=timezone.now() - RECENT)
    # Having made oneself a manager counts for good. Having taken another role does not count at all.
    counts = (is_recent | Q(reason=Weakening.OWN_SIGNATURE)) & ~Q(reason=Weakening.OWN_ROLES)
    concerned = Q(record=key_of(approver)) & counts
    if not laboratory.approvers_need_totp:
        concerned |= Q(record=key_of(laboratory), reason=Weakening.TWO_STEP_OFF) & is_recent
    weakenings = Entry.objects.filter(action=WEAKENED)
    entries = list(weakenings.filter(concerned).reverse())
    sentences = []
    if own_work:
        sentences.append(f"{approver} approved their own work.")
        entries += weakenings.filter(record=key_of(laboratory), reason=Weakening.SELF_APPROVAL)[:1]
    for entry in entries:
        sentences.append(f"{entry.reason}: {entry.actor_name}, {timezone.localdate(entry.at)}.")
    return sentences
