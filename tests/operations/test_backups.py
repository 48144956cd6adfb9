"""Secrets at rest, passphrases, failed backups, and databases of other versions."""

import json
import lzma
import shutil
import sqlite3
import zipfile
from contextlib import closing
from unittest import mock

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from labcal.accounts import credentials
from labcal.certificates import signing
from labcal.certificates.models import SigningKey
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.operations import backups, passphrases
from tests.operations.test_released_formats import RELEASED
from tests.support.processes import Labcal

PASSPHRASE = "a sentence that is long"
SECRETS = """
from labcal.accounts import credentials
from labcal.certificates import signing
print(credentials.pending_device(User.objects.earliest("id")).bin_key.hex(), signing.current_key().pkcs12.hex())
"""


def stored(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0]


def test_secrets_are_encrypted_in_the_database_under_the_secret_key(
    manager, settings, signed_in, administrator
):
    device, bundle = credentials.pending_device(manager), bytes(signing.current_key().pkcs12)
    assert device.bin_key.hex() not in stored("SELECT key FROM otp_totp_totpdevice")
    assert bundle[100:130] not in bytes(stored("SELECT pkcs12 FROM certificates_signingkey"))
    assert SigningKey.objects.get().pkcs12 == bundle
    settings.SECRET_KEY = "another key"
    for read in (lambda: credentials.pending_device(manager).bin_key, SigningKey.objects.get):
        with pytest.raises(Refused, match="another secret key"):
            read()
    assert "Use this key" in signed_in(administrator).get("/signing-key/").text


def records_in(path, model):
    with zipfile.ZipFile(path) as archive:
        records = [json.loads(line) for line in archive.read(backups.PLAIN).splitlines()]
    return [record["fields"] for record in records if record["model"] == model]


def test_a_laboratory_that_lost_its_secret_key_is_backed_up_once_its_secrets_are_replaced(
    laboratory, manager, technician, administrator, settings, tmp_path
):
    path = tmp_path / "backup.zip"
    bundle = bytes(signing.current_key().pkcs12)
    credentials.pending_device(technician)
    confirmed = credentials.pending_device(manager)
    confirmed.confirmed = True
    confirmed.save()
    settings.SECRET_KEY = "another key"
    with pytest.raises(Refused, match=f"two-step sign-in of {manager} cannot be saved"):
        backups.write(path)
    confirmed.delete()
    with pytest.raises(Refused, match=r"^A secret in the database"):
        backups.write(path)
    signing.install_key(actor=administrator, content=bundle, password="")
    backups.write(path)
    assert [bool(key["pkcs12"]) for key in records_in(path, "certificates.signingkey")] == [False, True]
    assert records_in(path, "otp_totp.totpdevice") == []


def test_a_restore_sets_the_standards_due_dates_from_their_certificates(db, tmp_path):
    path = tmp_path / "backup.zip"
    with zipfile.ZipFile(RELEASED / "format-1.zip") as released, zipfile.ZipFile(path, "w") as archive:
        records = [json.loads(line) for line in released.read(backups.PLAIN).splitlines()]
        for record in records:
            if record["model"] == "equipment.instrument":
                record["fields"]["due_on"] = "2099-01-01"
        archive.writestr("manifest.json", released.read("manifest.json"))
        archive.writestr(backups.PLAIN, "\n".join(map(json.dumps, records)))
    backups.load(path)
    standard = Instrument.objects.get(serial="AH11A-100P")
    assert standard.due_on == standard.standard_certificates.last().valid_until


def test_a_failed_backup_leaves_the_earlier_file_and_no_other(laboratory, tmp_path):
    path = tmp_path / "backup.zip"
    path.write_bytes(b"earlier")
    with (
        mock.patch.object(backups.serializers, "serialize", side_effect=OSError(28, "No space left")),
        pytest.raises(CommandError, match="No space left"),
    ):
        call_command("backup", path)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("backup.zip", b"earlier")]


def test_a_short_passphrase_is_refused(laboratory, tmp_path, monkeypatch):
    monkeypatch.setenv(passphrases.VARIABLE, "eleven char")
    with pytest.raises(CommandError, match="at least 12"):
        call_command("backup", tmp_path / "backup.zip")


def test_encrypted_pieces_cannot_be_cut_off_or_given_another_manifest(monkeypatch, tmp_path):
    monkeypatch.setattr(passphrases, "PIECE", 4)
    lines, cipher, file = (
        [b"first\n", b"second\n", b"3\n"],
        passphrases.cipher_of(PASSPHRASE, b"salt"),
        tmp_path / "f",
    )
    pieces = list(passphrases.encrypted(lines, cipher, b"manifest"))

    def read(pieces, manifest=b"manifest"):
        file.write_bytes(b"".join(pieces))
        with file.open("rb") as source:
            return list(passphrases.decrypted(source, cipher, manifest))

    assert read(pieces) == lines
    for changed in (pieces[:-1], [pieces[0], *pieces[2:]]):
        with pytest.raises(ValueError, match="changed or cut off"):
            read(changed)
    with pytest.raises(passphrases.WrongPassphrase):
        read(pieces, b"another")


@pytest.mark.own_database
class TestWithProcesses:
    @pytest.fixture
    def released(self, tmp_path):
        """With the plain secrets that a released version stored."""
        labcal = Labcal(tmp_path / "released")
        path = tmp_path / "released" / "labcal.sqlite3"
        path.write_bytes(lzma.decompress((RELEASED / "format-1.sqlite3.xz").read_bytes()))
        return labcal, path

    def test_an_upgrade_encrypts_the_secrets_and_a_backup_restores_them_by_itself(self, released, tmp_path):
        labcal, path = released
        secret, bundle = "ab12" * 10, b"0 a plain key " * 200
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(
                "INSERT INTO otp_totp_totpdevice (name, confirmed, key, step, t0, digits, tolerance, drift, last_t,"
                " user_id, throttling_failure_count) VALUES ('', 0, ?, 30, 0, 6, 1, 0, -1, 1, 0)",
                [secret],
            )
            database.execute("INSERT INTO certificates_signingkey VALUES (99, 'Seal', 1, ?)", [bundle])
        backup = tmp_path / "backup.zip"
        assert "back it up with that version" in labcal.run("backup", backup).stderr
        labcal.run("migrate").check_returncode()
        files = b"".join(file.read_bytes() for file in path.parent.glob("labcal.sqlite3*"))
        assert (secret.encode() in files, bundle[:28] in files) == (False, False)

        labcal.options["env"][passphrases.VARIABLE] = PASSPHRASE
        head = labcal.run("backup", backup).stdout.split()[-1]
        with zipfile.ZipFile(backup) as archive:
            assert json.loads(archive.read("manifest.json"))["head"] == head
            assert b"Sample" not in b"".join(map(archive.read, archive.namelist()))
        shutil.rmtree(path.parent)
        elsewhere = Labcal(tmp_path / "elsewhere")
        for passphrase, words in (
            ("", "has a passphrase"),
            ("another long sentence", "is wrong"),
            (PASSPHRASE, ""),
        ):
            elsewhere.options["env"][passphrases.VARIABLE] = passphrase
            done = elsewhere.run("restore", backup)
            assert (words in done.stderr, done.returncode) == (True, bool(words))
        assert elsewhere.run("shell", "-v0", "-c", SECRETS).stdout.split() == [secret, bundle.hex()]
        assert elsewhere.run("verify", "--head", head).stdout.split()[-1] == head

    @pytest.mark.parametrize("command", ["serve --port 0", "migrate", "worker", "backup backup.zip"])
    def test_a_newer_database_is_refused(self, released, command):
        labcal, path = released
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(
                "INSERT INTO django_migrations (app, name, applied) VALUES ('orders', '0001', '2030-01-01')"
            )
        done = labcal.run(*command.split())
        assert (done.returncode, "from a newer labcal, which added orders.0001" in done.stderr) == (1, True)
