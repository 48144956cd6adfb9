"""No page asks the database more often as its list grows."""

from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.timezone import localdate

from labcal.calibrations.services import review
from labcal.equipment.models import Instrument
from labcal.orders.models import Item
from labcal.orders.services.items import hold
from labcal.orders.services.requests import request_calibration
from labcal.sample.orders import Desk

MOST = 24
STAFF = """
    / /search/?q=S-1 /calibrations/ /calibrations/?q=sample /calibrations/new/ /review/ /certificates/
    /certificates/?q=S-
    /customers/ /instruments/ /instruments/?status=due-soon /standards/ /transfers/ /scope/ /nonconformities/ /people/
    /audit/ /jobs/ /procedures/ /work/ /work/items/ /work/completed/ /orders/ /orders/?q=S-1 /orders/requests/
"""


def test_lists_dashboards_and_the_portal(
    bench, certificate, issue, technician, colleague, customer_user, register, signed_in
):
    type(colleague).objects.filter(pk=colleague.pk).update(is_manager=True)
    pages = {
        signed_in(colleague): [*STAFF.split(), f"/equipment/{register['C-REF-100N'].pk}/impact/"],
        signed_in(customer_user): [
            "/",
            "/certificates/",
            "/orders/",
            "/orders/requests/",
            "/your-instruments/",
            f"/your-instruments/{certificate.instrument_id}/",
        ],
    }

    def grow_and_count():
        Desk(technician).complete(bench.capacitor(certificate.instrument), issue, days=2)
        waiting = Desk(technician).book(review.submit(actor=technician, session=bench.inductor()))
        hold(actor=technician, item=waiting.items.get(), question="Which address?")
        Item.objects.update(return_by=localdate() - timedelta(1))
        request_calibration(actor=customer_user, instruments=[certificate.instrument])
        Instrument.objects.exclude(customer=None).update(due_on=localdate())
        counts = {}
        for number, (client, addresses) in enumerate(pages.items()):
            for address in addresses:
                with CaptureQueriesContext(connection) as queries:
                    assert client.get(address).status_code == 200
                # The sign-in is saved once a minute.
                counts[number, address] = sum(query["sql"].startswith("SELECT") for query in queries)
        return counts

    before, _, after = (grow_and_count() for _ in range(3))
    assert after == before
    assert {page: count for page, count in after.items() if count > MOST} == {}
