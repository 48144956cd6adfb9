"""Confirming a password, the codes of two-step sign-in, and links that set a password."""

from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate
from django.core.mail import send_mail
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from labcal.accounts import controls
from labcal.accounts.controls import Weakening
from labcal.accounts.links import cancel_links, link_tokens
from labcal.accounts.models import CodeDevice, Laboratory, User
from labcal.accounts.services import require_may_manage, reset_password
from labcal.audit import services as audit
from labcal.common.access import ADMIN, require
from labcal.common.errors import Refused
from labcal.jobs import services as jobs
from labcal.jobs.models import Job


def confirm_password(user: User, password: str) -> None:
    """Wrong tries are throttled like those of a sign-in."""
    request = HttpRequest()
    request.META["REMOTE_ADDR"] = "0.0.0.0"  # one count per user, wherever the tries come from
    if authenticate(request, username=user.username, password=password) is None:
        locked = getattr(request, "axes_locked_out", False)
        raise Refused(
            "Too many wrong tries. Wait ten minutes." if locked else "This is not your password.", "password"
        )
    reset(ip="0.0.0.0", username=user.username)


def code_device(user: User) -> CodeDevice | None:
    return CodeDevice.objects.filter(user=user, confirmed=True).first()


def confirm_code(user: User, code: str) -> None:
    """A code serves once, and wrong ones slow further tries down."""
    with transaction.atomic():
        device = CodeDevice.objects.select_for_update().filter(user=user, confirmed=True).first()
        is_right = bool(device and code and device.verify_token(code))
    if device is None:
        raise Refused("This laboratory's approvers need two-step sign-in. Turn it on in your profile.")
    if not is_right:
        raise Refused("Enter the current code from your authenticator app. Each code serves once.", "code")


def pending_device(user: User) -> CodeDevice:
    device = CodeDevice.objects.filter(user=user, confirmed=False).first()
    return device or CodeDevice.objects.create(user=user, confirmed=False)


def turn_on_codes(*, actor: User, code: str) -> User:
    device = pending_device(actor)
    if not device.verify_token(code):
        raise Refused("This code is wrong or too old. Wait for the next one.", "code")
    with transaction.atomic():
        device.confirmed = True
        device.save()
        audit.log(actor=actor, record=actor, action="turned on two-step sign-in")
    return actor


def _remove_devices(actor: User | str, user: User) -> None:
    CodeDevice.objects.filter(user=user).delete()
    audit.log(actor=actor, record=user, action="reset two-step sign-in")
    if user.is_manager:  # also one's own: a stolen sign-in could otherwise put its own app in its place
        controls.note(actor, user, Weakening.TWO_STEP_RESET)


@transaction.atomic
def reset_codes(*, actor: User, user: User) -> None:
    require(actor, ADMIN)
    _remove_devices(actor, user)


@transaction.atomic
def let_back_in(*, user: User, password: str, without_two_step: bool) -> None:
    """By the server's operator, for someone whom no administrator can help."""
    reset_password(user=user, password=password, actor=audit.OPERATOR)
    controls.note_for_approver(audit.OPERATOR, user, Weakening.PASSWORD)
    if without_two_step:
        _remove_devices(audit.OPERATOR, user)


def password_link(user: User, site: str) -> str:
    encoded_id = urlsafe_base64_encode(str(user.pk).encode())
    path = reverse("accounts:set_password", args=[encoded_id, link_tokens.make_token(user)])
    address = Laboratory.current().public_address or site
    return address.rstrip("/") + path


def mail_password_link(job: Job, user_id: int, site: str) -> None:
    user = User.objects.get(pk=user_id)
    text = (
        f"You have an account with {Laboratory.current()}. Your user name is {user.username}.\n\n"
        f"Set your password here, within three days:\n{password_link(user, site)}\n"
    )
    send_mail("Set your password for calibration certificates", text, None, [user.email])


def send_password_link(user: User, site: str) -> bool:
    """False if the link cannot be mailed."""
    if not (settings.EMAIL_HOST and user.email and user.is_active):
        return False
    cancel_links(user)
    jobs.start(
        mail_password_link, title=f"Mail {user} a link to set the password", user_id=user.pk, site=site
    )
    return True


@transaction.atomic
def invite(*, actor: User, user: User, site: str) -> tuple[str, bool]:
    """A link that sets the password once, and whether it also goes out by e-mail. It cancels older ones."""
    require_may_manage(actor, user)
    if not user.is_active:
        raise Refused(f"{user} is deactivated, so a link would do nothing.")
    audit.log(actor=actor, record=user, action=controls.MADE_A_LINK)
    controls.note_for_approver(actor, user, Weakening.LINK)
    mailed = send_password_link(user, site)
    if not mailed:
        cancel_links(user)
    return password_link(user, site), mailed
