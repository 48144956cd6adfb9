"""Changes made directly in the database, by someone who puts its triggers back afterwards."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from labcal.accounts.services import create_customer, update_customer
from labcal.audit import chain, triggers, verification
from labcal.audit.models import Link
from labcal.audit.sealed import digest_of
from labcal.calibrations.models import Reading
from labcal.certificates.verification import faults
from labcal.equipment.models import Characteristic
from labcal.equipment.services import remove_characteristic
from labcal.jobs.models import Job

LAST_ENTRY = "(SELECT max(id) FROM audit_entry)"


def behind_its_back(*statements, guarded_again=True):
    chain.attach_waiting()
    connection.check_constraints()
    with connection.cursor() as cursor:
        for table in triggers.GUARDED:
            for statement in triggers.drop_statements(connection.vendor, table):
                cursor.execute(statement)
        for statement in statements:
            cursor.execute(statement)
            assert cursor.rowcount
        connection.check_constraints()
        for table, when in triggers.GUARDED.items() if guarded_again else ():
            for statement in triggers.create_statements(connection.vendor, table, when):
                cursor.execute(statement)


def sealed_afresh():
    """As if the change had been made before there was a chain."""
    behind_its_back("DELETE FROM audit_link")
    chain.seal_existing(apps)


def head():
    chain.attach_waiting()
    return call_command("verify").split()[-1]


def test_putting_the_triggers_back_is_no_fault_and_leaving_them_off_is(certificate):
    behind_its_back()
    assert not list(faults())
    behind_its_back(guarded_again=False)
    assert sum("triggers" in fault for fault in faults()) == len(triggers.GUARDED)


def test_a_trigger_that_refuses_nothing_is_a_fault(laboratory):
    harmless = {
        "sqlite": (
            "DROP TRIGGER audit_entry_no_update",
            "CREATE TRIGGER audit_entry_no_update BEFORE UPDATE ON audit_entry BEGIN SELECT 1; END",
        ),
        "postgresql": ("ALTER TABLE audit_entry DISABLE TRIGGER audit_entry_no_update",),
    }
    for statement in harmless[connection.vendor]:
        connection.cursor().execute(statement)
    assert ["audit_entry" in fault for fault in faults()] == [True]


def test_each_change_to_a_sealed_row_is_found(certificate, bench):
    bench.inductor()
    changes = {
        "UPDATE calibrations_reading SET value = '7' WHERE field = 'measured'": "calibrations_reading was changed",
        "DELETE FROM calibrations_reading WHERE field = 'measured'": "calibrations_reading was removed",
        "UPDATE calibrations_submission SET digest = 'other'": "calibrations_submission was changed",
        f"UPDATE audit_entry SET actor_name = 'Another' WHERE id = {LAST_ENTRY}": "audit_entry was changed",
        f"DELETE FROM audit_entry WHERE id = {LAST_ENTRY}": "audit_entry was removed",
        "UPDATE audit_entry SET reason = 'None'": "more of that table",
        "UPDATE equipment_certifiedvalue SET value = '1'": "equipment_certifiedvalue was changed",
        "UPDATE equipment_standardcertificate SET valid_until = '2999-01-01'": "standardcertificate was changed",
        "UPDATE equipment_characteristic SET value = '0'": "equipment_characteristic was changed",
        "UPDATE accounts_user SET is_manager = true": "accounts_user was changed",
        "INSERT INTO accounts_authorisation (version, user_id, procedure, valid_from)"
        " SELECT 1, min(id), 'shunt', '2000-01-01' FROM accounts_user": "accounts_authorisation was added",
        "UPDATE certificates_counter SET last = 0": "The counter stands at 0",
        "UPDATE audit_link SET digest = '' WHERE position = 5": "breaks at link 5",
        "DELETE FROM audit_link WHERE position = 5": "breaks at link 5",
    }
    missed = []
    for statement, words in changes.items():
        with transaction.atomic():
            behind_its_back(statement)
            missed += [] if any(words in fault for fault in faults()) else [statement]
            transaction.set_rollback(True)
    assert not missed


def test_a_change_from_before_the_chain_is_found_by_the_snapshot(certificate):
    of_certificate = "UPDATE certificates_certificate SET"
    changes = {
        f"{of_certificate} verdict = 'fail'": "its verdict",
        f"{of_certificate} issued_on = '2001-01-01'": "its date of issue",
        f"{of_certificate} measured_on = '2001-01-01'": "its date of measurement",
        f"{of_certificate} due_on = '2999-01-01'": "its due date",
        f"{of_certificate} instrument_id = (SELECT min(id) FROM equipment_instrument)": "its instrument",
        f"{of_certificate} customer_id = NULL": "its customer",
        f"{of_certificate} number = 'Other'": "its number",
        f"{of_certificate} public_token = 'other'": "its public address",
        f"{of_certificate} replaces_id = id": "its predecessor",
        "UPDATE calibrations_session SET state = 'draft'": "its calibration",
        "DELETE FROM certificates_standarduse": "its list of standards",
        "UPDATE certificates_standarduse SET standard_certificate_id = NULL": "its list of standards",
        "UPDATE calibrations_reading SET text = '7'": "its readings",
        "DELETE FROM calibrations_submission": "the submission",
    }
    missed = []
    for statement, words in changes.items():
        with transaction.atomic():
            behind_its_back(statement)
            sealed_afresh()
            missed += [] if [words in fault for fault in faults()] == [True] else [statement]
            transaction.set_rollback(True)
    assert not missed


def test_the_links_between_our_own_standards_are_checked(bench, issue, register):
    issue(bench.capacitor(register["C-WORK-100N"]))
    behind_its_back("DELETE FROM equipment_standardcertificate_rests_on")
    assert ["rests on" in fault for fault in faults()] == [True]


def test_a_later_link_does_not_excuse_a_changed_reading(draft):
    behind_its_back("UPDATE calibrations_reading SET value = '7'")
    for reading in Reading.objects.all():
        chain.on_saved(Reading, reading, raw=False, update_fields=None)
    assert sum("was changed" in fault for fault in faults()) == Reading.objects.count()


def test_labcals_own_changes_and_removals_are_no_fault(register, manager, customer):
    earlier = head()
    update_customer(actor=manager, customer=customer, name="Renamed")
    remove_characteristic(actor=manager, characteristic=Characteristic.objects.first())
    assert head() != earlier
    assert call_command("verify", "--head", earlier)


def test_an_earlier_head_shows_a_history_that_was_rewritten_or_shortened(manager):
    before = int(head().partition(":")[0])
    create_customer(actor=manager, name="Sample")
    noted = head()
    behind_its_back("UPDATE audit_entry SET actor_name = 'Another'")
    sealed_afresh()
    assert head()
    with pytest.raises(CommandError, match="was rewritten"):
        call_command("verify", "--head", noted)
    behind_its_back("DELETE FROM audit_entry", "DELETE FROM accounts_customer")
    sealed_afresh()
    assert head().startswith(f"{before}:")
    with pytest.raises(CommandError, match="was shortened"):
        call_command("verify", "--head", noted)
    with pytest.raises(CommandError, match="64 hexadecimal digits"):
        call_command("verify", "--head", noted[:-1])


def test_the_database_refuses_to_change_a_link(manager):
    chain.attach_waiting()
    with pytest.raises(DatabaseError), transaction.atomic():
        Link.objects.update(digest="")


def test_files_that_could_not_be_made_are_reported(certificate):
    assert not list(faults())
    Job.objects.update(error="No fonts")
    assert list(faults()) == [f"Certificate {certificate}: its files could not be made: No fonts."]


def test_a_digest_is_the_same_for_the_forms_that_the_databases_give():
    assert digest_of({"a": {"x": 1e22, "y": [-0.0]}, "b": ""}) == digest_of({"a": {"y": [0], "x": 10**22}})
    assert digest_of({"a": {"x": 1}}) != digest_of({"a": {"x": 1.0000001}})


@pytest.mark.django_db(transaction=True)
def test_writers_at_once_make_one_chain(manager):
    def write(number):
        try:
            create_customer(actor=manager, name=f"Sample {number}")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(20)))
    assert chain.head().position == Link.objects.count()
    assert not list(verification.faults())
