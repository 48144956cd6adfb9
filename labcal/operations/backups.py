"""A laboratory in one ZIP file that either database can load. Its secrets do not depend on the secret key."""

import json
import os
import secrets
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.core import serializers
from django.core.management.base import CommandError
from django.core.management.color import no_style
from django.core.serializers.base import DeserializationError
from django.db import connection, transaction
from django.db.models import Model
from django_otp.plugins.otp_totp.models import TOTPDevice

from labcal.accounts.two_step_keys import encrypted_key, plain_key
from labcal.audit import chain
from labcal.calibrations.models import Run, Submission
from labcal.certificates.models import IssuedFile, SigningKey, Snapshot
from labcal.certificates.upgrade import complete_own_values, drop_former_owners_due_dates
from labcal.common.errors import Refused
from labcal.common.models import HeldUpload, StoredFile
from labcal.common.one_state import one_state
from labcal.equipment import due_dates
from labcal.jobs.models import Job
from labcal.operations import passphrases

FORMAT = 2
NOT_BACKED_UP = (Job, HeldUpload, Run)  # work in hand, which is not a record
LARGE = (StoredFile, IssuedFile, Snapshot, Submission)  # held in memory one at a time
PLAIN = "records.jsonl"
ENCRYPTED = "records.encrypted"
DAMAGE = (
    OSError,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    DeserializationError,
)


def _models() -> list[type[Model]]:
    ours = (model for model in apps.get_models() if model.__module__.startswith(("labcal.", "django_otp.")))
    return [model for model in ours if model not in NOT_BACKED_UP and not model._meta.proxy]


def _signing_keys() -> Iterator[SigningKey]:
    """A replaced key that cannot be decrypted keeps only its name. Nothing signs with it any more."""
    keys = list(SigningKey.objects.defer("pkcs12").order_by("pk"))
    for key in keys:
        try:
            key.refresh_from_db(fields=["pkcs12"])
        except Refused:
            if key is keys[-1]:
                raise
            key.pkcs12 = b""
        yield key


def _two_step_devices() -> Iterator[TOTPDevice]:
    """With plain keys. One that cannot be decrypted is left out if its set-up was never finished."""
    for device in TOTPDevice.objects.select_related("user").order_by("pk"):
        try:
            device.key = plain_key(device.key)
        except Refused as refusal:
            if device.confirmed:
                raise Refused(f"The two-step sign-in of {device.user} cannot be saved. {refusal}") from None
        else:
            yield device


def _rows(model: type[Model], at_once: int) -> Generator[Model, None, None]:
    if model is SigningKey:
        yield from _signing_keys()
    elif model is TOTPDevice:
        yield from _two_step_devices()
    else:
        yield from model._default_manager.order_by("pk").iterator(at_once)


def _lines() -> Iterator[bytes]:
    for model in _models():
        at_once = 1 if model in LARGE else 200
        with closing(_rows(model, at_once)) as rows:  # after an error too, while the connection is open
            while batch := list(islice(rows, at_once)):
                yield serializers.serialize("jsonl", batch).encode()


def _write_archive(path: Path, passphrase: str) -> chain.Head:
    head = chain.head()
    salt = secrets.token_bytes(16)
    about = {"format": FORMAT, "head": str(head)}
    if passphrase:
        about["salt"] = salt.hex()
    manifest = json.dumps(about).encode()
    content = _lines()
    if passphrase:
        content = passphrases.encrypted(content, passphrases.cipher_of(passphrase, salt), manifest)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_STORED if passphrase else zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("manifest.json", manifest)
        with archive.open(ENCRYPTED if passphrase else PLAIN, "w", force_zip64=True) as records:
            records.writelines(content)
    return head


def write(path: Path, passphrase: str = "") -> chain.Head:
    """Gives the head of the audit chain in it. An earlier file of that name stays until this one is whole."""
    draft = path.with_name(f"{path.name}.part")
    draft.touch(0o600)
    try:
        with one_state():
            head = _write_archive(draft, passphrase)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    return head


def _load_records(archive: zipfile.ZipFile, passphrase: Callable[[], str]) -> int:
    """Gives the backup's format."""
    if archive.testzip():
        raise zipfile.BadZipFile("a checksum is wrong")
    manifest = archive.read("manifest.json")
    about = json.loads(manifest)
    if about["format"] not in range(1, FORMAT + 1):
        raise CommandError("This backup is from a newer labcal. Upgrade first.")
    with archive.open(ENCRYPTED if "salt" in about else PLAIN) as source:
        lines: Iterator[bytes] = iter(source)
        if "salt" in about:
            cipher = passphrases.cipher_of(passphrase(), bytes.fromhex(about["salt"]))
            lines = passphrases.decrypted(source, cipher, manifest)
        for line in lines:
            for record in serializers.deserialize("jsonl", line):
                if isinstance(record.object, TOTPDevice):
                    record.object.key = encrypted_key(record.object.key)
                record.save()
    return about["format"]


@transaction.atomic
def load(path: Path, passphrase: Callable[[], str] = lambda: "") -> None:
    """`passphrase` is called only if the backup has one."""
    if any(model._default_manager.exists() for model in _models()):
        raise CommandError("This database already holds a laboratory. Restore into an empty one.")
    try:
        with zipfile.ZipFile(path) as archive:
            format = _load_records(archive, passphrase)
    except passphrases.WrongPassphrase:
        raise CommandError("The passphrase is wrong, or the backup was changed.") from None
    except DAMAGE as error:
        raise CommandError(f"{path} is damaged, or is not a labcal backup: {error}") from error
    for statement in connection.ops.sequence_reset_sql(no_style(), _models()):
        connection.cursor().execute(statement)
    if format == 1:
        complete_own_values(apps)
        drop_former_owners_due_dates(apps)
        chain.attach_waiting()
        chain.seal_existing(apps)
    due_dates.follow_all_certificates()  # an earlier release gave a standard its latest certificate's date
    chain.attach_waiting()
