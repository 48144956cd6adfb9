"""Characteristics of two frequency bands that share an edge: the tighter specification holds there."""

import pytest
from pytest import approx

from tests.support.records import at, figure, figures, standard

# At 5 V on the 10 V range with counts of 1 mV, each of these adds 4 mV to a limit.
TERMS = {"spec_of_reading": "0.0008", "spec_of_range": "0.0004", "spec_digits": "4", "spec_floor": "0.004"}


def limit_at_the_edge(lower, upper, level="5 V", **details):
    zeros = dict.fromkeys(TERMS, 0)
    characteristics = (
        *figures("V", resolution="0.001"),
        *figures("V", "10 V", (45, 1000), **zeros | lower),
        *figures("V", "10 V", (1000, 5000), **zeros | upper),
    )
    point = at(level, hertz=1000, **details)
    return figure("specification", standard(characteristics=characteristics), point).value.spread


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize(("fixed", "expected"), [("0.0049", 0.0049), ("0.0051", 0.005)])
def test_each_term_counts_in_the_comparison(term, fixed, expected):
    other = "spec_digits" if term == "spec_floor" else "spec_floor"
    with_term = {term: TERMS[term], other: "1" if other == "spec_digits" else "0.001"}
    assert limit_at_the_edge(with_term, {"spec_floor": fixed}) == approx(expected)
    assert limit_at_the_edge({"spec_floor": fixed}, with_term) == approx(expected)


def test_the_comparison_takes_the_size_of_the_level_and_the_range_that_is_named():
    fixed = {"spec_floor": "0.003"}
    assert limit_at_the_edge({"spec_of_reading": "0.0008"}, fixed, "-5 V") == approx(0.003)
    assert limit_at_the_edge({"spec_of_range": "0.0004"}, fixed, range="6 V") == approx(0.0024)
