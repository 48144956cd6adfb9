"""The PAdES seal, and the key that makes it."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import lru_cache
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.utils import CryptographyDeprecationWarning
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.certificates.models import SigningKey
from labcal.common.access import ADMIN, require
from labcal.common.errors import Refused

# pyHanko imports a deprecated key type, which is nothing that a laboratory can act on.
warnings.filterwarnings("ignore", category=CryptographyDeprecationWarning, module="pyhanko")


def _store(actor: User | None, key: Any, certificate: x509.Certificate, chain: Any = None) -> SigningKey:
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
    if (
        found := SigningKey.objects.defer("pkcs12").order_by("id").last()
    ):  # so that a lost one can be replaced
        return found
    key, now = rsa.generate_private_key(65537, 3072), timezone.now()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "labcal self-signed key")])
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), x509.random_serial_number(), now - timedelta(1), now + timedelta(7300)
    )
    return _store(None, key, builder.sign(key, hashes.SHA256()))


def install_key(*, actor: User, content: bytes, password: str) -> SigningKey:
    require(actor, ADMIN)
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError as error:
        raise Refused("This is not a PKCS#12 file, or its password is wrong.", "content") from error
    if key is None or certificate is None or certificate.not_valid_after_utc < timezone.now():
        raise Refused("The file must hold a private key and a certificate that has not expired.", "content")
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise Refused("The key must be an RSA or an elliptic-curve key.", "content")
    return _store(actor, key, certificate, chain)


@lru_cache(maxsize=1)
def _signer(bundle: bytes) -> Any:
    """Loading an RSA key checks it, which costs far more than signing, and pyHanko would do so each time."""
    from pyhanko.sign import signers  # slow to load

    signer: Any = signers.SimpleSigner.load_pkcs12_data(bundle, other_certs=[])
    if isinstance(key := pkcs12.load_pkcs12(bundle, None).key, rsa.RSAPrivateKey):
        signer.sign_raw = lambda data, digest: key.sign(
            data, padding.PKCS1v15(), getattr(hashes, digest.upper())()
        )
    return signer


def sign(document: bytes, key: SigningKey, *, reason: str) -> bytes:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    signer = _signer(bytes(key.pkcs12))
    details = signers.PdfSignatureMetadata(
        field_name="Laboratory", reason=reason, subfilter=fields.SigSeedSubFilter.PADES
    )
    # pyHanko starts an event loop, which a thread that already runs one cannot do.
    with ThreadPoolExecutor(1) as pool:
        return (
            pool.submit(signers.sign_pdf, IncrementalPdfFileWriter(io.BytesIO(document)), details, signer)
            .result()
            .getvalue()
        )
