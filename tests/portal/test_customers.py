import io
import re
import zipfile
from dataclasses import replace
from datetime import timedelta

from django.utils.timezone import localdate

from labcal.certificates.services import amend, withdraw
from labcal.equipment.services import set_due_date
from labcal.jobs.models import Job
from labcal.portal.notices import send_notices
from tests.support.work import run_jobs


def test_each_notice_goes_once_and_only_to_that_customer(
    certificate, issue, manager, customer_user, outsider, mail_server
):
    new = issue(amend(actor=manager, certificate=certificate, reason="Typo"))
    withdraw(actor=manager, certificate=new, reason="Wrong item")
    set_due_date(new.instrument, due := localdate() + timedelta(20))
    Job.objects.all().delete()
    for mail_server.refuses in (True, False, False):
        send_notices()
        run_jobs()
    assert [(mail["To"], mail["Subject"].split()[-1]) for mail in mail_server.received] == [
        (customer_user.email, word) for word in ("ready", certificate.number, "withdrawn", str(due))
    ]


def test_without_a_mail_server_no_notice_is_started(certificate):
    send_notices()
    assert not Job.objects.filter(title__startswith="Mail").exists()


def test_a_mailed_invitation_or_reset_sets_the_password(
    signed_in, manager, customer_user, client, mail_server
):
    def follow(password):
        run_jobs()
        link = re.search(r"http\S+", mail_server.received.pop().get_content())[0]
        client.post(client.get(link).url, {"new_password1": password, "new_password2": password})
        customer_user.refresh_from_db()
        return customer_user.check_password(password)

    signed_in(manager).post(f"/people/{customer_user.pk}/invite/")
    assert follow("the first sample words")
    client.post("/password/forgotten/", {"email": customer_user.email})
    assert follow("the second sample words")


def test_a_zip_holds_the_chosen_certificates_and_only_ones_own(
    certificate, bench, issue, customer_user, outsider, signed_in
):
    def names(**choice):
        page = signed_in(customer_user).post("/certificates/zip/", choice).url
        run_jobs()
        return zipfile.ZipFile(io.BytesIO(signed_in(customer_user).get(f"{page}file/").content)).namelist()

    second, theirs = issue(bench.inductor()), issue(replace(bench, customer=outsider.customer).inductor())
    assert names(chosen=[certificate.pk, theirs.pk]) == [f"{certificate}.pdf", f"{certificate}.xml"]
    assert names(all="") == [
        f"{issued}.{kind}" for issued in (second, certificate) for kind in ("pdf", "xml")
    ]


def test_an_instrument_shows_its_status_and_its_valid_results_over_the_years(
    bench, certificate, issue, manager, customer_user, signed_in
):
    def shown():
        page = signed_in(customer_user).get(f"/your-instruments/{certificate.instrument_id}/").context
        return page["status"].value, [len(marks) for _, _, marks in page["page"].rows]

    earlier = replace(bench, days_ago=365).capacitor(certificate.instrument)
    assert shown() == ("At the laboratory", [1])
    earlier = issue(earlier)
    assert shown() == ("Calibrated", [2])
    for issued in (earlier, certificate):
        withdraw(actor=manager, certificate=issued, reason="Test")
    assert shown() == ("No valid certificate", [])
