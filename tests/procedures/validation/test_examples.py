from dataclasses import replace

import pytest

from procedures.validation import EXAMPLES, Figure, run


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_published_example_is_reproduced(example):
    outcome = run(example)
    assert outcome.passed, (outcome.refusal, [c for c in outcome.comparisons if not c.passed])
    assert all(figure.reason for figure in example.figures if figure.expected)


def test_a_wrong_last_digit_or_a_refusal_fails():
    assert not run(replace(EXAMPLES[0], figures=(Figure("value", "50000839"),))).passed
    assert not run(replace(EXAMPLES[0], request={})).passed
