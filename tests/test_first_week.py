"""A new laboratory's first box of real instruments, led by the pages alone. It counts screens and fields."""

from datetime import timedelta

from django.utils.timezone import localdate
from playwright.sync_api import expect

from labcal.accounts.selectors import setup_code
from tests.support.browser import serious_violations
from tests.support.cast import PASSWORD
from tests.support.walking import Walk

CONDITIONS = {"Temperature (°C)": "23.2", "Relative humidity (%RH)": "45"}
CHECKED = {"I have checked every row against our copy of the maker's data sheet": True}
FLUKE_179 = """
    300.4 499.6 498.1 5.006 4.997 4.981 50.05 49.88 300.3 1001 998
    5.001 50.01 299.9 1000 -1001 30.0 -300.1 600.2
    500.3 5.001 49.98 500.2 4.996 19.03
    3.01 50.04 -400.2 4.003 -9.01
    pass
"""


def set_up_the_laboratory(walk):
    walk.page.goto(f"/first-start/?code={setup_code()}")
    laboratory = {
        "Name of the laboratory": "Sample Laboratory",
        "Address": "Sampleton",
        "Country": "Poland",
        "Public address": "https://laboratory.example",
    }
    person = {"Your full name": "Sample Owner", "Username": "owner", "Password": PASSWORD}
    ticks = (
        "I am also the quality manager",
        "I am also a technician",
        "Managers may approve their own work",
        "Direct comparison of multimeters and sources",
    )
    walk.fill(laboratory | person | dict.fromkeys(ticks, True)).click("Create the laboratory")
    assert not serious_violations(walk.page)

    walk.click("Fluke 5520A").fill(CHECKED).click("Approve version 1", "Add a standard with its certificate")
    walk.fill({"Instrument type": "Fluke 5520A", "Serial number": "C-1"}).click("Save")
    walk.fill({"Number": "1", "Issuer": "Sample Institute", "It meets its specification": True})
    dates = {"Calibrated on": localdate() - timedelta(100), "Valid until": localdate() + timedelta(265)}
    walk.fill({label: str(day) for label, day in dates.items()}).click("Save")
    walk.click("Fluke 179").fill(CHECKED).click("Approve version 1")


def book_in_a_handheld(walk, serial):
    walk.fill({"Condition on receipt": "Good", "Scan, type or paste serial or asset numbers": serial})
    walk.page.keyboard.press("Enter")
    walk.fill({"Instrument type": "Fluke 179"})
    walk.page.locator("#booking").get_by_role("button", name="Book in").click()


def read(walk, readings, done):
    expect(walk.page.locator("#saved")).to_have_text("All saved")
    walk.page.keyboard.type("".join(f"{reading}\n" for reading in readings.split()))
    expect(walk.page.locator("#progress")).to_have_text(f"{done} of {done} points done", timeout=60_000)


def issue(walk):
    walk.click("Submit for review", "Approve").fill({"Your password": PASSWORD}).click("Approve and issue")
    expect(walk.page.locator("main")).to_contain_text("The certificate is issued.")


def test_a_first_handheld_and_a_second_that_is_adjusted(browse):
    walk = Walk(browse())
    main = walk.page.locator("main")
    set_up_the_laboratory(walk)
    walk.click("Book in a customer's instrument")
    walk.fill({"The new customer's name": "Sample Customer", "The new customer's address": "Sampleton"})
    book_in_a_handheld(walk, "HH-1")
    walk.click("Calibrate Handheld").fill(CONDITIONS).click("Save and go on")
    read(walk, FLUKE_179, done=31)
    issue(walk)
    expect(main).to_contain_text("(0.400 ± 0.071) mV")
    assert walk.counted() == (16, 28)

    walk.click("ORD0", "Add items").fill({"Condition on receipt": "Good"})
    book_in_a_handheld(walk, "HH-2")
    expect(main).to_contain_text("Booked in.")
    walk.counted()
    walk.click("Calibrate Handheld multimeter (HH-2)").fill(CONDITIONS).click("Save and go on")
    read(walk, FLUKE_179.replace("5.001 50.01", "5.021 50.21"), done=31)
    walk.click("Record an adjustment")
    walk.fill({"Adjustment or repair made": "The gain of DC voltage."})
    walk.fill({"The adjustment cannot have changed the other functions": True}).click(
        "Save and measure again"
    )
    expect(walk.page.get_by_label("DC voltage, 5 V, as left")).to_be_in_viewport()
    read(walk, "5.000 50.00 300.0 1000 -1000 30.0 -300.0 600.0", done=39)
    issue(walk)
    assert walk.counted() == (7, 5)

    walk.click("ORD0", "Dispatch", "Dispatch")
    expect(walk.page.locator("h1")).to_contain_text("Complete")


def test_a_decade_box_of_a_type_that_the_laboratory_enters(lab, browse, technician, manager):
    lab.at_specification(lab.starter("3458A"))
    box = lab.item("Decade box", maker="Sample Maker", model="DB-4")
    walk = Walk(browse(technician))
    walk.page.goto(f"/equipment/{box}/calibrate/")
    walk.click("add its type", "Add", "Edit")
    row = {
        "Function": "Resistance",
        "Variant": "4-wire",
        "Direction": "source",
        "Range": "1 kΩ",
        "Accuracy": "0.02 %",
    }
    walk.fill({f"{column}, row 1": text for column, text in row.items()})
    walk.click("Save", "Propose test points", "Save")

    approval = Walk(browse(manager))
    approval.page.goto(walk.page.url)
    approval.click("Approve version 1", "Capability")
    expect(approval.page.locator("main")).to_contain_text("1 of 1 points possible")

    walk.page.goto(f"/equipment/{box}/calibrate/")
    walk.page.get_by_label("version 1: Direct comparison").check()
    walk.click("Open the calibration").fill(CONDITIONS | {"Condition on receipt": "Good"}).click(
        "Save and go on"
    )
    expect(walk.page.locator("#saved")).to_have_text("All saved")
    walk.page.keyboard.type("1.00008\n")
    expect(walk.page.locator("#glance")).to_contain_text("(−80 ± 16) mΩ")
