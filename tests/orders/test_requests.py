"""A customer asks for a calibration."""

import pytest

from labcal.equipment.models import Instrument
from tests.support.laboratory import Refusal, days_ago
from tests.support.work import run_jobs


def test_booking_in_answers_a_request_once_and_only_for_its_customer(desk, outsider):
    meter = desk.meter()
    asked = desk.customer.post(
        "orders/requests/", instruments=[meter], reference="PO-9", wanted_by=days_ago(-9)
    )
    assert [asked["id"]] == [row["id"] for row in desk.staff.get("orders/requests/", open="true")["results"]]
    theirs = desk.lab.item(customer=outsider.customer_id)
    with pytest.raises(Refusal, match="is not from Sample Customer B"):
        desk.book(theirs, customer=outsider.customer_id, request=asked["id"])
    order = desk.book(meter, request=asked["id"])
    now = desk.customer.get(f"orders/requests/{asked['id']}/")
    assert (now["state"], now["order"], now["instruments"]) == ("booked-in", order["id"], [meter])
    assert [desk.staff.get("orders/requests/", open=is_open)["count"] for is_open in ("true", "false")] == [
        0,
        1,
    ]
    with pytest.raises(Refusal, match="no longer open"):
        desk.book(request=asked["id"])
    with pytest.raises(Refusal, match="no longer open"):
        desk.customer.post(f"orders/requests/{asked['id']}/close/", reason="Too late")


def test_a_request_is_a_customers_and_for_their_own_instruments(desk, outsider):
    for fields, words in (
        ({}, "Choose the instruments"),
        ({"instruments": [desk.lab.item(customer=outsider.customer_id)]}, "is not one of yours"),
        ({"instruments": [desk.lab.standard()]}, "is not one of yours"),
        ({"note": "A new meter", "wanted_by": days_ago(1)}, "has passed"),
    ):
        with pytest.raises(Refusal, match=words):
            desk.customer.post("orders/requests/", **fields)
    assert desk.staff.request("POST", "orders/requests/", {"note": "For them"}).status_code == 403


def test_the_customer_is_told_when_the_laboratory_declines(desk, mail_server):
    for person, reason in ((desk.customer, "No longer needed"), (desk.staff, "Beyond our scope")):
        asked = desk.customer.post("orders/requests/", note="A new meter")
        assert person.post(f"orders/requests/{asked['id']}/close/", reason=reason)["state"] == "closed"
    run_jobs()
    assert ["Beyond our scope" in mail.get_content() for mail in mail_server.received] == [True]


def test_the_page_ticks_what_falls_due_or_what_was_chosen_in_the_list(desk, signed_in, customer_user):
    due, later, here = desk.meter(), desk.meter(), desk.item()["instrument"]
    Instrument.objects.filter(pk__in=(due, here)).update(due_on=days_ago(-20))
    client = signed_in(customer_user)

    def ticks(response):
        return {box.data["value"]: box.data["selected"] for box in response.context["form"]["instruments"]}

    assert ticks(client.get("/orders/requests/new/")) == {due: True, later: False}
    assert ticks(client.post("/orders/requests/new/?from-list", {"chosen": [later]}, follow=True)) == {
        later: True
    }
    assert (
        "The laboratory has your request"
        in client.post("/orders/requests/new/", {"instruments": [due]}, follow=True).text
    )
