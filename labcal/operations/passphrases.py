"""A backup's records under a passphrase: compressed, and then encrypted piece by piece with AES-GCM."""

import getpass
import io
import os
import zlib
from collections.abc import Iterable, Iterator
from itertools import count
from typing import IO

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from django.core.management.base import CommandError

VARIABLE = "LABCAL_BACKUP_PASSPHRASE"
SHORTEST = 12
PIECE = 2**20


class WrongPassphrase(Exception):
    pass


def given(*, ask: bool, twice: bool = False) -> str:
    """From the environment, or else from the keyboard. An argument would show in the list of processes."""
    passphrase = os.environ.get(VARIABLE, "")
    if passphrase or not ask:
        return passphrase
    passphrase = getpass.getpass("Passphrase: ")
    if not passphrase or (twice and passphrase != getpass.getpass("Passphrase (again): ")):
        raise CommandError("The passphrase is empty, or the two differ.")
    return passphrase


def cipher_of(passphrase: str, salt: bytes) -> AESGCM:
    """Each backup has its own salt, and so its own key. That is why a counter can serve as the nonce."""
    return AESGCM(Scrypt(salt, 32, n=2**17, r=8, p=1).derive(passphrase.encode()))


def _nonce(number: int) -> bytes:
    return number.to_bytes(12)


def _pieces(lines: Iterable[bytes]) -> Iterator[bytes]:
    """Whole lines, about a megabyte at a time. The last piece is empty, and shows that nothing was cut off."""
    held = io.BytesIO()
    for line in lines:
        held.write(line)
        if held.tell() >= PIECE:
            yield held.getvalue()
            held = io.BytesIO()
    if held.tell():
        yield held.getvalue()
    yield b""


def encrypted(lines: Iterable[bytes], cipher: AESGCM, manifest: bytes) -> Iterator[bytes]:
    """Each piece holds whole lines, and vouches for the manifest too."""
    for number, piece in enumerate(_pieces(lines)):
        sealed = cipher.encrypt(_nonce(number), zlib.compress(piece), manifest)
        yield len(sealed).to_bytes(4) + sealed


def decrypted(source: IO[bytes], cipher: AESGCM, manifest: bytes) -> Iterator[bytes]:
    """The lines that `encrypted` was given."""
    for number in count():
        sealed = source.read(int.from_bytes(source.read(4)))
        try:
            piece = zlib.decompress(cipher.decrypt(_nonce(number), sealed, manifest))
        except InvalidTag:
            if number == 0:
                raise WrongPassphrase from None
            raise ValueError("a part was changed or cut off") from None
        if not piece:
            return
        yield from io.BytesIO(piece)
