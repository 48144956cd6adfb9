"""Every numbered certificate can be made, and its seal can be checked long after."""

import asyncio
import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from unittest import mock

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import NoEncryption, pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID as Usage
from django.apps import apps
from django.template import Context, Template
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import DocumentSecurityStore, async_validate_pdf_signature
from pyhanko.sign.validation.generic_cms import extract_tst_data_iter

from labcal.accounts.services import update_customer, update_laboratory
from labcal.audit.models import Entry
from labcal.certificates import files, keys, readiness, time_stamps
from labcal.certificates.models import Certificate, Counter, SigningKey
from labcal.certificates.signing import install_key
from labcal.certificates.upgrade import retry_failed_files
from labcal.certificates.verification import faults
from labcal.common.errors import Refused
from labcal.common.fonts import package_for
from labcal.jobs.models import Job
from tests.support.authority import running_authority
from tests.support.cast import PASSWORD
from tests.support.laboratory import Refusal, correction
from tests.support.work import run_jobs, text_of

USAGES = ("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement")
USAGES += ("key_cert_sign", "crl_sign", "encipher_only", "decipher_only")


def key_file(key=None, *extensions, start=-1, end=365):
    """Valid between so many days from now."""
    key, now = key or ec.generate_private_key(ec.SECP256R1()), timezone.now()
    name = x509.Name.from_rfc4514_string("CN=Sample Seal")
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now + timedelta(start), now + timedelta(end)
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=False)
    signed = builder.sign(key, None if isinstance(key, ed25519.Ed25519PrivateKey) else SHA256())
    return pkcs12.serialize_key_and_certificates(b"", key, signed, None, NoEncryption())


def only_for(usage):
    return x509.KeyUsage(**{name: name == usage for name in USAGES})


def time_stamps_in(reader):
    return list(extract_tst_data_iter(reader.embedded_signatures[0].signer_info, signed=False))


def days_later(days):
    return mock.patch.object(keys.timezone, "now", return_value=timezone.now() + timedelta(days))


@pytest.fixture
def calibration(lab):
    calibration = lab.compare(lab.meter("V", "0.00001"), lab.calibrator(correction("10")))
    calibration.indicate("10 V", "10.00018")
    return calibration


def issued(calibration):
    return Certificate.objects.get(pk=calibration.issue()["id"])


class TestKeys:
    @pytest.mark.parametrize(
        ("content", "fault"),
        [
            (lambda: key_file(start=-9, end=-1), "expired on"),
            (lambda: key_file(start=1), "is not valid before"),
            (lambda: key_file(rsa.generate_private_key(65537, 1024)), "too weak: it has 1024 bits"),
            (lambda: key_file(ec.generate_private_key(ec.SECP224R1())), "too weak: it has 224 bits"),
            (lambda: key_file(ed25519.Ed25519PrivateKey.generate()), "neither an RSA nor"),
            (lambda: key_file(None, only_for("key_encipherment")), "not for signing"),
            (lambda: key_file(None, x509.ExtendedKeyUsage([Usage.SERVER_AUTH])), "not for signing"),
        ],
    )
    def test_an_unfit_key_is_refused(self, administrator, content, fault):
        with pytest.raises(Refused, match=fault):
            install_key(actor=administrator, content=content(), password="")

    @pytest.mark.parametrize(
        "content",
        [
            lambda: key_file(rsa.generate_private_key(65537, 2048), only_for("digital_signature")),
            lambda: key_file(None, only_for("content_commitment")),
            lambda: key_file(None, x509.ExtendedKeyUsage([Usage.CLIENT_AUTH, Usage.EMAIL_PROTECTION])),
        ],
    )
    def test_a_fit_key_is_taken(self, administrator, content):
        assert install_key(actor=administrator, content=content(), password="").subject == "CN=Sample Seal"

    @pytest.mark.parametrize(("days", "is_warned"), [(30, True), (33, False)])
    def test_managers_are_warned_a_month_ahead(self, administrator, manager, technician, days, is_warned):
        install_key(actor=administrator, content=key_file(end=days), password="")
        notice = Template("{% load signing %}{% signing_key_notice %}")
        shown = ["expires on" in notice.render(Context({"user": user})) for user in (manager, technician)]
        assert shown == [is_warned, False]

    def test_an_expired_key_stops_the_approval_before_a_number_is_taken(self, administrator, calibration):
        install_key(actor=administrator, content=key_file(end=0.001), password="")
        digest = calibration.submit()
        with days_later(0.002), pytest.raises(Refusal, match="The signing key expired on"):
            calibration.approve(digest)
        assert (Counter.objects.count(), calibration.state()) == (0, "submitted")

    def test_a_damaged_key_stops_the_approval_and_is_named_on_the_dashboard(
        self, calibration, manager, signed_in
    ):
        SigningKey.objects.create(self_signed=True, pkcs12=b"damaged")
        with pytest.raises(Refusal, match="The signing key is damaged"):
            calibration.issue()
        assert "The signing key is damaged" in signed_in(manager).get("/").text

    def test_a_key_that_expired_after_the_approval_seals_nothing(self, administrator, calibration):
        install_key(actor=administrator, content=key_file(end=1), password="")
        certificate = issued(calibration)
        with days_later(2), pytest.raises(Refused, match="The signing key expired on"):
            files.content_of(certificate, "pdf")
        assert not certificate.files.exists()


class TestTimeStamps:
    @pytest.fixture
    def authority(self, administrator, tmp_path):
        with running_authority(tmp_path) as authority:
            install_key(actor=administrator, content=authority.key, password="")
            time_stamps.name_authority(actor=administrator, time_stamp_url=authority.time_stamps)
            yield authority

    def level(self):
        return Entry.objects.get(action=files.SEALED).reason

    def test_the_seal_can_be_checked_from_the_file_alone(self, authority, calibration):
        reader = PdfFileReader(io.BytesIO(files.content_of(issued(calibration), "pdf")))
        authority.down = {"tsa", "crls"}
        offline = {"trust_roots": [authority.root], "allow_fetching": False, "revocation_mode": "hard-fail"}
        context = DocumentSecurityStore.read_dss(reader).as_validation_context(offline)
        checking = async_validate_pdf_signature(reader.embedded_signatures[0], context, context)
        with ThreadPoolExecutor(1) as pool:
            status = pool.submit(asyncio.run, checking).result()
        assert (status.bottom_line, status.timestamp_validity.trusted) == (True, True)
        assert self.level() == time_stamps.WITH_REVOCATION_DATA
        assert not list(faults())

    def test_without_revocation_data_it_still_has_its_time_stamp(self, authority, calibration):
        authority.down = {"crls"}
        reader = PdfFileReader(io.BytesIO(files.content_of(issued(calibration), "pdf")))
        assert len(time_stamps_in(reader)) == 1
        assert self.level().startswith(time_stamps.WITHOUT_REVOCATION_DATA)

    def test_while_the_authority_is_down_the_job_says_so_and_tries_again(
        self, authority, calibration, customer_user
    ):
        authority.down = {"tsa"}
        certificate = issued(calibration)
        run_jobs()
        job = files.unfinished_rendering(certificate)
        assert job.state_label == "Will try again"
        assert job.error.startswith("The time-stamp authority at 127.0.0.1 gave no time stamp: 503")
        with pytest.raises(Refused, match="its files wait for a time stamp"):
            files.content_of(certificate, "pdf")
        packing = files.start_archive(actor=customer_user, certificates=[certificate.pk])
        run_jobs()
        packed = zipfile.ZipFile(io.BytesIO(Job.objects.get(pk=packing.pk).file))
        assert packed.namelist() == [f"{certificate}.missing.txt"]
        authority.down = set()
        run_jobs()
        assert certificate.files.count() == 2

    def test_a_revoked_key_seals_nothing(self, authority, administrator, calibration):
        install_key(actor=administrator, content=authority.revoked_key, password="")
        with pytest.raises(Refused, match="A certificate behind the seal is revoked"):
            files.content_of(issued(calibration), "pdf")

    def test_an_offline_laboratory_asks_nobody(self, authority, administrator, calibration):
        time_stamps.name_authority(actor=administrator, time_stamp_url="")
        authority.down = {"tsa", "crls"}
        reader = PdfFileReader(io.BytesIO(files.content_of(issued(calibration), "pdf")))
        assert (time_stamps_in(reader), self.level()) == ([], "")

    def test_an_address_is_saved_only_if_it_gives_a_time_stamp(
        self, authority, administrator, signed_in, laboratory
    ):
        def saved(address):
            page = signed_in(administrator).post("/signing-key/time-stamps/", {"time_stamp_url": address})
            return page.context["form"].errors["time_stamp_url"][0]

        assert "gave no time stamp: 404" in saved(f"{authority.time_stamps}-other")
        assert "without a user name" in saved(authority.time_stamps.replace("//", "//name:secret@"))
        laboratory.refresh_from_db()
        assert laboratory.time_stamp_url == authority.time_stamps


@pytest.mark.parametrize(
    ("public_address", "site", "is_warned"),
    [
        ("", "http://localhost:8000/", True),
        ("", "http://127.0.0.2/", True),
        ("", "http://[::1]:8000/", True),
        ("http://127.0.0.1/", "https://laboratory.example/", True),
        ("https://laboratory.example/", "http://localhost/", False),
        ("", "http://192.0.2.7/", False),
    ],
)
def test_approval_warns_of_a_code_that_leads_to_loopback(laboratory, public_address, site, is_warned):
    laboratory.public_address = public_address
    laboratory.save()
    assert (
        any("The QR code will lead to" in warning for warning in readiness.approval_warnings(site))
        == is_warned
    )


def test_the_warnings_are_on_the_page_and_in_the_api(lab, calibration, manager, signed_in):
    update_laboratory(actor=manager, public_address="http://localhost:8000/")
    digest = calibration.submit()
    page = signed_in(manager).get(f"/{calibration.route}approve/", {"digest": digest})
    assert "The QR code will lead to" in page.text
    answer = lab.manager.post(f"{calibration.route}approve/", digest=digest, password=PASSWORD)
    assert any("The QR code will lead to" in warning for warning in answer["warnings"])


class TestLetters:
    def test_another_script_is_taken_from_a_font_that_has_it(self, manager, customer, calibration):
        update_customer(actor=manager, customer=customer, name="ห้องปฏิบัติการ")
        assert "ห้อง" in text_of(files.content_of(issued(calibration), "pdf"))

    def test_a_letter_that_no_font_has_stops_the_approval(self, manager, customer, calibration):
        update_customer(actor=manager, customer=customer, name="Sample Lab\U0010fffdoratory")
        with pytest.raises(Refusal, match=r"has U\+10FFFD in “Lab.oratory”, so it would print"):
            calibration.issue()
        assert not Counter.objects.exists()

    def test_an_amendments_reason_is_in_its_draft_and_is_checked_too(self, lab, calibration):
        amendment = lab.amend(calibration.issue(), reason="A slip \U0010fffd")
        assert "This certificate replaces No." in text_of(lab.manager.get(f"{amendment.route}draft/"))
        with pytest.raises(Refusal, match=r"U\+10FFFD"):
            amendment.issue()

    def test_the_refusal_names_the_package(self, manager, customer, calibration):
        update_customer(actor=manager, customer=customer, name="見本")
        with (
            mock.patch("labcal.common.fonts._known", set()),
            mock.patch("labcal.common.fonts._one_font_has", lambda letters: "見" not in letters),
            pytest.raises(Refusal, match="installs the package fonts-noto-cjk"),
        ):
            calibration.issue()

    @pytest.mark.parametrize(
        ("letter", "package"),
        [
            ("株", "fonts-noto-cjk"),
            ("한", "fonts-noto-cjk"),
            ("。", "fonts-noto-cjk"),
            ("😀", "fonts-symbola"),
        ],
    )
    def test_each_script_has_its_package(self, letter, package):
        assert package_for(letter) == package


@pytest.mark.parametrize("pasted", ["\v", "\x01", "\x85", "\uffff", "\u202e"])
def test_a_pasted_control_character_spoils_no_file(laboratory, manager, calibration, customer_user, pasted):
    laboratory.name = manager.name = f"Sample {pasted}Laboratory"
    laboratory.save()
    manager.save()
    calibration.set_up(remarks=f"A {pasted}remark")
    certificate = issued(calibration)
    packing = files.start_archive(actor=customer_user, certificates=[certificate.pk])
    run_jobs()
    packed = zipfile.ZipFile(io.BytesIO(Job.objects.get(pk=packing.pk).file))
    assert packed.namelist() == [f"{certificate}.pdf", f"{certificate}.xml"]
    assert "Sample Laboratory" in " ".join(text_of(packed.read(f"{certificate}.pdf")).split())


def test_the_upgrade_tries_again_the_files_that_could_not_be_made(calibration):
    certificate = issued(calibration)
    Job.objects.update(state="failed", tries=10, error="not well-formed")
    assert "could not be made" in next(faults())
    retry_failed_files(apps)
    run_jobs()
    assert (certificate.files.count(), list(faults())) == (2, [])
