"""What each role should look at today."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Model, QuerySet, Value
from django.urls import reverse
from django.utils.http import urlencode

from labcal.accounts import controls
from labcal.accounts.columns import PEOPLE, WEAKENINGS
from labcal.accounts.models import User
from labcal.bench.columns import SESSIONS
from labcal.calibrations.models import State
from labcal.calibrations.selectors import sessions
from labcal.certificates.columns import OWN_CERTIFICATES
from labcal.certificates.selectors import certificates_for
from labcal.common.lists import Column, Table, table
from labcal.equipment import columns as register
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import Status, in_status, standards
from labcal.jobs.columns import JOBS
from labcal.jobs.models import State as JobState
from labcal.jobs.selectors import jobs_for
from labcal.orders import columns as order_columns
from labcal.orders import selectors as orders
from labcal.orders.models import ItemState
from labcal.portal import columns as portal
from labcal.portal.selectors import instruments_of
from labcal.quality.columns import NONCONFORMITIES
from labcal.quality.selectors import nonconformities

Row = TypeVar("Row", bound=Model)
SHOWN = 8
COUNTED = 99  # so that the page costs the same in a laboratory of any size


@dataclass
class Panel(Generic[Row]):
    title: str
    records: QuerySet[Row]
    columns: Sequence[Column[Row]]
    address: str  # of the whole list
    tone: str = ""
    empty: str = ""  # without these words an empty panel shows only its tile

    @cached_property
    def rows(self) -> list[Row]:
        return list(self.records[: SHOWN + 1])

    @property
    def has_more(self) -> bool:
        return len(self.rows) > SHOWN

    @property
    def count(self) -> str:
        count = len(self.records.values("pk")[: COUNTED + 1]) if self.has_more else len(self.rows)
        return f"{COUNTED}+" if count > COUNTED else str(count)

    @property
    def table(self) -> Table[Row]:
        return table(self.rows[:SHOWN], self.columns)


def _in_status(instruments: QuerySet[Instrument], status: str) -> QuerySet[Instrument]:
    """With the status that its columns show."""
    return in_status(instruments, status).annotate(status=Value(status))


def _due(name: str, records: QuerySet[Instrument], columns: Sequence[Column], route: str) -> Iterator[Panel]:
    for status, tone in ((Status.OVERDUE, "bad"), (Status.DUE_SOON, "warn")):
        address = f"{reverse(route)}?status={status}"
        yield Panel(f"{name} {status.label.lower()}", _in_status(records, status), columns, address, tone)


def _of_a_customer(user: User) -> Iterator[Panel]:
    address = f"{reverse('orders:orders')}?open=true"
    questions = orders.awaiting_an_answer(orders.questions_for(user))
    yield Panel("Questions to answer", questions, order_columns.QUESTIONS, address, "warn")
    unfinished = orders.with_progress(orders.unfinished(orders.orders_for(user)))
    yield Panel("Open orders", unfinished, order_columns.without_customer(order_columns.ORDERS), address)
    empty = "No certificates yet. Each appears here once the laboratory has issued it."
    yield Panel(
        "Certificates", certificates_for(user), OWN_CERTIFICATES, reverse("certificates:list"), empty=empty
    )
    yield from _due("Instruments", instruments_of(user), portal.INSTRUMENTS, "portal:instruments")


def _of_orders(user: User) -> Iterator[Panel]:
    here = orders.by_promise(orders.open_items())
    address = reverse("orders:open_items")
    if user.is_technician:
        mine = orders.in_state(here.filter(technician=user), ItemState.RECEIVED)
        query = f"technician={user.pk}&state={ItemState.RECEIVED}"
        yield Panel("Mine to start", mine, order_columns.OPEN_ITEMS, f"{address}?{query}")
    yield Panel("Late items", orders.late(here), order_columns.OPEN_ITEMS, f"{address}?late=true", "bad")
    asked = orders.open_requests(orders.requests_for(user))
    yield Panel(
        "Customers' requests", asked, order_columns.REQUESTS, f"{reverse('orders:requests')}?open=true"
    )


def _of_staff(user: User) -> Iterator[Panel]:
    work = reverse("bench:sessions")
    if user.is_technician:
        mine = sessions().filter(technician=user, state__in=[State.DRAFT, State.POSTPONED])
        yield Panel(
            "My work",
            mine,
            SESSIONS,
            f"{work}?mine=true",
            empty="You have no open calibration.",
        )
    if user.is_manager or user.is_technician:
        waiting = sessions().filter(state=State.SUBMITTED)
        address = reverse("bench:queue") if user.is_manager else f"{work}?state=submitted"
        yield Panel(
            "Waiting for review",
            waiting if user.is_manager else waiting.filter(technician=user),
            SESSIONS,
            address,
        )
        yield from _of_orders(user)
    if user.is_manager:
        yield Panel(
            "Postponed", sessions().filter(state=State.POSTPONED), SESSIONS, f"{work}?state=postponed", "warn"
        )
        address = f"{reverse('quality:nonconformities')}?closed=false"
        yield Panel(
            "Open nonconformities", nonconformities().filter(closed=False), NONCONFORMITIES, address, "bad"
        )
        address = f"{reverse('audit:trail')}?{urlencode({'q': controls.WEAKENED})}"
        yield Panel(
            "Controls weakened in the last 30 days", controls.recent_weakenings(), WEAKENINGS, address, "warn"
        )
    if user.is_administrator:
        failing = jobs_for(user).filter(state__in=[JobState.WAITING, JobState.FAILED]).exclude(error="")
        yield Panel("Failing jobs", failing, JOBS, reverse("jobs:jobs"), "bad")
        invited = User.objects.filter(is_active=True, password__startswith=UNUSABLE_PASSWORD_PREFIX)
        yield Panel(
            "People without a password", invited.select_related("customer"), PEOPLE, reverse("accounts:users")
        )
    address = f"{reverse('equipment:standards')}?status={Status.IN_DOUBT}"
    doubted = _in_status(standards(), Status.IN_DOUBT)
    yield Panel("Standards in doubt", doubted, register.STANDARDS, address, "bad")
    yield from _due("Standards", standards(), register.STANDARDS, "equipment:standards")
    items = Instrument.objects.exclude(customer=None).select_related("customer")
    yield from _due("Instruments", items, register.INSTRUMENTS, "equipment:instruments")


def panels_of(user: User) -> list[Panel]:
    return list(_of_a_customer(user) if user.customer_id else _of_staff(user))
