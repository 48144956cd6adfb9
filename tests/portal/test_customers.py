import io
import zipfile

from labcal.certificates.services import withdraw
from labcal.portal.notices import send_notices


def test_each_notice_goes_once_and_only_to_that_customer(
    certificate, manager, customer_user, outsider, settings, mailoutbox
):
    send_notices()
    assert not mailoutbox
    settings.EMAIL_HOST = "localhost"
    withdraw(actor=manager, certificate=certificate, reason="Wrong item")
    send_notices()
    send_notices()
    assert [(mail.to, mail.subject.split()[-1]) for mail in mailoutbox] == [
        ([customer_user.email], word) for word in ("ready", "withdrawn")
    ]


def test_a_zip_holds_only_ones_own_certificates(certificate, customer_user, outsider, signed_in):
    def names(user):
        return zipfile.ZipFile(
            io.BytesIO(
                signed_in(user).get(f"/certificates/zip/?customer={customer_user.customer_id}").content
            )
        ).namelist()

    assert names(customer_user) == [f"{certificate}.pdf", f"{certificate}.xml"]
    assert names(outsider) == []
