"""What is checked before a number is taken, so that every numbered certificate can be made."""

import ipaddress
from urllib.parse import urlsplit

from labcal.accounts.countries import is_country
from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Submission
from labcal.certificates import keys, pdf, snapshots
from labcal.common.errors import Refused
from labcal.common.fonts import missing_letter, package_for
from labcal.common.pdf import printable


def require_printable(submission: Submission, laboratory: Laboratory, approver: str) -> None:
    keys.require_fit(keys.installed_key())
    draft = snapshots.draft(submission.record, laboratory, snapshots.replaced_by(submission.session))
    text = printable(pdf.certificate_html(draft) + approver + laboratory.number_format)
    letter = missing_letter(text)
    if not letter:
        return
    word = next(word for word in text.replace("<", " ").replace(">", " ").split() if letter in word)
    problem = f"No font on the server has U+{ord(letter):04X} in “{word[:40]}”, so it would print as a box."
    if package := package_for(letter):
        raise Refused(f"{problem} An administrator installs the package {package}.")
    raise Refused(f"{problem} It is no letter of any script, so take it out of the text.")


def _is_loopback(address: str) -> bool:
    host = urlsplit(address).hostname or "localhost"
    try:
        return ipaddress.ip_address(host).is_loopback or ipaddress.ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def approval_warnings(site: str) -> list[str]:
    """`site` is the address that the approver uses. None of these stops an approval."""
    laboratory = Laboratory.current()
    warnings = []
    if notice := keys.key_notice():
        warnings.append(notice)
    address = laboratory.public_address or site
    if _is_loopback(address):
        warnings.append(
            f"The QR code will lead to {address}, which only this computer reaches. Set the public address under"
            " Laboratory first: an issued certificate keeps its code."
        )
    if not is_country(laboratory.country):
        warnings.append(
            "The laboratory has no country, so the digital certificate will fail PTB's checks. Choose it under"
            " Laboratory."
        )
    return warnings
