"""A handheld multimeter, from its registration to its certificate, in the browser."""

from playwright.sync_api import expect

from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Session
from labcal.sample import meters
from tests.support.browser import serious_violations
from tests.support.cast import PASSWORD
from tests.support.walking import Walk

CONDITIONS = {"Condition on receipt": "Good", "Temperature (°C)": "23.2", "Relative humidity (%RH)": "45"}


def register(walk, customer, serial):
    walk.page.goto("/instruments/new/")
    walk.fill({"Customer": customer.name, "Instrument type": "Fluke 179", "Serial number": serial})
    return walk.click("Register and calibrate", "Open the calibration")


def type_down_the_grid(page, serial):
    *measured, _ = build_record(Session.objects.get(instrument__serial=serial))["points"]
    assert len(measured) == 30
    expect(page.locator("#saved")).to_have_text("All saved")
    page.keyboard.type("".join(f"{point['nominal']}\n" for point in measured) + "pass\n")
    expect(page.locator(".sheet .badge.good")).to_have_count(31, timeout=60_000)
    expect(page.locator("#saved")).to_have_text("All saved")


def test_two_meters_of_a_type(browse, technician, manager, customer):
    meters.build_standards(manager)
    walk = register(Walk(browse(technician)), customer, "A-1")
    calibrator = {"Calibrator (for a meter)": "Multiproduct calibrator (CAL-5520A)"}
    page = walk.fill(CONDITIONS | calibrator).click("Save and go on").page
    first = page.locator(".sheet tbody").first
    expect(first).to_contain_text("±3.3")
    type_down_the_grid(page, "A-1")
    expect(first).to_contain_text("AC voltage")
    assert not serious_violations(page)
    walk.click("Submit for review").counted()

    register(walk, customer, "A-2").fill(CONDITIONS).click("Save and go on")
    type_down_the_grid(page, "A-2")
    assert walk.counted() == (4, 6)
    expect(walk.click("Submit for review").page.locator("h1")).to_contain_text("Submitted")

    review = Walk(browse(manager))
    review.page.goto(page.url)
    expect(review.page.locator(".sheet tbody tr")).to_have_count(31)
    review.click("Approve").fill({"Your password": PASSWORD}).click("Approve and issue")
    expect(review.page.locator("h1")).to_contain_text("-0001")


def test_further_terms_are_typed_into_their_grid(browse, technician, manager, customer):
    bench = meters.MeterBench(technician, meters.build_standards(manager), customer)
    session, walk = bench.meter(meters.HANDHELD, "A-1"), Walk(browse(technician))
    walk.page.goto(session.get_absolute_url())
    walk.click("Further terms")
    walk.fill({"Name, row 1": "Leads", "Function, row 1": "Resistance", "Size, row 1": "3 mV"}).click("Save")
    expect(walk.page.locator("main")).to_contain_text("Row 1, Size")
    walk.fill({"Size, row 1": "30 mΩ"}).click("Save")
    with_leads = {
        point["function"]
        for point in build_record(Session.objects.get())["points"]
        if point["result"] and any(row["label"] == "Leads" for row in point["result"]["rows"])
    }
    assert with_leads == {"Resistance"}
