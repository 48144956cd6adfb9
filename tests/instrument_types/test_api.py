import pytest

from labcal.instrument_types import selectors
from tests.support.api import as_file

SHEET = "Function,Direction,Range,Accuracy\nDC voltage,measure,10 V,20 ppm + 1 µV\n"
POINTS = "Function,Range,Nominal\nDCV,10 V,-10 V\n"


def file(text):
    return as_file("table.csv", text.encode())


@pytest.fixture
def made(api, manager):
    body = {"specification": file(SHEET), "test_points": file(POINTS), "limits_to_resolution": True}
    return api(manager)("POST types/", {"maker": "Sample", "model": "M1", **body})


def test_a_type_is_added_and_approved(api, manager, technician, made):
    assert selectors.version_in_force("Sample", "M1") is None
    assert "quality manager" in api(technician)(f"POST types/{made['id']}/approve/")["error"]["message"]
    (version,) = api(manager)(f"POST types/{made['id']}/approve/")["versions"]
    assert version["approved_by"] == manager.pk
    assert version["test_points"] == [
        {"Function": "DC voltage", "Direction": "measure", "Range": "10 V", "Nominal": "-10 V"}
    ]
    assert selectors.data_sheets_for([("sample", "m1")])["sample|m1"].limits_to_resolution
    assert "no draft" in api(manager)(f"POST types/{made['id']}/approve/")["error"]["message"]
    assert [row["model"] for row in api(technician)("GET types/?q=m1")["results"]] == ["M1"]


@pytest.mark.parametrize(
    ("files", "field", "message"),
    [
        ({}, "specification", "required"),
        ({"specification": SHEET.replace("µV", "µA")}, "specification", "Row 2, Accuracy: “1 µA”"),
        ({"specification": SHEET.replace("Range", "Span")}, "specification", "“Span” is not a column"),
        (
            {"specification": SHEET, "test_points": POINTS.replace("-10", "11")},
            "test_points",
            "Row 2, Nominal",
        ),
    ],
)
def test_a_bad_table_is_refused_and_nothing_is_kept(api, manager, files, field, message):
    call = api(manager)
    body = {name: file(text) for name, text in files.items()}
    error = call("POST types/", {"maker": "Sample", "model": "M1", **body})["error"]
    assert error["field"] == field
    assert message in error["message"]
    assert call("GET types/")["count"] == 0


def test_a_revision_changes_only_what_it_names(api, manager, made):
    call, route = api(manager), f"types/{made['id']}"
    call(f"POST {route}/approve/")
    assert "error" in call(f"POST {route}/revise/", {"specification": file(SHEET.replace("ppm", "pp"))})
    assert len(call(f"GET {route}/")["versions"]) == 1
    first, second = call(f"POST {route}/revise/", {"specification": file(SHEET.replace("20", "25"))})[
        "versions"
    ]
    assert second["specification"][0]["Accuracy"] == "25 ppm + 1 µV"
    assert (second["test_points"], second["limits_to_resolution"]) == (first["test_points"], True)
    assert "changed after" in call(f"POST {route}/approve/", {"version": 1})["error"]["message"]
    assert "20 ppm" in call(f"GET {route}/export/").decode()
    assert "25 ppm" in call(f"GET {route}/export/?number=2").decode()
    assert "error" in call(f"GET {route}/export/?number=3")
    call(f"DELETE {route}/draft/")
    assert len(call(f"GET {route}/")["versions"]) == 1


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_an_export_makes_the_same_type(api, manager, made, file_type):
    call = api(manager)
    tables = ("specification", "test_points", "further_terms")
    files = {
        table: as_file("table", call(f"GET types/{made['id']}/export/?table={table}&file_type={file_type}"))
        for table in tables
    }
    (copy,) = call("POST types/", {"maker": "Sample", "model": "M2", **files})["versions"]
    assert [copy[table] for table in tables] == [made["versions"][0][table] for table in tables]


def test_the_starters(api, manager):
    call = api(manager)
    handheld, *_ = call("POST types/starters/")
    assert call(f"POST types/{handheld['id']}/approve/")["error"]["field"] == "checked"
    assert call(f"POST types/{handheld['id']}/approve/", {"checked": True})["versions"][0]["approved_at"]
