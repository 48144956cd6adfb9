"""A customer reaches their own orders and nobody else's, whoever owns the instruments by now."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import get_resolver, reverse

from labcal.accounts.models import Customer
from labcal.calibrations.models import Session
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.orders.services import booking, dispatching, items, outside_certificates
from labcal.orders.services.requests import close_request, request_calibration
from tests.support.api import as_file
from tests.support.laboratory import Person, Refusal, days_ago
from tests.support.orders import order_records, picture
from tests.support.routes import routes
from tests.support.work import run_jobs, text_of

OF_A = {"description": "Boiler meter", "asset_number": "A-77"}
OF_B = {"description": "Secret prototype", "asset_number": "B-99"}
LISTS = (
    "/",
    "/orders/",
    "/orders/?export=csv",
    "/orders/requests/",
    "/orders/requests/new/",
    "/your-instruments/",
)
API_LISTS = ("orders/", "orders/requests/", "outside-certificates/", "your-instruments/")


def test_no_route_to_a_part_of_an_order_is_open_to_another_customer(
    technician, customer_user, outsider, signed_in
):
    records = order_records(technician, customer_user)
    clients = [(signed_in(user), Person(user).client) for user in (customer_user, outsider)]
    reached = []
    for name, pattern in routes(get_resolver()):
        record = next((record for start, record in records.items() if pattern.startswith(f"{start}/<")), None)
        if record:
            address, is_api = reverse(name, args=[record.pk]), name.startswith("api:")
            owner, other = (pair[is_api] for pair in clients)
            method = "post" if is_api and name in ("api:answer", "api:close_request") else "get"
            own, theirs = (
                getattr(client, method)(address, content_type="application/json") for client in (owner, other)
            )
            assert theirs.status_code == (403 if own.status_code == 403 else 404), name
            assert own.status_code != 404, name
            reached += [name] if own.status_code != 403 else []
    assert len(reached) == 21
    assert [Person(outsider).get(route)["count"] for route in API_LISTS] == [0, 0, 0, 0]
    assert not any("ORD0" in signed_in(outsider).get(page).text for page in LISTS)


def test_a_customer_or_an_administrator_reads_an_order_but_changes_nothing(desk, administrator):
    item = desk.item()
    for person in (desk.customer, Person(administrator)):
        assert person.request("POST", "orders/", {"customer": 10**6}).status_code == 403
        for route in (f"orders/{item['order']}/", f"orders/items/{item['id']}/"):
            assert person.request("GET", route).status_code == 200
            assert person.request("PATCH", route, {"reason": "Mine"}).status_code == 403
    assert set(item) - set(desk.customer.get(f"orders/items/{item['id']}/")) == {
        "technician",
        "calibrations",
        "capability",
    }


def test_the_services_refuse_another_customer_too(technician, customer_user, outsider):
    records = order_records(technician, customer_user)
    for attempt in (
        lambda: items.answer_question(actor=outsider, question=records["orders/questions"], answer="Yes"),
        lambda: close_request(actor=outsider, request=records["orders/requests"], reason="No"),
        lambda: request_calibration(actor=outsider, instruments=[records["orders/items"].instrument]),
    ):
        with pytest.raises(PermissionDenied):
            attempt()


def test_the_services_are_for_the_laboratory_alone(technician, customer_user, administrator, manager):
    records = order_records(technician, customer_user)
    order, item, reason = records["orders"], records["orders/items"], {"reason": "Mine"}
    attachment = {
        "file": ("a.pdf", b"%PDF"),
        "number": "2",
        "issuer": "Sample",
        "calibrated_on": order.received_on,
    }
    calls = [
        (booking.book_in, {"arrivals": []}),
        (booking.add_to_order, {"order": order, "arrivals": []}),
        (booking.change_order, {"order": order, **reason}),
        (dispatching.dispatch, {"order": order}),
        (items.assign, {"item": item, "technician": None}),
        (items.hold, {"item": item, "question": "Why?"}),
        (items.subcontract, {"item": item, "subcontractor": "Sample", "consent": "None"}),
        (items.add_photos, {"item": item, "photos": []}),
        (items.remove_photo, {"photo": records["orders/photos"], **reason}),
        (outside_certificates.attach_certificate, {"instrument": item.instrument, **attachment}),
        (
            outside_certificates.withdraw_certificate,
            {"certificate": records["outside-certificates"], **reason},
        ),
    ]
    for service in (booking.change_agreement, items.return_uncalibrated, items.take_back, items.take_off):
        calls.append((service, {"item": item, **reason}))
    for service, arguments in calls:
        for actor in (customer_user, administrator):
            with pytest.raises(PermissionDenied):
                service(actor=actor, **arguments)
    with pytest.raises(Refused, match="stays with its customer"):
        booking.change_order(actor=manager, order=order, customer=None, **reason)
    with pytest.raises(Refused, match="not an active technician"):
        items.assign(actor=manager, item=item, technician=manager)


@pytest.fixture
def sell(desk, outsider):
    return lambda item: desk.staff.post(
        f"instruments/{item['instrument']}/transfer/", customer=outsider.customer_id, **OF_B
    )


def all_seen_by(user, signed_in, item, *pages):
    client, api = signed_in(user), Person(user)
    pages = [*LISTS, *pages, f"/orders/{item['order']}/", f"/orders/items/{item['id']}/"]
    pages.append(f"/your-instruments/{item['instrument']}/")
    answers = [api.request("GET", route).text for route in (*API_LISTS, f"orders/{item['order']}/")]
    return " ".join([*(client.get(page).text for page in pages), *answers])


def test_after_a_sale_each_owner_sees_only_their_own(desk, sell, customer_user, outsider, signed_in):
    [item] = desk.book(desk.meter(**OF_A), reference="PO-A", note="Note of A", condition="Scratched by A")[
        "items"
    ]
    [photo] = desk.do("photos", item, photos=as_file("front.png", picture()))["photos"]
    desk.do("subcontract", item, subcontractor="Subcontractor of A", consent="By mail")
    theirs = desk.attach(item["instrument"], issuer="Subcontractor of A", due_on=days_ago(-20))
    asked = desk.customer.post("orders/requests/", instruments=[item["instrument"]])
    assert sell(item)["due_on"] is None
    sent = desk.dispatch(item)
    later = desk.book(item["instrument"], customer=outsider.customer_id, reference="PO-B")

    papers = [
        desk.customer.get(route)
        for route in (f"orders/{item['order']}/receipt/", f"dispatches/{sent['id']}/pdf/")
    ]
    of_a = all_seen_by(customer_user, signed_in, item, f"/orders/requests/{asked['id']}/") + " ".join(
        map(text_of, papers)
    )
    of_b = all_seen_by(outsider, signed_in, item, f"/orders/{later['id']}/")
    first = (
        "Boiler meter",
        "A-77",
        "PO-A",
        "Note of A",
        "Scratched by A",
        "Subcontractor of A",
        days_ago(-20),
    )
    second = ("Secret prototype", "B-99", "PO-B")
    assert [words for words in (*first, *second) if words in of_a] == list(first)
    assert [words for words in (*first, *second) if words in of_b] == list(second)
    assert desk.customer.get("orders/", q="B-99")["count"] == 0
    for route in (f"orders/photos/{photo['id']}/", f"outside-certificates/{theirs['id']}/file/"):
        assert [person.request("GET", route).status_code for person in (desk.customer, Person(outsider))] == [
            200,
            404,
        ]


def test_a_sale_takes_unfinished_work_off_the_order_and_the_reference_off_its_calibration(desk, sell):
    item = desk.item(reference="PO-A", condition="Label of A", decision_rule="guard-band")
    calibration = desk.measured(item)
    Customer.objects.filter(name="Sample Customer B").update(decision_rule="simple")
    sell(item)
    assert Session.objects.values_list("condition_on_receipt", "decision_rule").get() == ("", "simple")
    calibration.set_up(condition_on_receipt="Good")
    certificate = calibration.issue()
    assert [desk.now(item)[name] for name in ("state", "certificates")] == ["removed", []]
    assert Session.objects.values_list("customer_reference", "unaccredited").get() == ("", False)
    assert desk.customer.request("GET", f"certificates/{certificate['id']}/").status_code == 404


def test_a_sale_takes_a_typed_reference_off_an_open_calibration_too(desk, sell):
    item = {"instrument": desk.meter()}
    calibration = desk.open(item)
    calibration.set_up(customer_reference="PO-A")
    sell(item)
    assert calibration.unchecked()["customer_reference"] == ""


def test_finished_work_stays_on_its_order_and_nothing_of_the_new_owner_joins_it(desk, sell, outsider):
    item = desk.item()
    certificate = desk.issue(item)
    sell(item)
    assert desk.open(item).unchecked()["customer_reference"] == ""
    desk.staff.patch(f"orders/items/{item['id']}/", interval_months=3, reason="By phone")
    assert Instrument.objects.get(pk=item["instrument"]).interval_months is None
    assert [desk.now(item)[name] for name in ("state", "certificates")] == ["ready", [certificate["id"]]]
    with pytest.raises(Refusal, match="still open in"):
        desk.book(item["instrument"], customer=outsider.customer_id)
    desk.lab.manager.post(
        f"certificates/{certificate['id']}/amend/", reason="Addressed wrongly", misaddressed=True
    )
    assert len(desk.now(item)["calibrations"]) == 1


def test_what_was_booked_to_the_wrong_customer_is_hidden_once_it_is_taken_off(
    desk, customer_user, signed_in, mail_server
):
    wrong, right = desk.book(desk.meter(serial="SERIAL-B", **OF_B), desk.meter(), reference="PO-B")["items"]
    [photo] = desk.do("photos", wrong, photos=as_file("front.png", picture()))["photos"]
    [question] = desk.do("hold", wrong, question="About the prototype")["questions"]
    desk.staff.post(
        f"instruments/{wrong['instrument']}/transfer/", customer=Customer.objects.create(name="B").pk
    )
    run_jobs()
    seen = all_seen_by(customer_user, signed_in, wrong)
    assert ([words for words in ("rototype", "SERIAL-B", "B-99") if words in seen], mail_server.received) == (
        [],
        [],
    )
    assert desk.customer.get("orders/", q="SERIAL-B")["count"] == 0
    assert desk.customer.request("GET", f"orders/photos/{photo['id']}/").status_code == 404
    assert desk.customer.request("POST", f"orders/questions/{question['id']}/answer/", {}).status_code == 404
    assert "PO-B" in seen
    desk.do("take-off", right, reason="The wrong customer")
    assert "PO-B" not in all_seen_by(customer_user, signed_in, wrong)
    assert len(desk.staff.get(f"orders/{wrong['order']}/")["items"]) == 2
