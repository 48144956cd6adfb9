"""Versions, approval, the audit trail, and what calibrations are given."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from labcal.audit.selectors import history_of
from labcal.common.errors import Refused, Stale
from labcal.instrument_types import selectors, services
from labcal.instrument_types.models import InstrumentType, TypeVersion
from procedures.references.functions import Function
from tests.instrument_types.drafts import approved_type, draft_type
from tests.instrument_types.tables import POINT, ROW, TERM, grid, row

PRESSURE = row(Function="Pressure", Range="100 kPa", Accuracy="1 %")


def with_rows(actor, draft, *rows, **more):
    return services.update_draft(actor=actor, draft=draft, tables={"specification": grid(*rows)}, **more)


def test_a_technician_drafts_and_only_a_manager_approves(technician, manager):
    draft = with_rows(technician, draft_type(technician), row(Range="1 V"))
    with pytest.raises(PermissionDenied):
        services.approve_draft(actor=technician, draft=draft)
    approved = services.approve_draft(actor=manager, draft=draft, version=draft.version)
    assert (approved.approved_by, bool(approved.approved_at)) == (manager, True)
    assert history_of(draft.type).first().action == "approved"


def test_other_roles_change_nothing(manager, administrator):
    draft = draft_type(manager)
    for attempt in (
        lambda: draft_type(administrator, model="M2"),
        lambda: with_rows(administrator, draft, ROW),
        lambda: services.describe_draft(actor=administrator, draft=draft, maker="A", model="B"),
        lambda: services.revise_type(actor=administrator, instrument_type=draft.type),
        lambda: services.approve_draft(actor=administrator, draft=draft),
        lambda: services.discard_draft(actor=administrator, draft=draft),
    ):
        with pytest.raises(PermissionDenied):
            attempt()


def test_an_approved_version_never_changes(manager):
    draft = draft_type(manager)
    services.approve_draft(actor=manager, draft=draft)
    for attempt in (
        lambda: with_rows(manager, draft, ROW),
        lambda: services.approve_draft(actor=manager, draft=draft),
        lambda: services.discard_draft(actor=manager, draft=draft),
    ):
        with pytest.raises(Refused, match="never changes"):
            attempt()
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        TypeVersion.objects.update(specification=[])


def test_what_is_approved_or_overwritten_is_what_was_shown(manager, technician):
    shown = draft_type(manager)
    with_rows(technician, shown, row(Accuracy="9 %"))
    with pytest.raises(Stale, match="was not approved"):
        services.approve_draft(actor=manager, draft=shown, version=shown.version)
    with pytest.raises(Stale, match="Sample Technician changed"):
        with_rows(manager, shown, ROW, version=shown.version)


def test_the_latest_approved_version_is_in_force(manager):
    first = approved_type(manager, points=[POINT], terms=[TERM], limits_to_resolution=True, origin="Manual")
    draft = services.revise_type(actor=manager, instrument_type=first.type)
    assert services.revise_type(actor=manager, instrument_type=first.type) == draft
    assert (draft.number, draft.origin, draft.test_points) == (2, "Manual", first.test_points)
    assert draft.further_terms[0]["Name"] == "Thermal EMF"
    draft = with_rows(manager, draft, row(Accuracy="1 %"), limits_to_resolution=False)
    assert selectors.version_in_force(" SAMPLE", "m-1") == first
    sheet = selectors.data_sheets_for([("Sample", "M1")])["sample|m1"]
    assert (sheet.name, sheet.version_id, sheet.limits_to_resolution) == (
        "Sample M1, version 1",
        first.pk,
        True,
    )
    assert selectors.data_sheet_of(draft).version_id is None
    second = services.approve_draft(actor=manager, draft=draft)
    assert selectors.version_in_force("Sample", "M1") == second
    (newer,) = selectors.data_sheets_for([("Sample", "M1")]).values()
    assert (str(newer.rows[0].accuracy), newer.limits_to_resolution) == ("1 %", False)
    assert selectors.data_sheet_of(first) is sheet


def test_known_data_sheets_take_one_query_that_loads_no_rows(manager):
    for model in ("M1", "M2", "M3"):
        approved_type(manager, model=model)
    draft_type(manager, model="M4")
    pairs = [("Sample", "M1"), ("Sample", "M2"), ("Sample", "M4"), ("", "")]
    first = selectors.data_sheets_for(pairs)
    with CaptureQueriesContext(connection) as queries:
        assert selectors.data_sheets_for(pairs) == first
    (query,) = queries
    assert "specification" not in query["sql"]
    assert set(first) == {"sample|m1", "sample|m2"}


def test_a_reused_id_does_not_get_the_old_data_sheet(manager):
    for accuracy in ("1 %", "2 %"):
        with transaction.atomic():
            draft = draft_type(manager, row(Accuracy=accuracy))
            TypeVersion.objects.update(id=1)
            draft.pk = 1
            services.approve_draft(actor=manager, draft=draft)
            assert (
                str(selectors.data_sheets_for([("Sample", "M1")])["sample|m1"].rows[0].accuracy) == accuracy
            )
            transaction.set_rollback(True)


def test_the_trail_shows_which_rows_changed(manager):
    draft = draft_type(manager, row(Range="1 V"), ROW, row(Range="100 V"))
    assert history_of(draft.type).first().after["Specification"].count("Row ") == 3
    with_rows(manager, draft, row(Range="0.1 V"), row(Range="1 V"), ROW, row(Range="100 V", Accuracy="1 %"))
    entry = history_of(draft.type).first()
    line = "Row {}. Function: DC voltage; Direction: measure; Range: {}; Accuracy: {}".format
    assert entry.before == {"Specification": line(3, "100 V", "20 ppm + 1 µV")}
    assert entry.after == {"Specification": f"{line(1, '0.1 V', '20 ppm + 1 µV')}\n{line(4, '100 V', '1 %')}"}
    services.update_draft(actor=manager, draft=draft, tables={"test_points": []})
    assert history_of(draft.type).first() == entry


def test_a_draft_is_not_approved_without_rows_or_with_points_left_behind(manager):
    draft = with_rows(manager, draft_type(manager, points=[POINT]))
    with pytest.raises(Refused, match="has no rows"):
        services.approve_draft(actor=manager, draft=draft)
    with_rows(manager, draft, row(Range="1 V"))
    with pytest.raises(Refused, match="Row 1, Range") as refusal:
        services.approve_draft(actor=manager, draft=draft)
    assert refusal.value.field == "test_points"


def test_new_points_are_held_against_the_new_specification(manager):
    tables = {"test_points": grid({**POINT, "Range": "20 V"}), "specification": grid(row(Range="20 V"))}
    assert services.update_draft(actor=manager, draft=draft_type(manager), tables=tables).test_points


def test_a_function_is_added_at_approval(manager):
    draft = draft_type(manager, PRESSURE)
    other_unit = draft_type(manager, {**PRESSURE, "Range": "1 V"}, model="M2")
    other_spelling = draft_type(manager, {**PRESSURE, "Function": "pressure"}, model="M3")
    assert selectors.added_functions() == ()
    services.approve_draft(actor=manager, draft=draft)
    approved_type(manager, PRESSURE, model="M4")
    assert selectors.added_functions() == (Function("Pressure", "Pa"),)
    with pytest.raises(Refused, match="Pressure is measured in Pa"):
        services.approve_draft(actor=manager, draft=other_unit)
    with pytest.raises(Refused, match="spelt otherwise"):
        services.approve_draft(actor=manager, draft=other_spelling)


def test_a_maker_and_model_name_one_type(manager):
    first, second = approved_type(manager), draft_type(manager, model="M2")
    for model in ("m 1", "-"):
        with pytest.raises(Refused):
            draft_type(manager, model=model)
    with pytest.raises(Refused, match="Sample M1 exists"):
        services.describe_draft(actor=manager, draft=second, maker="Sample", model="M1")
    assert services.describe_draft(actor=manager, draft=second, maker="Sample", model="m2").type.model == "m2"
    assert (
        services.describe_draft(actor=manager, draft=second, maker="Other", model="M3").type.key == "other|m3"
    )
    revision = services.revise_type(actor=manager, instrument_type=first.type)
    with pytest.raises(Refused, match="keeps its maker and model"):
        services.describe_draft(actor=manager, draft=revision, maker="Other", model="M1")


def test_a_type_goes_with_its_only_draft(manager):
    kept = approved_type(manager).type
    services.discard_draft(actor=manager, draft=services.revise_type(actor=manager, instrument_type=kept))
    services.discard_draft(actor=manager, draft=draft_type(manager, model="M2"))
    assert (InstrumentType.objects.get(), kept.versions.count()) == (kept, 1)
    assert history_of(kept).first().action == "discarded"
