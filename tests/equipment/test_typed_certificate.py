"""The page with a row for each value saves nothing by accident."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labcal.common.models import HeldUpload
from labcal.equipment import value_rows
from labcal.equipment.services import add_certificate
from tests.support.browser import serious_violations
from tests.support.standards import HEAD

POINT = {"function": "AC voltage", "variant": "Rear", "direction": "source", "unit": "V", "range": "33"}
POINT |= {"frequency": "45", "frequency_to": "1000", "temperature": "20", "states": "correction", "k": "2.1"}
FIRST = {"form-0-value": "1 mV", "form-0-U": "2 mV"}


@pytest.fixture
def last_year(manager, bare_standard):
    values = [{**POINT, "nominal": nominal, "value": "0", "U": "0.1"} for nominal in ("1", "10", "30")]
    values.append({**values[0], "before_adjustment": True})
    return add_certificate(actor=manager, standard=bare_standard, values=values, **HEAD)


@pytest.fixture
def send(signed_in, manager, bare_standard):
    """Posts the page as it was offered, with these changes."""
    client, address = signed_in(manager), f"/equipment/{bare_standard.pk}/certificates/new/"

    def post(**typed):
        rows = client.get(address).context["form"].rows
        offered = {
            field.html_name: field.value() or "" for row in (*rows, rows.management_form) for field in row
        }
        return client.post(address, {**offered, **HEAD, "number": "New", **typed})

    return post


def new(standard):
    return standard.standard_certificates.filter(number="New").first()


def test_an_empty_certificate_is_not_saved(send, bare_standard):
    assert "No value is filled in" in send().text
    assert not new(bare_standard)


@pytest.mark.parametrize("tick", ["no_values", "meets_specification"])
def test_either_tick_saves_one_without_values(send, bare_standard, tick):
    send(**{tick: "on"})
    assert new(bare_standard).meets_specification == (tick == "meets_specification")


def test_no_values_and_values_contradict_each_other(send, bare_standard, last_year):
    assert "There are values below" in send(no_values="on", **FIRST).text
    assert not new(bare_standard)


def test_unfilled_rows_are_named_and_skipped_only_by_consent(send, bare_standard, last_year):
    asked = send(**FIRST)
    assert (
        "not filled in: AC voltage, Rear, 10 V, 45 Hz to 1 kHz, 33 V range; AC voltage, Rear, 30 V"
        in asked.text
    )
    consent = asked.context["form"].unfilled_key
    assert "not filled in" in send(skip=consent, meets_specification="on").text  # those are other rows
    assert not new(bare_standard)
    send(skip=consent, **FIRST)
    assert new(bare_standard).values.values(*POINT, "nominal", "value").get() == {
        **POINT,
        "nominal": "1",
        "value": "0.001",
    }


def test_a_half_filled_row_is_an_error_at_its_cell(send, bare_standard, last_year):
    form = send(**FIRST, **{"form-1-value": "1 mV", "form-2-dof": "many"}).context["form"]
    assert [list(errors) for errors in form.rows.errors] == [[], ["U"], ["value", "dof"]]
    assert form.unused_columns == {"probability", "limit", "as_found"}


def test_the_scan_outlasts_a_refusal(send, bare_standard):
    held = send(scan=SimpleUploadedFile("scan.pdf", b"%PDF")).context["scan"].held.pk
    send(no_values="on", held_scan=held)
    assert (new(bare_standard).file.name, HeldUpload.objects.count()) == ("scan.pdf", 0)
    assert "no longer here" in send(no_values="on", held_scan=held).text


def test_too_many_points_are_left_to_the_spreadsheet(send, last_year, monkeypatch):
    monkeypatch.setattr(value_rows, "MOST_OFFERED", 3)
    assert len(send().context["form"].rows) == 3
    monkeypatch.setattr(value_rows, "MOST_OFFERED", 2)
    assert "too many points to offer" in send().text


def test_rare_columns_show_on_request_or_when_they_are_wrong(browse, manager, bare_standard):
    page = browse(manager, bypass_csp=True, viewport={"width": 800, "height": 1100})
    page.goto(f"/equipment/{bare_standard.pk}/certificates/new/")
    probability, freedom = page.locator("#id_form-0-probability"), page.locator("#id_form-0-dof")
    assert not probability.is_visible()
    page.get_by_label("Show all columns").check()
    for name, text in {**HEAD, "form-0-value": "1", "form-0-U": "0.1", "form-0-probability": "95"}.items():
        page.fill(f"#id_{name}", str(text))
    page.get_by_label("Show all columns").uncheck()
    page.get_by_role("button", name="Save").click()
    page.locator("#id_form-0-probability_error").wait_for()
    assert (probability.is_visible(), freedom.is_visible()) == (True, False)
    assert not serious_violations(page)
