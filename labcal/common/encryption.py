"""Secrets in the database, encrypted under the secret key, which is kept outside it."""

import hmac

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.conf import settings
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

from labcal.common.errors import Refused

MARK = b"enc:"


def _cipher() -> AESSIV:
    """AES-SIV needs no nonce, so that a two-step secret still fits its column."""
    return AESSIV(hmac.digest(settings.SECRET_KEY.encode(), b"labcal.secrets", "sha512"))


def encrypt(secret: bytes) -> bytes:
    return MARK + _cipher().encrypt(secret, None)


def decrypt(stored: bytes) -> bytes:
    try:
        return _cipher().decrypt(stored.removeprefix(MARK), None)
    except InvalidTag:
        raise Refused(
            "A secret in the database was encrypted under another secret key than this server's. The"
            " administrator puts back the file secret-key or LABCAL_SECRET_KEY, or restores a backup."
        ) from None


def wipe_what_is_replaced(connection: BaseDatabaseWrapper) -> None:
    """For a migration that encrypts. SQLite might leave the plain secret in a free part of its file."""
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA secure_delete = ON")


class EncryptedBytes(models.BinaryField):
    """Encrypted in the database, and plain in Python and in a backup. Older, plain values are still read."""

    def from_db_value(self, value: bytes | memoryview, *_: object) -> bytes:
        stored = bytes(value)
        return decrypt(stored) if stored.startswith(MARK) else stored

    def get_prep_value(self, value: bytes | memoryview) -> bytes:
        return encrypt(bytes(value)) if value else b""
