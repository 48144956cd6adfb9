"""What happens to an item between booking in and dispatch, beside its calibration."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import CUSTOMER, METROLOGY, require
from labcal.common.errors import Refused
from labcal.common.models import StoredFile
from labcal.jobs.models import Job
from labcal.orders import mail
from labcal.orders.models import Item, ItemState, Photo, Question
from labcal.orders.photos import MOST_OF_AN_ITEM, Picture
from labcal.orders.selectors import technicians
from labcal.orders.services.calibrations import release_calibrations
from labcal.orders.services.guards import change_item, lock_item, lock_open, required_text


@transaction.atomic
def assign(*, actor: User, item: Item, technician: User | None) -> Item:
    require(actor, METROLOGY)
    if technician and not technicians().filter(pk=technician.pk).exists():
        raise Refused(f"{technician} is not an active technician.", "technician")
    return change_item(actor, lock_open(item), "assigned", technician=technician)


@transaction.atomic
def assign_all(*, actor: User, items: Sequence[Item], technician: User | None) -> list[Item]:
    if not items:
        raise Refused("Tick the items to assign.")
    return [assign(actor=actor, item=item, technician=technician) for item in items]


def mail_question(job: Job, question_id: int) -> None:
    question = Question.objects.get(pk=question_id)
    item = question.item
    order = item.order
    if item.closed_on:  # while the mail waited, and perhaps because it was another customer's
        return
    yours = f" (your reference {order.reference})" if order.reference else ""
    text = f"{item.name}, of order {order}{yours}, is on hold until you answer:\n\n{question.text}\n"
    mail.send(order.customer, f"A question about {item.name}", text, item.get_absolute_url())


@transaction.atomic
def hold(*, actor: User, item: Item, question: str) -> Item:
    """Until the customer has answered."""
    require(actor, METROLOGY)
    item = lock_open(item)
    if item.state == ItemState.ON_HOLD:
        raise Refused(f"{item.number} is on hold already.")
    if item.return_reason:
        raise Refused(f"{item.number} is to be returned uncalibrated. Take it back into work first.")
    asked = Question(item=item, text=required_text(question, "question", "Write the question."))
    audit.create(actor=actor, record=asked, action="asked", parent=item.order)
    mail.send_later(mail_question, f"A question about {item.name}", question_id=asked.pk)
    return lock_item(item)


@transaction.atomic
def answer_question(*, actor: User, question: Question, answer: str) -> Question:
    """By the customer, or by staff who were told the answer."""
    require(actor, METROLOGY, CUSTOMER)
    if actor.customer_id not in (None, question.item.order.customer_id):
        raise PermissionDenied
    item = lock_open(question.item)
    if audit.lock(question).answered_at:
        raise Refused("This question has been answered in the meantime.")
    changes = {
        "answer": required_text(answer, "answer", "Write the answer."),
        "answered_by": actor,
        "answered_at": timezone.now(),
    }
    return audit.change(actor=actor, record=question, changes=changes, action="answered", parent=item.order)


def _refuse_while_calibrating(item: Item) -> None:
    if session := item.open_calibration:
        raise Refused(f"{session} of {item.number} is still open. Finish or cancel it first.")


@transaction.atomic
def subcontract(
    *, actor: User, item: Item, subcontractor: str, consent: str, subcontracted_on: date | None = None
) -> Item:
    """`consent` says how the customer agreed to it. The subcontractor's certificate makes the item ready."""
    require(actor, METROLOGY)
    item = lock_open(item)
    _refuse_while_calibrating(item)
    if item.state not in (ItemState.RECEIVED, ItemState.READY, ItemState.UNCALIBRATED) or item.return_reason:
        raise Refused(f"This is not possible while the item's state is “{item.state_label}”.")
    if item.certificates_from_elsewhere:
        raise Refused(f"{item.number} already has a certificate of {item.subcontractor}.")
    sent_on = subcontracted_on or timezone.localdate()
    if not item.order.received_on <= sent_on <= timezone.localdate():
        raise Refused("This must lie between the date of receipt and today.", "subcontracted_on")
    return change_item(
        actor,
        item,
        "sent to a subcontractor",
        required_text(consent, "consent", "Say how the customer agreed to it."),
        subcontractor=required_text(subcontractor, "subcontractor", "Name the subcontractor."),
        subcontracted_on=sent_on,
    )


@transaction.atomic
def return_uncalibrated(*, actor: User, item: Item, reason: str) -> Item:
    """The delivery note prints the reason."""
    require(actor, METROLOGY)
    item = lock_open(item)
    _refuse_while_calibrating(item)
    if item.has_a_certificate:
        raise Refused(f"{item.number} has been calibrated.")
    return change_item(
        actor, item, "set aside to return uncalibrated", return_reason=required_text(reason, "reason")
    )


@transaction.atomic
def take_back(*, actor: User, item: Item, reason: str) -> Item:
    """Puts an item back into work that was to be returned uncalibrated, or that a subcontractor did not calibrate."""
    require(actor, METROLOGY)
    item = lock_open(item)
    if not item.is_set_aside:
        raise Refused(f"{item.number} is neither at a subcontractor nor to be returned uncalibrated.")
    cleared = {"return_reason": "", "subcontractor": "", "subcontracted_on": None}
    return change_item(actor, item, "took back into work", required_text(reason, "reason"), **cleared)


@transaction.atomic
def take_off(*, actor: User, item: Item, reason: str) -> Item:
    """One that was booked in by mistake. A calibration that is open goes on without the order."""
    require(actor, METROLOGY)
    item = lock_open(item)
    release_calibrations(actor, item, required_text(reason, "reason"))
    if (
        item.has_its_owner
        and not item.has_a_certificate
        and item.instrument.interval_months == item.interval_months
    ):
        changes = {"interval_months": item.former_interval_months}
        audit.change(actor=actor, record=item.instrument, changes=changes, reason=f"Taken off {item.order}.")
    return change_item(
        actor, item, "took off its order", removal_reason=reason, closed_on=timezone.localdate()
    )


@transaction.atomic
def add_photos(*, actor: User, item: Item, photos: Sequence[Picture]) -> Item:
    require(actor, METROLOGY)
    item = lock_open(item)
    if not photos:
        raise Refused("Choose a photo.", "photos")
    if item.photos.count() + len(photos) > MOST_OF_AN_ITEM:
        raise Refused(f"An item has up to {MOST_OF_AN_ITEM} photos.", "photos")
    for picture in photos:
        photo = Photo(item=item, file=StoredFile.store(f"{item.number}.jpg", picture.content))
        audit.create(actor=actor, record=photo, action="added", parent=item.order)
    return item


@transaction.atomic
def remove_photo(*, actor: User, photo: Photo, reason: str) -> Item:
    """Also after dispatch, since it may show what this customer should not see."""
    require(actor, METROLOGY)
    item = photo.item
    audit.delete(actor=actor, record=photo, reason=required_text(reason, "reason"), parent=item.order)
    return item
