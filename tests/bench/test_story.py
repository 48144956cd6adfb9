"""From a customer's capacitor to their download, in a browser."""

from playwright.sync_api import expect

from tests.support.cast import PASSWORD
from tests.support.work import PUBLISHED, text_of


def sign_in(browse, user):
    page = browse()
    page.goto("/")
    page.get_by_label("Username").fill(user.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    return page


def click(page, *names):
    for name in names:
        page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()


def fill(page, entries):
    for label, text in entries.items():
        field = page.get_by_label(label, exact=True)
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=text)
        else:
            field.fill(text)


def test_readings_become_the_customers_certificate(
    browse, register, technician, manager, customer_user, outsider
):
    bench = sign_in(browse, technician)
    click(bench, "Instruments", "Register an instrument")
    fill(
        bench,
        {
            "Customer": "Sample Customer A",
            "Description": "Capacitor",
            "Type": "R597/15",
            "Serial number": "C-1",
        },
    )
    click(bench, "Register", "Calibrate", "Open the calibration")
    set_up = {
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
    fill(bench, set_up)
    click(bench, "Save the set-up", "Add test points")
    fill(bench, {"Nominal values": "100 nF", "Frequencies (Hz)": "1 kHz"})
    click(bench, "Add")
    for series, figures in {
        "Reference": ("99.99133", "0.00084", "30"),
        "Item": ("100.03141", "0.72 pF", "30"),
    }.items():
        fill(
            bench,
            {
                f"{series} on the bridge: {part}": text
                for part, text in zip(("Mean", "s", "n"), figures, strict=True)
            },
        )
    fill(bench, {"Temperature coefficient of the item": "100 ppm/K"})
    bench.keyboard.press("Enter")
    expect(bench.locator("#budget")).to_contain_text(PUBLISHED)
    expect(bench.locator("#budget svg").first).to_be_visible()
    click(bench, "Back to the calibration", "Submit for review")

    office = sign_in(browse, manager)
    click(office, "Review queue", "Capacitor (C-1)", "Return")
    fill(office, {"Reason": "Check the leads."})
    click(office, "Return to the technician")
    expect(office.locator("h1")).to_contain_text("Returned")
    bench.reload()
    expect(bench.locator("main")).to_contain_text("Check the leads.")
    click(bench, "Submit for review")
    expect(bench.locator("h1")).to_contain_text("Submitted")

    portal = sign_in(browse, customer_user)
    expect(portal.locator("main")).to_contain_text("No certificates yet")
    click(office, "Review queue", "Capacitor (C-1)", "Approve")
    fill(office, {"Your password": PASSWORD})
    click(office, "Approve and issue")
    expect(office.locator("h1")).to_contain_text("-0001")

    portal.reload()
    click(portal, "-0001")
    with portal.expect_download() as download:
        click(portal, "Download the PDF")
    assert PUBLISHED in text_of(download.value.path().read_bytes())
    stranger = sign_in(browse, outsider)
    expect(stranger.locator("main")).to_contain_text("No certificates yet")
    assert [stranger.request.get(url).status for url in (portal.url, download.value.url)] == [404, 404]
