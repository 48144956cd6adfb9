import csv
import io
import json
import subprocess
import zipfile

import pytest
import zxingcpp
from django.apps import apps
from PIL import Image

from labcal.accounts.models import Customer
from labcal.audit import sealed
from labcal.audit.verification import faults
from labcal.operations import backups
from labcal.orders.services import dispatching
from labcal.portal.notices import send_notices
from tests.support.laboratory import Refusal, days_ago
from tests.support.orders import order_records
from tests.support.work import run_jobs, text_of


def words_of(pdf):
    return " ".join(text_of(pdf).split())


def names_in(archive):
    return zipfile.ZipFile(io.BytesIO(archive)).namelist()


def returned(desk, **fields):
    item = desk.item(**fields)
    return desk.do("return", item, reason="Not wanted.")


def test_a_part_goes_with_its_note_its_certificates_and_one_mail(desk, mail_server, customer_user):
    meters = [{"instrument": desk.meter(serial=f"M-{n}"), "accessories": "<b>Leads"} for n in range(4)]
    ours, theirs, unwanted, staying = desk.book(*meters, reference="PO-4471", decision_rule="simple")["items"]
    certificate = desk.issue(ours)
    desk.do("subcontract", theirs, subcontractor="Sample Subcontractor", consent="By mail")
    desk.attach(theirs["instrument"])
    desk.do("return", unwanted, reason="Unwanted.")
    sent = desk.dispatch(ours, carrier="Sample Carrier", tracking="T-77")
    assert [desk.state(item) for item in (ours, theirs, unwanted, staying)] == [
        *["dispatched"] * 3,
        "received",
    ]

    Customer.objects.update(name="Renamed", address="Moved")
    note = words_of(desk.customer.get(f"dispatches/{sent['id']}/pdf/"))
    for words in (certificate["number"], "PO-4471", "Sample Customer A", "2 Sample Road", "T-77", "<b>Leads"):
        assert words in note
    assert all(
        words in note for words in ("Calibrated: pass", "SUB-0", "Unwanted.", "Still to follow: Meter (M-3)")
    )
    files = [f"{certificate['number']}.pdf", f"{certificate['number']}.xml"]
    files.append(f"not issued here/{theirs['number']}-1-theirs.pdf")
    assert names_in(desk.customer.get(f"dispatches/{sent['id']}/certificates/")) == files

    send_notices()
    run_jobs()
    [mail] = mail_server.received
    assert (mail["To"], "PO-4471" in mail["Subject"]) == (customer_user.email, True)
    delivery_note, archive = mail.iter_attachments()
    assert (delivery_note.get_content()[:4], names_in(archive.get_content())) == (b"%PDF", files)
    Customer.objects.update(name="Sample Customer A", address="2 Sample Road")
    assert not list(faults())


def test_the_zip_follows_an_amendment_and_a_large_one_is_not_mailed(desk, mail_server, monkeypatch):
    monkeypatch.setattr(dispatching, "MOST_MAILED_BYTES", 100)
    item = desk.item()
    certificate = desk.issue(item)
    sent = desk.dispatch(item)
    replacement = desk.lab.amend(certificate).issue()
    assert desk.state(item) == "dispatched"
    assert (
        names_in(desk.staff.get(f"dispatches/{sent['id']}/certificates/"))[0]
        == f"{replacement['number']}.pdf"
    )
    send_notices()
    run_jobs()
    dispatched, amended = mail_server.received
    assert len(list(dispatched.iter_attachments())) == 1
    assert "too large for a mail" in dispatched.get_body().get_content()
    assert f"replaces {certificate['number']}" in amended["Subject"]


def test_only_the_chosen_go_and_only_once(desk):
    first, second = desk.book(desk.meter(), desk.meter())["items"]
    for item in (first, second):
        desk.do("return", item, reason="Not wanted.")
    sent = desk.dispatch(first, instruments=[first["instrument"]])
    assert (sent["items"], desk.state(second)) == ([first["id"]], "uncalibrated")
    with pytest.raises(Refusal, match="is not open in this order"):
        desk.dispatch(first, instruments=[first["instrument"]])
    with pytest.raises(Refusal, match="no valid certificate"):
        desk.staff.get(f"dispatches/{sent['id']}/certificates/")


def test_what_is_not_finished_stays(desk):
    item = desk.item()
    for fields, words in (
        ({}, "Nothing of ORD"),
        ({"instruments": []}, "at least one"),
        ({"instruments": [item["instrument"]]}, "its state is “Received”"),
    ):
        with pytest.raises(Refusal, match=words):
            desk.dispatch(item, **fields)


def test_it_leaves_between_its_calibration_and_today(desk):
    calibrated, uncalibrated = desk.item(), returned(desk)
    desk.issue(calibrated)
    for item, day in ((calibrated, 1), (calibrated, -1), (uncalibrated, 3)):
        with pytest.raises(Refusal, match="must lie between"):
            desk.dispatch(item, dispatched_on=days_ago(day))
    away = desk.item()
    desk.do("subcontract", away, subcontractor="Sample Subcontractor", consent="By mail")
    desk.attach(away["instrument"])
    with pytest.raises(Refusal, match="must lie between"):
        desk.dispatch(away, dispatched_on=days_ago(1))
    assert desk.dispatch(uncalibrated, dispatched_on=days_ago(2))["dispatched_on"] == days_ago(2)


def test_an_order_is_not_received_after_a_part_has_left(desk):
    first, _ = desk.book(desk.meter(), desk.meter())["items"]
    desk.do("return", first, reason="Not wanted.")
    desk.dispatch(first, dispatched_on=days_ago(1))
    with pytest.raises(Refusal, match="after a dispatch"):
        desk.staff.patch(f"orders/{first['order']}/", received_on=days_ago(0), reason="A slip")


def test_completed_work_is_exported_for_invoicing(desk, signed_in, administrator):
    earlier, calibrated, _ = returned(desk), desk.item(reference="=1+1"), desk.item()
    desk.dispatch(earlier, dispatched_on=days_ago(2))
    certificate = desk.issue(calibrated)
    desk.dispatch(calibrated)
    exported = desk.staff.get("orders/completed/csv/", since=days_ago(1))
    [row] = csv.DictReader(io.StringIO(exported.decode("utf-8-sig")))
    assert [
        row[name] for name in ("Customer", "Reference", "Job", "Outcome", "Certificates", "Adjusted")
    ] == [*("Sample Customer A", "'=1+1", calibrated["number"], "Calibrated", certificate["number"], "no")]
    assert (
        signed_in(administrator).get(f"/work/completed/?since={days_ago(1)}&export=csv").content == exported
    )
    assert [item["id"] for item in desk.staff.get("orders/completed/")["results"]] == [
        calibrated["id"],
        earlier["id"],
    ]
    desk.lab.manager.post(f"certificates/{certificate['id']}/withdraw/", reason="The wrong leads")
    exported = desk.staff.get("orders/completed/csv/", since=days_ago(1)).decode()
    assert ("withdrawn after dispatch" in exported, "Direct comparison" in exported) == (True, True)


def scanned(pdf, page=1):
    """At the 203 dots to the inch of the plainest label printer."""
    command = ["pdftoppm", "-png", "-r", "203", "-f", str(page), "-l", str(page)]
    printed = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout
    [barcode] = zxingcpp.read_barcodes(Image.open(io.BytesIO(printed)))
    return barcode.text


def test_a_scanned_job_tag_opens_its_item_and_a_receipt_its_order(desk, signed_in, technician):
    entry = {"instrument": desk.meter(description="M" * 200), "accessories": "Leads", "interval_months": 12}
    order = desk.book(
        desk.meter(), entry, desk.meter(serial="WRONG"), decision_rule="guard-band", note="No stickers"
    )
    desk.do("take-off", order["items"][2], reason="A mistake")
    tags, receipt = (desk.staff.get(f"orders/{order['id']}/{paper}/") for paper in ("tags", "receipt"))

    def opened(text):
        return signed_in(technician).get("/search/", {"q": text}).url

    assert text_of(tags).count("\f") == 2
    assert opened(scanned(tags, 2)) == f"/orders/items/{order['items'][1]['id']}/"
    assert opened(scanned(receipt)) == opened("PO-1") == f"/orders/{order['id']}/"
    printed = words_of(receipt)
    assert all(words in printed for words in ("PO-1", "Leads", "Guard band", "12 months", "No stickers"))
    assert "WRONG" not in printed


def test_a_backup_holds_every_record_of_an_order(desk, technician, customer_user, tmp_path):
    order_records(technician, customer_user)
    desk.open(desk.item())
    backups.write(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        saved = {json.loads(line)["model"] for line in backup.read("records.jsonl").splitlines()}
    tables = {model._meta.label_lower for model in apps.get_app_config("orders").get_models()}
    assert tables <= saved & set(sealed.TABLES)
