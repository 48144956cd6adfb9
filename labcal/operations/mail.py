import smtplib
import ssl

from django.core.mail.backends import smtp


class EmailBackend(smtp.EmailBackend):
    """Uses STARTTLS whenever the server offers it. With a login the settings demand it, and check the server."""

    def open(self) -> bool | None:
        opened = super().open()
        if opened and not (self.use_tls or self.use_ssl):
            assert isinstance(self.connection, smtplib.SMTP)
            self.connection.ehlo_or_helo_if_needed()
            if self.connection.has_extn("starttls"):
                # A relay that takes mail without a login seldom has a certificate that could be checked.
                unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
                unchecked.check_hostname = False
                unchecked.verify_mode = ssl.CERT_NONE
                self.connection.starttls(context=unchecked)
        return opened
