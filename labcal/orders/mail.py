"""Mail to a customer: to the address in their record, and to each of their active users."""

from collections.abc import Callable, Sequence

from django.conf import settings
from django.core.mail import EmailMessage

from labcal.accounts.models import Customer, Laboratory
from labcal.jobs import services as jobs


def _addresses(customer: Customer) -> list[str]:
    of_users = customer.users.filter(is_active=True).values_list("email", flat=True)
    return sorted({customer.email, *of_users} - {""})


def outlook(customer: Customer) -> str:
    """Tells staff beforehand whether a mail will go."""
    if not settings.EMAIL_HOST:
        return "No mail goes to the customer, since no mail server is set up."
    if addresses := _addresses(customer):
        return f"A mail goes to {', '.join(addresses)}."
    return "No mail goes to the customer, since they have no e-mail address."


def send_later(work: Callable[..., None], subject: str, **arguments: object) -> None:
    """As a job, so that it is tried again. A laboratory without a mail server sends none."""
    if settings.EMAIL_HOST:
        jobs.start(work, title=f"Mail: {subject}", owner=None, **arguments)


def send(
    customer: Customer, subject: str, text: str, path: str, files: Sequence[tuple[str, bytes]] = ()
) -> None:
    """`path` is the page that says more. It is linked if the laboratory has a public address."""
    laboratory = Laboratory.current()
    link = laboratory.public_address and laboratory.public_address.rstrip("/") + path
    body = f"{text}\n{link}\n\n{laboratory}\n"
    message = EmailMessage(" ".join(subject.split()), body, to=_addresses(customer))
    for name, content in files:
        message.attach(name, content)
    message.send()
