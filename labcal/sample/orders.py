"""The sample laboratory's orders, with items in every state."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from labcal.accounts.models import Customer, User
from labcal.calibrations.models import Session
from labcal.orders.models import Item, Order
from labcal.orders.services import items
from labcal.orders.services.booking import Arrival, book_in
from labcal.orders.services.dispatching import dispatch
from labcal.orders.services.outside_certificates import attach_certificate
from labcal.orders.services.requests import request_calibration

PROMISED = timedelta(10)
SUBCONTRACTOR = "Sample High-Voltage Laboratory"


def _ago(days: int) -> date:
    return timezone.localdate() - timedelta(days)


def _new(description: str, serial: str, maker: str = "Sample Maker", model: str = "") -> Arrival:
    new = {"description": description, "maker": maker, "model": model, "serial": serial}
    return Arrival(new=new, condition="Good", accessories="Test leads", interval_months=12)


@dataclass
class Desk:
    technician: User

    def _book(self, customer: Customer, received_on: date, *arrivals: Arrival) -> Order:
        return book_in(
            actor=self.technician,
            customer=customer,
            reference=f"PO-{Order.objects.count() + 101}",
            received_on=received_on,
            return_by=received_on + PROMISED,
            arrivals=arrivals,
        )

    def book(self, *sessions: Session) -> Order:
        """An order for the instruments of one customer's open calibrations."""
        customer = sessions[0].instrument.customer
        assert customer
        arrivals = [
            Arrival(
                session.instrument, condition="Good", decision_rule=session.decision_rule, may_adjust=True
            )
            for session in sessions
        ]
        return self._book(customer, sessions[0].received_on, *arrivals)

    def complete(self, session: Session, issue: Callable[[Session], object], days: int) -> None:
        """From booking in to its dispatch, so many days later."""
        order = self.book(session)
        issue(session)
        dispatch(actor=self.technician, order=order, dispatched_on=order.received_on + timedelta(days))

    def _subcontract(self, item: Item) -> None:
        items.subcontract(
            actor=self.technician,
            item=item,
            subcontractor=SUBCONTRACTOR,
            consent="Stated in the purchase order.",
            subcontracted_on=item.order.received_on,
        )

    def subcontracted_earlier(self, customer: Customer) -> None:
        """So that the plots have some months, and one instrument falls due."""
        for number, (age, days) in enumerate(((330, 9), (150, 14), (120, 8), (90, 10), (60, 7)), 1):
            order = self._book(customer, _ago(age), _new("Insulation tester", f"HV-{number}", model="IT-5"))
            item = order.items.get()
            self._subcontract(item)
            attach_certificate(
                actor=self.technician,
                instrument=item.instrument,
                file=("sample-certificate.txt", b"This stands for a subcontractor's certificate.\n"),
                number=f"HV/{number}",
                issuer=SUBCONTRACTOR,
                calibrated_on=_ago(age - 5),
            )
            dispatch(
                actor=self.technician, order=order, dispatched_on=_ago(age - days), carrier="Sample Carrier"
            )

    def waiting(self, customer: Customer) -> None:
        """A late order, whose items are in the states that need no calibration."""
        order = self._book(
            customer,
            _ago(12),
            _new("Handheld multimeter", "HH-2041", "Fluke", "179"),
            _new("Clamp meter", "CM-310", model="CM-3"),
            _new("Insulation tester", "HV-6", model="IT-5"),
            _new("Decade box", "DB-77", model="DB-6"),
            _new("Soldering station", "SO-12"),
        )
        received, held, away, unwanted, mistaken = order.items.all()
        actor = self.technician
        items.assign(actor=actor, item=received, technician=actor)
        items.hold(actor=actor, item=held, question="The jaws do not close. Shall we send it for repair?")
        self._subcontract(away)
        items.return_uncalibrated(actor=actor, item=unwanted, reason="The customer no longer needs it.")
        items.take_off(
            actor=actor, item=mistaken, reason="It was packed by mistake, and needs no calibration."
        )


def ask_for_calibration(customer: Customer) -> None:
    request_calibration(
        actor=customer.users.get(),
        instruments=list(customer.instruments.filter(serial="HV-1")),
        wanted_by=_ago(-45),
        note="We can send it next week.",
    )
