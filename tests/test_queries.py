"""No page asks the database more often as its list grows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.timezone import localdate

from labcal.calibrations.services import review
from labcal.equipment.models import Instrument

MOST = 24
STAFF = """
    / /search/?q=S-1 /calibrations/ /calibrations/?q=sample /calibrations/new/ /review/ /certificates/
    /certificates/?q=S-
    /customers/ /instruments/ /instruments/?status=due-soon /standards/ /transfers/ /scope/ /nonconformities/ /people/
    /audit/ /jobs/ /procedures/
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
            "/your-instruments/",
            f"/your-instruments/{certificate.instrument_id}/",
        ],
    }

    def grow_and_count():
        issue(bench.capacitor(certificate.instrument))
        review.submit(actor=technician, session=bench.inductor())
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
