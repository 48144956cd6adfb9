"""Whether a signing key is fit to seal with."""

from datetime import timedelta
from functools import lru_cache

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID as Usage
from django.utils import timezone

from labcal.certificates.models import SigningKey
from labcal.common.errors import Refused

FEWEST_RSA_BITS = 2048
FEWEST_CURVE_BITS = 256
WARNED_AHEAD = timedelta(days=31)
OTHER_PURPOSES = {
    Usage.SERVER_AUTH,
    Usage.CLIENT_AUTH,
    Usage.CODE_SIGNING,
    Usage.TIME_STAMPING,
    Usage.OCSP_SIGNING,
}
REMEDY = "An administrator installs another under Signing key."


def _is_for_signing(certificate: x509.Certificate) -> bool:
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (usage.digital_signature or usage.content_commitment):
            return False
        if isinstance(usage, x509.ExtendedKeyUsage) and set(usage) <= OTHER_PURPOSES:
            return False
    return True


def fault_of(certificate: x509.Certificate) -> str:
    """Why its key cannot seal now, as the end of a sentence. Empty if it can."""
    key = certificate.public_key()
    now = timezone.now()
    if certificate.not_valid_after_utc < now:
        return f"expired on {certificate.not_valid_after_utc:%Y-%m-%d}"
    if certificate.not_valid_before_utc > now:
        return f"is not valid before {certificate.not_valid_before_utc:%Y-%m-%d %H:%M} UTC"
    if not isinstance(key, rsa.RSAPublicKey | ec.EllipticCurvePublicKey):
        return "is neither an RSA nor an elliptic-curve key"
    fewest = FEWEST_RSA_BITS if isinstance(key, rsa.RSAPublicKey) else FEWEST_CURVE_BITS
    if key.key_size < fewest:
        return f"is too weak: it has {key.key_size} bits, and its kind needs {fewest}"
    return "" if _is_for_signing(certificate) else "is not for signing documents, as its certificate says"


@lru_cache(maxsize=1)
def _certificate_in(bundle: bytes) -> x509.Certificate:
    """Loading checks the private key too, which is slow."""
    try:
        certificate = pkcs12.load_key_and_certificates(bundle, None)[1]
    except ValueError as error:
        raise Refused(f"The signing key is damaged. {REMEDY}") from error
    assert certificate
    return certificate


def certificate_of(key: SigningKey) -> x509.Certificate:
    return _certificate_in(bytes(key.pkcs12))


def require_fit(key: SigningKey | None) -> None:
    """Having no key is no fault, because the first seal makes one."""
    if key and (fault := fault_of(certificate_of(key))):
        raise Refused(f"The signing key {fault}. {REMEDY}")


def installed_key() -> SigningKey | None:
    """Its secret is not decrypted yet, so that a key which can no longer be decrypted can be replaced."""
    return SigningKey.objects.defer("pkcs12").order_by("id").last()


def key_notice() -> str:
    """Empty while the key is fit and has over a month to go."""
    key = installed_key()
    try:
        require_fit(key)
    except Refused as refusal:
        return f"No certificate can be approved. {refusal}"
    if key is None:
        return ""
    end = certificate_of(key).not_valid_after_utc
    if end < timezone.now() + WARNED_AHEAD:
        return f"The signing key expires on {end:%Y-%m-%d}, and approvals then stop. {REMEDY}"
    return ""
