"""Proof of who someone is beyond the sign-in: password again, one-time codes, invitation links."""

from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django_otp.plugins.otp_totp.models import TOTPDevice

from labcal.accounts.models import Laboratory, User
from labcal.accounts.services import require_may_manage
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


def code_device(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def pending_device(user: User) -> TOTPDevice:
    return TOTPDevice.objects.filter(user=user, confirmed=False).first() or TOTPDevice.objects.create(
        user=user, confirmed=False
    )


def turn_on_codes(*, actor: User, code: str) -> User:
    device = pending_device(actor)
    if not device.verify_token(code):
        raise Refused("This code is wrong or too old. Wait for the next one.", "code")
    with transaction.atomic():
        device.confirmed = True
        device.save()
        audit.log(actor=actor, record=actor, action="turned on two-step sign-in")
    return actor


@transaction.atomic
def reset_codes(*, actor: User, user: User) -> None:
    require(actor, ADMIN)
    TOTPDevice.objects.filter(user=user).delete()
    audit.log(actor=actor, record=user, action="reset two-step sign-in")


def password_link(user: User, site: str) -> str:
    parts = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return (Laboratory.current().public_address or site).rstrip("/") + reverse(
        "accounts:set_password", args=parts
    )


def mail_password_link(job: Job, user_id: int, site: str) -> None:
    user = User.objects.get(pk=user_id)
    text = (
        f"You have an account with {Laboratory.current()}. Your user name is {user.username}.\n\n"
        f"Set your password here, within three days:\n{password_link(user, site)}\n"
    )
    send_mail("Set your password for calibration certificates", text, None, [user.email])


def send_password_link(user: User, site: str) -> bool:
    possible = bool(settings.EMAIL_HOST and user.email and user.is_active)
    if possible:
        jobs.start(
            mail_password_link, title=f"Mail {user} a link to set the password", user_id=user.pk, site=site
        )
    return possible


def invite(*, actor: User, user: User, site: str) -> tuple[str, bool]:
    """A link that sets the password once, and whether it also goes out by e-mail."""
    require_may_manage(actor, user)
    audit.log(actor=actor, record=user, action="made a link to set the password")
    return password_link(user, site), send_password_link(user, site)
