"""From a customer's capacitor to their download, in a browser."""

from playwright.sync_api import expect

from tests.support.cast import PASSWORD
from tests.support.laboratory import days_ago
from tests.support.walking import Walk
from tests.support.work import PUBLISHED, text_of


def test_readings_become_the_customers_certificate(
    browse, register, technician, manager, customer_user, outsider
):
    bench = Walk(browse()).sign_in(technician.username)
    bench.click("Instruments", "Register an instrument")
    bench.fill(
        {
            "Customer": "Sample Customer A",
            "Description": "Capacitor",
            "Model": "R597/15",
            "Serial number": "C-1",
        },
    )
    bench.click("Register and calibrate").fill({"Substitution of R, L and C standards": True})
    bench.click("Open the calibration")
    set_up = {
        "Received on": days_ago(2),
        "Condition on receipt": "Good",
        "Reference standard": str(register["C-REF-100N"]),
        "Bridge": str(register["BRIDGE-1"]),
        "Test level": "1 V",
        "Temperature (°C)": "23,1",
        "Relative humidity (%RH)": "45",
        "Air pressure (kPa)": "1004 hPa",
        "Acclimatisation (h)": "24",
        "Leads zeroed once, for both measurements": "Passed",
    }
    bench.fill(set_up)
    bench.click("Save and go on to the test points")
    bench.fill({"Nominal values": "100 nF", "Frequencies (Hz)": "1 kHz"})
    bench.click("Add")
    for series, figures in {
        "Reference": ("99.99133", "0.00084", "30"),
        "Item": ("100.03141", "0.72 pF", "30"),
    }.items():
        bench.fill(
            {
                f"{series} on the bridge: {part}": text
                for part, text in zip(("Mean", "s", "n"), figures, strict=True)
            },
        )
    bench.fill({"Temperature coefficient of the item": "100 ppm/K"})
    bench.page.keyboard.press("Enter")
    expect(bench.page.locator("#budget")).to_contain_text(PUBLISHED)
    expect(bench.page.locator("#budget svg").first).to_be_visible()
    bench.click("Back to the calibration", "Submit for review")

    office = Walk(browse()).sign_in(manager.username)
    office.click("Review queue", "Capacitor (C-1)", "Return")
    office.fill({"Reason": "Check the leads."})
    office.click("Return to the technician")
    expect(office.page.locator("h1")).to_contain_text("Returned")
    bench.page.reload()
    expect(bench.page.locator("main")).to_contain_text("Check the leads.")
    bench.click("Submit for review")
    expect(bench.page.locator("h1")).to_contain_text("Submitted")

    portal = Walk(browse()).sign_in(customer_user.username)
    expect(portal.page.locator("main")).to_contain_text("No certificates yet")
    office.click("Review queue", "Capacitor (C-1)", "Approve")
    office.fill({"Your password": PASSWORD})
    office.click("Approve and issue")
    expect(office.page.locator("h1")).to_contain_text("-0001")

    portal.page.reload()
    portal.click("-0001")
    with portal.page.expect_download() as download:
        portal.click("Download the PDF")
    assert PUBLISHED in text_of(download.value.path().read_bytes())
    stranger = Walk(browse()).sign_in(outsider.username)
    expect(stranger.page.locator("main")).to_contain_text("No certificates yet")
    assert [stranger.page.request.get(url).status for url in (portal.page.url, download.value.url)] == [
        404,
        404,
    ]
