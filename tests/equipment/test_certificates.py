"""What a standard's certificate and its values may say."""

import pytest
from django.core.exceptions import PermissionDenied
from django.utils.timezone import localdate

from labcal.audit.models import Entry
from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.equipment.services import add_certificate, state_specification, withdraw_certificate
from labcal.equipment.value_table import value_table
from labcal.instrument_types.models import AddedFunction
from tests.support.standards import HEAD

VOLT = {"unit": "V", "nominal": "10", "value": "10.00002", "U": "20 µV"}


@pytest.fixture
def certify(api, manager, bare_standard):
    call, head = api(manager), {"number": "1", "issuer": "Sample", "calibrated_on": str(localdate())}
    return lambda *values, **more: call(
        f"POST standards/{bare_standard.pk}/certificates/", {**head, "values": list(values), **more}
    )


def test_a_certificate_says_that_the_standard_meets_its_specification(certify):
    added = certify(meets_specification=True, temperature="296.15 K")
    assert (added["meets_specification"], added["temperature"], added["values"]) == (True, "23.00", [])


def test_the_api_takes_a_certificate_without_values(certify):
    added = certify()
    assert (added["meets_specification"], added["temperature"], added["values"]) == (False, "", [])


def test_a_value_keeps_its_meaning(certify):
    meaning = {"variant": "Rear", "direction": "source", "temperature": "20", "dof": "12"}
    [value] = certify({**VOLT, **meaning, "probability": "95 %"})["values"]
    assert value.items() >= {**meaning, "probability": "0.95", "before_adjustment": False}.items()


@pytest.mark.parametrize(
    ("name", "typed", "stored"),
    [
        ("probability", "0.9545", "0.9545"),
        ("probability", "50 %", "0.50"),
        ("direction", "Measure", "measure"),
        ("dof", "∞", ""),
        ("dof", "1", "1"),
        ("temperature", "293.15 K", "20.00"),
        ("frequency", "0", ""),
    ],
)
def test_a_value_is_stored_in_one_form(certify, name, typed, stored):
    assert certify({**VOLT, name: typed})["values"][0][name] == stored


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        ({"direction": "sideways"}, "“sideways” is no direction"),
        ({"probability": "95"}, "like 95 % or 0.95"),
        ({"probability": "100 %"}, "like 95 % or 0.95"),
        ({"probability": "0.95 %"}, "like 95 % or 0.95"),
        ({"dof": "0.5"}, "at least 1"),
        ({"temperature": "-300"}, "cannot be below"),
        ({"U": "", "limit": "1 mV", "probability": "95 %"}, "belongs to U"),
        ({"U": "", "limit": "1 mV", "dof": "9"}, "belongs to U"),
    ],
)
def test_an_impossible_value_is_refused(certify, bare_standard, wrong, reason):
    assert reason in certify({**VOLT, **wrong})["error"]["message"]
    assert not bare_standard.standard_certificates.exists()


def test_only_a_manager_allows_interpolation_and_only_for_a_standard(
    api, manager, technician, bare_standard, customer
):
    line, allow = f"PATCH instruments/{bare_standard.pk}/", {"may_interpolate": True}
    assert "quality manager" in api(technician)(line, allow)["error"]["message"]
    assert api(manager)(line, allow)["may_interpolate"]
    assert api(manager)(line, {"location": "Rack"})["may_interpolate"]
    assert not api(manager)(line, {"may_interpolate": False})["may_interpolate"]
    item = Instrument.objects.create(description="Meter", serial="M", customer=customer)
    assert api(manager)(f"PATCH instruments/{item.pk}/", allow)["error"]["field"] == "may_interpolate"


@pytest.mark.parametrize(
    ("name", "typed", "stored"), [("coefficients_at", "296.15 K", "23.00"), ("resolution", "0.1 K", "0.1")]
)
def test_only_the_coefficients_temperature_is_not_a_difference(
    api, manager, bare_standard, name, typed, stored
):
    body = {"name": name, "value": typed, "unit": "°C"}
    assert api(manager)(f"POST instruments/{bare_standard.pk}/characteristics/", body)["value"] == stored


@pytest.mark.parametrize(
    ("point", "field", "reason"),
    [
        ({"function": "DC voltage", "unit": "A"}, "unit", "DC voltage is in V, but this value is in A."),
        ({"function": "DCV", "unit": ""}, "unit", "DC voltage is in V, but this value has no unit."),
        ({"function": "DC voltage", "frequency": "1 kHz"}, "frequency", "DC voltage has no frequency."),
        (
            {"function": "DCV", "frequency": "0", "frequency_to": "50"},
            "frequency",
            "DC voltage has no frequency.",
        ),
        ({"function": "AC voltage"}, "frequency", "AC voltage needs its frequency."),
        ({"function": "AC voltage", "frequency": "0"}, "frequency", "AC voltage needs its frequency."),
        ({"function": "Pressure"}, "unit", "Pressure is in Pa, but this value is in V."),
        ({"frequency_to": "1 kHz"}, "frequency", "A band needs the frequency at which it starts."),
        ({"frequency": "50", "frequency_to": "40"}, "frequency_to", "This is below the frequency"),
    ],
)
def test_a_function_agrees_with_its_unit_and_frequency(certify, point, field, reason):
    AddedFunction.objects.create(name="Pressure", unit="Pa")
    error = certify({**VOLT, "U": "0.001", **point})["error"]
    assert error["field"] == f"values.0.{field}"
    assert error["message"].startswith(reason)


def test_the_service_checks_the_function_too(manager, bare_standard):
    value = {"function": "AC voltage", "unit": "V", "nominal": "1", "value": "1", "U": "0.1", "k": "2"}
    with pytest.raises(Refused, match="needs its frequency"):
        add_certificate(actor=manager, standard=bare_standard, values=[value], **HEAD)


def shown(*values):
    rows = value_table([CertifiedValue(**{"value": "1", "U": "0.1", "k": "2", **value}) for value in values])
    return [{cell.heading: cell.text for cell in row} for row in rows]


@pytest.mark.parametrize(
    ("value", "function", "variant"),
    [
        ({"function": "dcv", "unit": "mV"}, "DC voltage", None),
        ({"function": "Rear", "unit": "V", "frequency": "50"}, "AC voltage", "Rear"),
        ({"function": "4-wire", "variant": "Rear", "unit": "Ω"}, "Resistance", "4-wire, Rear"),
        ({"function": "VSWR"}, "VSWR", None),
        ({"function": "pressure", "unit": "kPa"}, "Pressure", None),
    ],
)
def test_text_that_names_no_function_is_shown_as_the_variant(db, value, function, variant):
    AddedFunction.objects.create(name="Pressure", unit="Pa")
    [row] = shown(value)
    assert (row["Function"], row.get("Variant")) == (function, variant)


def test_a_value_is_shown_with_the_true_value_that_follows(db):
    point = {"unit": "V", "nominal": "10", "value": "0.000012", "U": "0.000008", "as_found": "0.000050"}
    error, correction = shown(
        {**point, "states": "error", "probability": "0.9545", "dof": "12"},
        {**point, "states": "correction", "U": "", "limit": "0.002"},
    )
    assert (error["Result"], error["True value"], error["As found"]) == ("(12 ± 8) µV", "9.999988 V", "50 µV")
    assert (correction["Result"], correction["True value"]) == ("(0.012 ± 2) mV", "10.000012 V")
    assert (error["Coverage"], correction["Coverage"]) == ("k = 2, 95.45 %, ν = 12", "limits")


@pytest.mark.parametrize(
    ("more", "adjustments"),
    [({}, 0), ({"as_found": "1.000"}, 0), ({"as_found": "1.1"}, 1), ({"before_adjustment": True}, 1)],
)
def test_other_values_as_found_record_one_adjustment(manager, bare_standard, more, adjustments):
    value = {"value": "1", "U": "0.1", "k": "2", **more}
    add_certificate(actor=manager, standard=bare_standard, values=[value, value], **HEAD)
    assert bare_standard.events.filter(kind="adjusted", on=HEAD["calibrated_on"]).count() == adjustments


def test_the_standards_page_shows_what_its_certificate_says(signed_in, manager, bare_standard):
    value = {
        "value": "1",
        "U": "0.1",
        "k": "2",
        "variant": "<b>",
        "direction": "measure",
        "temperature": "20.5",
    }
    values = [{**value, "before_adjustment": True}]
    add_certificate(
        actor=manager,
        standard=bare_standard,
        values=values,
        meets_specification=True,
        temperature="23.1",
        **HEAD,
    )
    page = signed_in(manager).get(bare_standard.get_absolute_url()).text
    certificates = page[page.index("<h2>Certificates") : page.index("Values as CSV")]
    for words in ("&lt;b&gt;", "Measure", "20.5 °C", "23.1 °C", "Meets its specification", "not current"):
        assert words in certificates


def test_interpolation_is_allowed_on_the_standards_page(signed_in, manager, bare_standard):
    client = signed_in(manager)
    assert "is not interpolated" in client.get(bare_standard.get_absolute_url()).text
    address = f"/equipment/{bare_standard.pk}/certificates/interpolation/"
    assert (
        "may be interpolated between"
        in client.post(address, {"may_interpolate": "on", "version": 1}, follow=True).text
    )
    client.post(
        f"/equipment/{bare_standard.pk}/edit/", {"description": "Renamed", "serial": "C-1", "version": 2}
    )
    assert Instrument.objects.values_list("description", "may_interpolate").get() == ("Renamed", True)


@pytest.mark.parametrize(
    ("name", "value", "unit", "text"),
    [
        ("spec_of_reading", "0.000020", "V", "20 ppm"),
        ("class_limit", "0.00035", "", "0.035 %"),
        ("spec_floor", "0.000001", "V", "1 µV"),
        ("resolution", "0.10", "°C", "0.1 °C"),
        ("alpha", "0.0000046", "", "4.6 ppm/K"),
        ("beta", "-0.00000039", "", "-0.39 ppm/K²"),
        ("coefficients_at", "20", "", "20 °C"),
        ("gamma", "0.030", "", "0.03"),
        ("spec_digits", "2", "V", "2"),
    ],
)
def test_a_characteristic_reads_as_in_a_data_sheet(
    signed_in, manager, bare_standard, name, value, unit, text
):
    bare_standard.characteristics.create(name=name, value=value, unit=unit)
    assert f'<td class="number">{text}</td>' in signed_in(manager).get(bare_standard.get_absolute_url()).text


def test_the_specification_is_stated_afterwards_and_taken_back(api, signed_in, manager, certify):
    held = certify()["id"]
    line = f"POST standards/certificates/{held}/specification/"
    assert api(manager)(line, {"reason": " "})["error"]["field"] == "reason"
    assert api(manager)(line, {"reason": "Page 2 says so"})["meets_specification"]
    entry = Entry.objects.filter(record=f"equipment.standardcertificate:{held}").first()
    assert (entry.reason, entry.after) == ("Page 2 says so", {"It meets its specification": True})
    assert "already says so" in api(manager)(line, {"reason": "Again"})["error"]["message"]
    client, address = signed_in(manager), f"/equipment/certificates/{held}/specification/"
    for expected in (False, True):
        offered = client.get(address).context["form"]["meets_specification"].value()
        client.post(address, {"reason": "Read again", "meets_specification": offered})
        assert StandardCertificate.objects.get().meets_specification is expected


def test_who_may_state_the_specification_and_of_what(manager, technician, bare_standard):
    held = add_certificate(actor=manager, standard=bare_standard, values=[], **HEAD)
    with pytest.raises(PermissionDenied):
        state_specification(actor=technician, certificate=held, reason="Seen")
    with pytest.raises(Refused, match="Give the reason"):
        state_specification(actor=manager, certificate=held, reason=" ")
    withdraw_certificate(actor=manager, certificate=held, reason="Wrong")
    with pytest.raises(Refused, match="is withdrawn"):
        state_specification(actor=manager, certificate=held, reason="Seen")


def test_our_own_certificate_can_show_the_specification_unless_it_says_fail(bench, issue, manager, register):
    ours = issue(bench.capacitor(register["C-WORK-100N"]))
    type(ours).objects.filter(pk=ours.pk).update(verdict="fail")
    with pytest.raises(Refused, match="failed in certificate"):
        state_specification(actor=manager, certificate=ours.registered_as, reason="Seen")
    type(ours).objects.filter(pk=ours.pk).update(verdict="pass")
    assert state_specification(
        actor=manager, certificate=ours.registered_as, reason="Seen"
    ).meets_specification
