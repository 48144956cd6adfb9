import pytest
from django.urls import reverse

from labcal.accounts.services import update_customer
from labcal.audit.models import Entry, key_of


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ({"temperature": {"value": "23", "low": ""}, "humidity": {}}, "temperature: (value: 23)"),
        ({"zeroing": True, "leads": False, "degree": 0}, "zeroing: yes; leads: no; degree: 0"),
        (["share", "tur"], "share, tur"),
        ([None, 0.5], "—, 0.5"),
        ([{"name": "R", "unit": "Ω"}], "(name: R; unit: Ω)"),
        ({}, ""),
    ],
)
def test_nested_values_are_shown_in_words(stored, words):
    assert Entry(after={"Set-up": stored}).changes_in_words == [("Set-up", "", words)]


def test_a_history_is_titled_by_its_records_latest_name(signed_in, manager, customer):
    update_customer(actor=manager, customer=customer, name="Sample Renamed")
    page = signed_in(manager).get(reverse("audit:history", args=[key_of(customer)]))
    assert page.context["title"] == "History of Sample Renamed"
