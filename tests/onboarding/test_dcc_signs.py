"""Whose reading a DCC states, and so which true value follows, is never decided by a guess."""

from decimal import Decimal

import pytest

from labcal.equipment.models import CertifiedValue
from labcal.equipment.value_table import true_value
from labcal.importers.dcc import Quantity, phrases, read_dcc
from labcal.onboarding.digital import understand
from tests.support.dcc_files import VOLT, column, item, one_table

NOMINAL = column("Nominal value", "100", ref="nominalValue")
READING = column("Reading", "100.003")
DEVIATION = column("Deviation", "0.003", U="0.001")
HUNDRED_OHMS = Quantity(Decimal(100), "Ω")


@pytest.fixture
def take(bare_standard):
    def understood(item_name, *columns, heading="Results", **answers):
        xml = one_table(*columns, name=heading, items=[item("C-1", name=item_name)])
        return understand(read_dcc(xml), bare_standard, **answers)

    return understood


def outcome(understood):
    """The fields that are asked for, or else each nominal value with the true value there."""
    if understood.questions:
        return [refusal.field for _, refusal in understood.questions]
    values = [CertifiedValue(**row) for row in understood.values]
    return [f"{value.nominal}: {true_value(value, value.value)}" for value in values]


@pytest.mark.parametrize(
    ("name", "direction"),
    [
        ("Digital multimeter", "measure"),
        ("Precision LCR meter", "measure"),
        ("Insulation tester", "measure"),
        ("Resistance bridge", "measure"),
        ("Multímetro digital", "measure"),
        ("Multimeter calibrator", "source"),
        ("Standard resistor", "source"),
        ("Normalwiderstand", "source"),
        ("Potentiometer", ""),
        ("3458A", ""),
    ],
)
def test_an_items_name_may_tell_whether_it_measures(name, direction):
    assert phrases.direction_of_item(name) == direction


@pytest.mark.parametrize(
    ("item_name", "columns", "in_the_api"),
    [
        ("Resistor", [NOMINAL, column("Correction", "0.003", U="0.001")], "100: 100.003"),
        ("Resistor", [NOMINAL, column("Error of setting", "0.003", U="0.001")], "100: 99.997"),
        ("Resistor", [NOMINAL, READING, column("Correction", "0.003", U="0.001")], "100: 100.003"),
        ("Ohmmeter", [NOMINAL, READING, DEVIATION], "100: 99.997"),
        ("Ohmmeter", [NOMINAL, column("Reading", "100.003", U="0.001")], "states"),
        ("Resistor", [NOMINAL, READING, DEVIATION], "states"),
        ("Calibrator", [column("Applied", "100"), READING, DEVIATION], "states"),
        ("Calibrator", [column("Applied", "100"), column("Reading", "100.003", U="0.001")], "states"),
        ("Resistor", [NOMINAL, READING, column("E", "0.003", U="0.001", ref="measurementError")], "states"),
        ("Resistor", [NOMINAL, column("Value after correction", "100.003", U="0.001")], "states"),
    ],
)
def test_the_page_asks_and_the_api_trusts_only_wording_with_one_sign(take, item_name, columns, in_the_api):
    assert outcome(take(item_name, *columns)) == ["states"]
    assert outcome(take(item_name, *columns, trusts_wording=True)) == [in_the_api]


def test_a_resistors_reading_is_not_an_indication_although_its_deviation_would_fit(take):
    understood = take("Standard resistor", NOMINAL, READING, DEVIATION, heading="Deviation from nominal")
    assert (understood.groups[0].likeliest, outcome(understood)) == ("correction", ["states"])


def test_a_correction_beside_the_true_value_needs_no_answer(take):
    columns = (column("Correction", "0.003", U="0.001"), column("Value", "100.003", U="0.001"))
    assert outcome(take("Resistor", NOMINAL, *columns)) == ["100: 100.003"]


def test_a_value_that_is_named_like_a_correction_is_offered_as_a_value(take):
    [group] = take("Resistor", NOMINAL, column("Value after correction", "100.003", U="0.001")).groups
    assert group.suggestion == ""
    assert group.possibilities[0].endswith("the true value is 100.003 Ω.")


def test_the_true_value_is_shown_in_the_nominal_values_unit(take):
    correction = column("Correction", "30", r"\micro\volt", U="8")
    [group] = take("Calibrator", column("Nominal", "10", VOLT), correction).groups
    assert group.consequence("correction") == "at 10 V the true value is 10.000030 V"


@pytest.mark.parametrize(
    ("item_name", "applied", "shown", "expected"),
    [
        ("Ohmmeter", ("Reference value", "referenceValue"), ("Measured", "measuredValue"), "100: 99.998"),
        ("Ohmmeter", ("Reference value", "referenceValue"), ("Reading", ""), "100: 99.998"),
        ("Ohmmeter", ("True value", ""), ("Reading", ""), "100: 99.998"),
        ("Calibrator", ("Reference value", "referenceValue"), ("Reading", ""), "100: 100.001"),
        ("Calibrator", ("Reference value", "referenceValue"), ("Shown", "indicationValue"), "100: 99.998"),
    ],
)
def test_what_was_applied_to_a_meter_is_compared_with_what_it_showed(
    take, item_name, applied, shown, expected
):
    reference = column(applied[0], "100.001", U="0.001", ref=applied[1])
    reading = column(shown[0], "100.003", ref=shown[1])
    assert outcome(take(item_name, NOMINAL, reference, reading)) == [expected]


def test_a_reading_is_compared_with_the_true_value_and_not_with_the_nominal_one(take):
    columns = (NOMINAL, column("Standard value", "100.001"), column("Reading", "100.003", U="0.001"))
    assert outcome(take("Ohmmeter", *columns, states="indication")) == ["100: 99.998"]


@pytest.mark.parametrize(
    ("item_name", "ref", "expected"),
    [
        ("Ohmmeter", "", "states"),
        ("Item", "indicationValue", "100: 99.997"),
        ("Resistor", "", "100: 100.003"),
    ],
)
def test_a_nominal_value_that_a_person_gives_does_not_make_a_reading_true(take, item_name, ref, expected):
    reading = column("Reading", "100.003", U="0.001", ref=ref)
    assert outcome(take(item_name, reading)) == ["nominal"]
    assert outcome(take(item_name, reading, nominal=HUNDRED_OHMS)) == [expected]


@pytest.mark.parametrize(("name", "expected"), [("Indicated value", "100: 100.003"), ("Reading", "nominal")])
def test_a_decade_boxs_indicated_value_is_its_nominal_one(take, name, expected):
    measured = column("Measured value", "100.003", U="0.001")
    assert outcome(take("Decade box", column(name, "100"), measured)) == [expected]


def test_a_previous_value_beside_the_result_is_left_out(take):
    previous = column("Previous value", "100.001", U="0.001")
    understood = take("Resistor", NOMINAL, column("Value", "100.003", U="0.001"), previous)
    assert outcome(understood) == ["100: 100.003"]
    assert understood.warnings[0].startswith("“Results: Previous value” is left out.")
    assert outcome(take("Resistor", NOMINAL, column("Maximum", "100.001", U="0.001"))) == ["100: 100.001"]


@pytest.mark.parametrize(("name", "is_pure"), [("Deviation", False), ("AC-DC difference", True)])
def test_a_relative_deviation_is_no_pure_number_that_could_be_given_a_name(take, name, is_pure):
    [group] = take("Resistor", NOMINAL, column(name, "30", r"\ppm", U="1")).groups
    assert group.is_a_pure_number is is_pure
