"""The page at the goods-in door."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from labcal.accounts.models import Customer, Laboratory
from labcal.common.models import HeldUpload
from labcal.orders.models import Item, Order, Photo
from labcal.orders.recognition import recognise
from tests.support.browser import serious_violations
from tests.support.laboratory import days_ago
from tests.support.orders import picture
from tests.support.walking import Walk


def test_what_a_list_names(desk, customer, outsider):
    desk.lab.starter("179")
    first, second = desk.meter(serial="Żółw-1", asset_number="A-1"), desk.meter(serial="1,5")
    twin = desk.meter(serial="Żółw-1", model="Other")
    desk.meter(serial="THEIRS", customer=outsider.customer_id)
    desk.lab.standard(serial="OURS")
    tagged = desk.item()

    def named(text, owner=customer):
        return [
            [match.pk for match in entry.matches] or (entry.serial, str(entry.type or ""))
            for entry in recognise(text, owner)
        ]

    assert named(" a-1 \r\n\n1,5\nżółw-1") == [[first], [second], [first, twin]]
    assert named("A-1, THEIRS;OURS") == [[first], ("THEIRS", ""), ("OURS", "")]
    assert named(tagged["number"]) == [[tagged["instrument"]]]
    desk.meter(serial="OLD-5", asset_number="2")
    assert named("2\tBox\t99887766\nA-1\tFluke 179") == [("", ""), ("A-1", "Fluke 179")]
    assert named("Meter\tŻółw-1\tA-1") == [[first]]
    assert named("Fluke\t179\tNEW-1\nfluke 179\tNEW-2\tA-9\nBox\tNEW-3") == [
        ("NEW-1", "Fluke 179"),
        ("", "Fluke 179"),
        ("", ""),
    ]
    assert [len(entry) for entry in named("THEIRS\nOURS", owner=None)] == [1, 2]


def test_eight_known_instruments_take_one_screen(desk, browse, technician):
    desk.lab.at_specification(desk.lab.starter("5520A"))
    names = desk.lab.starter("34401A")
    for number in range(8):
        desk.lab.item("Bench multimeter", serial=f"MY4500{number}", asset_number=f"A-{number}", **names)
    page = browse(technician)
    walk = Walk(page)
    page.goto("/orders/new/")
    for number in ("MY45000", "a-1", "MY45002", "A-0"):  # a scanner types, and ends with Enter
        page.keyboard.type(f"{number}\n")
    expect(page.locator("#scan-status")).to_have_text("3 items. Already in the list: A-0.")
    page.keyboard.insert_text("A-3\nA-4\nA-5\nA-6\nA-7")
    page.keyboard.press("Enter")
    expect(page.locator(".arrival")).to_have_count(8)
    expect(page.locator(".arrival").last).to_contain_text("17 of 17 points possible")
    walk.fill(
        {"Customer's reference": "PO-4471", "Promised by": days_ago(-5), "Condition on receipt": "Good"}
    )
    page.keyboard.press("Enter")
    page.get_by_label("Photos").first.set_input_files(
        {"name": "a.png", "mimeType": "image/png", "buffer": picture()}
    )
    assert serious_violations(page) == []
    expect(page.locator(".arrival").last).to_be_in_viewport(ratio=1)
    assert page.evaluate("scrollY") == 0
    assert (walk.screens, Order.objects.count()) == (1, 0)
    page.get_by_role("button", name="Book in").click()
    expect(page.locator("main")).to_contain_text("Booked in.")
    order = Order.objects.get()
    assert (order.customer_id, order.reference, str(order.return_by)) == (
        desk.lab.customer,
        "PO-4471",
        days_ago(-5),
    )
    assert [(item.condition, item.photos.count()) for item in order.items.all()] == [
        ("Good", 1),
        *[("Good", 0)] * 7,
    ]


def test_new_and_doubtful_instruments_and_nothing_lost_by_a_mistake(desk, browse, technician, outsider):
    desk.lab.starter("179")
    twins = [desk.meter(serial="TWIN", model=model) for model in ("First", "Second")]
    desk.meter(serial="SOLD", customer=outsider.customer_id)
    page = browse(technician, viewport={"width": 800, "height": 1100})
    page.goto(f"/orders/new/?customer={desk.lab.customer}")
    page.keyboard.type("NEW-1, TWIN, SOLD\n")
    new, twin, sold = (page.locator(".arrival").nth(number) for number in range(3))
    expect(sold).to_contain_text("Sample Customer B has Meter (SOLD)")
    assert (serious_violations(page), page.evaluate("document.documentElement.scrollWidth")) == ([], 800)
    sold.get_by_role("button", name="Remove").click()
    twin.get_by_label("Which one came?").select_option(str(twins[1]))
    twin.get_by_role("button", name="Service").click()
    twin.get_by_label("Adjust if needed").select_option("Yes")
    twin.get_by_label("Accessories").fill("Leads")
    twin.get_by_label("Photos").set_input_files(
        {"name": "a.png", "mimeType": "image/png", "buffer": picture()}
    )
    for limit in ("mostFiles", "mostBytes"):
        page.evaluate(f"booking.dataset.{limit} = 0")
        page.get_by_role("button", name="Book in").click()
        expect(page.locator("#scan-status")).to_contain_text("0 photos" if limit == "mostFiles" else " 0 MB")
        page.evaluate(f"booking.dataset.{limit} = 99999")
    page.get_by_role("button", name="Book in").click()

    expect(new).to_contain_text("Describe the instrument, or choose its type.")
    expect(twin.get_by_label("Keep the photo “a.png”")).to_be_checked()
    expect(twin.get_by_label("Adjust if needed")).to_be_visible()
    new.get_by_label("Instrument type").select_option(label="Fluke 179")
    expect(new).to_contain_text("0 of 30 points possible")
    page.get_by_role("button", name="Book in").click()
    expect(page.locator("main")).to_contain_text("Booked in.")
    first, second = Item.objects.all()
    assert (first.type_name, first.serial, first.may_adjust) == ("Fluke 179", "NEW-1", False)
    assert (second.instrument_id, second.accessories, second.may_adjust) == (twins[1], "Leads", True)
    assert (Photo.objects.get().item, HeldUpload.objects.count()) == (second, 0)


@pytest.fixture
def post(desk, signed_in, technician):
    def posted(*instruments, page="/orders/new/", **fields):
        data = {"customer": desk.lab.customer, "received_on": days_ago(0), "row": []}
        for number, instrument in enumerate(instruments):
            data["row"].append(f"known-0000000{number}")
            data[f"known-0000000{number}-instrument"] = instrument
        return signed_in(technician).post(page, data | fields)

    return posted


def test_numbers_that_are_still_in_the_box_are_shown_before_anything_is_booked_in(desk, post):
    first, second = desk.meter(), desk.meter(serial="SECOND")
    rows = post(first, scan="second").context["rows"]
    assert ([row.instrument.pk for row in rows], Order.objects.count()) == ([first, second], 0)
    assert "Recognised in “Box, SECOND”" in post(scan="Box\tSECOND").text
    assert "Recognised in" not in post(scan="second").text
    too_many = post(first, scan="x\n" * 201)
    assert "up to 200 items" in too_many.text
    assert too_many.context["unread"].count("x") == 201


def test_the_services_refusal_stands_at_its_row(desk, post):
    first, here = desk.meter(), desk.item()["instrument"]
    assert [bool(row.errors) for row in post(first, here).context["rows"]] == [False, True]
    assert "Add at least one instrument." in post().text


def test_a_bad_photo_is_named_and_the_good_one_beside_it_is_kept(desk, post):
    uploads = [SimpleUploadedFile("good.png", picture()), SimpleUploadedFile("bad.png", b"text")]
    page = post(desk.meter(), **{"known-00000000-photos": uploads}).text
    assert ("“bad.png” cannot be read" in page, "Keep the photo “good.png”" in page) == (True, True)
    assert "no longer here" in post(desk.meter(), **{"known-00000000-held": "gone"}).text


def test_a_request_fills_the_page_and_a_forgotten_item_is_added(desk, post, signed_in, technician):
    meter = desk.meter()
    asked = desk.customer.post("orders/requests/", instruments=[meter], reference="PO-9")
    page = signed_in(technician).get(f"/orders/new/?request={asked['id']}").context
    assert ([row.instrument.pk for row in page["rows"]], page["form"]["reference"].value()) == (
        [meter],
        "PO-9",
    )
    order = post(meter, request=asked["id"]).url
    assert post(desk.meter(), page=f"{order}items/").url == order
    assert (Item.objects.count(), desk.customer.get(f"orders/requests/{asked['id']}/")["state"]) == (
        2,
        "booked-in",
    )


class TestANewCustomer:
    NEW = {
        "customer": "",
        "new_customer": "Sample Newcomer",
        "address": "Sampleton",
        "email": "in@example.org",
    }
    METER = {"row": "new-00000000", "new-00000000-serial": "N-1", "new-00000000-description": "Meter"}

    def test_is_registered_with_the_order(self, post):
        post(**self.NEW, **self.METER)
        customer = Order.objects.get().customer
        assert (customer.name, customer.address, customer.email) == (
            "Sample Newcomer",
            "Sampleton",
            "in@example.org",
        )
        assert customer.instruments.get().serial == "N-1"

    def test_is_not_registered_if_an_item_is_refused(self, desk, post):
        page = post(desk.meter(), **self.NEW).text
        assert "does not belong to Sample Newcomer" in page
        assert "in@example.org" in page
        assert not Customer.objects.filter(name="Sample Newcomer").exists()

    @pytest.mark.parametrize(
        ("typed", "field", "message"),
        [
            ({"new_customer": ""}, "new_customer", "Give the new customer's name."),
            ({"new_customer": "", "address": "", "email": ""}, "customer", "Choose the customer"),
            ({"new_customer": "sample customer a"}, "new_customer", "This customer exists."),
            ({"email": "no address"}, "email", "valid"),
        ],
    )
    def test_is_refused_at_the_field(self, post, typed, field, message):
        errors = post(**self.NEW | typed, **self.METER).context["form"].errors
        assert list(errors) == [field]
        assert message in errors[field][0]

    def test_cannot_stand_beside_a_chosen_one(self, desk, post):
        response = post(**self.NEW | {"customer": desk.lab.customer}, **self.METER)
        assert "but not both" in response.context["form"].errors["customer"][0]

    def test_is_never_given_another_customers_instrument(self, desk, post):
        desk.meter(serial="SOLD")
        response = post(page="/orders/new/rows/", scan="SOLD", **self.NEW)
        [row] = response.context["rows"]
        assert row.is_new
        assert 'data-customer=""' in response.text
        assert "Sample Customer A has" in response.text


def test_only_an_accredited_laboratory_is_asked_about_accreditation(desk, signed_in, technician):
    client = signed_in(technician)
    calibration = f"/calibrations/{desk.open(desk.item()).id}/"

    def asked():
        return [
            'name="accredited"' in client.get("/orders/new/").text,
            "unaccredited" in client.get(calibration).text,
        ]

    assert asked() == [False, False]
    Laboratory.objects.update(accreditation="Accredited as a sample.")
    assert asked() == [True, True]
