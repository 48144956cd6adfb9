"""Orders for tests: a desk that works through the API, and a record of each kind for the table of routes."""

import io

import pytest
from PIL import Image

from labcal.orders.photos import reencoded
from labcal.orders.services import items
from labcal.orders.services.booking import Arrival, book_in
from labcal.orders.services.dispatching import dispatch
from labcal.orders.services.outside_certificates import attach_certificate
from labcal.orders.services.requests import request_calibration
from tests.support.api import as_file
from tests.support.laboratory import Calibration, Person, correction, days_ago


def picture(size=(40, 30), format="PNG", **options):
    content = io.BytesIO()
    Image.new("RGB", size, "navy").save(content, format, **options)
    return content.getvalue()


class Desk:
    def __init__(self, lab, customer_user):
        self.lab = lab
        self.staff = lab.technician
        self.customer = Person(customer_user)
        self._calibrator = None

    @property
    def calibrator(self):
        self._calibrator = self._calibrator or self.lab.calibrator(correction("10"), age=300)
        return self._calibrator

    def meter(self, **fields):
        """With a tolerance of 1 mV."""
        meter = self.lab.item(**{"description": "Meter", **fields})
        return self.lab.characterise(meter, "V", resolution="0.0001", spec_floor="0.001")

    def book(self, *instruments, **fields):
        """Gives the order. Without instruments, it is for a new meter."""
        usual = {
            "customer": self.lab.customer,
            "reference": "PO-1",
            "received_on": days_ago(2),
            "condition": "Good",
        }
        return self.staff.post("orders/", instruments=list(instruments or [self.meter()]), **usual | fields)

    def item(self, **fields):
        """The one item of a new order."""
        return self.book(**fields)["items"][0]

    def now(self, item):
        return self.staff.get(f"orders/items/{item['id']}/")

    def state(self, item):
        return self.now(item)["state"]

    def do(self, step, item, **fields):
        return self.staff.post(f"orders/items/{item['id']}/{step}/", **fields)

    def open(self, item):
        """A calibration with only what an order cannot know."""
        opened = self.staff.post(
            "calibrations/", instrument=item["instrument"], procedure="direct-comparison"
        )
        calibration = Calibration(self.lab, opened["id"])
        calibration.set_up(
            standards__calibrator=self.calibrator, conditions__temperature="23", conditions__humidity="45"
        )
        return calibration

    def measured(self, item, indication="10.0001"):
        calibration = self.open(item)
        calibration.indicate("10 V", indication)
        return calibration

    def issue(self, item, indication="10.0001"):
        return self.measured(item, indication).issue()

    def dispatch(self, item, **fields):
        """All that is finished of its order."""
        return self.staff.post(f"orders/{item['order']}/dispatch/", **fields)

    def attach(self, instrument, age=0, **fields):
        usual = {
            "issuer": "Sample Subcontractor",
            "number": f"SUB-{age}",
            "calibrated_on": days_ago(age),
            "file": as_file("theirs.pdf", b"%PDF theirs"),
        }
        return self.staff.post(f"instruments/{instrument}/outside-certificates/", **usual | fields)


@pytest.fixture
def desk(lab, customer_user):
    return Desk(lab, customer_user)


def order_records(technician, customer_user):
    """By the start of the routes that take them. Each belongs to the user's customer."""
    arrivals = [Arrival(new={"description": "Ordered meter", "serial": f"ORDERED-{n}"}) for n in range(2)]
    order = book_in(actor=technician, customer=customer_user.customer, arrivals=arrivals)
    on_hold, away = order.items.all()
    items.add_photos(actor=technician, item=on_hold, photos=[reencoded("front.png", picture())])
    items.hold(actor=technician, item=on_hold, question="May we change the fuse?")
    items.subcontract(actor=technician, item=away, subcontractor="Sample Subcontractor", consent="By mail")
    theirs = attach_certificate(
        actor=technician,
        instrument=away.instrument,
        file=("theirs.pdf", b"%PDF"),
        number="SUB-1",
        issuer="Sample Subcontractor",
        calibrated_on=order.received_on,
    )
    return {
        "orders/items": on_hold,
        "orders/photos": on_hold.photos.get(),
        "orders/questions": on_hold.questions.get(),
        "orders/requests": request_calibration(actor=customer_user, instruments=[away.instrument]),
        "orders": order,
        "dispatches": dispatch(actor=technician, order=order),
        "outside-certificates": theirs,
    }
