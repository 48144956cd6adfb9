"""A laboratory's own definition: what is refused, and what it becomes."""

from math import hypot, sqrt

import pytest
from pytest import approx

from procedures.catalog import own
from procedures.gum import RequestError
from tests.support.records import (
    as_shown,
    at,
    at_point,
    certified,
    figures,
    item,
    messages,
    point,
    q,
    rows_of,
    sheet,
    standard,
    within_specification,
)

SHEET = sheet("""
    Function,Direction,Range,Resolution,Accuracy
    DC voltage,measure,100 mV,1 µV,3 µV
    DC voltage,measure,1 V,10 µV,30 µV
    DC voltage,source,1 V,,1 V
""")


def entry(name, source, values="1", **stated):
    blank = {"unit": "", "role": "", "characteristic": "", "size": "", "distribution": "normal"}
    return {**blank, "name": name, "label": f"Input {name}", "source": source, "values": values, **stated}


def definition(equation="R = r", inputs=None, **stated):
    head = {
        "title": "Own",
        "summary": "In short.",
        "quantity": "Resistance",
        "unit": "Ω",
        "states": "value",
        "acclimatisation": "",
    }
    return {
        **head,
        "equation": equation,
        "inputs": inputs or [entry("r", "readings", "1 2")],
        "conditions": [],
        "checklist": [],
        **stated,
    }


def works_at(role, **stated):
    return {"role": role, "function": "", "direction": "", "unit": "V", "level": "", "range": "", **stated}


def shunt(**voltmeter):
    return definition(
        "R = (V + d_V + r_V) / I * (1 + h)",
        [
            entry("V", "readings", "0.1 0.1001", unit="V", role="Volt meter"),
            entry("d_V", "specification", "0", role="Volt meter", size="0.0001", distribution="rectangular"),
            entry(
                "r_V",
                "characteristic-limit",
                "0.00001",
                role="Volt meter",
                characteristic="resolution",
                distribution="triangular",
            ),
            entry("I", "certified", "10", role="Source", size="0.002", distribution="normal-k2"),
            entry("h", "typed-limit", "0.0001", unit="1", distribution="arcsine"),
        ],
        test_level_unit="A",
        standards=[
            works_at(
                "Volt meter",
                **{"function": "DCV", "direction": "measure", "level": "nominal * test_level", **voltmeter},
            ),
            works_at("Source", unit="A", level="test_level"),
        ],
        correlations=[{"first": "d_V", "second": "I", "r": "0.5"}],
    )


def measured(defined, where, standards=None, calibrated=None, conditions=None, **details):
    own.check_definition(defined)
    declared = own.declare("own-1", "1", defined)
    return at_point(
        declared,
        calibrated or item(),
        standards or {},
        point("own-1", where, **details),
        conditions=conditions,
    )


def shunt_at(defined):
    standards = {
        "standard_volt_meter": within_specification(SHEET),
        "standard_source": standard(certified("10 A", "0.01", U="0.002"), id=3, name="Source"),
    }
    return measured(
        defined,
        at("10 mΩ"),
        standards,
        test_level=q("10000 mA"),
        typed={"input_V": "0.1001", "input_h": "-0.0001"},
    )


def test_each_standard_works_in_its_own_unit_with_the_chosen_distributions_and_correlations(snapshot):
    outcome = shunt_at(shunt())
    of_voltage, of_current = 3e-6 / sqrt(3) / 0.1001, 0.001 / 10.01
    others = hypot(0.5e-6 / sqrt(6) / 0.1001, 1e-4 / sqrt(2))
    assert outcome.budget.result.value == approx(10)
    assert outcome.budget.result.u == approx(
        10 * sqrt(of_voltage**2 + of_current**2 - of_voltage * of_current + others**2)
    )
    assert as_shown(outcome) == snapshot


@pytest.mark.parametrize(
    ("voltmeter", "limit"), [({"range": "1"}, 30e-6), ({"level": "0.11"}, 30e-6), ({"level": " -0.1 "}, 3e-6)]
)
def test_a_standard_may_have_a_range_or_a_fixed_level(voltmeter, limit):
    assert rows_of(shunt_at(shunt(**voltmeter)))["d_V"].half_width == approx(limit)


@pytest.mark.parametrize(
    ("function", "works"),
    [
        ("DC voltage", "DC voltage, 2 V"),
        ("AC voltage", "AC voltage, 2 V, 50 Hz"),
        ("", "AC voltage, 2 V, 50 Hz"),
        ("Rear", "AC voltage, Rear, 2 V, 50 Hz"),
    ],
)
def test_a_standard_has_the_points_frequency_unless_its_function_is_dc(function, works):
    defined = definition(
        "R = r + 0 * v",
        [entry("r", "readings"), entry("v", "certified", role="A")],
        standards=[works_at("A", function=function, level="2")],
    )
    assert (
        str(measured(defined, at("1 Ω", hertz=50), {"standard_a": standard()}).operating_points["standard_a"])
        == works
    )


@pytest.mark.parametrize(
    ("unit", "row", "equation"),
    [
        ("A", certified("2 A", "2.5", "value"), "R = V / I"),
        ("1", certified(None, "2.5", "value"), "R = V / I / i"),
    ],
)
def test_an_input_in_another_unit_is_the_standards_one_value_in_it(unit, row, equation):
    inputs = [
        entry("V", "typed", unit="mV"),
        entry("I", "certified", role="Source", unit=unit),
        *([entry("i", "fixed", unit="A")] if unit == "1" else []),
    ]
    outcome = measured(
        definition(equation, inputs),
        at("2 Ω", function="x" if unit == "1" else ""),
        {"standard_source": standard(row, certified("2 Ω"))},
        typed={"input_V": "5000"},
    )
    assert outcome.budget.result.value == 2


def test_the_other_sources(snapshot):
    defined = definition(
        "E = r - (n + c + d) * (1 + a * t) + f + g * s + 0 * i * z + l",
        [
            entry("r", "readings", "1 2"),
            entry("n", "nominal"),
            entry("c", "correction", role="Reference", unit="mΩ"),
            entry("d", "drift", role="Reference"),
            entry("a", "characteristic", role="Reference", characteristic="alpha"),
            entry("t", "typed", unit="K"),
            entry("f", "fixed", "0.5 9", size="0.3", distribution="rectangular"),
            entry("g", "fixed", "0.001", unit="1", size="0.0001"),
            entry("s", "range", "10"),
            entry("i", "test-level"),
            entry("z", "fixed", unit="Ω/A"),
            entry("l", "characteristic-limit", characteristic="offset_limit"),
        ],
        states="error",
        test_level_unit="A",
        conditions=[{"label": "Bath", "unit": "°C", "nominal": "23", "tolerance": "1"}],
    )
    reference = standard(
        certified("1 kΩ", "0.002", celsius=20), characteristics=figures(alpha=1e-3, drift_limit=0)
    )
    details = {"test_level": q("1 mA"), "typed": {"input_r": "1.1 1.3", "input_t": "2"}}
    outcome = measured(
        defined,
        at("1 kΩ", range="10 kΩ"),
        {"standard_reference": reference},
        item(figures("Ω", offset_limit=30)),
        **details,
    )
    # The model corrects with α itself, so the certified value must not be corrected as well.
    assert outcome.budget.result.value == approx(1.2 - 1.002 * 1.002 + 0.0005 + 0.01)
    assert (rows_of(outcome)["l"].half_width, outcome.point.at.direction) == (0.03, "measure")
    assert as_shown(outcome) == snapshot
    assert own.declare("own-1", "1", defined).measurements[0].needs == ("nominal", "test_level", "range")


def test_a_standards_value_is_corrected_to_the_temperature_that_the_procedure_records():
    defined = definition(
        "R = s",
        [entry("s", "certified", role="A")],
        conditions=[{"label": "Bath", "unit": "°C", "nominal": "", "tolerance": ""}],
    )
    reference = standard(certified("1 Ω", celsius=20), characteristics=figures(alpha=0.01))
    assert measured(
        defined, at("1 Ω"), {"standard_a": reference}, conditions={"condition_0": "25"}
    ).budget.result.value == approx(1.05)


def test_readings_in_a_standards_unit_lie_near_its_level_and_others_near_the_nominal():
    assert "standards was taken at 500 mV" in " ".join(messages(shunt_at(shunt(level="0.5"))))
    [series] = measured(definition(), at("1 Ω"), typed={"input_r": "1000"}).series
    assert len(series.wrong_prefix) == 1


def test_what_a_definition_declares(snapshot):
    defined = {
        **shunt(),
        "acclimatisation": "12",
        "checklist": ["Leads"],
        "conditions": [{"label": "Room", "unit": "°C", "nominal": "23", "tolerance": "2"}],
    }
    for declared in (
        own.declare("own-1", "3", defined),
        own.declare("own-2", "1", definition(states="error")),
    ):
        [kind] = declared.measurements
        stated = {
            name: value for name, value in vars(declared).items() if name not in ("measurements", "roles")
        }
        stated |= {
            f"measurement {name}": value
            for name, value in vars(kind).items()
            if name not in ("fields", "build", "quantity")
        }
        stated["fields"] = [
            (
                field.name,
                field.label,
                field.kind,
                field.unit,
                field.origin,
                field.role,
                field.required,
                field.is_setting,
                field.at_level_of,
            )
            for field in kind.fields
        ]
        stated["roles"] = [
            (role.name, role.label, role.per_point, role.direction, role.corrects_temperature)
            for role in declared.roles
        ]
        assert "\n".join(f"{name}: {value!r}" for name, value in stated.items()) == snapshot
        assert kind.quantity("Ω", False) == "Resistance"


def test_the_trial_takes_the_sample_data():
    result = own.try_out(shunt())
    assert (result.value, result.unit) == (approx(0.010005), "Ω")
    assert [(row.distribution, row.source) for row in result.rows] == [
        (name, "") for name in ("normal", "rectangular", "triangular", "normal", "arcsine")
    ]
    assert [row.u for row in result.rows] == approx(
        [5e-5, 1e-4 / sqrt(3), 5e-6 / sqrt(6), 0.001, 1e-4 / sqrt(2)]
    )
    inputs = [
        entry("n", "nominal", "7"),
        entry("s", "range", "10"),
        entry("i", "test-level", "2"),
        entry("l", "typed-limit", "3 9"),
    ]
    result = own.try_out(definition("R = n + s * i / i + l", inputs, test_level_unit="A"))
    assert (result.value, result.u, result.warnings[-1].code) == (17, approx(sqrt(3)), "limit-is-rectangular")


@pytest.mark.parametrize(
    ("level", "cause"),
    [("nominal", "V"), ("other * 2", "A level is a number, or an expression of nominal and test_level.")],
)
def test_the_trial_refuses_a_level_that_cannot_be_reckoned(level, cause):
    with pytest.raises(RequestError, match=cause) as refusal:
        own.try_out(shunt(level=level))
    assert refusal.value.field == "standards.1.level"


def with_input(**stated):
    return definition(inputs=[entry("a", "fixed"), {**entry("r", "readings"), **stated}])


def with_standard(**stated):
    return definition(
        inputs=[entry("r", "certified", role="A"), entry("b", "readings", role="B")],
        standards=[works_at("A") | stated],
    )


def with_condition(**stated):
    return definition(conditions=[{"label": "Room", "unit": "", "nominal": "1", "tolerance": "1", **stated}])


def with_pair(**stated):
    return {**with_input(), "correlations": [{"first": "a", "second": "r", "r": "1", **stated}]}


REFUSED = [
    ([], ""),
    ({**definition(), "other": ""}, "other"),
    ({key: value for key, value in definition().items() if key != "checklist"}, "checklist"),
    *((definition(**{key: " "}), key) for key in ("title", "equation", "quantity")),
    (definition(title="x" * 101), "title"),
    (definition(summary="x" * 2001), "summary"),
    (definition(states="other"), "states"),
    *(
        (definition(acclimatisation=hours), "acclimatisation")
        for hours in ("soon", "1 2", "NaN", "-1", "1001", "1.5")
    ),
    *((definition(test_level_unit=unit), "test_level_unit") for unit in ("xyz", 1)),
    *(
        (definition(**{key: "x"}), key)
        for key in ("inputs", "conditions", "checklist", "standards", "correlations")
    ),
    (definition(checklist=["a", "x" * 201]), "checklist.2"),
    (definition(conditions=[1]), "conditions.1"),
    (with_condition(label=""), "conditions.1.label"),
    (with_condition(nominal="x"), "conditions.1.nominal"),
    (with_condition(tolerance="x"), "conditions.1.tolerance"),
    (with_condition(nominal=""), "conditions.1.tolerance"),
    (with_condition(other=""), "conditions.1.other"),
    (definition(conditions=[{"label": "Room"}]), "conditions.1.unit"),
    *(
        (with_input(**{key: ""}), f"inputs.2.{key}")
        for key in ("name", "label", "values", "source", "distribution")
    ),
    (with_input(values="1 x"), "inputs.2.values"),
    (with_input(size="1 2"), "inputs.2.size"),
    *(
        (with_input(**stated), "inputs.2.name")
        for stated in ({"name": "a"}, {"name": "1r"}, {"name": "r" * 61}, {"role": "r" * 61})
    ),
    (with_input(source="specification"), "inputs.2.role"),
    (with_input(source="characteristic-limit"), "inputs.2.characteristic"),
    (with_input(source="test-level"), "inputs.2.source"),
    *((with_standard(role=role), "standards.1.role") for role in ("", "B")),
    ({**with_standard(), "standards": [works_at("A")] * 2}, "standards.2.role"),
    (with_standard(unit="xyz"), "standards.1.unit"),
    (with_standard(function="DC current"), "standards.1.unit"),
    (with_standard(direction="both"), "standards.1.direction"),
    (with_standard(range="x", level="1"), "standards.1.range"),
    (with_standard(range="1"), "standards.1.level"),
    *((with_pair(**{key: "x"}), f"correlations.1.{key}") for key in ("first", "second", "r")),
    (with_pair(r=""), "correlations.1.r"),
]


def test_a_wrong_definition_is_refused_by_its_field(snapshot):
    said = []
    for wrong, field in REFUSED:
        with pytest.raises(RequestError) as refusal:
            own.check_definition(wrong)
        assert refusal.value.field == field
        said.append(str(refusal.value)[:160])
    assert "\n".join(said) == snapshot


def test_a_definition_may_reach_each_limit():
    longest = definition(title="x" * 100, summary="x" * 2000, acclimatisation="1000", checklist=["x" * 200])
    for sound in (
        longest,
        definition(acclimatisation="0"),
        with_input(name="r" * 60, role="r" * 60),
        with_condition(nominal="", tolerance=""),
    ):
        assert own.check_definition(sound) is None
