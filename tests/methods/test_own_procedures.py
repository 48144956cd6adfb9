from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.urls import reverse
from playwright.sync_api import expect

from labcal.accounts.services import authorise
from labcal.calibrations.assembly import build_record
from labcal.certificates.files import content_of
from labcal.common.errors import Refused
from labcal.methods import own_forms, services
from labcal.methods.models import OwnProcedure
from labcal.methods.selectors import example_definition
from tests.support.work import text_of

PUBLISHED = "(10000.178 ± 0.017)"


@pytest.fixture
def approved(manager, technician):
    own = services.draft_procedure(actor=manager, definition=example_definition())
    authorise(actor=manager, user=technician, procedures=[own.key], valid_from=date(2000, 1, 1))
    return services.approve_procedure(actor=manager, procedure=own, version=1)


def test_an_own_procedure_gives_the_published_result_on_a_certificate(approved, bench, issue):
    assert PUBLISHED in text_of(content_of(issue(bench.resistor(approved.key)), "pdf"))


def test_an_approved_version_never_changes_and_open_work_keeps_it(approved, bench, manager):
    session = bench.resistor(approved.key)
    with pytest.raises(DatabaseError), transaction.atomic():
        OwnProcedure.objects.update(number=9)
    changed = {**example_definition(), "equation": "R_X = (R_S + dR_D + dR_TS) * r_C / r - dR_TX"}
    draft = services.update_procedure(
        actor=manager,
        procedure=services.revise_procedure(actor=manager, procedure=approved),
        definition=changed,
    )
    services.approve_procedure(actor=manager, procedure=draft, version=draft.version)
    assert PUBLISHED in build_record(session)["points"][0]["result"]["statement"]
    assert build_record(bench.resistor(approved.key))["points"][0]["result"]["value_text"] == "9999.968"


def test_a_draft_whose_trial_fails_cannot_be_approved(manager):
    own = services.draft_procedure(
        actor=manager, definition={**example_definition(), "equation": "R = R_S + r"}
    )
    with pytest.raises(Refused, match="model"):
        services.approve_procedure(actor=manager, procedure=own, version=1)


def test_an_export_imports_and_another_file_is_refused(approved, signed_in, manager):
    client = signed_in(manager)

    def imported(content):
        return client.post(
            "/procedures/import/", {"definition": SimpleUploadedFile("p.json", content)}, follow=True
        ).text

    assert PUBLISHED in imported(client.get(f"/procedures/{approved.pk}/export/").content)
    assert "is required" in imported(b"{}")


def test_a_manager_defines_edits_and_approves_one_in_the_browser(browse, manager):
    page = browse(manager)
    page.goto("/procedures/new/")
    page.get_by_role("button", name="Add to the inputs").click()
    typed = {
        "title": "Shunts",
        "quantity": "Resistance",
        "unit": "mOhm",
        "equation": "R = V / I",
        "inputs-0-name": "V",
        "inputs-0-label": "Voltage",
        "inputs-0-unit": "mV",
        "inputs-0-values": "9,99; 10,01",
        "inputs-1-name": "I",
        "inputs-1-label": "Current",
        "inputs-1-unit": "A",
        "inputs-1-values": "2",
    }
    for name, text in typed.items():
        page.fill(f"[name={name}]", text)
    for name in ("Save and try it", "Edit", "Save and try it", "Approve"):
        page.get_by_text(name, exact=True).click()
    expect(page.locator("h1")).to_contain_text("Approved")
    expect(page.locator(".statement")).to_have_text("(5.000 ± 0.010) mΩ, k = 2")


def test_a_fit_and_a_further_result_survive_the_editor(manager, signed_in):
    fit = {
        "name": "b",
        "label": "Voltage over current",
        "degree": "1",
        "origin": "",
        "x_label": "Current",
        "x_unit": "mA",
        "u_x": "",
        "x": "1\r\n2\r\n3\r\n4",
        "y_label": "Voltage",
        "y_unit": "mV",
        "u_y": "",
        "y": "100,1; 200,2; 300,0; 400,1",
    }
    rows = {"fits": fit, "results": {"name": "V_0", "label": "Thermal voltage", "unit": "uV"}}
    typed = {
        "title": "Slope",
        "quantity": "Resistance",
        "unit": "Ω",
        "states": "value",
        "equation": "R = b1; V_0 = b0",
    }
    for name in own_forms.ROWS:
        typed |= {f"{name}-TOTAL_FORMS": int(name in rows), f"{name}-INITIAL_FORMS": 0}
        typed |= {f"{name}-0-{field}": text for field, text in rows.get(name, {}).items()}
    page = signed_in(manager).post(reverse("methods:define"), typed, follow=True).text
    assert "(99.980 ± 0.085) Ω" in page
    assert "(150 ± 240) µV" in page
    assert OwnProcedure.objects.get().definition["fits"][0]["x"] == "1 2 3 4"
