"""The board, the lists and the dashboards."""

from labcal.orders import filters
from labcal.orders.views import board
from tests.support.laboratory import days_ago


def lanes(client, query=""):
    shown = client.get(f"/work/?{query}").context["lanes"]
    return {
        lane.state: (lane.count, lane.late, [item.pk for item in lane.cards]) for lane in shown if lane.count
    }


def test_the_board_has_the_most_urgent_first_by_state_technician_and_date(
    desk, signed_in, manager, colleague, monkeypatch
):
    monkeypatch.setattr(board, "CARDS", 3)
    promises = (None, days_ago(-3), days_ago(0), days_ago(1), days_ago(1))
    unpromised, later, today, late, working = (desk.item(return_by=promised) for promised in promises)
    desk.open(working)
    desk.do("take-off", desk.item(), reason="A mistake")
    client = signed_in(manager)
    in_progress = {"in-progress": (1, 1, [working["id"]])}
    assert lanes(client) == {"received": (4, 1, [late["id"], today["id"], later["id"]]), **in_progress}
    assert lanes(client, "late=on") == {"received": (1, 1, [late["id"]]), **in_progress}
    assert lanes(client, f"promised_by={days_ago(0)}&technician=null") == {
        "received": (2, 1, [late["id"], today["id"]])
    }
    assert lanes(client, f"q={later['number']}") == {"received": (1, 0, [later["id"]])}
    assert lanes(client, "promised_by=never") == {}
    for most, is_cut_off in ((4, True), (5, False)):
        monkeypatch.setattr(board, "MOST_URGENT", most)
        assert sum(count for count, _, _ in lanes(client).values()) == most
        assert ("most urgent items" in client.get("/work/").text) == is_cut_off

    client.post("/work/assign/", {"chosen": [unpromised["id"], later["id"]], "technician": colleague.pk})
    assert lanes(client, f"technician={colleague.pk}") == {
        "received": (2, 0, [later["id"], unpromised["id"]])
    }
    assert [item.pk for item in client.get("/work/items/?state=in-progress").context["page"].rows] == [
        working["id"]
    ]


def test_the_list_of_orders_tells_where_each_stands(desk, signed_in, customer_user):
    complete, ready, late = desk.item(), desk.item(), desk.item(return_by=days_ago(1))
    mixed = desk.book(desk.meter(), desk.meter(), desk.meter())["items"]
    for item in (complete, ready, late, mixed[0]):
        desk.do("return", item, reason="Not wanted")
    desk.dispatch(complete)
    rows = signed_in(customer_user).get("/orders/").context["table"].rows
    assert [[cell.value for cell in cells[-2:]] for _, cells in rows] == [
        ["2 received, 1 to return uncalibrated", "Open"],
        ["1 to return uncalibrated", "Late"],
        ["1 to return uncalibrated", "Ready"],
        ["1 dispatched", "Complete"],
    ]
    assert [desk.customer.get("orders/", open=is_open)["count"] for is_open in ("true", "false")] == [3, 1]


def test_an_order_is_found_by_its_number_reference_or_serial_numbers(desk, monkeypatch):
    order = desk.book(desk.meter(serial="AB-1"), desk.meter(serial="AB-2"), reference="PO-4471")
    desk.book()

    def matches(text):
        return [row["id"] for row in desk.customer.get("orders/", q=text)["results"]]

    assert [matches(text) for text in (order["number"].lower(), "4471", "ab-")] == [[order["id"]]] * 3
    monkeypatch.setattr(filters, "FEW", 1)
    assert matches("ab-") == [order["id"]]


def test_each_dashboard_shows_what_waits_for_that_person(desk, signed_in, technician, manager, customer_user):
    mine, held = desk.item(), desk.item(return_by=days_ago(1))
    for item in (mine, held):
        desk.do("assign", item, technician=technician.pk)
    desk.do("hold", held, question="May we change the fuse?")
    desk.customer.post("orders/requests/", note="A new meter")

    def counts(user):
        return {
            panel.title: len(panel.rows) for panel in signed_in(user).get("/").context["panels"] if panel.rows
        }

    assert counts(manager) == {"Late items": 1, "Customers' requests": 1}
    assert counts(technician) == {"Mine to start": 1, "Late items": 1, "Customers' requests": 1}
    assert counts(customer_user) == {"Questions to answer": 1, "Open orders": 2}
    assert {row["status"] for row in desk.customer.get("your-instruments/")["results"]} == {
        "At the laboratory"
    }


def test_the_pages_lead_from_a_question_to_the_dispatch(desk, signed_in, technician, customer_user):
    item = desk.item()
    staff, theirs, page = signed_in(technician), signed_in(customer_user), f"/orders/items/{item['id']}/"
    staff.post(f"{page}hold/", {"question": "Shall we <b>repair</b> it?"})
    order = theirs.get(f"/orders/{item['order']}/")
    assert "Shall we &lt;b&gt;repair&lt;/b&gt; it?" in order.text
    [question] = order.context["questions"]
    theirs.post(f"/orders/questions/{question.pk}/answer/", {"answer": "No, send it back."})
    assert "No, send it back." in staff.get(page).text
    staff.post(f"{page}return/", {"reason": "As answered."})
    leaving = {"instruments": [item["instrument"]], "dispatched_on": days_ago(0)}
    assert "Delivery note DN" in staff.post(f"/orders/{item['order']}/dispatch/", leaving, follow=True).text
    assert "History" not in theirs.get(page).text


def test_staff_are_told_beforehand_whether_a_mail_will_go(
    desk, signed_in, technician, customer_user, settings
):
    item, client = desk.item(), signed_in(technician)

    def says(words):
        pages = (f"/orders/items/{item['id']}/hold/", f"/orders/{item['order']}/dispatch/")
        return all(words in client.get(page).text for page in pages)

    assert says("no mail server is set up")
    settings.EMAIL_HOST = "localhost"
    assert says("A mail goes to customer@example.com.")
    type(customer_user).objects.filter(pk=customer_user.pk).update(is_active=False)
    assert says("they have no e-mail address")


def test_the_list_finds_each_rare_state(desk):
    held, away, unwanted, broken, _ = desk.book(*(desk.meter() for _ in range(5)))["items"]
    desk.do("subcontract", away, subcontractor="Sample Subcontractor", consent="By mail")
    for item in (held, unwanted):
        desk.do("hold", item, question="Shall we repair it?")
    desk.do("return", unwanted, reason="Not wanted")
    desk.staff.post(f"{desk.open(broken).route}reject/", reason="No display.")
    for state, items in (
        ("on-hold", [held]),
        ("subcontracted", [away]),
        ("uncalibrated", [unwanted, broken]),
    ):
        listed = desk.staff.get("orders/items/", state=state)["results"]
        assert [item["id"] for item in listed] == [item["id"] for item in items]
