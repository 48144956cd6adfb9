from datetime import date, timedelta
from unittest import mock

import pytest
from django.utils.timezone import localdate

from labcal.accounts.models import Laboratory
from labcal.equipment.models import Instrument
from labcal.equipment.services import record_event


def panels(client):
    return {panel.title: panel.rows for panel in client.get("/").context["panels"] if panel.rows}


def test_each_role_sees_its_own_work(signed_in, bench, submitted, technician, colleague, manager, register):
    draft, overdue = bench.inductor(), {"Standards overdue": [register["R-REF-1K"]]}
    assert panels(signed_in(technician)) == {"My work": [draft], "Waiting for review": [submitted], **overdue}
    assert panels(signed_in(manager)) == {"Waiting for review": [submitted], **overdue}
    assert panels(signed_in(colleague)) == overdue


def test_a_customer_sees_only_their_own(signed_in, certificate, customer_user, outsider):
    Instrument.objects.update(due_on=localdate() + timedelta(5))
    assert panels(signed_in(customer_user)) == {
        "Certificates": [certificate],
        "Instruments due soon": [certificate.instrument],
    }
    assert not panels(signed_in(outsider))


def test_lists_show_withdrawal_until_the_standard_is_back(signed_in, manager, register):
    def withdrawn():
        rows = signed_in(manager).get("/standards/?status=withdrawn").context["page"].rows
        return [(row.serial, row.status) for row in rows]

    for kind, expected in (("withdrawn", [("CAL-1", "withdrawn")]), ("returned", [])):
        record_event(actor=manager, instrument=register["CAL-1"], kind=kind, note="Test")
        assert withdrawn() == expected


@pytest.mark.parametrize(
    ("to_month_end", "panel"), [(False, "Standards overdue"), (True, "Standards due soon")]
)
def test_the_end_of_month_policy_holds_on_the_dashboard(signed_in, manager, to_month_end, panel):
    Laboratory.objects.update(valid_to_month_end=to_month_end)
    Instrument.objects.create(description="Coil", serial="1", due_on="2030-03-10")
    with mock.patch("django.utils.timezone.localdate", return_value=date(2030, 3, 31)):
        assert list(panels(signed_in(manager))) == [panel]


def test_search_opens_a_single_match(signed_in, technician, certificate, register):
    def opened(text):
        return signed_in(technician).get("/search/", {"q": text}).url

    assert opened(certificate.number) == certificate.get_absolute_url()
    assert opened(certificate.instrument.serial.lower()) == certificate.instrument.get_absolute_url()
    assert opened("CAL-1/1") == register["CAL-1"].get_absolute_url()


def test_those_who_can_set_the_country_are_reminded_of_it(signed_in, manager, technician):
    def reminded():
        return ["Choose your country" in signed_in(user).get("/").text for user in (manager, technician)]

    assert reminded() == [True, False]
    Laboratory.objects.update(country="PL")
    assert reminded() == [False, False]
