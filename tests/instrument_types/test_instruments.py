"""An instrument of a type: registering it, and its own specification."""

import json

import pytest
from django.core.exceptions import PermissionDenied

from labcal.audit.selectors import history_of
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.equipment.own_specifications import (
    end_own_specification,
    own_specification_of,
    set_own_specification,
)
from labcal.equipment.selectors import own_data_sheet
from tests.instrument_types.drafts import approved_type, draft_type
from tests.instrument_types.tables import ROW, grid, row
from tests.support.api import as_file

WIDER = row(Accuracy="1 %")


@pytest.fixture
def meter_type(manager):
    return approved_type(manager, ROW, row(Range="1 V"), description="Meter", limits_to_resolution=True).type


@pytest.fixture
def meter(meter_type, customer):
    return Instrument.objects.create(
        customer=customer, description="Meter", maker="Sample", model="M1", serial="1"
    )


@pytest.mark.parametrize(
    ("typed", "registered"),
    [
        ({}, ("Sample", "M1", "Meter")),
        ({"description": "Line 2", "maker": "SAMPLE"}, ("Sample", "M1", "Line 2")),
        ({"approved_type": "", "maker": "sample", "model": "m1"}, ("sample", "m1", "Meter")),
        ({"approved_type": "", "description": "Box", "model": "X"}, ("", "X", "Box")),
    ],
)
def test_a_type_fills_maker_model_and_description(
    signed_in, manager, customer, meter_type, typed, registered
):
    for address in ("/instruments/new/", "/standards/new/"):
        form = {"customer": customer.pk, "approved_type": meter_type.pk, "serial": "7", **typed}
        assert signed_in(manager).post(address, form).status_code == 302
    assert list(Instrument.objects.values_list("maker", "model", "description")) == [registered] * 2


def test_what_registering_refuses(signed_in, technician, manager, customer, meter, meter_type):
    def errors(**typed):
        form = {"customer": customer.pk, "approved_type": meter_type.pk, "serial": "7", **typed}
        return signed_in(technician).post("/instruments/new/", form).context["form"].errors

    assert set(errors(model="M2")) == {"model"}
    assert set(errors(approved_type="")) == {"description"}
    assert "approved_type" in errors(approved_type=draft_type(manager, model="M2").type_id)
    assert "already registered" in str(errors(serial=meter.serial))


def test_the_latest_own_specification_holds_until_it_ends(technician, meter):
    first = set_own_specification(actor=technician, instrument=meter, rows=grid(WIDER), source="Order 1")
    second = set_own_specification(
        actor=technician,
        instrument=meter,
        rows=grid(row(Accuracy="2%")),
        source="Order 2",
        limits_to_resolution=True,
    )
    assert own_specification_of(meter) == second
    sheets = [own_data_sheet(own) for own in (first, second)]
    assert [(sheet.name, str(sheet.rows[0].accuracy), sheet.limits_to_resolution) for sheet in sheets] == [
        ("Order 1", "1 %", False),
        ("Order 2", "2 %", True),
    ]
    assert own_data_sheet(own_specification_of(meter)) is sheets[1]
    entry = history_of(meter).first()
    assert "Accuracy: 1 %" in entry.before["Specification"]
    assert "Accuracy: 2 %" in entry.after["Specification"]
    end_own_specification(actor=technician, instrument=meter)
    assert (own_specification_of(meter), meter.own_specifications.count()) == (None, 3)
    with pytest.raises(Refused, match="no specification of its own"):
        end_own_specification(actor=technician, instrument=meter)


@pytest.mark.parametrize(
    ("rows", "source", "words"),
    [
        ([], "Order", "at least one row"),
        ([row(Accuracy="1 A")], "Order", "Row 1, Accuracy"),
        ([row(Function="Pressure", Range="1 Pa", Accuracy="1 %")], "Order", "not a known function"),
        ([WIDER], "", "cannot be blank"),
    ],
)
def test_an_own_specification_is_checked(technician, meter, rows, source, words):
    with pytest.raises(Refused, match=words):
        set_own_specification(actor=technician, instrument=meter, rows=grid(*rows), source=source)


def test_a_standards_own_specification_is_the_managers(technician, manager, administrator, meter, signed_in):
    standard = Instrument.objects.create(description="Calibrator", serial="2")
    set_own_specification(actor=manager, instrument=standard, rows=grid(WIDER), source="Our history")
    for actor, instrument in ((technician, standard), (administrator, meter)):
        with pytest.raises(PermissionDenied):
            set_own_specification(actor=actor, instrument=instrument, rows=grid(ROW), source="Mine")
        with pytest.raises(PermissionDenied):
            end_own_specification(actor=actor, instrument=instrument)
    assert signed_in(technician).get(f"/equipment/{standard.pk}/specification/").status_code == 403


def test_the_page_starts_from_the_type_and_can_keep_only_what_differs(signed_in, technician, meter):
    client, address = signed_in(technician), f"/equipment/{meter.pk}/specification/"
    form = client.get(address).context["form"]
    assert (json.loads(form["rows"].value()), form["limits_to_resolution"].value()) == (
        [ROW, row(Range="1 V")],
        True,
    )
    sent = {"rows": json.dumps([WIDER, row(Range="1V")]), "replaces": 0}
    form = client.post(address, {**sent, "keep_changed": ""}).context["form"]
    assert (json.loads(form["rows"].value()), form.errors, own_specification_of(meter)) == ([WIDER], {}, None)
    page = client.post(address, {**sent, "source": "<b>Order</b>"}, follow=True).text
    assert "&lt;b&gt;Order" in page
    assert "Sample M1, version 1" in page
    assert json.loads(client.get(address).context["form"]["rows"].value())[0] == WIDER
    client.post(f"{address}end/")
    assert own_specification_of(meter) is None


def test_another_persons_change_is_replaced_only_after_a_warning(signed_in, technician, manager, meter):
    theirs = set_own_specification(actor=manager, instrument=meter, rows=grid(ROW), source="Theirs")
    client, address = signed_in(technician), f"/equipment/{meter.pk}/specification/"
    form = client.post(address, {"rows": json.dumps([WIDER]), "source": "Mine", "replaces": 0}).context[
        "form"
    ]
    assert "after you opened it" in form.non_field_errors()[0]
    assert own_specification_of(meter) == theirs
    client.post(address, form.data.dict())
    assert own_specification_of(meter).source == "Mine"


def test_the_api(api, technician, administrator, meter):
    call, route = api(technician), f"instruments/{meter.pk}/specification/"
    file = as_file("own.csv", b"Function;Direction;Range;Accuracy\nDCV;measure;10 V;1 %")
    assert "error" in call(f"GET {route}")
    assert call(f"POST {route}", {"source": "Order", "rows": [WIDER]})["rows"] == [WIDER]
    assert call(f"POST {route}", {"source": "Order 2", "specification": file})["rows"] == [WIDER]
    for body, field in (
        ({"rows": [WIDER], "specification": file}, "specification"),
        ({"rows": [{"Range": 10}]}, "rows"),
        ({"rows": {"Range": "10 V"}}, "rows"),
        ({}, "rows"),
    ):
        assert call(f"POST {route}", {"source": "Order", **body})["error"]["field"] == field
    assert "error" in api(administrator)(f"DELETE {route}", {})
    assert api(administrator)(f"GET {route}")["source"] == "Order 2"
    call(f"DELETE {route}", {})
    assert "error" in call(f"GET {route}")
