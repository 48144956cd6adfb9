from playwright.sync_api import expect

from labcal.accounts.services import update_customer
from labcal.calibrations.services import review
from labcal.certificates import services
from labcal.certificates.models import Certificate, IssuedFile
from labcal.jobs.services import run
from tests.support.cast import PASSWORD


def test_one_password_issues_the_ticked_calibrations(browse, bench, technician, manager):
    for session in (bench.inductor(), bench.capacitor()):
        review.submit(actor=technician, session=session)
    page = browse(manager)
    page.goto("/review/")
    page.get_by_label("Choose all on this page").check()
    page.get_by_role("button", name="Approve the ticked").click()
    expect(page.locator("main")).to_contain_text("(100.033 ± 0.022) nF")
    for password in ("wrong", PASSWORD):
        assert not Certificate.objects.exists()
        page.get_by_label("Your password").fill(password)
        page.get_by_role("button", name="Approve and issue").click()
    expect(page.locator("#progress")).to_contain_text("Done Issue certificates: 2 of 2", timeout=60_000)
    assert IssuedFile.objects.count() == 4


def test_a_record_that_changed_after_the_signature_is_not_issued(submitted, manager, customer):
    digests = {submitted.pk: submitted.submissions.get().digest}
    job = services.approve_batch(actor=manager, digests=digests, password=PASSWORD)
    update_customer(actor=manager, customer=customer, name="Sample Renamed")
    run.call(str(job.pk))
    job.refresh_from_db()
    assert "has changed since you read it" in job.notes[0]["text"]
    assert not Certificate.objects.exists()


def test_a_batch_reports_a_calibration_that_does_not_exist(manager, laboratory):
    job = services.approve_batch(actor=manager, digests={987654: "0" * 64}, password=PASSWORD)
    run.call(str(job.pk))
    job.refresh_from_db()
    assert [(note["text"], note["tone"]) for note in job.notes] == [
        ("There is no calibration 987654.", "bad")
    ]
