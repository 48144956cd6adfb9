"""Digital certificates need the laboratory's country."""

import pytest

from labcal.accounts.countries import country_names, is_country
from labcal.accounts.models import Laboratory
from labcal.accounts.selectors import setup_code
from tests.support.cast import PASSWORD

FIRST_START = {
    "laboratory": "Sample Laboratory",
    "address": "Sampleton",
    "time_zone": "UTC",
    "name": "Sample Owner",
    "username": "owner",
    "password": PASSWORD,
}


def test_only_assigned_codes_are_countries():
    assert country_names()["PL"] == "Poland"
    assert [is_country(code) for code in ("GB", "UK", "ZZ")] == [True, False, False]


def test_a_country_is_listed_where_people_look_for_it():
    codes = list(country_names())
    assert country_names()["GB"] == "United Kingdom"
    assert codes.index("AE") < codes.index("GB") < codes.index("US")


@pytest.mark.parametrize(("answer", "stored"), [({"country": "UA"}, "UA"), ({}, "ZZ")])
def test_the_first_start_asks_for_the_country(db, client, answer, stored):
    address = f"/first-start/?code={setup_code()}"
    assert '<option value="UA">Ukraine</option>' in client.get(address).text
    client.post(address, FIRST_START | answer)
    assert Laboratory.objects.get().country == stored


def test_a_code_that_is_no_country_is_refused_unless_it_is_the_present_one(api, manager):
    call = api(manager)
    assert call("PATCH laboratory/", {"country": "UK"})["error"]["field"] == "country"
    Laboratory.objects.update(country="UK")
    assert call("PATCH laboratory/", {"name": "Sample"})["country"] == "UK"
    assert call("PATCH laboratory/", {"country": "GB"})["country"] == "GB"
