"""As a program: fills an empty laboratory with CERTIFICATES certificates, and everything else in proportion.

They are copies of one real calibration, written in bulk. Only one instrument's have a snapshot. There are
three orders to ten certificates, and one item in fifty is still at the laboratory. Half of those are
late, so that the board of late work is as full at the small size as at the large.
"""

import json
import random
import sys
from collections.abc import Iterable
from datetime import timedelta
from itertools import cycle, groupby, islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import django

if TYPE_CHECKING:
    from django.db.models import Model

    from labcal.calibrations.models import Session

Row = TypeVar("Row", bound="Model")


class Box(NamedTuple):
    """The calibrations of one order."""

    calibrations: list["Session"]
    is_here: bool


def copy_of(record: Row, /, **changes: object) -> Row:
    fields = (field for field in record._meta.concrete_fields if not field.primary_key)
    values = {field.attname: getattr(record, field.attname) for field in fields}
    return type(record)(**values | changes)


def many(records: Iterable[Row]) -> list[Row]:
    rows = list(records)
    return type(rows[0])._default_manager.bulk_create(rows, 2000)


def boxes_of(calibrations: list["Session"], owners: dict[int, int]) -> list[Box]:
    """Each of three or four calibrations for one customer, the oldest first. The newest fiftieth is still here."""

    def owner_of(work: "Session") -> int:
        return owners[work.instrument_id]

    first_here = -len(calibrations) // 50
    sizes = cycle((3, 3, 4))
    boxes = []
    for part, is_here in ((calibrations[:first_here], False), (calibrations[first_here:], True)):
        for _, of_customer in groupby(sorted(part, key=owner_of), owner_of):
            while contents := list(islice(of_customer, next(sizes))):
                boxes.append(Box(contents, is_here))
    return sorted(boxes, key=lambda box: (box.is_here, box.calibrations[0].measured_on))


def fill_orders(calibrations: list["Session"], owners: dict[int, int], chance: random.Random) -> None:
    """An item for each calibration, which come oldest first. `owners` are by instrument."""
    from django.utils import timezone

    from labcal.orders.models import Dispatch, Item, ItemCalibration, Order, Question

    today = timezone.localdate()
    technician = calibrations[0].technician_id
    boxes = boxes_of(calibrations, owners)

    def order_of(number: int, box: Box) -> Order:
        first = box.calibrations[0]
        return_by = first.measured_on + timedelta(9)
        if box.is_here:
            return_by = today + timedelta(chance.randrange(-10, 10))  # so that half of them are late
        return Order(
            customer_id=owners[first.instrument_id],
            reference=f"PO-{number:06}",
            received_on=first.measured_on,
            return_by=return_by,
            booked_by_id=technician,
        )

    orders = many(order_of(number, box) for number, box in enumerate(boxes))
    dispatches = many(
        Dispatch(order=order, dispatched_on=order.return_by, contents={}, dispatched_by_id=technician)
        for order, box in zip(orders, boxes, strict=True)
        if not box.is_here
    )
    sent = {dispatch.order_id: dispatch for dispatch in dispatches}
    booked = [(order, work) for order, box in zip(orders, boxes, strict=True) for work in box.calibrations]
    items = many(
        Item(
            order=order,
            instrument_id=work.instrument_id,
            technician_id=technician if work.pk % 3 else None,
            return_by=order.return_by,
            dispatch=sent.get(order.pk),
            closed_on=order.return_by if order.pk in sent else None,
        )
        for order, work in booked
    )
    # Of those that are here, a quarter each is ready, in progress, on hold and only received.
    links = []
    questions = []
    for n, (item, (_, work)) in enumerate(zip(items, booked, strict=True)):
        if item.closed_on or n % 4 == 0:
            links.append(ItemCalibration(item=item, calibration=work))
        elif n % 4 == 1:
            [draft] = many([copy_of(work, state="draft")])
            links.append(ItemCalibration(item=item, calibration=draft))
        elif n % 4 == 2:
            questions.append(Question(item=item, text="May we change the fuse?"))
    many(links)
    many(questions)


def fill(count: int) -> dict[str, object]:
    from django.db import connection
    from django.test import Client
    from django.utils import timezone

    from labcal.accounts.models import Customer, User
    from labcal.audit.models import Entry
    from labcal.calibrations.models import Session
    from labcal.certificates.models import Snapshot, new_token
    from labcal.certificates.services import issue_approved
    from labcal.orders.models import Order
    from tests.support.cast import make_user
    from tests.support.seed import seed

    [(_, digest)] = seed(1, 0)["submitted"]
    chance = random.Random(1)
    today = timezone.localdate()
    User.objects.filter(is_technician=True).update(is_manager=True, is_administrator=True)
    real = issue_approved(User.objects.get(username="manager"), Session.objects.get(), digest, "")

    customers = many(Customer(name=f"Sample Customer {n:04}") for n in range(count // 150))
    items = many(
        copy_of(
            real.instrument,
            # The first customer has a tenth of all instruments.
            customer_id=(chance.choice(customers) if n % 10 else customers[0]).pk,
            serial=f"SN-{n:06}",
            asset_number=f"A{chance.randrange(10**7):07}",
            due_on=today + timedelta(chance.randrange(-60, 365)),
        )
        for n in range(count // 5)
    )
    days = [today - timedelta((count - n) * 1825 // count) for n in range(count)]
    work = many(
        copy_of(real.session, instrument_id=items[n % len(items)].pk, measured_on=days[n])
        for n in range(count)
    )
    many(
        copy_of(real.session, state=state)
        for state in ("draft", "submitted", "postponed")
        for _ in range(count // 150)
    )
    issued = many(
        copy_of(
            real,
            sequence=n + 2,
            number=f"{days[n].year}-{n + 2:06}",
            session_id=work[n].pk,
            instrument_id=work[n].instrument_id,
            customer_id=items[n % len(items)].customer_id,
            measured_on=days[n],
            issued_on=days[n],
            public_token=new_token(),
        )
        for n in range(count)
    )
    use = real.uses.exclude(standard_certificate=None).get()
    entry = Entry.objects.get(action="issued")
    many(copy_of(use, certificate_id=certificate.pk) for certificate in issued)
    many(
        copy_of(entry, record=f"certificates.certificate:{certificate.pk}", record_name=certificate.number)
        for certificate in issued
    )
    many(
        Snapshot(certificate=certificate, text=real.snapshot.text)
        for certificate in issued
        if certificate.instrument_id == items[0].pk
    )
    fill_orders(work, {item.pk: item.customer_id for item in items}, chance)
    connection.cursor().execute("VACUUM ANALYZE")

    def cookie(user: User) -> str:
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client.cookies["sessionid"].value

    return {
        "staff": cookie(User.objects.get(is_technician=True)),
        "portal": cookie(make_user("customer", customer=customers[0])),
        "item": items[0].pk,
        "customer": customers[0].pk,
        "orders": Order.objects.count(),
        "standard": use.standard_id,
    }


if __name__ == "__main__":
    django.setup()
    from labcal.operations.serving import migrated

    with migrated():
        print(json.dumps(fill(int(sys.argv[1]))))
