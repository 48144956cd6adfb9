import pytest
from playwright.sync_api import expect

from labcal.calibrations.models import Reading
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


def test_enter_moves_on_and_a_column_pastes(open_grid):
    page = open_grid()
    page.keyboard.type("1,000128\n1000.129 mH\n")
    page.evaluate("""() => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "1.000126\\r\\n1.000125\\r\\n");
        document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }""")
    expect(page.locator("#budget")).to_contain_text("n = 5, mean 1.000127 H")
    assert texts() == ["1,000128", "1000.129 mH", "1.000126", "1.000125"]


def test_a_dropped_connection_and_a_reload_lose_nothing(open_grid):
    page = open_grid()
    page.route("**/save/", lambda route: route.abort())
    page.keyboard.type("1.000128\n1.000129")
    expect(page.locator("#saved")).to_contain_text("offline")
    page.unroute("**/save/")
    page.reload()
    expect(page.locator("#budget")).to_contain_text("n = 3")
    assert sorted(texts()) == ["1.000128", "1.000129"]


def test_two_people_do_not_overwrite_each_other(open_grid):
    first, second = open_grid(), open_grid()
    first.keyboard.type("1.000128\n")
    expect(first.locator("#budget")).to_contain_text("n = 2")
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
