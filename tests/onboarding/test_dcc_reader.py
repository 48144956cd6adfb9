"""What the DCC reader makes of other laboratories' files, before the register has any part in it."""

import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from labcal.importers.dcc import read_dcc
from labcal.importers.dcc.dsi import unit_symbol
from labcal.parsing.errors import FileError
from tests.support.dcc_files import (
    AMPERE,
    CELSIUS,
    HERTZ,
    KELVIN,
    OHM,
    VOLT,
    certificate,
    column,
    condition,
    conditions,
    item,
    measurement,
    one_table,
    reals,
    result,
    statement,
    table,
    words,
)

NOMINAL = column("Nominal value", "100", ref="nominalValue")
APPLIED = column("Reference value", "100.001", ref="referenceValue")
SHOWN = column("Reading", "100.003", ref="indicationValue")
VALUE = column("Value", "100.003", U="0.001")


def results_of(*columns, **about):
    return read_dcc(one_table(*columns, **about)).results


def uncertain(name, value="0.003", ref="", unit=OHM):
    return column(name, value, unit, U="0.001", ref=ref)


@pytest.mark.parametrize(
    ("name", "ref_type", "kind", "basis"),
    [
        ("Result", "measuredValue", "value", "refType"),
        ("Result", "measurementError", "error", "refType"),
        ("Abweichung", "measurementError", "error", "refType"),
        ("Result", "correction", "correction", "refType"),
        ("Error", "measurementError_correction", "correction", "refType"),
        ("Result", "indicationValue", "indication", "refType"),
        ("Displayed value", "measuredValue", "indication", "refType"),
        ("Deviation from nominal", "measurementError", "correction", "open"),
        ("Deviation", "measuredValue", "error", "open"),
        ("V.m.", "", "value", "wording"),
        ("Correction", "", "correction", "wording"),
        ("Korrektion", "", "correction", "wording"),
        ("Correction factor", "", "value", "wording"),
        ("Error of indication", "", "error", "wording"),
        ("Error of setting", "", "error", "wording"),
        ("Deviation from nominal", "", "correction", "open"),
        ("Abweichung vom Nennwert", "", "correction", "open"),
        ("Deviation", "", "error", "open"),
        ("Error", "", "error", "open"),
        ("ΔR", "", "error", "open"),
        ("tan δ", "", "value", "wording"),
    ],
)
def test_what_a_result_states_goes_by_its_ref_type_and_then_its_name(name, ref_type, kind, basis):
    [read] = results_of(NOMINAL, uncertain(name, ref=ref_type))
    assert (read.kind, read.basis, str(read.nominal)) == (kind, basis, "100 Ω")


@pytest.mark.parametrize(
    ("heading", "name", "unit", "kind", "basis"),
    [
        ("Deviation from the nominal value", "Value", OHM, "correction", "open"),
        ("Errors", "Measured value", OHM, "value", "wording"),
        ("AC-DC difference", "δ", r"\micro\volt\volt\tothe{-1}", "value", "wording"),
    ],
)
def test_a_tables_heading_counts_for_a_column_that_says_nothing(heading, name, unit, kind, basis):
    [read] = results_of(NOMINAL, uncertain(name, unit=unit), name=heading)
    assert (read.kind, read.basis) == (kind, basis)


def test_a_correction_in_a_description_gives_no_sign():
    described = "<description><content>After the correction for the leads</content></description>"
    [read] = results_of(NOMINAL, column("R", "0.003", U="0.001", inside=described))
    assert read.basis == "open"


@pytest.mark.parametrize(
    ("beside", "difference", "kind", "basis"),
    [
        # A meter: what it showed, against what was applied.
        ([APPLIED, column("Reading", "100.004")], ("Deviation", "0.003"), "error", "columns"),
        ([APPLIED, column("Reading", "100.004")], ("Deviation", "-0.003"), "correction", "columns"),
        ([APPLIED, column("Reading", "100.004")], ("Deviation", "0.007"), "error", "open"),
        ([APPLIED, column("Reading", "100.001")], ("Deviation", "0.000"), "error", "open"),
        ([APPLIED, column("Reading", "100.004")], ("E", "0.003", "measurementError"), "error", "refType"),
        ([APPLIED, column("Reading", "100.004")], ("E", "-0.003", "measurementError"), "correction", "open"),
        ([APPLIED, column("Reading", "100.004")], ("Correction", "0.003"), "error", "open"),
        ([APPLIED, column("Reading", "100.004")], ("Correction", "-0.003"), "correction", "columns"),
        ([NOMINAL, SHOWN], ("Deviation", "30", "", r"\ppm"), "error", "columns"),
        # Without refTypes, the reading may be that of the laboratory's meter.
        ([NOMINAL, column("Reading", "100.003")], ("Deviation", "30", "", r"\ppm"), "error", "open"),
        (
            [column("Applied", "100"), column("Reading", "100.003")],
            ("Deviation", "0.003"),
            "error",
            "wording",
        ),
        (
            [column("Applied", "100"), column("Reading", "100.003")],
            ("Deviation", "-0.003"),
            "correction",
            "open",
        ),
        # A source: what it gave, against its setting.
        ([NOMINAL, APPLIED], ("Deviation", "0.0010"), "correction", "columns"),
        ([NOMINAL, column("Applied", "100.003")], ("Deviation", "0.003"), "correction", "open"),
        (
            [NOMINAL, column("Applied", "100.003", ref="referenceValue")],
            ("Deviation", "-3", "", r"\milli\ohm"),
            "error",
            "columns",
        ),
        # A resistor's measured value is true, and a meter's is its indication.
        ([NOMINAL, column("Measured", "100.003")], ("E", "0.003", "measurementError"), "correction", "open"),
        ([NOMINAL, column("Measured", "100.003")], ("E", "-0.003", "measurementError"), "error", "refType"),
        ([NOMINAL, column("Measured", "100.003")], ("Deviation", "0.003"), "correction", "open"),
        ([APPLIED, column("Measured", "100.004")], ("E", "0.003", "measurementError"), "error", "refType"),
    ],
)
def test_the_columns_beside_a_difference_show_or_question_its_sign(beside, difference, kind, basis):
    [read] = results_of(*beside, uncertain(*difference))
    assert (read.kind, read.basis) == (kind, basis)


def test_a_measured_value_beside_a_reference_value_may_be_an_indication():
    [read] = results_of(APPLIED, uncertain("Result", "100.004", "measuredValue"))
    assert (read.kind, read.basis, str(read.reference)) == ("indication", "open", "100.001 Ω")


def test_a_reference_value_is_the_result_only_where_nothing_else_has_an_uncertainty():
    applied, shown = uncertain("Applied", "100.001", "referenceValue"), column("Reading", "100.004")
    [alone] = results_of(applied, shown)
    assert (alone.kind, str(alone.nominal), alone.part) == ("value", "100.004 Ω", "")
    first, error = results_of(applied, shown, uncertain("E", ref="measurementError"))
    assert (first.part, error.part, str(error.nominal)) == ("point", "", "100.001 Ω")


@pytest.mark.parametrize(
    ("written", "symbol"),
    [
        (r"\ohm", "Ω"),
        ("|Ohm", "Ω"),
        ("\u2126", "Ω"),
        (r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}", "Ω"),
        (r"\gram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}", "mΩ"),
        (r"\kilogram\metre\tothe{2}\per\second\tothe{3}\ampere", "V"),
        (r"\second\tothe{4}\ampere\tothe{2}\metre\tothe{-2}\kilogram\tothe{-1}", "F"),
        (r"\second\tothe{-1}", "Hz"),
        (r"\milli\second\tothe{-1}", "kHz"),
        (r"\one\per\second", "Hz"),
        ("s⁻¹", "Hz"),
        (r"\minute\tothe{-1}", "1/min"),
        (r"\micro\ohm\ohm\tothe{-1}", "µΩ/Ω"),
        (r"\metre\second\tothe{-1}", "m/s"),
        (r"\milli\ampere", "mA"),
        (r"\degreeCelsius", "°C"),
        (r"\one", ""),
        (r"\furlong", r"\furlong"),
    ],
)
def test_a_unit_is_given_by_its_name(written, symbol):
    assert unit_symbol(written) == symbol


@pytest.mark.parametrize(
    ("beside", "under", "frequency"),
    [
        ([column("f", "1000", HERTZ)], [], "1000 Hz"),
        ([column("f", "1000", r"\second\tothe{-1}")], [], "1000 Hz"),
        ([column("Frequency", "1", r"\kilo\hertz", ref="referenceValue")], [], "1 kHz"),
        ([column("Frequency", "1", r"\kilo\hertz", ref="nominalValue")], [], "1 kHz"),
        ([column("Frequency", "1000", HERTZ, U="0.1")], [], "1000 Hz"),
        ([], [condition("Test frequency", column("", "400", r"\second\tothe{-1}"))], "400 Hz"),
        ([column("f", "1000", HERTZ)], [condition("Test frequency", column("", "400", HERTZ))], "1000 Hz"),
        ([], [condition("Mains frequency", column("", "50", HERTZ))], "None"),
    ],
)
def test_the_frequency_is_found(beside, under, frequency):
    read = results_of(NOMINAL, *beside, VALUE, under=under)[-1]
    assert (str(read.frequency), str(read.nominal)) == (frequency, "100 Ω")


def ambient(*temperatures):
    return condition("Ambient", *(column(*temperature) for temperature in temperatures), ref="temperature")


@pytest.mark.parametrize(
    ("beside", "under", "temperature"),
    [
        ([], [ambient(("", "296.15", KELVIN))], "23.00"),
        ([], [ambient(("min", "22", CELSIUS), ("max", "24", CELSIUS))], "None"),
        ([], [ambient(("min", "22", CELSIUS), ("mean", "23", CELSIUS), ("max", "24", CELSIUS))], "23"),
        ([], [ambient(("", "23", CELSIUS)), condition("Oil bath", column("", "25", CELSIUS))], "25"),
        ([], [ambient(("Stability", "0.01", KELVIN))], "None"),
        ([], [condition("Temperature stability", column("", "0.01", KELVIN))], "None"),
        ([column("T", "293.15", KELVIN, ref="referenceValue")], [ambient(("", "23", CELSIUS))], "20.00"),
        ([column("Temperature", "20", CELSIUS, U="0.01")], [], "20"),
    ],
)
def test_the_temperature_is_the_items_own_where_that_is_stated(beside, under, temperature):
    read = results_of(*beside, VALUE, under=under)[-1]
    assert (str(read.temperature), read.nominal) == (temperature, None)


def test_a_faulty_condition_does_not_keep_the_results_from_being_read():
    dcc = read_dcc(one_table(VALUE, under=[condition("Room", column("", "warm", CELSIUS))]))
    assert len(dcc.results) == 1
    assert "The condition “Room” is not read. “warm”" in dcc.warnings[0]


def test_a_point_of_another_quantity_is_a_setting():
    current = column("Current", "10 50", AMPERE, ref="referenceValue")
    read = results_of(
        current, column("Voltage", "1", VOLT), column("R", "1.01 1.02", r"\milli\ohm", U="0.001")
    )
    assert [[(str(at.quantity), at.is_the_point) for at in row.settings] for row in read] == [
        [("10 A", True), ("1 V", False)],
        [("50 A", True), ("1 V", False)],
    ]
    assert read[0].nominal is None


@pytest.mark.parametrize(
    ("name", "unit", "meaning"),
    [
        ("DC voltage, output", VOLT, ("DC voltage", "", "source")),
        ("ACV measure", VOLT, ("AC voltage", "", "measure")),
        ("Voltage measurement", VOLT, ("", "", "")),
        ("Resistance at a DC voltage, 4-wire", OHM, ("Resistance", "4-wire", "")),
        ("Two-terminal resistance", OHM, ("Resistance", "2-wire", "")),
        ("Widerstand, Vierleiter", OHM, ("", "4-wire", "")),
        ("Load of 2 W", OHM, ("", "", "")),
        ("2-wire and 4-wire", OHM, ("", "", "")),
    ],
)
def test_function_wiring_and_direction_are_taken_from_the_names(name, unit, meaning):
    [read] = results_of(uncertain("Value", "1", unit=unit), name=name)
    assert (read.function, read.variant, read.direction) == meaning


def test_the_wiring_may_stand_in_a_table_a_column_or_a_condition():
    tables = (table(VALUE, name="2W"), table(VALUE, name="4W"))
    assert [read.variant for read in results_of(*tables, name="2-wire and 4-wire")] == ["2-wire", "4-wire"]
    both = column("Value", "100.03 100.00", U="0.01")
    assert [read.variant for read in results_of(words("Mode", "2W 4W"), both)] == ["2-wire", "4-wire"]
    under = [condition("Connection", "<text><content>Four-terminal</content></text>")]
    assert results_of(VALUE, under=under)[0].variant == "4-wire"


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        (column("Degrees of freedom", "12 INF", r"\one"), [12, Decimal("Infinity")]),
        (words("ν eff", "8,5 ∞"), [Decimal("8.5"), Decimal("Infinity")]),
        (column("Freiheitsgrade", "7", r"\one"), [7, 7]),
        (words("dof", "0 many"), [None, None]),
    ],
)
def test_degrees_of_freedom_are_kept(stated, expected):
    dcc = read_dcc(one_table(stated, column("Value", "1 2", U="0.1")))
    assert [read.dof for read in dcc.results] == expected
    assert bool(dcc.warnings) == (None in expected)


def status(stated):
    return condition("Adjustment", "<text><content>Gain</content></text>", status=stated)


def stages(*measurements):
    return [
        (str(read.value), read.before_adjustment) for read in read_dcc(certificate(*measurements)).results
    ]


def error(value, name="Results", inside=""):
    return result(NOMINAL, column("E", value, U="0.1", ref="measurementError", inside=inside), name=name)


@pytest.mark.parametrize(
    ("measurements", "expected"),
    [
        (
            [
                measurement(error("5"), under=[status("beforeRepair")]),
                measurement(error("1"), under=[status("afterRepair")]),
            ],
            [("5", True), ("1", False)],
        ),
        (
            [measurement(error("5", inside=conditions(status("beforeAdjustment"))), error("1"))],
            [("5", True), ("1", False)],
        ),
        ([measurement(error("5", "As found"), error("1", "As left"))], [("5", True), ("1", False)]),
        ([measurement(error("1", "Nach Justage"), error("5", "Vor Justage"))], [("1", False), ("5", True)]),
        ([measurement(error("5", "As found"))], [("5", False)]),
        ([measurement(error("5", "As found and as left"))], [("5", False)]),
    ],
)
def test_results_from_before_an_adjustment_are_marked(measurements, expected):
    assert stages(*measurements) == expected


def test_results_inside_a_condition_are_the_earlier_ones_and_the_others_are_current():
    earlier = table(NOMINAL, column("E", "5", U="0.1", ref="measurementError"))
    under = [condition("Adjustment", earlier, status="beforeAdjustment")]
    assert stages(measurement(error("1"), under=under)) == [("5", True), ("1", False)]


@pytest.mark.parametrize("order", [1, -1])
def test_each_of_several_points_in_one_table_keeps_its_own_nominal_value(order):
    points = [
        [column("Nominal", nominal), column("f", hertz, HERTZ), uncertain("E", error, "measurementError")][
            ::order
        ]
        for nominal, hertz, error in (("10", "40", "0.1"), ("100", "50", "0.2"), ("1000", "60", "0.3"))
    ]
    read = results_of(*(part for point in points for part in point))
    assert [f"{row.nominal} {row.frequency} {row.value}" for row in read] == [
        "10 Ω 40 Hz 0.1",
        "100 Ω 50 Hz 0.2",
        "1000 Ω 60 Hz 0.3",
    ]


def test_a_hybrid_gives_the_point_in_the_results_unit():
    both = f"<si:hybrid>{reals('293.15', KELVIN)}{reals('20', CELSIUS)}</si:hybrid>"
    applied = f'<quantity refType="basic_referenceValue">{both}</quantity>'
    points = [
        results_of(applied, uncertain("E", "0.1", "measurementError", unit))[0] for unit in (KELVIN, CELSIUS)
    ]
    assert [str(read.nominal) for read in points] == ["293.15 K", "20 °C"]


def test_the_head_of_a_certificate():
    nominal = column("Nominal value", "100").replace("quantity>", "itemQuantity>")
    replaced = "<replacedUniqueIdentifier>S-6</replacedUniqueIdentifier>"
    dcc = read_dcc(
        one_table(
            VALUE,
            items=[item("R-1", f"<itemQuantities>{nominal}</itemQuantities>")],
            core=f"<reportAmendedSubstituted>{replaced}</reportAmendedSubstituted>",
            statements=[
                statement("basic_recalibration", "<date>2025-01-10</date>"),
                statement("basic_conformity", "<conformity>pass</conformity>"),
            ],
        )
    )
    assert (dcc.serial, str(dcc.nominal), str(dcc.due_on), dcc.replaces) == (
        "R-1",
        "100 Ω",
        "2025-01-10",
        "S-6",
    )
    assert (dcc.traceable, dcc.failed, dcc.simulated, dcc.warnings) == (True, False, False, [])


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (column("Value", "1,072", U="0.1"), "“1,072” near line"),
        (column("Value", "1 2 3", U="0.1 0.2"), "another number of"),
        (column("Value", "1", U="-0.1"), "negative uncertainty"),
        (column("Value", "1", unit="", U="0.1"), "has no unit"),
    ],
)
def test_a_faulty_result_is_refused(wrong, message):
    with pytest.raises(FileError, match=message):
        results_of(wrong)


def test_the_command_prints_strict_json_and_marks_what_is_open(tmp_path, capsys):
    file = tmp_path / "a.xml"
    beside = (NOMINAL, column("Current", "1", AMPERE), words("dof", "inf"))
    file.write_bytes(one_table(*beside, uncertain("Deviation from nominal")))
    call_command("read_dcc", str(file), "--json")
    [read] = json.loads(capsys.readouterr().out)["results"]
    assert (read["kind"], read["basis"], read["dof"]) == ("correction", "open", None)
    assert read["settings"] == [{"name": "Current", "value": 1, "unit": "A"}]
    call_command("read_dcc", str(file))
    assert "Deviation from nominal, correction?, nominal 100 Ω, at 1 A" in capsys.readouterr().out


def test_a_file_in_shift_jis_keeps_the_backslashes_of_its_units():
    xml = one_table(NOMINAL, VALUE, name="抵抗").decode().replace("utf-8", "Shift_JIS")
    [read] = read_dcc(xml.encode("cp932")).results
    assert (read.name, read.unit) == ("抵抗: Value", "Ω")
