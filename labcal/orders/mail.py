"""Mail to a customer: to the address in their record, and to each of their active users."""

from collections.abc import Callable, Sequence

from django.conf import settings
from django.core.mail import EmailMessage

from labcal.accounts.models import Customer, Laboratory
from labcal.jobs import services as jobs


def send_later(work: Callable[..., None], subject: str, **arguments: object) -> None:
    """As a job, so that it is tried again. A laboratory without a mail server sends none."""
    if settings.EMAIL_HOST:
        jobs.start(work, title=f"Mail: {subject}", **arguments)


def send(
    customer: Customer, subject: str, text: str, path: str, files: Sequence[tuple[str, bytes]] = ()
) -> None:
    """`path` is the page that says more. It is linked if the laboratory has a public address."""
    laboratory = Laboratory.current()
    addresses = {customer.email, *customer.users.filter(is_active=True).values_list("email", flat=True)}
    link = laboratory.public_address and laboratory.public_address.rstrip("/") + path
    body = f"{text}\n{link}\n\n{laboratory}\n"
    message = EmailMessage(" ".join(subject.split()), body, to=sorted(addresses - {""}))
    for name, content in files:
        message.attach(name, content)
    message.send()
