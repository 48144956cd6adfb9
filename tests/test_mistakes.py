"""The mistakes of a working day, made in a browser. Each is explained, and each has a way on."""

import pytest
from playwright.sync_api import expect

from labcal.calibrations.models import Session
from labcal.certificates.files import content_of
from labcal.certificates.models import Certificate
from tests.support.cast import PASSWORD
from tests.support.walking import Walk
from tests.support.work import text_of


@pytest.fixture
def at(browse):
    def walk_of(user, record):
        walk = Walk(browse(user))
        walk.page.goto(record.get_absolute_url())
        return walk

    return walk_of


def says(walk, words):
    expect(walk.page.locator("main")).to_contain_text(words)
    return walk


@pytest.mark.parametrize(
    "item", ["capacitor", "ohmmeter", "inductor", "thermal_converter", "power_sensor", "multimeter"]
)
def test_a_wrong_unit_and_a_return_with_each_procedure(at, bench, technician, manager, item):
    session = getattr(bench, item)()
    walk = at(technician, session)
    walk.page.locator(".sheet th a").first.click()
    walk.page.wait_for_url("**/points/*/")
    says(walk, "All saved")
    cell = next(cell for cell in walk.page.locator(".cell:visible").all() if cell.input_value())
    right = cell.input_value()
    for text, words in ((f"{right} kg", "kg"), (right, f"was {right} kg")):
        cell.fill(text)
        cell.press("Enter")
        says(says(walk, words), "All saved")
        assert cell.get_attribute("aria-invalid") == str(text != right).lower()
    walk.click("Back to the calibration", "Submit for review")
    office = says(at(manager, session), "Corrected, excluded or flagged")
    office.click("Return").fill({"Reason": "Check the leads."}).click("Return to the technician")
    walk.page.reload()
    says(walk, "Check the leads.").click("Submit for review")
    office.page.reload()
    says(office.click("Approve").fill({"Your password": PASSWORD}).click("Approve and issue"), "is issued")


def test_the_wrong_standard_is_named_and_can_be_changed(at, bench, technician, register):
    walk = says(
        at(technician, bench.capacitor(reference="AH11A-100P")), "It covers: Capacitance, 100 pF, 1 kHz"
    )
    walk.fill({"Reference standard": str(register["C-REF-100N"])}).click("Save the set-up")
    says(walk, "(100.033 ± 0.022) nF")


def test_the_back_button_issues_nothing_twice(at, submitted, manager):
    walk = (
        at(manager, submitted).click("Approve").fill({"Your password": PASSWORD}).click("Approve and issue")
    )
    walk.page.go_back()
    if walk.page.get_by_label("Your password").count():  # the browser may show the form as it was
        walk.fill({"Your password": PASSWORD}).click("Approve and issue")
    says(walk, Certificate.objects.get().number)


def test_a_page_left_open_after_submission_keeps_what_was_typed(at, draft, technician):
    first, second = at(technician, draft), at(technician, draft)
    first.click("Submit for review")
    second.fill({"Remarks for the certificate": "Scratched lid"}).click("Save the set-up")
    expect(says(second, "“Submitted”").page.get_by_label("Remarks")).to_have_value("Scratched lid")


def test_a_misspelt_customer_is_put_right_by_an_amendment(at, certificate, customer, manager, technician):
    at(manager, customer).click("Edit").fill({"Name": "Sample Customer Alpha"}).click("Save")
    office = at(manager, certificate).click("Amend").fill({"Reason": "Misspelt"}).click("Open the amendment")
    at(technician, Session.objects.first()).click("Submit for review")
    office.click("Review queue", "Standard capacitor", "Approve").fill({"Your password": PASSWORD}).click(
        "Approve and"
    )
    says(at(manager, certificate), "This certificate is superseded")
    assert "Sample Customer Alpha" in text_of(content_of(Certificate.objects.first(), "pdf"))
