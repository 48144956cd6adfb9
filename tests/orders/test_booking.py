"""Booking in, and how the agreement reaches the calibration."""

import pytest

from labcal.accounts.models import Customer, Laboratory
from labcal.audit.models import Entry
from labcal.calibrations.models import Session
from labcal.equipment.models import Instrument
from labcal.orders import selectors
from labcal.orders.models import Item, Order
from labcal.orders.services import booking
from labcal.orders.templatetags.orders import agreement
from tests.support.laboratory import Refusal, days_ago

SERVICE = ("accredited", "decision_rule", "interval_months", "may_adjust")


def service(item):
    return tuple(item[name] for name in SERVICE)


def refusal(attempt, *arguments, **fields):
    with pytest.raises(Refusal) as refused:
        attempt(*arguments, **fields)
    return f"{refused.value.field}: {refused.value.message}"


def test_an_item_has_the_orders_service_unless_it_states_its_own(desk):
    own = {
        "accredited": False,
        "decision_rule": "",
        "may_adjust": False,
        "interval_months": 6,
        "condition": "Dented",
    }
    first, second = desk.book(
        desk.meter(interval_months=12),
        {"instrument": desk.meter(), "accessories": "Leads", **own},
        accredited=True,
        decision_rule="guard-band",
        may_adjust=True,
    )["items"]
    assert (service(first), first["condition"]) == ((True, "guard-band", 12, True), "Good")
    assert (service(second), second["condition"], second["accessories"]) == (
        (False, "", 6, False),
        "Dented",
        "Leads",
    )


def test_the_agreed_interval_goes_into_the_register_and_zero_is_none(desk):
    meters = [desk.meter(interval_months=12) for _ in range(3)]
    desk.book(
        meters[0],
        *(
            {"instrument": pk, "interval_months": months}
            for pk, months in zip(meters[1:], (24, 0), strict=True)
        ),
    )
    assert [Instrument.objects.get(pk=pk).interval_months for pk in meters] == [12, 24, None]


def test_accreditation_is_the_default_only_where_the_laboratory_has_any(desk):
    assert desk.item()["accredited"] is False
    Laboratory.objects.update(accreditation="Sample accreditation")
    assert desk.item()["accredited"] is True
    Laboratory.objects.update(accreditation="")
    desk.lab.scope_line("DC voltage", "V", "0", "10", constant="0.00001")
    assert desk.item()["accredited"] is True


def test_the_usual_rule_is_the_customers_then_their_last_certificates_then_the_types(desk):
    meter = desk.meter(**desk.lab.starter("179"))
    assert desk.item()["decision_rule"] == ""
    assert selectors.usual_rule(Instrument.objects.get(pk=meter)) == "simple"
    item = desk.book(desk.meter(), decision_rule="rss")["items"][0]
    desk.issue(item)
    desk.dispatch(item)
    assert desk.book(item["instrument"])["items"][0]["decision_rule"] == "rss"
    Customer.objects.update(decision_rule="guard-band")
    assert desk.book(meter)["items"][0]["decision_rule"] == "guard-band"


def test_a_new_instrument_takes_its_type_and_the_capability_is_recorded(desk):
    desk.lab.at_specification(desk.lab.starter("5520A"))
    names = desk.lab.starter("34401A")
    [item] = desk.book({"serial": "MY-1", "asset_number": "A-1", **names})["items"]
    instrument = Instrument.objects.get(pk=item["instrument"])
    assert (instrument.customer_id, instrument.asset_number) == (desk.lab.customer, "A-1")
    assert "multimeter" in instrument.description
    assert item["capability"].startswith("17 of 17 points possible, 0 accredited. Least TUR")


def test_a_new_instrument_may_share_its_serial_number_with_a_standard(desk):
    desk.lab.standard(serial="1")
    assert desk.book({"serial": "1", "description": "Meter"})["items"][0]["serial"] == "1"


def test_a_refusal_names_the_item_and_books_nothing_in(desk, outsider):
    meter, here = desk.meter(serial="Abc"), desk.item()
    theirs, standard = desk.lab.item(customer=outsider.customer_id), desk.lab.standard()
    new = {"serial": "NEW-1", "description": "Meter"}
    for entries, words in (
        ((new, theirs), "instruments.1.instrument: Item (N-3) does not belong to Sample Customer A"),
        ((standard,), "does not belong"),
        ((meter, meter), "instruments.1.instrument: Meter (Abc) is in this order already"),
        ((here["instrument"],), f"is still open in {Order.objects.get()}"),
        (({"serial": "ABC", "description": "Meter"},), "instruments.0.serial: Sample Customer A already has"),
        (({"serial": "NEW-1"},), "instruments.0.description: Describe"),
        (({"instrument": meter, "colour": "red"},), "instruments.0.colour"),
        ((10**6,), "instruments.0.instrument: There is no such instrument"),
        ((meter,) * 201, "up to 200"),
    ):
        assert words in refusal(desk.book, *entries)
    assert "at least one" in refusal(desk.staff.post, "orders/", customer=desk.lab.customer)
    assert refusal(desk.book, meter, received_on=days_ago(-1)).startswith("received_on")
    assert refusal(desk.book, meter, return_by=days_ago(3)).startswith("return_by")
    assert (Order.objects.count(), Item.objects.count()) == (1, 1)
    assert not Instrument.objects.filter(serial="NEW-1").exists()


def test_items_are_added_to_an_order_while_it_is_open_and_not_full(desk, monkeypatch):
    first = desk.item()
    route = f"orders/{first['order']}/items/"
    _, second = desk.staff.post(route, instruments=[desk.meter()], may_adjust=True)["items"]
    assert second["may_adjust"]
    with monkeypatch.context() as smaller:
        smaller.setattr(booking, "MOST_ITEMS", 2)
        assert "up to 2" in refusal(desk.staff.post, route, instruments=[desk.meter()])
    for item in (first, second):
        desk.do("take-off", item, reason="A mistake")
    assert "is complete" in refusal(desk.staff.post, route, instruments=[desk.meter()])
    assert "is complete" in refusal(
        desk.staff.patch, f"orders/{first['order']}/", reference="", reason="None"
    )


def terms(calibration):
    names = ("customer_reference", "received_on", "condition_on_receipt", "unaccredited", "decision_rule")
    return tuple(map(str, Session.objects.values_list(*names).get(pk=calibration.id)))


def test_the_agreement_flows_into_the_calibration_and_its_certificate(desk):
    Customer.objects.update(decision_rule="simple")
    entry = {"instrument": desk.meter(), "interval_months": 6}
    [item] = desk.book(
        entry, reference="PO-4471", condition="Dented", accredited=False, decision_rule="guard-band"
    )["items"]
    calibration = desk.measured(item)
    assert terms(calibration) == ("PO-4471", days_ago(2), "Dented", "True", "guard-band")
    assert desk.now(item)["technician"] == desk.staff.id
    assert calibration.issue()["due_on"] > days_ago(-175)
    assert calibration.unchecked()["customer_reference"] == "PO-4471"
    assert Entry.objects.filter(
        record=f"calibrations.session:{calibration.id}", reason__contains="ORD"
    ).exists()


def test_no_statement_is_agreed_even_if_the_customer_has_a_usual_rule(desk):
    Customer.objects.update(decision_rule="simple")
    assert terms(desk.open(desk.item(decision_rule="", accredited=True)))[3:] == ("False", "")


def test_a_calibration_without_an_order_is_as_it_was(desk):
    calibration = desk.open({"instrument": desk.meter()})
    assert terms(calibration) == ("", days_ago(0), "", "False", "")
    assert agreement(Session.objects.get()) == {}


def test_a_calibration_that_was_open_before_joins_and_keeps_what_was_entered(desk):
    meter = desk.meter()
    calibration = desk.lab.compare(meter, desk.calibrator, age=5, decision_rule="rss")
    typed = desk.open({"instrument": desk.meter()})
    typed.set_up(customer_reference="PO-77", unaccredited=True)
    desk.book(Session.objects.get(pk=typed.id).instrument_id, reference="", accredited=True)
    assert terms(typed) == ("PO-77", days_ago(0), "Good", "True", "")
    [item] = desk.book(meter, condition="Dented", decision_rule="simple")["items"]
    assert (item["state"], item["calibrations"]) == ("in-progress", [calibration.id])
    assert terms(calibration) == ("PO-1", days_ago(7), "Good", "True", "rss")


def test_a_change_reaches_open_calibrations_and_leaves_their_other_terms(desk):
    item = desk.item()
    calibration = desk.open(item)
    calibration.set_up(condition_on_receipt="Good, but dusty")
    desk.staff.patch(f"orders/{item['order']}/", reference="PO-2", reason="It came by mail")
    desk.staff.patch(
        f"orders/items/{item['id']}/", decision_rule="simple", interval_months=3, reason="By phone"
    )
    assert terms(calibration) == ("PO-2", days_ago(2), "Good, but dusty", "True", "simple")
    assert Instrument.objects.get(pk=item["instrument"]).interval_months == 3
    assert refusal(desk.staff.patch, f"orders/items/{item['id']}/", may_adjust=True).startswith("reason")


def test_a_change_after_submission_has_to_be_reviewed_and_after_issue_changes_nothing(desk):
    item = desk.item()
    calibration = desk.measured(item)
    digest = calibration.submit()
    desk.staff.patch(f"orders/{item['order']}/", reference="PO-2", reason="It came by mail")
    approval = {"digest": digest, "password": "a password for tests"}
    assert desk.lab.manager.request("POST", f"{calibration.route}approve/", approval).status_code == 409
    calibration.approve(desk.lab.manager.post(f"{calibration.route}refresh/")["digest"])
    desk.staff.patch(f"orders/{item['order']}/", reference="PO-3", reason="Again")
    assert terms(calibration)[0] == "PO-2"


def test_a_stale_change_is_refused(desk):
    item = desk.item()
    desk.do("assign", item, technician=desk.staff.id)
    change = {"version": item["version"], "may_adjust": True, "reason": "By phone"}
    assert desk.staff.request("PATCH", f"orders/items/{item['id']}/", change).status_code == 409


@pytest.mark.parametrize(
    ("departure", "words"),
    [
        ({}, ""),
        ({"decision_rule": "simple"}, "not the agreed decision rule"),
        ({"unaccredited": False}, "asked for no accredited"),
        ({"adjustment": "The gain"}, "has not agreed to one"),
        ({"customer_reference": "Other"}, "not that of the order"),
    ],
)
def test_the_calibrations_panel_names_each_departure_from_the_agreement(desk, departure, words):
    desk.open(desk.item()).set_up(**departure)
    differences = agreement(Session.objects.get())["differences"]
    assert [words in difference for difference in differences] == ([True] if words else [])


def test_an_agreed_adjustment_is_no_departure_but_another_interval_is(desk):
    item = desk.item(may_adjust=True)
    desk.open(item).set_up(adjustment="The gain")
    desk.staff.patch(f"instruments/{item['instrument']}/", interval_months=3)
    assert agreement(Session.objects.get())["differences"] == [
        "The instrument's interval in the register is not the agreed one."
    ]


def test_taking_a_mistake_off_puts_the_interval_back_unless_it_has_been_relied_on_or_changed(desk):
    entries = [{"instrument": desk.meter(interval_months=12), "interval_months": 36} for _ in range(3)]
    items = desk.book(*entries)["items"]
    desk.issue(items[1])
    desk.staff.patch(f"instruments/{items[2]['instrument']}/", interval_months=6)
    for item in items:
        desk.do("take-off", item, reason="The wrong one")
    assert [Instrument.objects.get(pk=item["instrument"]).interval_months for item in items] == [12, 36, 6]


def test_a_change_of_the_agreement_takes_zero_for_no_interval(desk):
    [item] = desk.book(desk.meter(interval_months=12))["items"]
    changed = desk.staff.patch(f"orders/items/{item['id']}/", interval_months=0, reason="By phone")
    assert (changed["interval_months"], Instrument.objects.get(pk=item["instrument"]).interval_months) == (
        None,
        None,
    )


def test_work_that_was_finished_since_receipt_joins_unless_it_was_dispatched(desk):
    meter = desk.meter()
    calibration = desk.lab.compare(meter, desk.calibrator, age=1)
    calibration.indicate("10 V", "10")
    certificate = calibration.issue()["id"]
    for age, certificates in ((0, []), (1, [certificate]), (2, [certificate])):
        [item] = desk.book(meter, received_on=days_ago(age))["items"]
        assert item["certificates"] == certificates
        desk.do("take-off", item, reason="The wrong order")
    desk.dispatch(desk.book(meter)["items"][0])
    assert desk.book(meter)["items"][0]["state"] == "received"


@pytest.mark.parametrize("had_an_order", [True, False])
def test_an_amendment_keeps_its_interval_once_a_later_order_has_agreed_another(desk, had_an_order):
    meter = desk.meter(interval_months=12)
    item = desk.book(meter, received_on=days_ago(9))["items"][0] if had_an_order else None
    calibration = desk.lab.compare(meter, desk.calibrator, age=5)
    calibration.indicate("10 V", "10")
    certificate = calibration.issue()
    if item:
        desk.dispatch(item)
    amendment = desk.lab.amend(certificate)
    desk.staff.patch(f"instruments/{meter}/", interval_months=24)
    assert amendment.unchecked()["due_on"] > certificate["due_on"]  # which is how a wrong one is corrected
    desk.book({"instrument": meter, "interval_months": 36})
    assert amendment.issue()["due_on"] == certificate["due_on"]
