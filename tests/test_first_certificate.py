"""From an empty database to a first certificate without types or orders, and a repeat of it."""

from django.utils.timezone import localdate
from playwright.sync_api import expect

from labcal.accounts.selectors import setup_code
from tests.support.cast import PASSWORD
from tests.support.walking import Walk

CONDITIONS = {"Condition on receipt": "Good", "Temperature (°C)": "23.2", "Relative humidity (%RH)": "45"}


def read(walk, text):
    expect(walk.page.locator("#saved")).to_have_text("All saved")
    walk.fill({"Indication 1": text}).page.keyboard.press("Enter")
    expect(walk.page.locator("#glance")).to_contain_text("n = 1")
    return walk


def issue(walk):
    walk.click("Submit for review", "Approve").fill({"Your password": PASSWORD}).click("Approve and issue")


def test_a_laboratory_of_one_person(browse):
    walk = Walk(browse())
    walk.page.goto(f"/first-start/?code={setup_code()}")
    laboratory = {"Name of the laboratory": "Sample Laboratory", "Address": "Sampleton"}
    person = {"Your full name": "Sample Owner", "Username": "owner", "Password": PASSWORD}
    roles = ("I am also the quality manager", "I am also a technician", "Managers may approve their own work")
    walk.fill({**laboratory, **person, **dict.fromkeys(roles, True)}).click("Create the laboratory")

    walk.click("Authorise the technician").fill({"Direct comparison of multimeters and sources": True}).click(
        "Save"
    )
    walk.click("add a standard without a type").fill(
        {"Description": "Calibrator", "Serial number": "C-1"}
    ).click("Save")
    walk.fill({"Number": "1", "Issuer": "Sample Institute", "Calibrated on": str(localdate())})
    walk.fill({"Unit": "V", "Nominal": "10", "Value": "10.000002", "U": "8 µV"}).click("Save")

    walk.click("Instruments", "Register an instrument")
    walk.fill({"Or a new customer": "Sample Customer", "The new customer's address": "Sampleton"})
    walk.fill({"Description": "Multimeter", "Serial number": "M-1"}).click("Register and calibrate")
    walk.fill({"Direct comparison of multimeters and sources": True}).click("Open the calibration")
    walk.fill({**CONDITIONS, "Calibrator (for a meter)": "Calibrator (C-1)"}).click("Save and go on")
    read(walk.fill({"Nominal values": "10 V"}).click("Add"), "10.00012").click("Fill in what is missing")
    walk.fill({"Resolution, up to 10 V (V)": "10 µV", "Specification: of reading, up to 10 V": "5 ppm"})
    issue(walk.fill({"Specification: fixed term, up to 10 V (V)": "3 µV"}).click("Save"))
    expect(walk.page.locator("main")).to_contain_text("(118 ± 62) µV")
    assert walk.counted() == (18, 33)

    walk.click("Dashboard")
    walk.counted()
    walk.click("New calibration", "Multimeter", "Open the calibration").fill(CONDITIONS).click(
        "Save and go on"
    )
    issue(read(walk, "10.00015").click("Back to the calibration"))
    expect(walk.page.locator("h1")).to_contain_text("-0002")
    assert walk.counted() == (8, 5)
