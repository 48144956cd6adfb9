"""The grid and the pages around it, in a browser."""

import pytest
from playwright.sync_api import expect

from labcal.equipment.models import Instrument
from tests.instrument_types.drafts import draft_type
from tests.instrument_types.tables import ROW, row
from tests.support.browser import serious_violations
from tests.support.walking import Walk

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def cell(page, column, number):
    return page.locator(f'input[aria-label="{column}, row {number}"]')


def save(page):
    with page.expect_navigation():
        page.locator("button.primary").click()


@pytest.fixture
def editing(browse, technician):
    """A page with the grid of a draft that has one row, and a function that gives the stored rows."""
    draft = draft_type(technician)
    page = browse(technician, bypass_csp=True)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"/types/versions/{draft.pk}/specification/edit/")
    return page, lambda: draft.type.versions.get().specification


def test_typing_copying_and_correcting(editing):
    page, stored = editing
    page.get_by_label("Copy row 1").click()
    cell(page, "Range", 2).fill("1 A")
    cell(page, "Range", 2).press("Enter")
    expect(cell(page, "Range", 3)).to_be_focused()
    save(page)
    expect(cell(page, "Range", 2)).to_be_focused()
    expect(cell(page, "Range", 2)).to_have_value("1 A")
    expect(cell(page, "Range", 2)).to_have_accessible_description(
        "Range: DC voltage is measured in V, and “1 A” is not."
    )
    assert not serious_violations(page)
    cell(page, "Range", 2).fill("1V")
    page.get_by_label("Remove row 1").click()
    expect(cell(page, "Range", 1)).to_have_value("1V")
    page.get_by_role("button", name="Undo").click()
    save(page)
    assert stored() == [ROW, row(Range="1 V")]


def test_pasting(editing):
    page, stored = editing
    cell(page, "Range", 1).evaluate(PASTE, "Range\tFunction\tRemarks\n1 V\tDCV\tx\n")
    expect(page.locator(".table-grid [role=status]")).to_contain_text("“Remarks” is not a column")
    cell(page, "Accuracy", 1).evaluate(PASTE, "1 ppm\tmore\n")
    expect(page.locator(".table-grid [role=status]")).to_contain_text("“more” would lie beyond")
    block = 'range\tAccuracy\tFunction\tDirection\r\n1 V\t"1 %\n+ 1 mV"\tDCV\tmeasure\r\n'
    cell(page, "Range", 1).evaluate(PASTE, block)
    page.get_by_role("button", name="Show the empty columns").click()
    cell(page, "From", 1).evaluate(PASTE, "\t12 V\n0,1 V\t1,2 V\n")
    save(page)
    assert stored() == [row(To="12 V"), row(Range="1 V", From="0.1 V", To="1.2 V", Accuracy="1 % + 1 mV")]


def test_five_hundred_rows(editing):
    page, stored = editing
    page.get_by_role("button", name="Show the empty columns").click()
    lines = (f"DCV\t\tmeasure\t{number} V\t\t\t\t\t1 mV\t1 year\t1 % + 2 d" for number in range(1, 501))
    cell(page, "Function", 1).evaluate(PASTE, "\n".join(lines))
    cell(page, "Period", 500).fill("soon")
    save(page)
    expect(cell(page, "Period", 500)).to_be_focused()
    cell(page, "Period", 500).fill("90 days")
    save(page)
    assert [cells["Period"] for cells in stored()] == ["1 year"] * 499 + ["90 days"]


def test_leaving_asks_first_and_going_back_restores_what_was_typed(editing):
    page, _ = editing
    asked = []
    page.on("dialog", lambda dialog: asked.append(dialog.type))
    page.get_by_role("button", name="Show the empty columns").click()
    cell(page, "Variant", 1).click()
    page.keyboard.type("Diode")
    with page.expect_navigation():
        page.get_by_role("link", name="Cancel").click()
    page.go_back()
    expect(cell(page, "Variant", 1)).to_have_value("Diode")
    assert asked == ["beforeunload"]


def test_from_the_starters_to_a_registered_meter(browse, manager, customer):
    page = browse(manager)
    walk = Walk(page)
    page.goto("/")
    walk.click("Instrument types", "Add the starter types", "Fluke 179")
    expect(page.locator("main")).to_contain_text("None was read from the maker's own data sheet")
    walk.fill({"I have checked every row against our copy of the maker's data sheet": True})
    walk.click("Approve version 1", "Instruments", "Register an instrument")
    walk.fill({"Customer": customer.name, "Instrument type": "Fluke 179", "Serial number": "2"}).click(
        "Register"
    )
    expect(page.get_by_role("link", name="Fluke 179, version 1")).to_be_visible()
    assert Instrument.objects.get().description == "Handheld multimeter"
    walk.click("Give it its own specification")
    cell(page, "Accuracy", 11).fill("0.5 % + 2 counts")
    walk.click("Remove the rows that equal the type's").fill({"Source": "Order 12/26"}).click("Save")
    expect(page.locator(".stored-table tbody tr")).to_have_count(1)
