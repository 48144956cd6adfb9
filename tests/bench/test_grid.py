import pytest
from playwright.sync_api import expect

from labcal.calibrations.models import Reading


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
