"""An RFC 3161 time stamp and revocation data, which keep a seal checkable after its key has expired."""

import asyncio
import hashlib
import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.certificates import keys
from labcal.common.access import ADMIN, require
from labcal.common.errors import Refused

if TYPE_CHECKING:
    from pyhanko.sign.timestamps import TimeStamper

SECONDS_TO_WAIT = 15
WITH_REVOCATION_DATA = "With a time stamp and revocation data (PAdES B-LT)."
WITHOUT_REVOCATION_DATA = "With a time stamp (PAdES B-T). No revocation data was available."


class NoTimeStamp(Refused):
    """The authority is down, or its answer is unusable."""


@contextmanager
def asking(authority: str) -> Iterator["TimeStamper"]:
    from pyhanko.sign.timestamps import HTTPTimeStamper, TimestampRequestError  # slow to load

    try:
        yield HTTPTimeStamper(authority, timeout=SECONDS_TO_WAIT)
    except (TimestampRequestError, OSError, ValueError) as error:
        cause = str(error.__cause__ or error) or "no answer in time"
        message = f"The time-stamp authority at {urlsplit(authority).hostname} gave no time stamp: {cause}"
        raise NoTimeStamp(message, "time_stamp_url") from error


def with_revocation_data(stamped: bytes) -> tuple[bytes, str]:
    """The document with the data that its certificates' addresses give, and its PAdES level in words."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import DocumentSecurityStore, add_validation_info
    from pyhanko_certvalidator import ValidationContext
    from pyhanko_certvalidator.errors import PathError, RevokedError, ValidationError

    [signature] = PdfFileReader(io.BytesIO(stamped)).embedded_signatures
    [attribute] = signature.signer_info["unsigned_attrs"]  # the time stamp is the only one
    token = attribute["values"][0]["content"]
    carried = [choice.chosen for part in (signature.signed_data, token) for choice in part["certificates"]]
    # Whom to trust is for the reader to say. Here a root only ends the chain whose data is collected.
    roots = [certificate for certificate in carried if certificate.self_issued]
    context = ValidationContext(extra_trust_roots=roots, other_certs=carried, allow_fetching=True)
    try:
        extended = add_validation_info(signature, context).getvalue()
    except RevokedError as error:
        raise Refused(f"A certificate behind the seal is revoked. {error} {keys.REMEDY}") from error
    except (PathError, ValidationError) as error:
        return stamped, f"{WITHOUT_REVOCATION_DATA} {error}"
    store = DocumentSecurityStore.read_dss(PdfFileReader(io.BytesIO(extended)))
    if store.ocsps or store.crls:
        return extended, WITH_REVOCATION_DATA
    return stamped, WITHOUT_REVOCATION_DATA


def _try(authority: str) -> None:
    with asking(authority) as stamper:
        asyncio.run(stamper.async_timestamp(hashlib.sha256(b"labcal").digest(), "sha256"))


def name_authority(*, actor: User, time_stamp_url: str) -> Laboratory:
    """Saves the address if the authority gives a time stamp now. An empty one turns time stamps off."""
    require(actor, ADMIN)
    if time_stamp_url:
        address = urlsplit(time_stamp_url)
        if address.scheme not in ("http", "https") or address.username is not None:
            raise Refused("Give an http or https address, without a user name or password.", "time_stamp_url")
        with ThreadPoolExecutor(1) as pool:  # this thread may already run an event loop
            pool.submit(_try, time_stamp_url).result()
    return audit.change(actor=actor, record=Laboratory.current(), changes={"time_stamp_url": time_stamp_url})
