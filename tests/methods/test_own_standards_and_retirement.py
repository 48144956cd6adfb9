"""A laboratory's own procedure whose standards work at other points than the item's, and its retirement."""

import math

import pytest
from pytest import approx

from labcal.methods.models import OwnProcedure
from tests.support.laboratory import Refusal, row

HEADING = "Function,Direction,Range,Accuracy,Confidence\n"


def entry(name, source, values, **more):
    empty = {"unit": "", "role": "", "characteristic": "", "size": "", "distribution": "normal"}
    return {"name": name, "label": name, "source": source, "values": values, **empty, **more}


def works_at(role, function, direction, unit, level, span=""):
    return {
        "role": role,
        "function": function,
        "direction": direction,
        "unit": unit,
        "level": level,
        "range": span,
    }


RESISTANCE = {
    "title": "Resistance from voltage and current",
    "summary": "",
    "quantity": "Resistance",
    "unit": "Ω",
    "states": "value",
    "test_level_unit": "A",
    "equation": "R = (V + c_V + e) / I",
    "inputs": [
        entry("V", "readings", "1 1.1", unit="V"),
        entry("c_V", "correction", "0", unit="V", role="Voltmeter", size="0.001"),
        entry("e", "typed-limit", "0.001", unit="V", distribution="triangular"),
        entry("I", "certified", "0.1", unit="A", role="Source", size="0.0001"),
    ],
    "standards": [
        works_at("Voltmeter", "DC voltage", "measure", "V", "nominal * test_level", "10"),
        works_at("Source", "DC current", "source", "A", "test_level"),
    ],
}


@pytest.fixture
def measured(lab):
    voltmeter = lab.instrument_type(
        HEADING + "DC voltage,measure,1 V,10 µV,k = 2\nDC voltage,measure,10 V,80 µV,k = 2"
    )
    source = lab.instrument_type(HEADING + "DC current,source,1 A,60 ppm,k = 2")
    standards = {
        "standard_voltmeter": lab.at_specification(voltmeter),
        "standard_source": lab.at_specification(source),
    }

    def at_10_ohms(key):
        calibration = lab.open(lab.item("Resistor"), key, standards)
        point = calibration.add("10 Ω", test_level="0.1 A")
        return calibration, calibration.read(point, input_V="1.0002", input_e="0.00006")

    return at_10_ohms


def test_each_standard_works_at_its_own_level_and_range(lab, measured):
    calibration, point = measured(lab.own_procedure(RESISTANCE))
    result = calibration.result(point)
    assert result["value"] == approx(10.002)
    assert [row(result, name)["u"] for name in ("c_V", "I", "e")] == approx(
        [40e-6, 3e-6, 60e-6 / math.sqrt(6)]
    )


def test_a_correlation_reaches_the_budget(lab, measured):
    key = lab.own_procedure({**RESISTANCE, "correlations": [{"first": "c_V", "second": "I", "r": "1"}]})
    calibration, point = measured(key)
    assert calibration.result(point)["u"] == approx(math.hypot(400e-6 - 300.06e-6, 600e-6 / math.sqrt(6)))


def test_a_retired_procedure_starts_no_work_and_open_work_goes_on(lab, measured, signed_in, manager):
    key = lab.own_procedure(RESISTANCE)
    calibration, _ = measured(key)
    client, page = signed_in(manager), OwnProcedure.objects.get().get_absolute_url()
    assert "Works at nominal * test_level V DC voltage" in " ".join(client.get(page).text.split())

    assert (
        "Replaced by the bridge"
        in client.post(f"{page}retire/", {"reason": "Replaced by the bridge"}, follow=True).text
    )
    assert "Retired" in client.get("/procedures/").text
    with pytest.raises(Refusal, match="retired"):
        measured(key)
    assert lab.amend(calibration.issue()).issue()["number"]

    assert "Retired" not in client.post(f"{page}reinstate/", follow=True).text.partition("History")[0]
    again, point = measured(key)
    assert again.result(point)["value"] == approx(10.002)


@pytest.mark.parametrize("step", ["retire", "reinstate"])
def test_only_a_manager_retires_or_reinstates(lab, step):
    lab.own_procedure(RESISTANCE)
    route = f"procedures/own/{OwnProcedure.objects.get().pk}/{step}/"
    assert lab.technician.request("POST", route, {"reason": "Mine"}).status_code == 403
