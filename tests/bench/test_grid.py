import re
from unittest import mock

import pytest
from playwright.sync_api import expect

from labcal.calibrations.models import Reading
from labcal.equipment.models import TransferStep
from tests.support.cast import PASSWORD


@pytest.fixture
def open_grid(browse, bench, technician):
    point = bench.inductor().points.get()

    def opened():
        page = browse(technician)
        page.goto(f"/calibrations/points/{point.pk}/")
        expect(page.locator("#saved")).to_have_text("All saved")
        return page

    return opened


def texts():
    return list(Reading.objects.values_list("text", flat=True))[1:]


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def test_enter_moves_on_and_a_column_pastes(open_grid):
    page = open_grid()
    page.keyboard.type("1,000128\n1000.129 mH\n")
    paste(page, "1.000126\r\n1.000125\r\n")
    expect(page.locator("#glance")).to_contain_text("n = 5, mean 1.000127 H")
    assert texts() == ["1,000128", "1000.129 mH", "1.000126", "1.000125"]


def test_a_dropped_connection_and_a_reload_lose_nothing(open_grid):
    page = open_grid()
    page.route("**/save/", lambda route: route.abort())
    page.keyboard.type("1.000128\n1.000129")
    expect(page.locator("#saved")).to_contain_text("offline")
    page.unroute("**/save/")
    page.reload()
    expect(page.locator("#glance")).to_contain_text("n = 3")
    assert sorted(texts()) == ["1.000128", "1.000129"]


def test_two_people_do_not_overwrite_each_other(open_grid):
    first, second = open_grid(), open_grid()
    first.keyboard.type("1.000128\n")
    expect(first.locator("#glance")).to_contain_text("n = 2")
    second.keyboard.type("1.000129\n")
    expect(second.locator("#grid")).to_contain_text("entered “1.000128” here")
    assert texts() == ["1.000128"]
    second.get_by_role("button", name="Save mine").click()
    expect(second.locator("#grid")).to_contain_text("was 1.000128")


def test_an_expired_sign_in_loses_nothing(open_grid):
    page = open_grid()
    page.context.clear_cookies(name="sessionid")
    page.keyboard.type("1.000128\n")
    with page.expect_popup() as popup:
        page.locator("#saved").get_by_role("link", name="Sign in").click()
    popup.value.get_by_label("Username").fill("technician")
    popup.value.get_by_label("Password").fill(PASSWORD)
    popup.value.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("All saved", timeout=15_000)
    assert texts() == ["1.000128"]


def test_a_typed_set_up_survives_a_reload(open_grid):
    page = open_grid()
    page.get_by_role("link", name="Back to the calibration").click()
    page.wait_for_load_state()
    page.get_by_label("Remarks").fill("Scratched lid")
    page.reload()
    expect(page.get_by_label("Remarks")).to_have_value("Scratched lid")
    page.get_by_role("button", name="Save the set-up").click()
    expect(page.get_by_text("The set-up is saved.")).to_be_visible()
    expect(page.get_by_text("Not saved yet")).to_be_hidden()


def test_an_instrument_that_types_with_tabs_is_followed_while_offline(open_grid):
    page, replies = open_grid(), [f"+1.00012{n}00E+00" for n in range(8)]
    page.route("**/save/", lambda route: route.abort())
    for reply in replies:
        page.keyboard.type(reply)
        page.keyboard.press("Tab")
    expect(page.locator("#saved")).to_contain_text("8 not saved: offline")
    page.unroute("**/save/")
    expect(page.locator("#glance")).to_contain_text("n = 9", timeout=15_000)
    assert texts() == replies
    expect(page.get_by_label("Measured inductance 10")).to_be_focused()


def test_another_page_sends_what_was_left_unsent(open_grid):
    page = open_grid()
    page.route("**/save/", lambda route: route.abort())
    page.keyboard.type("1.000128\n")
    page.goto("/")
    expect(page.locator("#unsent")).to_contain_text("“1.000128”")
    page.unroute("**/save/")
    expect(page.locator("#unsent")).to_be_hidden()
    assert texts() == ["1.000128"]


def test_two_offline_tabs_keep_both_entries_for_one_cell(open_grid):
    first = open_grid()
    context, address, second = first.context, first.url, first.context.new_page()
    second.goto(address)
    expect(second.locator("#saved")).to_have_text("All saved")
    context.route("**/save/", lambda route: route.abort())
    for page, text in ((first, "1.000128"), (second, "1.000129")):
        page.get_by_label("Measured inductance 2").fill(text)
        page.keyboard.press("Enter")  # a request that closing the page sent might slip past the route
        expect(page.locator("#saved")).to_contain_text("offline")
        page.close()
    context.unroute("**/save/")
    page = context.new_page()
    page.goto(address)
    page.get_by_role("button", name="Save mine").click()
    expect(page.locator("#saved")).to_have_text("All saved")
    assert texts() == ["1.000128", "1.000129"]


def test_the_keyboard_excludes_a_reading_and_the_reviewer_sees_why(open_grid, signed_in, manager):
    page = open_grid()
    page.keyboard.type("1.5\n")
    expect(page.locator("#glance")).to_contain_text("n = 2")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Alt+x")
    page.get_by_label("Reason").fill("A lead came off")
    page.get_by_role("button", name="Exclude").click()
    expect(page.locator("#glance")).to_contain_text("n = 1")
    assert (
        "A lead came off"
        in signed_in(manager).get(Reading.objects.last().point.session.get_absolute_url()).text
    )


def test_one_sheet_takes_the_readings_of_many_points_on_a_tablet(browse, bench, technician):
    session = bench.multimeter()
    page = browse(technician, viewport={"width": 800, "height": 1100}, has_touch=True)
    page.goto(f"/calibrations/{session.pk}/readings/?readings=2")
    page.get_by_label("1 V: Indication 2").tap()
    paste(page, "1,00004\n5.00009\n")
    page.get_by_label("10 V: Indication 2").tap()
    page.keyboard.type("9999.90 mV\n7")
    expect(page.locator("#saved")).to_have_text("All saved")
    expect(page.locator(".sheet tbody").last).to_contain_text("(−112 ± 66) µV")
    assert texts()[2:] == ["1,00004", "5.00009", "9999.90 mV"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 800


def test_each_line_of_a_list_of_points_shows_how_it_was_understood(browse, draft, technician):
    page = browse(technician)
    page.goto(f"/calibrations/{draft.pk}/points/new/")
    page.get_by_label("Nominal values").fill("4k7 Ом\n0,1 мкФ")
    expect(page.locator("output")).to_have_text(re.compile("4.7 k.; 0.1 .F"))


def test_readings_typed_by_one_person_are_not_saved_under_anothers_name(
    bench, technician, colleague, signed_in
):
    entry = {
        "field": "measured",
        "part": "",
        "row": 1,
        "text": "1",
        "replaces": None,
        "user": str(technician.pk),
    }
    address = f"/calibrations/points/{bench.inductor().points.get().pk}/save/"
    assert signed_in(colleague).post(address, entry, "application/json").status_code == 403
    assert not texts()


def test_an_open_page_follows_the_register_within_a_minute(bench, technician, signed_in):
    client, address = signed_in(technician), f"/calibrations/points/{bench.inductor().points.get().pk}/save/"

    def budget_after(seconds):
        entry = {
            "field": "measured",
            "part": "",
            "row": 1,
            "text": "1.000128",
            "replaces": None,
            "opened_at": 1,
        }
        with mock.patch("labcal.bench.views.grid.time") as clock:
            clock.time_ns.return_value = seconds * 10**9
            return client.post(address, entry, "application/json").json()["budget"]

    assert "broken" not in budget_after(1)
    TransferStep.objects.all().delete()
    assert "broken" in budget_after(61)


def test_a_click_is_not_lost_when_a_number_is_understood_during_it(browse, draft, technician):
    page = browse(technician)
    page.goto(f"/calibrations/{draft.pk}/points/new/")
    page.get_by_label("Frequencies").evaluate("field => field.value = '1 kHz'")  # with no call to the server
    held = []
    page.route("**/numbers/**", lambda route: held.append(route))
    with page.expect_request("**/numbers/**"):
        page.get_by_label("Nominal values").fill("100 nF")
    page.get_by_role("button", name="Add").hover()
    page.mouse.down()
    with page.expect_response("**/numbers/**"):
        held[0].continue_()
    page.wait_for_timeout(300)
    assert not page.locator("output").count()
    page.mouse.up()
    expect(page.locator("main")).to_contain_text("Added.")
