"""The secret of an authenticator app, as the hexadecimal text that django-otp's column holds."""

from labcal.common import encryption

MARK = encryption.MARK.decode()


def encrypted_key(key: str) -> str:
    if key.startswith(MARK):
        return key
    return MARK + encryption.encrypt(bytes.fromhex(key)).removeprefix(encryption.MARK).hex()


def plain_key(key: str) -> str:
    if not key.startswith(MARK):
        return key
    return encryption.decrypt(bytes.fromhex(key.removeprefix(MARK))).hex()
