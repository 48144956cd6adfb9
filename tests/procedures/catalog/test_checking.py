"""A field's value in a request may come in any unit of its kind."""

import pytest

from procedures.catalog import PROCEDURES
from procedures.catalog.checking import check_data

[METER, _] = PROCEDURES["direct-comparison"].measurements


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"value": 2, "u": 3}, {"value": 0.002, "u": 0.003}),
        ({"value": 2, "U": 3, "k": 2, "dof": 5}, {"value": 0.002, "U": 0.003, "k": 2, "dof": 5}),
        ({"mean": 2, "s": 3, "n": 4}, {"mean": 0.002, "s": 0.003, "n": 4}),
    ],
)
def test_values_and_uncertainties_are_converted_and_counts_are_not(given, expected):
    data = {"nominal": 1, "indication": 1, "resolution": 0, "correction": given | {"unit": "mV"}}
    assert check_data(METER, data, "V")["correction"] == expected
