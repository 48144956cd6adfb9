"""Withdrawing a certificate casts doubt on our own standards that rest on it."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from labcal.audit.models import Entry, key_of
from labcal.common.errors import Refused, Stale
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.equipment.services import add_certificate, clear_doubt, withdraw_certificate
from tests.support.standards import HEAD

RESTS_ON = {"A": "", "B": "", "C": "AB", "D": "C", "E": "B"}


@pytest.fixture
def chain(manager):
    certificates = {}
    for name, behind in RESTS_ON.items():
        standard = Instrument.objects.create(description=name, serial=name)
        certificates[name] = add_certificate(
            actor=manager, standard=standard, values=[], **{**HEAD, "number": name}
        )
        certificates[name].rests_on.set(certificates[other] for other in behind)
    return certificates


@pytest.fixture
def withdraw(manager, chain):
    def run(names):
        for name in names:
            withdraw_certificate(actor=manager, certificate=chain[name], reason="Recalled")

    return run


def doubts():
    doubted = StandardCertificate.objects.exclude(doubted_because_of=None)
    return dict(doubted.values_list("number", "doubted_because_of__number"))


def test_doubt_reaches_what_rests_on_it_through_others_and_nothing_else(chain, withdraw):
    withdraw("A")
    assert doubts() == {"C": "A", "D": "A"}
    entry = Entry.objects.filter(parent=key_of(chain["D"].standard)).first()
    assert (entry.action, entry.reason) == ("cast doubt on", "Recalled")
    assert entry.after == {"In doubt because of": "A of Sample"}


def test_doubt_passes_through_a_withdrawn_certificate_and_around_a_loop(chain, withdraw, manager):
    chain["A"].rests_on.add(chain["D"])
    withdraw("CB")
    clear_doubt(actor=manager, certificate=chain["D"], reason="Checked")
    assert doubts() == {"A": "C", "C": "B", "D": "B", "E": "B"}


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_clearing_one_cause_brings_up_the_next(chain, withdraw, manager, order):
    withdraw(order)
    assert doubts()["D"] == order[0]
    assert (
        clear_doubt(actor=manager, certificate=chain["D"], reason="Small").doubted_because_of
        == chain[order[1]]
    )
    entry = Entry.objects.first()
    assert (entry.action, entry.reason) == ("cleared a doubt on", "Small")
    assert entry.changes == [("In doubt because of", *(f"{name} of Sample" for name in order))]
    clear_doubt(actor=manager, certificate=chain["D"], reason="Small too")
    assert "D" not in doubts()
    assert doubts()["C"] == order[0]


def test_a_cleared_cause_does_not_come_back(chain, withdraw, manager):
    withdraw("B")
    clear_doubt(actor=manager, certificate=chain["D"], reason="Checked")
    withdraw("B")
    assert "D" not in doubts()
    withdraw("AB")
    assert doubts()["D"] == "A"
    assert not clear_doubt(actor=manager, certificate=chain["D"], reason="Checked").doubted_because_of


def test_clearing_needs_a_manager_a_reason_and_a_doubt(chain, withdraw, manager, technician):
    withdraw("A")
    with pytest.raises(PermissionDenied):
        clear_doubt(actor=technician, certificate=chain["C"], reason="Fine")
    with pytest.raises(Refused, match="Give the reason"):
        clear_doubt(actor=manager, certificate=chain["C"], reason=" ")
    with pytest.raises(Refused, match="not in doubt"):
        clear_doubt(actor=manager, certificate=chain["E"], reason="Fine")
    with pytest.raises(Stale):
        clear_doubt(actor=manager, certificate=chain["C"], reason="Fine", because_of=chain["B"].pk)
    assert doubts() == {"C": "A", "D": "A"}


def test_the_page_names_every_cause_and_a_second_click_clears_no_more(chain, withdraw, signed_in, manager):
    client = signed_in(manager)
    assert "C (C), D (D)" in client.get(f"/equipment/certificates/{chain['A'].pk}/withdraw/").text
    withdraw("AB")
    page = client.get(chain["D"].get_absolute_url()).text
    assert "Certificate A of Sample, for" in page
    assert "Certificate B of Sample, for" in page
    address = f"/equipment/certificates/{chain['D'].pk}/clear-doubt/"
    answer = {"reason": "Checked", "because_of": client.get(address).context["form"]["because_of"].value()}
    assert "It stays in doubt, because of certificate B" in client.post(address, answer, follow=True).text
    assert "Judge that one first" in client.post(address, answer).text
    assert doubts()["D"] == "B"


def test_the_status_goes_by_the_latest_certificate(chain, withdraw, api, signed_in, manager):
    call = api(manager)

    def in_doubt():
        listed = [row["serial"] for row in call("GET standards/")["results"] if row["status"] == "in-doubt"]
        assert [row["serial"] for row in call("GET standards/?status=in-doubt")["results"]] == listed
        return listed

    withdraw("B")
    assert in_doubt() == ["C", "D", "E"]
    assert "Standards in doubt" in signed_in(manager).get("/").text
    cleared = call(f"POST standards/certificates/{chain['E'].pk}/clear-doubt/", {"reason": "Checked"})
    assert cleared["doubted_because_of"] is None
    later = {**HEAD, "calibrated_on": date(2024, 6, 1)}
    again = add_certificate(actor=manager, standard=chain["D"].standard, values=[], **later)
    assert in_doubt() == ["C"]
    withdraw_certificate(actor=manager, certificate=again, reason="Mistyped")
    assert in_doubt() == ["C", "D"]


def test_withdrawing_says_that_the_characteristics_stay(signed_in, manager, register):
    def is_said(serial):
        certificate = register[serial].standard_certificates.last()
        page = signed_in(manager).get(f"/equipment/certificates/{certificate.pk}/withdraw/")
        return "characteristics stay" in page.text

    assert (is_said("R-REF-10"), is_said("R-REF-10K")) == (True, False)
