"""The pages of a type, without a browser."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import escape

from labcal.equipment.models import Instrument
from labcal.instrument_types import services
from tests.instrument_types.drafts import approved_type, draft_type
from tests.instrument_types.tables import POINT, ROW, grid, row

PASTED = "Function\tDirection\tRange\tAccuracy\nDCV\tmeasure\t1 V\t0,5 %\n"


@pytest.fixture
def client(signed_in, manager):
    return signed_in(manager)


def rows_in(response):
    return json.loads(response.context["form"]["rows"].value())


def test_an_import_is_previewed_and_not_saved(client, manager):
    draft = draft_type(manager)
    address = f"/types/versions/{draft.pk}/specification/import/"
    file = SimpleUploadedFile("sheet.csv", f"{PASTED}Pressure\tmeasure\t1 kPa\t1 %".encode())
    preview = client.post(address, {"file": file})
    assert rows_in(preview)[0] == row(Range="1 V", Accuracy="0.5 %")
    assert "“Pressure” is a new function, in Pa" in preview.text
    draft.refresh_from_db()
    assert draft.specification == [ROW]


def test_a_doubtful_number_stays_doubtful_in_the_preview(client, manager):
    address = f"/types/versions/{draft_type(manager).pk}/specification/import/"
    preview = client.post(address, {"text": f"{PASTED}DCV\tmeasure\t1.000 V\t1 %"})
    assert [(error.row, error.column) for error in preview.context["checked"].errors] == [(2, "Range")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "Either choose a file"),
        (PASTED.replace("Range", "Span"), "“Span”"),
        (PASTED.split("\n")[0], "no rows"),
    ],
)
def test_an_import_that_cannot_be_previewed(client, manager, text, words):
    assert (
        words
        in client.post(f"/types/versions/{draft_type(manager).pk}/specification/import/", {"text": text}).text
    )


@pytest.mark.parametrize("sent", ["{", '{"a": 1}', "[[]]", '[{"Range": 1}]'])
def test_a_grid_that_is_no_list_of_rows_changes_nothing(client, manager, sent):
    draft = draft_type(manager)
    response = client.post(f"/types/versions/{draft.pk}/specification/edit/", {"rows": sent, "version": 1})
    assert "rows" in response.context["form"].errors


def test_rows_typed_against_a_changed_or_approved_draft_are_kept_on_the_page(client, manager):
    draft, typed = draft_type(manager), [row(Accuracy="1%")]
    address, sent = (
        f"/types/versions/{draft.pk}/specification/edit/",
        {"rows": json.dumps(typed), "version": 1},
    )
    services.update_draft(actor=manager, draft=draft, origin="Manual")
    stale = client.post(address, sent)
    assert ("after you opened it" in stale.text, rows_in(stale)) == (True, typed)
    services.approve_draft(actor=manager, draft=draft)
    late = client.post(address, sent)
    assert ("never changes" in late.text, rows_in(late)) == (True, typed)
    assert client.get(address).status_code == 409


def test_the_page_approves_only_the_draft_that_it_showed(client, manager):
    draft = draft_type(manager)
    address = f"/types/versions/{draft.pk}/approve/"
    for sent in ({}, {"version": 2}):
        assert client.post(address, sent).status_code == 409
    assert "approved and in force" in client.post(address, {"version": 1}, follow=True).text


def test_a_draft_shows_its_changes_and_what_stops_its_approval(client, manager):
    first = approved_type(manager, ROW, row(Range="1 V"), points=[POINT])
    draft = services.revise_type(actor=manager, instrument_type=first.type)
    tables = {"specification": grid(row(Range="1 V"), row(Range="2 V", Variant="<i>x"))}
    services.update_draft(actor=manager, draft=draft, tables=tables, limits_to_resolution=True)
    assert client.get(first.type.get_absolute_url()).context["version"] == first
    page = client.get(draft.get_absolute_url())
    (changes,) = page.context["changed_tables"]
    assert [(change.kind, change.number) for change in changes.rows] == [("Removed", 1), ("Added", 2)]
    assert page.context["changed_details"] == [("Tolerances are rounded to one count", False, True)]
    assert "Row 1, Range" in page.text
    assert "Approve version" not in page.text
    assert "<i>x" not in page.text


def test_proposed_points_follow_those_that_are_there(client, manager):
    draft = draft_type(manager, points=[{**POINT, "Nominal": "9000 mV"}])
    rows = rows_in(client.get(f"/types/versions/{draft.pk}/propose/"))
    assert [cells["Nominal"] for cells in rows] == ["9000 mV", "0.9 V", "4.5 V", "-9 V"]


def test_addresses_that_lead_nowhere(client, manager):
    draft = draft_type(manager)
    for address in (
        f"/types/{draft.type_id}/?version=2",
        f"/types/versions/{draft.pk}/origin/edit/",
        f"/types/versions/{draft.pk}/specification.pdf",
    ):
        assert client.get(address).status_code == 404


def test_the_list_takes_no_more_queries_as_it_grows(client, manager, django_assert_max_num_queries):
    for number in range(12):
        approved_type(manager, model=f"M{number}")
    with django_assert_max_num_queries(12):
        assert client.get("/types/").text.count("Version 1") == 12


def test_a_type_is_added_from_an_instrument_corrected_and_discarded(client):
    standard = Instrument.objects.create(description="Shunt", maker="A & B", model="S1", serial="1")
    address = "/types/new/?maker=A+%26+B&model=S1"
    assert escape(address) in client.get(standard.get_absolute_url()).text
    assert client.get(address).context["form"]["maker"].value() == "A & B"
    draft = client.post(address, {"maker": "A & B", "model": "S1"}, follow=True).context["version"]
    assert "is not approved yet" in client.get(standard.get_absolute_url()).text
    details = {"maker": "A & B", "model": "S2", "decision_rule": "simple", "version": 1}
    changed = client.post(f"/types/versions/{draft.pk}/edit/", details, follow=True).context["version"]
    assert (str(changed), changed.decision_rule) == ("A & B S2, version 1", "simple")
    assert "No types yet" in client.post(f"/types/versions/{draft.pk}/discard/", follow=True).text


def test_a_later_version_keeps_the_name_of_its_type(client, manager):
    first = approved_type(manager)
    draft = client.post(f"/types/{first.type_id}/revise/", follow=True).context["version"]
    details = {"model": "M2", "origin": "Manual", "version": 1}
    changed = client.post(f"/types/versions/{draft.pk}/edit/", details, follow=True).context["version"]
    assert (str(changed), changed.origin) == ("Sample M1, version 2", "Manual")
    assert client.post(f"/types/versions/{draft.pk}/discard/", follow=True).context["version"] == first
