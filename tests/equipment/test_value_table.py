from labcal.equipment.models import CertifiedValue
from labcal.equipment.value_table import value_table


def shown(**fields):
    [row] = value_table([CertifiedValue(unit="µV", U="8", k="2", **fields)])
    return {cell.heading: cell.text for cell in row}


def test_a_correction_in_a_small_unit_has_its_level_in_a_fitting_one(db):
    row = shown(states="correction", range="33000000", nominal="9999", value="12")
    assert (row["Range"], row["Nominal"], row["Result"]) == ("33 V", "9999 µV", "(12 ± 8) µV")


def test_a_true_value_keeps_the_unit_of_its_nominal_value(db):
    assert shown(states="value", nominal="10000", value="10012")["Nominal"] == "10000 µV"


def test_a_value_before_adjustment_says_so_first(db):
    row = shown(states="correction", nominal="1", value="12", before_adjustment=True)
    assert next(iter(row.values())) == "Before adjustment: not current"
