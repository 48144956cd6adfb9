"""The pages on which a laboratory is set up."""

import io
from datetime import date

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from labcal.accounts.models import Customer, User
from labcal.accounts.selectors import is_authorised
from labcal.certificates import signing
from labcal.certificates.files import content_of
from labcal.equipment.models import TransferStep
from labcal.methods.models import ScopeLine


def test_a_person_is_added_invited_and_authorised(signed_in, administrator, manager):
    person = {"name": "Sample", "username": "new", "is_technician": "on", "is_active": "on"}
    assert "/password/" in signed_in(administrator).post("/people/new/", person).text
    page = User.objects.get(username="new").get_absolute_url()
    signed_in(manager).post(f"{page}authorise/", {"procedures": ["ohmmeter"], "valid_from": "2020-01-01"})
    assert [
        is_authorised(User.objects.get(username="new"), "ohmmeter", on=date(year, 6, 1))
        for year in (2019, 2020)
    ] == [False, True]


def test_a_stale_edit_is_refused_and_keeps_what_was_typed(signed_in, technician, customer):
    client, address = signed_in(technician), f"/customers/{customer.pk}/edit/"
    client.post(address, {"name": "Sample First", "version": 1})
    page = client.post(address, {"name": "Sample Second", "version": 1}).text
    assert "after you opened it" in page
    assert "Sample Second" in page
    assert Customer.objects.get().name == "Sample First"


def test_the_profile_reaches_the_next_certificate(signed_in, manager, draft, issue):
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(logo, "JPEG")
    profile = {
        "name": "Sample",
        "address": "Sampleton",
        "country": "PL",
        "number_format": "K/{number:03}",
        "language": "en",
        "paper_size": "Letter",
        "time_zone": "UTC",
    }
    signed_in(manager).post(
        "/laboratory/",
        {**profile, "version": 1, "logo_file": SimpleUploadedFile("logo.jpg", logo.getvalue())},
    )
    certificate = issue(draft)
    first = PdfReader(io.BytesIO(content_of(certificate, "pdf"))).pages[0]
    pictures = [picture.image.size for picture in first.images]
    assert (certificate.number, first.mediabox.width) == ("K/001", 612)
    assert (len(pictures), Image.open(logo).size in pictures) == (2, True)  # with the QR code


def test_a_scope_line_and_a_transfer_step_take_numbers_as_typed(signed_in, manager, register):
    client, step = signed_in(manager), TransferStep.objects.last()
    client.post(
        "/scope/new/",
        {
            "quantity": "Resistance",
            "unit": "kohm",
            "low": "100 Ω",
            "high": "4k7",
            "relative": "20 ppm",
            "valid_from": "2020-01-01",
        },
    )
    assert str(ScopeLine.objects.get()) == "Resistance, 0.100 to 4.7 kΩ"
    client.post(
        step.get_absolute_url(),
        {
            "source": step.source_id,
            "systematic": "0,002 %",
            "random": "1e-7",
            "valid_from": "2020-01-01",
            "version": 1,
        },
    )
    assert TransferStep.objects.last().systematic == "0.00002"


def test_a_signing_key_needs_its_password(signed_in, administrator):
    generated = signing.current_key()
    key, certificate, _ = pkcs12.load_key_and_certificates(bytes(generated.pkcs12), None)
    file = pkcs12.serialize_key_and_certificates(
        b"", key, certificate, None, serialization.BestAvailableEncryption(b"right")
    )
    for password in ("wrong", "right"):
        signed_in(administrator).post(
            "/signing-key/", {"content": SimpleUploadedFile("key.p12", file), "password": password}
        )
        assert (signing.current_key() != generated) == (password == "right")


def test_the_public_page_checks_a_file_and_shows_no_customer(client, certificate):
    pdf = content_of(certificate, "pdf")
    for content, answer in ((pdf, "is exactly the"), (pdf + b" ", "is not the")):
        page = client.post(
            f"/check/{certificate.public_token}/", {"file": SimpleUploadedFile("held.pdf", content)}
        ).text
        assert answer in page
        assert "Sample Customer" not in page
