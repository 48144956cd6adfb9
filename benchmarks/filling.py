"""As a program: fills an empty laboratory with CERTIFICATES certificates, and everything else in proportion.

They are copies of one real calibration, written in bulk. Only one instrument's have a snapshot. There are
three orders to ten certificates, and one item in fifty is still at the laboratory. Half of those are
late, so that the board of late work is as full at the small size as at the large.
"""

import json
import random
import sys
from datetime import timedelta
from itertools import cycle, groupby, islice
from typing import Any

import django


def copy_of(record: Any, /, **changes: Any) -> Any:
    kept = {f.attname: getattr(record, f.attname) for f in record._meta.concrete_fields if not f.primary_key}
    return type(record)(**{**kept, **changes})


def many(records: Any) -> list[Any]:
    records = list(records)
    return type(records[0]).objects.bulk_create(records, 2000)


def fill_orders(calibrations: list[Any], owners: dict[int, int], chance: random.Random) -> None:
    """An item for each calibration, which come oldest first. `owners` are by instrument."""
    from django.utils import timezone

    from labcal.orders.models import Dispatch, Item, ItemCalibration, Order, Question

    today, technician = timezone.localdate(), calibrations[0].technician_id
    by_customer = sorted(
        calibrations[: -len(calibrations) // 50], key=lambda work: owners[work.instrument_id]
    )
    here = sorted(calibrations[-len(calibrations) // 50 :], key=lambda work: owners[work.instrument_id])
    sizes, boxes = cycle((3, 3, 4)), []
    for part in (by_customer, here):
        for _, own in groupby(part, lambda work: owners[work.instrument_id]):
            while box := list(islice(own, next(sizes))):
                boxes.append((box, part is here))
    boxes.sort(key=lambda entry: (entry[1], entry[0][0].measured_on))
    orders = many(
        Order(
            customer_id=owners[box[0].instrument_id],
            reference=f"PO-{n:06}",
            received_on=box[0].measured_on,
            return_by=today + timedelta(chance.randrange(-10, 10))
            if is_here
            else box[0].measured_on + timedelta(9),
            booked_by_id=technician,
        )
        for n, (box, is_here) in enumerate(boxes)
    )
    dispatches = many(
        Dispatch(order=order, dispatched_on=order.return_by, contents={}, dispatched_by_id=technician)
        for order, (_, is_here) in zip(orders, boxes, strict=True)
        if not is_here
    )
    sent = {dispatch.order_id: dispatch for dispatch in dispatches}
    booked = [(order, work) for order, (box, _) in zip(orders, boxes, strict=True) for work in box]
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
    links, questions = [], []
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


def fill(count: int) -> dict[str, Any]:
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

    [(_, digest)], chance, today = seed(1, 0)["submitted"], random.Random(1), timezone.localdate()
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
    use, entry = real.uses.exclude(standard_certificate=None).get(), Entry.objects.get(action="issued")
    many(copy_of(use, certificate_id=one.pk) for one in issued)
    many(
        copy_of(entry, record=f"certificates.certificate:{one.pk}", record_name=one.number) for one in issued
    )
    many(
        Snapshot(certificate=one, text=real.snapshot.text)
        for one in issued
        if one.instrument_id == items[0].pk
    )
    fill_orders(work, {item.pk: item.customer_id for item in items}, chance)
    connection.cursor().execute("VACUUM ANALYZE")

    def cookie(user: User) -> str:
        (client := Client()).force_login(user, "django.contrib.auth.backends.ModelBackend")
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
