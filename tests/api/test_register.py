from django.utils.timezone import localdate

from tests.support.api import as_file


def test_a_standard_is_entered_whole(api, manager):
    call = api(manager)
    standard = call("POST instruments/", {"description": "Coil", "serial": "R-1"})["id"]
    value = {"unit": "Ω", "nominal": 1, "value": "1.00010", "U": "20 µΩ"}
    head = {
        "number": "1",
        "issuer": "Sample",
        "calibrated_on": str(localdate()),
        "scan": as_file("1.pdf", b"scan"),
    }
    refused = call(
        f"POST standards/{standard}/certificates/", {**head, "values": [value, {**value, "U": "2 V"}]}
    )
    assert refused["error"]["field"] == "values.1.U"
    added = call(f"POST standards/{standard}/certificates/", {**head, "values": [value]})
    call(f"POST instruments/{standard}/characteristics/", {"name": "alpha", "value": "5 ppm/K"})
    call(f"POST instruments/{standard}/events/", {"kind": "withdrawn", "note": "Dropped"})
    whole = call(f"GET instruments/{standard}/")
    assert whole["standard_certificates"][0]["values"][0]["U"] == "0.000020"
    assert whole["characteristics"][0]["value"] == "0.000005"
    assert call(f"GET standards/certificates/{added['id']}/scan/") == b"scan"
    assert [listed["status"] for listed in call("GET standards/?q=r-1")["results"]] == ["withdrawn"]


def test_the_services_permissions_hold(api, technician, manager, register, draft):
    refused = api(technician)(f"PATCH instruments/{register['CAL-1'].pk}/", {"serial": "X"})
    assert refused["error"]["message"] == "This needs the role of quality manager."
    assert (
        api(manager)(f"PATCH instruments/{draft.instrument_id}/", {"customer": None})["error"]["field"]
        == "customer"
    )
    assert (
        "administrator"
        in api(manager)(f"PATCH people/{manager.pk}/", {"is_administrator": True})["error"]["message"]
    )


def test_a_change_keeps_other_fields_and_refuses_a_stale_version(api, technician, customer):
    call, line = api(technician), f"PATCH customers/{customer.pk}/"
    assert call(line, {"contact": "Stores", "version": 1})["address"] == customer.address
    assert "after you opened it" in call(line, {"contact": "Office", "version": 1})["error"]["message"]
    assert call(line, {"colour": "red"})["error"]["field"] == "colour"


def test_a_person_is_added_authorised_and_deactivated(api, administrator, manager, technician):
    added = api(administrator)("POST people/", {"name": "Sample", "username": "new", "is_technician": True})
    person = api(manager)(f"POST people/{added['id']}/authorise/", {"procedures": ["ohmmeter"]})
    assert (person["is_active"], person["authorisations"][0]["procedure"]) == (True, "ohmmeter")
    theirs = api(technician)
    api(administrator)(f"PATCH people/{technician.pk}/", {"is_active": False})
    assert "revoked" in theirs("GET me/")["error"]["message"]


def test_a_changed_standard_is_followed_up(api, manager, certificate, register):
    call, standard = api(manager), register["C-REF-100N"]
    held = standard.standard_certificates.last()
    assert call(f"GET standards/{standard.pk}/impact/")["results"][0]["number"] == certificate.number
    assert (
        call(f"GET certificates/{certificate.pk}/chain/")["behind"][0]["certificate"]["number"] == held.number
    )
    as_found = {f"value_{held.values.get().pk}": "100.093", "description": "Dropped"}
    opened = call(f"POST standards/certificates/{held.pk}/changed/", as_found)
    assert opened["analysis"][0]["new"].startswith("(100.133")
    call(
        f"POST nonconformities/{opened['id']}/told/", {"customer": certificate.customer_id, "note": "Letter"}
    )
    closed = call(f"PATCH nonconformities/{opened['id']}/", {"decision": "Recalibrate", "closed": True})
    assert (closed["closed"], closed["tellings"][0]["note"]) == (True, "Letter")


def test_a_spreadsheet_is_previewed_and_imported(api, manager):
    call, sheet = api(manager), {"kind": "customers", "file": as_file("c.csv", b"Name,Fax\nSample C,1\n")}
    for keep in (False, True):
        assert call("POST import/", {**sheet, "keep": keep}) == {
            "rows": 1,
            "imported": keep,
            "ignored": ["Fax"],
            "errors": [],
            "warnings": ["These columns are not imported: “Fax”."],
        }
        assert call("GET customers/")["count"] == keep
