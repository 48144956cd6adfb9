"""DCCs that say in a name, a condition or a column of its own what others say beside the value."""

from decimal import Decimal

import pytest

from labcal.importers.dcc import Quantity, read_dcc
from labcal.onboarding.digital import understand
from tests.support.dcc_files import (
    AMPERE,
    CELSIUS,
    HERTZ,
    KELVIN,
    VOLT,
    certificate,
    column,
    condition,
    conditions,
    measurement,
    one_table,
    reals,
    result,
    statement,
)

NOMINAL = column("Nominal value", "100", ref="nominalValue")
VALUE = column("Value", "100.003", U="0.001", ref="measuredValue")
TEN_VOLTS = column("Nominal value", "10", VOLT, ref="nominalValue")
MEASURED_VOLTS = column("Measured value", "10.0002", VOLT, U="0.0001", ref="measuredValue")
ROOM = condition("Ambient", column("", "21", CELSIUS), ref="temperature")
K_IS_2 = statement("", "<declaration><content>The coverage factor is k = 2.</content></declaration>")


@pytest.fixture
def take(bare_standard):
    return lambda xml, **answers: understand(read_dcc(xml), bare_standard, **answers)


def held(understood, *names):
    assert understood.questions == []
    return [tuple(value.get(name, "") for name in names) for value in understood.values]


def asked(understood):
    return [refusal.field for _, refusal in understood.questions]


def relative_error(name="E", unit=r"\ppm"):
    return column(name, "30", unit, U="2", ref="measurementError")


def test_version_2_calls_a_conditions_status_its_state():
    before, after = (
        measurement(result(NOMINAL, VALUE), under=[condition("A", status=status)])
        for status in ("beforeAdjustment", "afterAdjustment")
    )
    xml = certificate(before, after).replace(b"status>", b"state>")
    assert [read.before_adjustment for read in read_dcc(xml).results] == [True, False]


@pytest.mark.parametrize(("other", "earlier"), [(NOMINAL, True), (column("Nominal", "10"), False)])
def test_a_point_that_was_measured_again_after_as_found_was_adjusted(other, earlier):
    xml = certificate(measurement(result(NOMINAL, VALUE, name="Before adjustment"), result(other, VALUE)))
    assert [read.before_adjustment for read in read_dcc(xml).results] == [earlier, False]


def test_a_point_that_is_left_without_a_current_value_is_named(take):
    tables = [result(NOMINAL, VALUE, name="As found"), result(TEN_VOLTS, MEASURED_VOLTS, name="As left")]
    [warning] = take(certificate(measurement(*tables))).warnings
    assert warning.endswith("so they have no current value: 100 Ω.")


@pytest.mark.parametrize(
    ("name", "under", "frequency"),
    [
        ("Resistance at 1 kHz", [], "1000"),
        ("Wechselstromwiderstand bei 1591,5 Hz", [], "1591.5"),
        ("Resistance at 1 kHz", [condition("Frequency", column("", "400", HERTZ))], "1000"),
        ("Resistance, 40 Hz to 1 kHz", [condition("Frequency", column("", "400", HERTZ))], "400"),
        ("DC resistance", [condition("Frequency", column("", "400", HERTZ))], ""),
        ("Gleichstromwiderstand", [condition("Frequenz", column("", "400", HERTZ))], ""),
        ("Resistance", [condition("Current reversal", column("", "0.1", HERTZ))], ""),
        ("Resistance", [condition("Angular frequency", column("", "1e4", r"\second\tothe{-1}"))], "1591.55"),
        ("Resistance", [condition("Kreisfrequenz", column("", "1e4", r"\radian\per\second"))], "1591.55"),
    ],
)
def test_the_frequency_is_that_of_the_test_signal(take, name, under, frequency):
    assert held(take(one_table(NOMINAL, VALUE, name=name, under=under)), "frequency") == [(frequency,)]


def test_a_frequency_in_a_column_comes_before_one_in_a_name(take):
    xml = one_table(NOMINAL, column("ω", "1e4", r"\second\tothe{-1}"), VALUE, name="Relative to 1 kHz")
    assert held(take(xml), "frequency") == [("1591.55",)]


@pytest.mark.parametrize(
    "xml",
    [
        one_table(TEN_VOLTS, MEASURED_VOLTS, name="Wechselspannung"),
        one_table(NOMINAL, VALUE).replace(b">Measurement<", b">AC resistance<"),
        one_table(NOMINAL, VALUE, name="Resistance, 40 Hz to 1 kHz"),
        one_table(NOMINAL, VALUE, name="Resistance at 1,592 Hz"),
    ],
)
def test_ac_without_a_frequency_is_never_taken_for_dc(take, xml):
    understood = take(xml)
    assert (asked(understood), understood.groups[0].lacks_frequency) == (["frequency"], True)


def test_a_column_of_points_with_another_length_is_pointed_out():
    xml = one_table(NOMINAL, column("f", "40 50 60", HERTZ), column("Value", "100.1 100.2", U="0.1"))
    assert read_dcc(xml).warnings == ["“f” is not read: it has 3 values for the 2 of “Results: Value”."]


@pytest.mark.parametrize(
    ("name", "under", "temperature"),
    [
        ("Resistance at 23 °C", [ROOM], "23"),
        ("Widerstand bei 22,5 °C", [ROOM], "22.5"),
        ("R", [ROOM, condition("Temperature of the reference standard", column("", "25", CELSIUS))], "21"),
        ("R", [ROOM, condition("Self-heating of the item", column("", "0.002", KELVIN))], "21"),
        ("R", [condition("Dew point", column("", "9", CELSIUS))], ""),
    ],
)
def test_the_temperature_is_the_one_that_the_value_holds_at(take, name, under, temperature):
    assert take(one_table(NOMINAL, VALUE, name=name, under=under)).temperature == temperature


@pytest.mark.parametrize(("bath", "expected"), [("20 25", ["20", "25"]), ("20 25 30", ["None", "None"])])
def test_the_room_does_not_stand_in_for_a_tables_own_temperatures(bath, expected):
    own = conditions(condition("Bath", column("", bath, CELSIUS)))
    xml = one_table(NOMINAL, column("Value", "100.001 100.002", U="0.001"), own, under=[ROOM])
    assert [str(read.temperature) for read in read_dcc(xml).results] == expected


def test_a_current_among_the_conditions_tells_results_apart(take):
    def at(amperes):
        stated = [
            condition("Test current", column("", amperes, AMPERE)),
            condition("Supply voltage", column("", "23" + amperes, VOLT)),
        ]
        return measurement(result(NOMINAL, VALUE), under=stated)

    assert held(take(certificate(at("1"), at("5"))), "variant") == [("1 A",), ("5 A",)]


@pytest.mark.parametrize(("ref", "variant"), [("", ""), ("referenceValue", "10 A")])
def test_microohms_per_ohm_are_no_part_of_a_current(take, ref, variant):
    xml = one_table(column("I", "10", AMPERE, ref=ref), relative_error(unit=r"\micro\ohm\per\ohm"))
    understood = take(xml, nominal=Quantity(Decimal(10), "mΩ"))
    assert held(understood, "nominal", "unit", "value", "variant") == [("10", "mΩ", "0.00030", variant)]
    assert held(take(xml, nominal=Quantity(Decimal(1), "V")), "unit") == [("µΩ/Ω",)]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([TEN_VOLTS, relative_error()], ("10", "V", "1000")),
        ([column("Calibration factor", "0.98", r"\one", U="0.01")], ("", "", "1000")),
        ([relative_error()], ("1000", "Hz", "")),
    ],
)
def test_a_nominal_frequency_is_the_level_only_of_its_own_error(take, columns, expected):
    hertz = column("Frequency", "1000", HERTZ, ref="nominalValue")
    understood = take(one_table(*columns[:-1], hertz, columns[-1]))
    assert held(understood, "nominal", "unit", "frequency") == [expected]


def test_what_a_bare_ppm_was_taken_of_is_said(take):
    [warning] = take(one_table(column("I", "10", AMPERE), relative_error())).warnings
    assert warning.endswith("at 10 A the true value is 9.99970 A.")


@pytest.mark.parametrize(
    "name", ["Error in ppm of range", "Abweichung bezogen auf den Endwert", "Error (FS)"]
)
def test_a_part_of_the_range_is_no_part_of_the_nominal_value(take, name):
    understood = take(one_table(column("Range", "100", VOLT), TEN_VOLTS, relative_error(name)))
    assert held(understood, "nominal", "value", "U") == [("10", "0.0030", "0.0002")]
    [(_, refusal)] = take(one_table(TEN_VOLTS, relative_error(name))).questions
    assert "states no range" in refusal.message


def of_item(item, *columns, **about):
    return one_table(*columns, **about).replace(b"Sample standard", item.encode())


@pytest.mark.parametrize(
    ("item", "name", "is_asked"),
    [
        ("Digital multimeter", "Results", True),
        ("Process calibrator", "DCV measure", True),
        ("Multimeter calibrator", "Results", False),
        ("Source meter", "DCV output", False),
    ],
)
def test_a_meters_measured_value_is_not_taken_for_the_true_one(take, item, name, is_asked):
    understood = take(of_item(item, TEN_VOLTS, MEASURED_VOLTS, name=name))
    assert asked(understood) == (["states"] if is_asked else [])


def test_a_meters_error_is_taken_and_its_measured_value_is_not(take):
    error = column("E", "0.0002", VOLT, U="0.0001", ref="measurementError")
    understood = take(of_item("Voltmeter", TEN_VOLTS, MEASURED_VOLTS, error))
    assert held(understood, "states", "value") == [("error", "0.0002")]
    answered = take(of_item("Voltmeter", TEN_VOLTS, MEASURED_VOLTS), states="indication")
    assert held(answered, "states", "value") == [("error", "0.0002")]


def with_relative(name, value, unit=r"\ohm", ref=""):
    inner = reals("2", r"\ppm").replace("si:realListXMLList", "relativeUncertaintyXmlList")
    return column(name, value, unit, ref=ref, inside=f"<relativeUncertainty>{inner}</relativeUncertainty>")


@pytest.mark.parametrize(
    ("columns", "U", "k"),
    [
        ([with_relative("Value", "100.5")], "0.000201", "2"),
        ([with_relative("E", "0.003", ref="measurementError")], "0.0002", "2"),
        ([with_relative("R", "0.003")], "0.0002", "2"),
        ([with_relative("E", "0.003", r"\percent", "measurementError")], "0.0002", "2"),
        ([with_relative("Value", "100"), column("Coverage factor", "2.3", r"\one")], "0.0002", "2.3"),
        ([column("Measured value", "100"), column("Uncertainty (k = 3)", "4", r"\milli\ohm")], "0.004", "3"),
        ([column("Messwert", "100"), column("Relative Messunsicherheit", "4", r"\ppm")], "0.0004", "2"),
        ([column("Measured value", "100"), column("Standard uncertainty", "0.1")], "0.1", "1"),
        ([column("Measured", "99"), column("Error", "-1"), column("Uncertainty", "0.1")], "0.1", "2"),
    ],
)
def test_an_uncertainty_beside_the_value_is_taken_with_the_files_coverage_factor(columns, U, k):
    dcc = read_dcc(one_table(NOMINAL, *columns, statements=[K_IS_2]))
    [read] = dcc.results
    assert (read.U, read.k, str(read.nominal)) == (Decimal(U), Decimal(k), "100 Ω")
    assert f"with k = {k}" in dcc.warnings[0]


@pytest.mark.parametrize(
    ("columns", "statements", "warning"),
    [
        ([with_relative("Value", "100")], [], "no coverage factor"),
        ([with_relative("Value", "100")], [K_IS_2, K_IS_2.replace("2", "3")], "no coverage factor"),
        ([with_relative("E", "0.1", ref="measurementError")], [K_IS_2], "no value that it is a part of"),
        (
            [column("Measured value", "100"), column("Uncertainty", "1", VOLT)],
            [K_IS_2],
            "no value that it is a part",
        ),
        ([column("Measured value", "100")], [K_IS_2], "“Further” has no value with an uncertainty"),
    ],
)
def test_a_result_without_a_usable_uncertainty_is_named(columns, statements, warning):
    tables = measurement(result(NOMINAL, VALUE), result(*columns, name="Further"))
    dcc = read_dcc(certificate(tables, statements=statements))
    assert (len(dcc.results), warning in dcc.warnings[0]) == (1, True)


def test_a_description_that_mentions_an_uncertainty_makes_no_column_of_them():
    described = "<description><content>Its uncertainty is on paper</content></description>"
    columns = (column("Measured value", "100.1"), column("Last year", "100", inside=described))
    assert read_dcc(one_table(*columns, statements=[K_IS_2])).results == []


@pytest.mark.parametrize(
    ("verdicts", "under", "failed"),
    [("pass fail", [], True), ("pass", [], False), ("fail", [condition("A", status="beforeRepair")], False)],
)
def test_a_point_that_failed_counts_where_no_statement_gives_a_verdict(verdicts, under, failed):
    about = f"<metaData><conformityXMLList>{verdicts}</conformityXMLList></metaData>"
    value = column("Value", "1 2", U="0.1", inside=f"<measurementMetaData>{about}</measurementMetaData>")
    assert read_dcc(one_table(value, under=under)).failed is failed


def test_a_second_certificate_in_the_file_is_pointed_out():
    single = one_table(NOMINAL, VALUE).partition(b"?>")[2]
    assert read_dcc(b"<batch>" + single * 2 + b"</batch>").warnings == [
        "The file holds 2 certificates, and only the first is read."
    ]


@pytest.mark.parametrize(
    ("heading", "stated", "kind", "basis"),
    [
        ("AC/DC multimeter", column("Deviation", "3", r"\ppm", U="1"), "error", "open"),
        ("AC/DC voltage", column("Deviation", "3", r"\ppm", U="1"), "error", "open"),
        ("AC/DC voltage transfer", column("Deviation", "3", r"\ppm", U="1"), "value", "wording"),
        ("AC/DC", column("R", "10.003", VOLT, U="0.001", ref="indicationValue"), "indication", "refType"),
    ],
)
def test_an_instrument_for_ac_and_dc_has_no_transfer_difference(heading, stated, kind, basis):
    [read] = read_dcc(one_table(TEN_VOLTS, stated, name=heading)).results
    assert (read.kind, read.basis) == (kind, basis)


@pytest.mark.parametrize(
    ("item", "ref", "is_asked"),
    [
        ("Calibrator", "", True),
        ("Calibrator", "measuredValue", True),
        ("Calibrator", "indicationValue", False),
        ("Voltmeter", "", True),
        ("Voltmeter", "measuredValue", False),
    ],
)
def test_a_reading_may_be_that_of_the_laboratorys_own_meter(take, item, ref, is_asked):
    understood = take(of_item(item, TEN_VOLTS, column("Reading", "10.003", VOLT, U="0.001", ref=ref)))
    assert asked(understood) == (["states"] if is_asked else [])


def test_a_resistance_thermometer_is_no_meter(take):
    assert held(take(of_item("Platinum resistance thermometer", NOMINAL, VALUE)), "states") == [("value",)]


@pytest.mark.parametrize("name", ["Resolution", "MPE", "Previous value", "Maximum", "Untere Grenze"])
def test_a_figure_beside_the_result_is_not_its_nominal_value(name):
    dcc = read_dcc(one_table(column("R", "100"), column(name, "0.01"), VALUE))
    assert (str(dcc.results[0].nominal), dcc.warnings) == ("100 Ω", [])


def test_a_choice_between_columns_for_the_nominal_value_is_pointed_out():
    columns = (column("A", "99"), column("B", "100"), VALUE)
    assert read_dcc(one_table(*columns)).warnings == [
        "“B” is taken for the nominal value of “Results: Value”, though it could be “A”."
    ]
    assert read_dcc(one_table(NOMINAL, *columns)).warnings == []


def test_an_error_without_its_point_does_not_hold_at_every_level():
    dcc = read_dcc(one_table(column("Nominal", "10 NaN"), column("Error", "0.1 0.2", U="0.01")))
    assert [str(read.nominal) for read in dcc.results] == ["10 Ω"]
    assert "NaN" in dcc.warnings[0]


def test_a_relative_result_that_corrects_nothing_is_pointed_out(take):
    [warning] = take(one_table(NOMINAL, column("(R-Rn)/Rn", "30", r"\micro\ohm\per\ohm", U="1"))).warnings
    assert warning.endswith("stays in µΩ/Ω, as a pure number, so it corrects no value in Ω.")
