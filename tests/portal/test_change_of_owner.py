"""An instrument is sold. Neither owner learns what the other called it, or agreed for it."""

import io

import pytest
from django.apps import apps
from openpyxl import load_workbook

from labcal.certificates.models import Certificate
from labcal.certificates.upgrade import drop_former_owners_due_dates
from labcal.certificates.verification import faults
from labcal.equipment.models import Instrument
from labcal.equipment.own_specifications import set_own_specification
from labcal.importers.data_sheets import rows_in_grid
from labcal.portal.notices import send_notices
from labcal.quality.recheck import differences
from tests.support.laboratory import Calibration, Person, Refusal, correction
from tests.support.work import run_jobs

OF_A = {"description": "Boiler meter", "asset_number": "A-77", "location": "Hall A", "interval_months": 1}
OF_B = {
    "description": "Secret prototype",
    "asset_number": "B-99",
    "location": "Hall B",
    "interval_months": 24,
}


def tolerate(lab, meter, accuracy, source):
    row = {
        "Function": "DCV",
        "Direction": "measure",
        "Range": "10 V",
        "Resolution": "0.1 mV",
        "Accuracy": accuracy,
    }
    instrument = Instrument.objects.get(pk=meter)
    set_own_specification(
        actor=lab.manager.user, instrument=instrument, rows=rows_in_grid([row]), source=source
    )


@pytest.fixture
def meter(lab):
    meter = lab.characterise(lab.item(**OF_A, maker="Sample Maker", model="M1"), "V", resolution="0.0001")
    tolerate(lab, meter, "1 mV", "Order 12 of the boiler house")
    return meter


@pytest.fixture
def first(lab, meter):
    said = {"remarks": "For the plant", "place": "Boiler house", "conditions__temperature": "27"}
    calibration = lab.compare(meter, lab.calibrator(correction("10")), decision_rule="simple", **said)
    calibration.accept_departures()
    calibration.indicate("10 V", "10.0002")
    return calibration.issue()


@pytest.fixture
def sell(lab, meter, first, outsider):
    return lambda **details: lab.technician.post(
        f"instruments/{meter}/transfer/", customer=outsider.customer_id, **details
    )


def seen_by(user, signed_in):
    """All that the pages, exports and API show this customer, as text."""
    client, api = signed_in(user), Person(user)
    pages = [
        "/",
        "/certificates/",
        "/certificates/?export=csv",
        "/your-instruments/",
        "/your-instruments/?export=csv",
    ]
    pages += [certificate.get_absolute_url() for certificate in Certificate.objects.all()]
    pages += [f"/your-instruments/{item.pk}/" for item in Instrument.objects.all()]
    book = load_workbook(io.BytesIO(client.get("/certificates/?export=xlsx").getvalue()))
    answers = (list(book.active.values), api.get("certificates/"), api.get("your-instruments/"))
    return " ".join([*(client.get(page).getvalue().decode() for page in pages), *map(str, answers)])


def leaks(text, details):
    return [value for value in details.values() if isinstance(value, str) and value in text]


def test_an_amendment_stays_with_the_former_owner_as_they_knew_the_instrument(
    lab, meter, first, sell, customer_user, outsider, signed_in, mail_server
):
    sell(**OF_B)
    tolerate(lab, meter, "0.1 mV", "The prototype's needs")
    assert not differences(Certificate.objects.get())
    amendment = lab.amend(first).issue()
    text = lab.text(amendment)
    assert (amendment["verdict"], amendment["due_on"]) == ("pass", first["due_on"])
    assert all(
        words in text for words in ("Sample Customer A", "Boiler meter", "A-77", "For the plant", "Order 12")
    )
    assert "What changed" not in text
    assert Person(outsider).request("GET", f"certificates/{amendment['id']}/pdf/").status_code == 404

    send_notices()
    run_jobs()
    mailed = " ".join(message.get_content() for message in mail_server.received)
    assert {message["To"] for message in mail_server.received} == {customer_user.email}
    of_a, of_b = seen_by(customer_user, signed_in) + mailed, seen_by(outsider, signed_in)
    assert (leaks(of_a, OF_B), leaks(of_b, OF_A), first["due_on"] in of_b) == ([], [], False)
    assert (leaks(of_a, OF_A), leaks(of_b, OF_B)) == (
        ["Boiler meter"],
        ["Secret prototype", "B-99", "Hall B"],
    )
    assert not list(faults())


def test_an_asset_number_finds_only_its_givers_certificates(lab, meter, sell, customer_user):
    former = Person(customer_user)
    assert former.get("certificates/", q="A-77")["count"] == 1
    serial = sell(**OF_B)["serial"]
    assert [former.get("certificates/", q=text)["count"] for text in ("B-99", serial)] == [0, 1]


def test_the_former_owners_details_go_and_their_due_date_and_tolerance_come_back_with_it(
    lab, meter, first, sell, customer
):
    sold = sell()
    assert [sold[name] for name in (*OF_A, "due_on")] == ["Sample Maker M1", "", "", None, None]
    assert lab.technician.request("GET", f"instruments/{meter}/specification/").json().get("source") is None
    assert (
        lab.technician.post(f"instruments/{meter}/transfer/", customer=customer.pk)["due_on"]
        == first["due_on"]
    )


def test_naming_another_customer_in_a_change_is_a_transfer(lab, meter, first, outsider):
    sold = lab.technician.patch(f"instruments/{meter}/", customer=outsider.customer_id, asset_number="B-99")
    assert [sold[name] for name in (*OF_A, "due_on")] == ["Sample Maker M1", "B-99", "", None, None]


def test_the_page_transfers_and_refuses_the_same_owner_and_a_standard(
    lab, meter, customer, outsider, signed_in, technician
):
    def transferred(instrument, owner):
        page = f"/equipment/{instrument}/transfer/"
        return signed_in(technician).post(page, {"customer": owner.pk}, follow=True).text

    assert "owns it already" in transferred(meter, customer)
    assert "A standard cannot" in transferred(lab.standard(), customer)
    assert "Transferred." in transferred(meter, outsider.customer)


def test_the_upgrade_drops_a_due_date_that_came_from_the_former_owner(lab, meter, first, outsider):
    def due_on():
        drop_former_owners_due_dates(apps)
        return lab.manager.get(f"instruments/{meter}/")["due_on"]

    assert due_on() == first["due_on"]
    Instrument.objects.filter(pk=meter).update(customer=outsider.customer)
    assert due_on() is None


class TestMisaddressed:
    def move(self, lab, first, reason="It was addressed wrongly"):
        opened = lab.manager.post(f"certificates/{first['id']}/amend/", reason=reason, misaddressed=True)
        return Calibration(lab, opened["id"])

    def test_it_goes_to_the_present_owner_with_nothing_of_the_first(
        self, lab, first, sell, customer_user, outsider, signed_in
    ):
        sell(**OF_B)
        amendment = self.move(lab, first)
        amendment.set_up(condition_on_receipt="Good", decision_rule="")
        assert amendment.stops() == ["conditions"]
        amendment.accept_departures()
        moved = amendment.issue()
        text = lab.text(moved) + lab.file(moved, "dcc").decode() + seen_by(outsider, signed_in)
        of_the_first = ("Customer A", "2 Sample Road", "oiler", "A-77", "For the plant", first["due_on"])
        assert [words for words in of_the_first if words in text] == []
        assert all(words in lab.text(moved) for words in ("Sample Customer B", "B-99"))
        assert moved["number"] not in seen_by(customer_user, signed_in)

    @pytest.mark.parametrize("words", ["sample customer a", "A-77"])
    def test_text_that_names_the_first_customer_stops_it(self, lab, first, sell, words):
        sell(**OF_B)
        amendment = self.move(lab, first)
        amendment.set_up(condition_on_receipt="Good", remarks="For A-770")
        check = amendment.add(measurement="check", instruction=f"Probe of {words} fits")
        [objection] = [
            entry for entry in amendment.unchecked()["objections"] if entry["code"] == "first-customer"
        ]
        assert objection["message"].endswith("stands in: point 2. Reword it.")
        assert not objection["acceptable"]
        amendment.edit(check, instruction="The probe of Sample Customer B fits")
        assert "first-customer" not in amendment.stops()

    def test_the_reason_cannot_have_the_first_customers_asset_number(self, lab, first, sell):
        sell(**OF_B)
        with pytest.raises(Refusal, match="cannot name the first: “A-77”"):
            self.move(lab, first, reason="Booked in as a-77")

    def test_only_the_fact_of_an_adjustment_goes_with_it(self, lab, meter, sell):
        calibration = lab.compare(
            meter, lab.calibrator(correction("10")), adjustment="Trimmed for the oiler's line"
        )
        calibration.edit(calibration.indicate("10 V", "10.000"), stage="as-left")
        first = calibration.issue()
        sell(**OF_B)
        assert self.move(lab, first).unchecked()["adjustment"] == "The item was adjusted."

    def test_it_stays_with_whom_it_was_moved_to_if_the_instrument_goes_on(
        self, lab, meter, first, sell, customer
    ):
        sell(**OF_B)
        amendment = self.move(lab, first)
        lab.technician.post(f"instruments/{meter}/transfer/", customer=customer.pk, **OF_A)
        record = amendment.unchecked()
        assert (record["customer"]["name"], leaks(str(record["item"]), OF_A)) == ("Sample Customer B", [])

    def test_it_needs_the_transfer_and_a_reason_that_does_not_name_the_first(self, lab, first, sell):
        with pytest.raises(Refusal, match="First transfer"):
            self.move(lab, first)
        sell()
        with pytest.raises(Refusal, match="cannot name the first"):
            self.move(lab, first, "Not for sample customer a")
