"""A procedure's request: the forms that its data may take, and each refusal with its field."""

import pytest
from pytest import approx

from procedures.catalog import parts
from procedures.catalog.checking import check_data
from procedures.catalog.declaration import Column, Field, Kind, Measurement, Origin, When
from procedures.catalog.figures import Figure
from procedures.gum import RequestError
from procedures.requests import evaluate_request

STEP = {"from": "A", "to": "B", "systematic": 1e-6, "random": 0}
CYCLE = {"v_ac": 1, "v_dc_pos": 1, "v_dc_neg": -1, "e_ac": 0.006, "e_dc_pos": 0.006, "e_dc_neg": 0.006}
SOUND = {
    "direct-meter": {
        "nominal": -10,
        "indication": -10,
        "resolution": 0,
        "correction": 0,
        "reference_of_reading": 0.1,
        "reference_floor": 2,
    },
    "ohmmeter": {
        "indication": 1,
        "resolution": 1,
        "reference": 2,
        "drift_limit": 0.1,
        "power_limit": 0,
        "alpha": 1,
        "beta": 0,
    },
    "substitution": {
        "nominal": 1,
        "item": [1, 1],
        "reference_measured": [1, 1],
        "reference": 1,
        "reference_last_digit": 1,
        "drift_limit": 0.3,
        "reference_tc": 0,
        "item_tc": 0,
        "resolution": 0,
        "transfer_limit": 0,
    },
    "inductance-chain": {"measured": 1, "reference_U": 0, "reference_k": 2, "steps": [STEP]},
    "power-efficiency": {
        "frequency": 1e9,
        "reference_power": [1, 1],
        "item_power": [1, 1],
        "reference_factor": 0.5,
        "gamma_reference": 0.1,
        "gamma_item": 0.1,
    },
    "power-vswr": {"frequency": 1e9, "indication": [1.5] * 5, "meter": 0, "gamma_load": 0.1},
    "acdc-transfer": {
        "equation": "null",
        "cycles": [[CYCLE]],
        "emf_offset_limit": 0,
        "dc_offset_limit": 0,
        "ac_offset_limit": 1e-6,
    },
}
FIELDS = (
    Field("number", "Number", required=False, minimum=-1, maximum=1000),
    Field("needed", "Needed", when=When("mode", ("b",)), minimum=0),
    Field("series", "Series", Kind.SERIES, required=False, minimum=0),
    Field("three", "Three", Kind.SERIES, required=False, fewest=3),
    Field("two", "Two", Kind.SERIES, required=False, fewest=2),
    Field("warm", "Warm", Kind.INPUT, unit="K", required=False),
    Field("mode", "Mode", Kind.CHOICE, default="a", choices=(("a", "A"), ("b", "B"))),
    Field("divisor", "Divisor", Kind.CHOICE, required=False, choices=(("c", "C"),), or_number=True),
    Field(
        "grid", "Grid", Kind.GRID, required=False, columns=(Column("x", "X", "V"), Column("y", "Y", "V", 1))
    ),
    Field("steps", "Steps", Kind.STEPS, required=False),
)


def checked(**data):
    return check_data(Measurement("m", "", "", FIELDS, None, None), data, "mV")


def requested(procedure, **changes):
    return evaluate_request({"procedure": procedure, "data": SOUND[procedure] | changes})


def rows(result):
    return {row.name: row for row in result.rows}


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("number", -1, -1),
        ("number", {"value": 1, "unit": "V"}, 1000),
        ("needed", 0, 0),
        ("series", [2], {"value": 2}),
        ("series", {"readings": [1, 2], "unit": "V"}, {"readings": [1000, 2000]}),
        ("three", {"mean": 1, "s": 2, "n": 3, "unit": "V"}, {"mean": 1000, "s": 2000, "n": 3}),
        ("two", 5, {"value": 5}),
        ("warm", {"value": 1, "u": 2, "unit": "°C"}, {"value": 274.15, "u": 2}),
        ("warm", {"mean": 1, "s": 2, "n": 2, "unit": "°C"}, {"mean": 274.15, "s": 2, "n": 2}),
        ("warm", {"readings": [1, 2], "unit": "°C"}, {"readings": [274.15, 275.15]}),
        ("warm", {"value": 1, "U": 2, "k": 3, "unit": "mK"}, {"value": 0.001, "U": 0.002, "k": 3}),
        (
            "warm",
            {"value": 0, "distribution": "arcsine", "half_width": 2, "unit": "mK"},
            {"value": 0, "distribution": "arcsine", "half_width": 0.002},
        ),
        ("divisor", 2.5, 2.5),
        ("divisor", "c", "c"),
        ("grid", [[{"x": 1}], [{"x": 2}, {"y": 3}]], [[{"x": 1}], [{"x": 2}, {"y": 3}]]),
        ("grid", [[{"x": 1}]] * 500, [[{"x": 1}]] * 500),
        (
            "steps",
            [{**STEP, "to": " B "}, {**STEP, "from": "B", "to": "C" * 200}],
            [STEP, {**STEP, "from": "B", "to": "C" * 200}],
        ),
    ],
)
def test_data_comes_in_its_fields_unit(name, given, value):
    assert checked(**{"series": None, name: given}) == {"mode": "a", name: value}


def test_wrong_data_is_refused_by_its_field(snapshot):
    wrong = [
        ({"other": 1}, "other"),
        ({"mode": "b"}, "needed"),
        *(({"mode": mode}, "mode") for mode in ("c", 1)),
        *(({"number": value}, "number") for value in (-1.5, 1001, "1")),
        ({"number": {"value": 1, "u": 1}}, "number.u"),
        ({"number": {"unit": "V"}}, "number.value"),
        ({"number": {"value": 1, "unit": "A"}}, "number.unit"),
        ({"needed": -0.5}, "needed"),
        *(({"series": value}, "series") for value in ([1, -1], -1)),
        ({"series": {"value": "x", "unit": "V"}}, "series.value"),
        *(({"three": value}, "three") for value in ([1, 2], 1)),
        ({"two": [1]}, "two.readings"),
        *(({"divisor": value}, "divisor") for value in (0, "d")),
        *(({"grid": value}, "grid") for value in (1, [], [[{"x": 1}]] * 501)),
        ({"grid": [[{"x": 1}], [{"x": 1}, {"y": 1}, {"y": 1}]]}, "grid.1"),
        ({"grid": [[1]]}, "grid.0.0"),
        ({"grid": [[{"x": 1}, {}]]}, "grid.0.1.y"),
        ({"grid": [[{"x": "a"}]]}, "grid.0.0.x"),
        ({"steps": [STEP] * 31}, "steps"),
        ({"steps": [1]}, "steps.0"),
        ({"steps": [{"from": "A"}]}, "steps.0.to"),
        ({"steps": [{**STEP, "to": "B" * 201}]}, "steps.0.to"),
        ({"steps": [{**STEP, "random": -1}]}, "steps.0.random"),
        ({"steps": [STEP, {**STEP, "from": "B", "to": "C"}, STEP]}, "steps.2.from"),
    ]
    said = []
    for data, field in wrong:
        with pytest.raises(RequestError) as refusal:
            checked(**data)
        assert refusal.value.field == field
        said.append(str(refusal.value)[:120])
    assert "\n".join(said) == snapshot


def test_what_a_procedure_refuses_of_a_request(snapshot):
    wrong = [
        ("direct-meter", {"specification": 0}, "reference_of_reading"),
        ("direct-meter", {"reference_floor": None}, "reference_floor"),
        ("ohmmeter", {"drift": 0}, "drift_limit"),
        ("ohmmeter", {"drift_limit": None}, "drift_limit"),
        ("ohmmeter", {"mode": "verification", "class_limit": 0}, "nominal"),
        ("substitution", {"nominal": 0}, "nominal"),
        ("substitution", {"reference_measured": [0, 0]}, "reference_measured"),
        ("inductance-chain", {"reference_k": 0}, "reference_k"),
        ("power-efficiency", {"reference_factor": 0}, "reference_factor"),
        ("power-efficiency", {"reference_meaning": "Other"}, "reference_meaning"),
        ("acdc-transfer", {"equation": "two-point"}, "cycles.0"),
        ("acdc-transfer", {"equation": "two-point", "cycles": [[CYCLE, CYCLE]]}, "cycles.0"),
        ("acdc-transfer", {"equation": "two-point", "cycles": [[CYCLE, {**CYCLE, "v_ac": 2}]]}, "cycles.0"),
        ("acdc-transfer", {"cycles": [[CYCLE], [{**CYCLE, "v_dc_neg": 0}]]}, "cycles.1.0.v_dc_neg"),
        ("acdc-transfer", {"cycles": [[{**CYCLE, "e_ac": 0}]]}, "cycles.0.0.e_ac"),
    ]
    said = []
    for procedure, changes, field in wrong:
        with pytest.raises(RequestError) as refusal:
            requested(procedure, **changes)
        assert refusal.value.field == f"data.{field}"
        said.append(refusal.value.message)
    assert "\n".join(said) == snapshot


def test_a_request_states_what_a_calibration_takes_from_the_register():
    assert rows(requested("direct-meter"))["d_specification"].half_width == 3
    assert (
        rows(requested("ohmmeter"))["d_drift"].half_width,
        rows(requested("ohmmeter"))["d_temperature"].half_width,
    ) == (0.2, 4)
    assert rows(requested("ohmmeter", temperature_limit=0))["d_temperature"].half_width == 0
    assert rows(requested("substitution"))["p_drift"].half_width == 0.3
    assert rows(requested("power-vswr"))["d_mismatch"].half_width == approx(0.04)
    assert (requested("power-efficiency").value, requested("inductance-chain").value) == (2, 1)
    assert requested("ohmmeter", mode="verification", nominal=1, class_limit=0.1).value == 0


@pytest.mark.parametrize(
    ("figure", "kind", "unit", "minimum"),
    [
        ("resolution", Kind.NUMBER, "{unit}", 0),
        ("gamma", Kind.NUMBER, "", 0),
        ("alpha", Kind.NUMBER, "1/K", None),
        ("beta", Kind.NUMBER, "1/K²", None),
        ("coefficients_at", Kind.NUMBER, "°C", None),
        (Figure.DRIFT, Kind.INPUT, "{unit}", None),
        (Figure.LAST_DIGIT, Kind.NUMBER, "{unit}", None),
    ],
)
def test_a_field_from_the_register_follows_its_figure(figure, kind, unit, minimum):
    expected = Field(
        "name", "Label", kind, unit, Origin.REGISTER, "role", figure, minimum=minimum, help="Help"
    )
    assert parts.from_register("name", "Label", "role", figure, help="Help") == expected


def test_the_scopes_name_follows_from_the_unit():
    asked = [("mV", False), ("A", True), ("kΩ", True), ("K", False), ("dBm", False)]
    assert [parts.electrical_quantity(*point) for point in asked] == [
        "DC voltage",
        "AC current",
        "Resistance",
        "Temperature",
        "Dbm",
    ]


def test_the_temperature_is_declared_with_its_limits():
    assert parts.temperature(20, 2).limits == "(20 ± 2) °C"
    limit = parts.temperature_limit(3)
    assert (limit.name, limit.label, limit.unit, limit.origin, limit.default, limit.minimum) == (
        "temperature_limit",
        "Temperature limit",
        "K",
        Origin.OPTION,
        3,
        0,
    )
