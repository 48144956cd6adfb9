import re
from unittest import mock

import pytest
from django.db import DatabaseError, connection, transaction

from labcal.accounts.services import update_customer
from labcal.audit.models import Entry
from labcal.calibrations.models import Reading, Submission
from labcal.certificates import services
from labcal.certificates.files import content_of, name_of
from labcal.certificates.models import IssuedFile, Snapshot
from labcal.common.errors import Refused
from labcal.equipment.services import add_characteristic, create_instrument, record_event
from labcal.quality.selectors import resting_on
from tests.support.work import approve, text_of


@pytest.mark.parametrize("model", [Entry, Snapshot, IssuedFile, Reading, Submission])
def test_the_database_refuses_to_change_or_delete(certificate, model):
    content_of(certificate, "pdf")
    table, key = model._meta.db_table, model._meta.pk.column
    connection.check_constraints()
    truncation = [f"TRUNCATE {table} CASCADE"] if connection.vendor == "postgresql" else []
    for statement in (f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}", *truncation):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)


def test_approval_is_refused_with_the_reason_once_a_standard_is_withdrawn(submitted, manager, register):
    record_event(actor=manager, instrument=register["BRIDGE-1"], kind="withdrawn", note="Dropped")
    with pytest.raises(Refused, match="was withdrawn from service on the measurement date"):
        approve(manager, submitted)


def test_a_failed_issue_uses_no_number(submitted, manager):
    with mock.patch.object(services.snapshots, "issued", side_effect=OSError), pytest.raises(OSError):
        approve(manager, submitted)
    assert approve(manager, submitted).sequence == 1


def test_an_amendment_says_what_changed_and_leaves_the_old_certificate(certificate, manager, customer, issue):
    update_customer(actor=manager, customer=customer, name="Sample <b>Spelt</b>")
    new = issue(services.amend(actor=manager, certificate=certificate, reason="Misspelt name"))
    certificate.refresh_from_db()
    assert certificate.status == "superseded"
    assert "Spelt" not in text_of(content_of(certificate, "pdf"))
    assert re.search("Customer +Sample Customer A +Sample <b>Spelt</b>", text_of(content_of(new, "pdf")))
    assert name_of(certificate, "pdf") == f"{certificate}-superseded.pdf"


def test_uncertainty_and_impact_flow_through_our_own_standard(bench, manager, register, issue):
    register["WORKING"] = working = create_instrument(
        actor=manager, description="Working capacitor", serial="WORKING"
    )
    for name in ("alpha", "drift_limit"):
        add_characteristic(actor=manager, instrument=working, name=name, value="0.0001")
    own, theirs = issue(bench.capacitor(working)), issue(bench.capacitor(reference="WORKING"))
    assert theirs.session.submissions.get().record["points"][0]["data"]["reference"] == {
        "value": 100.033,
        "U": 0.022,
        "k": 2,
    }
    assert set(resting_on([register["C-REF-100N"]])) == {own, theirs}
    assert set(resting_on([working])) == {theirs}
