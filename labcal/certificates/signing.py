"""The PAdES seal, and the key that makes it."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from typing import TYPE_CHECKING

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.utils import CryptographyDeprecationWarning
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.certificates import keys, time_stamps
from labcal.certificates.models import SigningKey
from labcal.common.access import ADMIN, require
from labcal.common.errors import Refused
from labcal.common.pdf import printable

if TYPE_CHECKING:
    from pyhanko.sign.signers import SimpleSigner

# pyHanko imports a deprecated key type, which is nothing that a laboratory can act on.
warnings.filterwarnings("ignore", category=CryptographyDeprecationWarning, module="pyhanko")


def _store(
    actor: User | None,
    key: PrivateKeyTypes,
    certificate: x509.Certificate,
    chain: list[x509.Certificate] | None = None,
) -> SigningKey:
    assert isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey)
    bundle = pkcs12.serialize_key_and_certificates(
        b"labcal", key, certificate, chain, serialization.NoEncryption()
    )
    record = SigningKey(
        subject=certificate.subject.rfc4514_string()[:500],
        self_signed=certificate.issuer == certificate.subject,
        pkcs12=bundle,
    )
    return audit.create(actor=actor, record=record)


def current_key() -> SigningKey:
    """The installed key. If there is none, a self-signed one is made."""
    if installed := keys.installed_key():
        return installed
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    now = timezone.now()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "labcal self-signed key")])
    builder = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=20 * 365),
    )
    return _store(None, key, builder.sign(key, hashes.SHA256()))


def install_key(*, actor: User, content: bytes, password: str) -> SigningKey:
    require(actor, ADMIN)
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError as error:
        raise Refused("This is not a PKCS#12 file, or its password is wrong.", "content") from error
    if key is None or certificate is None:
        raise Refused("The file must hold a private key and its certificate.", "content")
    if fault := keys.fault_of(certificate):
        raise Refused(f"This key {fault}.", "content")
    return _store(actor, key, certificate, chain)


@lru_cache(maxsize=1)
def _signer(bundle: bytes) -> "SimpleSigner":
    """A signer that loads its RSA key once. pyHanko loads and checks it for each seal, which is slow."""
    from pyhanko.sign import signers  # slow to load

    signer = signers.SimpleSigner.load_pkcs12_data(bundle, other_certs=[])
    key = pkcs12.load_pkcs12(bundle, None).key
    if isinstance(key, rsa.RSAPrivateKey):

        def sign_raw(data: bytes, digest_algorithm: str) -> bytes:
            return key.sign(data, padding.PKCS1v15(), getattr(hashes, digest_algorithm.upper())())

        signer.sign_raw = sign_raw
    return signer


@dataclass(frozen=True)
class Sealed:
    document: bytes
    level: str  # in words, for the audit trail


def _seal(document: bytes, bundle: bytes, reason: str, authority: str) -> Sealed:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    details = signers.PdfSignatureMetadata(
        field_name="Laboratory", reason=printable(reason), subfilter=fields.SigSeedSubFilter.PADES
    )
    writer = IncrementalPdfFileWriter(io.BytesIO(document))
    if not authority:
        return Sealed(signers.sign_pdf(writer, details, _signer(bundle)).getvalue(), "")
    with time_stamps.asking(authority) as stamper:
        stamped = signers.sign_pdf(writer, details, _signer(bundle), timestamper=stamper).getvalue()
    return Sealed(*time_stamps.with_revocation_data(stamped))


def seal(document: bytes, key: SigningKey, *, reason: str, authority: str = "") -> Sealed:
    """`authority` is the address of a time-stamp authority. If that gives no stamp, nothing is sealed."""
    keys.require_fit(key)
    # pyHanko starts an event loop, which a thread that already runs one cannot do.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(_seal, document, bytes(key.pkcs12), reason, authority).result()
