"""Tampering by someone who can switch the database's triggers off."""

import hashlib

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from labcal.audit.triggers import drop_statements
from labcal.certificates.files import content_of
from labcal.certificates.models import Certificate, Counter, IssuedFile, Snapshot, StandardUse
from labcal.certificates.services import withdraw
from labcal.common.errors import Refused


@pytest.fixture(autouse=True)
def unguarded(certificate):
    content_of(certificate, "pdf")
    assert call_command("verify").startswith("1 certificates verified.")
    connection.check_constraints()
    for model in (IssuedFile, Snapshot, StandardUse):
        for statement in drop_statements(connection.vendor, model._meta.db_table):
            connection.cursor().execute(statement)


def assert_found(words):
    with pytest.raises(CommandError, match=words):
        call_command("verify")


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def test_a_changed_file():
    IssuedFile.objects.filter(kind="pdf").update(content=b"forged")
    assert_found("pdf file does not match its hash")
    IssuedFile.objects.filter(kind="pdf").update(sha256=sha256(b"forged"))
    assert_found("its pdf is missing, or is not the one")


def test_deleted_files_are_not_made_again(certificate):
    IssuedFile.objects.all().delete()
    assert_found("its xml is missing")
    with pytest.raises(Refused, match="Restore them"):
        content_of(certificate, "pdf")


def test_a_changed_snapshot(certificate):
    forged = certificate.snapshot.text.replace("0.022)", "0.012)")
    Snapshot.objects.update(text=forged)
    assert_found("snapshot does not match its hash")
    Snapshot.objects.update(sha256=sha256(forged.encode()))
    assert_found("recomputes to")


def test_a_withdrawal_undone(certificate, manager):
    withdraw(actor=manager, certificate=certificate, reason="Wrong item")
    Certificate.objects.update(status="valid")
    assert_found("audit trail says withdrawn")


def test_the_last_certificate_removed_with_its_number():
    for model in (IssuedFile, Snapshot, StandardUse, Certificate, Counter):
        model.objects.all().delete()
    assert_found("Running number 1 is missing")
