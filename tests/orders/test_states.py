"""An item between booking in and dispatch."""

import pytest

from labcal.audit.models import Entry
from tests.support.laboratory import Refusal, days_ago
from tests.support.work import run_jobs

AWAY = {"subcontractor": "Sample Subcontractor", "consent": "By mail"}


def test_the_state_follows_the_calibration_and_its_certificate(desk):
    item = desk.item()
    states = [desk.state(item)]

    def after(done):
        states.append(desk.state(item))
        return done

    abandoned = after(desk.open(item))
    after(desk.staff.post(f"{abandoned.route}cancel/", reason="The wrong procedure"))
    calibration = desk.measured(item)
    certificate = after(calibration.approve(after(calibration.submit())))
    amendment = after(desk.lab.amend(certificate))
    replacement = after(amendment.issue())
    assert desk.now(item)["certificates"] == [replacement["id"]]
    after(desk.lab.manager.post(f"certificates/{replacement['id']}/withdraw/", reason="The wrong leads"))
    assert " ".join(states) == "received in-progress received in-progress ready in-progress ready received"


def test_a_negative_outcome_is_returned_uncalibrated_unless_it_is_tried_again(desk):
    item = desk.item()
    desk.staff.post(f"{desk.open(item).route}cancel/", reason="The wrong procedure")
    desk.staff.post(f"{desk.open(item).route}reject/", reason="No display.")
    assert [desk.now(item)[name] for name in ("state", "outcome")] == [
        "uncalibrated",
        "Negative outcome: No display.",
    ]
    desk.issue(item)
    assert [desk.now(item)[name] for name in ("state", "outcome")] == ["ready", "Calibrated"]


def test_an_amendment_of_earlier_work_does_not_join_todays_order(desk):
    meter = desk.meter()
    earlier = desk.lab.compare(meter, desk.calibrator, age=100)
    earlier.indicate("10 V", "10")
    certificate = earlier.issue()
    desk.lab.amend(certificate)
    [item] = desk.book(meter)["items"]
    assert (item["state"], item["calibrations"]) == ("received", [])


def test_only_an_active_technician_is_assigned_and_opening_keeps_them(desk, colleague, manager):
    item = desk.item()
    assert desk.do("assign", item, technician=colleague.pk)["technician"] == colleague.pk
    desk.open(item)
    assert desk.now(item)["technician"] == colleague.pk
    with pytest.raises(Refusal, match="valid choice"):
        desk.do("assign", item, technician=manager.pk)
    assert desk.do("assign", item)["technician"] is None


def test_a_hold_lasts_until_the_customer_answers(desk, mail_server, customer_user):
    item = desk.item()
    held = desk.do("hold", item, question="May we change the fuse?")
    assert held["state"] == "on-hold"
    for attempt in (lambda: desk.open(item), lambda: desk.do("hold", item, question="And the battery?")):
        with pytest.raises(Refusal, match="on hold"):
            attempt()
    with pytest.raises(Refusal, match="“On hold”"):
        desk.do("subcontract", item, **AWAY)
    run_jobs()
    [mail] = mail_server.received
    assert (mail["To"], "May we change the fuse?" in mail.get_content()) == (customer_user.email, True)

    route = f"orders/questions/{held['questions'][0]['id']}/answer/"
    assert desk.customer.post(route, answer="Yes")["answer"] == "Yes"
    assert desk.state(item) == "received"
    assert Entry.objects.get(action="answered").actor == customer_user
    with pytest.raises(Refusal, match="has been answered"):
        desk.staff.post(route, answer="No")


def test_a_hold_stands_before_finished_work_and_staff_can_record_the_answer(desk):
    item = desk.item()
    desk.issue(item)
    [question] = desk.do("hold", item, question="Which address?")["questions"]
    with pytest.raises(Refusal, match="“On hold”"):
        desk.dispatch(item, instruments=[item["instrument"]])
    desk.staff.post(f"orders/questions/{question['id']}/answer/", answer="The usual one, by phone")
    assert desk.state(item) == "ready"


def test_a_subcontractors_certificate_makes_the_item_ready(desk):
    item = desk.item()
    assert desk.do("subcontract", item, subcontracted_on=days_ago(1), **AWAY)["state"] == "subcontracted"
    with pytest.raises(Refusal, match="is with Sample Subcontractor"):
        desk.open(item)
    assert (desk.attach(item["instrument"], age=2)["item"], desk.state(item)) == (None, "subcontracted")
    theirs = desk.attach(item["instrument"], age=1)
    assert [desk.now(item)[name] for name in ("state", "outcome")] == [
        "ready",
        "Calibrated by Sample Subcontractor",
    ]
    for step, fields, words in (
        ("take-back", {"reason": "None"}, "neither at a subcontractor"),
        ("return", {"reason": "None"}, "has been calibrated"),
        ("subcontract", AWAY, "already has a certificate"),
    ):
        with pytest.raises(Refusal, match=words):
            desk.do(step, item, **fields)
    desk.staff.post(f"outside-certificates/{theirs['id']}/withdraw/", reason="The wrong file")
    assert desk.state(item) == "subcontracted"
    assert desk.do("take-back", item, reason="They cannot do it")["state"] == "received"


def test_subcontracting_needs_consent_and_a_possible_date(desk):
    item = desk.item()
    for fields in ({"consent": ""}, {"subcontracted_on": days_ago(3)}, {"subcontracted_on": days_ago(-1)}):
        with pytest.raises(Refusal) as refused:
            desk.do("subcontract", item, **AWAY | fields)
        assert [refused.value.field] == list(fields)


def test_an_item_is_set_aside_only_without_an_open_calibration(desk):
    item = desk.item()
    desk.open(item)
    for step, fields in (("return", {"reason": "Not wanted"}), ("subcontract", AWAY)):
        with pytest.raises(Refusal, match="still open"):
            desk.do(step, item, **fields)


def test_an_item_on_hold_can_be_returned_uncalibrated_and_taken_back(desk, signed_in, customer_user):
    item = desk.item()
    desk.do("hold", item, question="Shall we repair it?")
    returning = desk.do("return", item, reason="No answer came.")
    assert (returning["state"], returning["outcome"]) == ("uncalibrated", "Not calibrated: No answer came.")
    assert "Shall we repair it?" not in signed_in(customer_user).get("/").text
    for attempt in (lambda: desk.open(item), lambda: desk.do("hold", item, question="Really?")):
        with pytest.raises(Refusal, match="Take it back into work first"):
            attempt()
    assert desk.do("take-back", item, reason="They rang")["state"] == "on-hold"


def test_an_item_that_is_taken_off_frees_its_instrument_and_its_calibration(desk):
    item = desk.item()
    calibration = desk.open(item)
    removed = desk.do("take-off", item, reason="The wrong order")
    assert (removed["state"], removed["calibrations"]) == ("removed", [])
    assert calibration.unchecked()["customer_reference"] == ""
    with pytest.raises(Refusal, match="no longer open"):
        desk.do("assign", item)
    assert desk.book(item["instrument"], reference="PO-2")["items"][0]["calibrations"] == [calibration.id]


def test_late_is_after_the_promised_day_and_until_it_has_left(desk):
    items = [desk.item(return_by=promised) for promised in (days_ago(1), days_ago(0), None)]
    assert [item["late"] for item in items] == [True, False, False]
    assert [item["id"] for item in desk.staff.get("orders/items/", late="true")["results"]] == [
        items[0]["id"]
    ]
    desk.do("return", items[0], reason="Not wanted")
    desk.dispatch(items[0])
    assert desk.now(items[0])["late"] is False


def test_a_new_promise_holds_only_for_the_items_that_are_still_here(desk):
    gone, here = desk.book(desk.meter(), desk.meter(), return_by=days_ago(1))["items"]
    desk.do("return", gone, reason="Not wanted")
    desk.dispatch(gone)
    order = desk.staff.patch(f"orders/{here['order']}/", return_by=days_ago(-5), reason="A part is ordered")
    assert [(item["return_by"], item["late"]) for item in order["items"]] == [
        (days_ago(1), False),
        (days_ago(-5), False),
    ]


def test_our_own_calibration_can_follow_a_subcontractors(desk):
    item = desk.item()
    desk.do("subcontract", item, **AWAY)
    desk.attach(item["instrument"])
    calibration = desk.open(item)
    assert desk.state(item) == "in-progress"
    desk.staff.post(f"{calibration.route}reject/", reason="No display.")
    assert desk.state(item) == "ready"


def test_a_negative_outcome_beside_a_certificate_is_told(desk):
    item = desk.item()
    desk.issue(item)
    desk.staff.post(f"{desk.open(item).route}reject/", reason="The AC ranges are dead.")
    assert desk.now(item)["outcome"] == "Calibrated; Negative outcome: The AC ranges are dead."


def test_the_outcome_says_that_the_item_was_adjusted(desk):
    item = desk.item()
    calibration = desk.measured(item)
    calibration.set_up(adjustment="The battery was replaced.")
    desk.staff.post(f"calibrations/{calibration.id}/unaffected/")
    calibration.issue()
    assert desk.now(item)["outcome"] == "Adjusted and calibrated"


def test_an_orders_progress_leaves_out_what_was_taken_off(desk):
    first, second = desk.book(desk.meter(), desk.meter())["items"]
    desk.do("take-off", first, reason="A mistake.")
    assert [order["progress"] for order in desk.customer.get("orders/")["results"]] == ["1 received"]
    desk.do("take-off", second, reason="A mistake.")
    assert [order["progress"] for order in desk.staff.get("orders/")["results"]] == ["2 taken off the order"]


def test_a_certificates_page_leads_to_its_order(desk, signed_in, technician):
    item = desk.item()
    certificate = desk.measured(item).issue()
    assert (
        f'href="/orders/{item["order"]}/"'
        in signed_in(technician).get(f"/certificates/{certificate['id']}/").text
    )
