"""The procedures' pages in the manual, against what the product declares and computes."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

from procedures.catalog import PROCEDURES, losses
from procedures.gum import OutputsResult
from procedures.requests import evaluate_request

FOLDER = Path(__file__).parents[2] / "docs" / "procedures"
PLAIN_NUMBERS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")


def page_of(key):
    return (FOLDER / f"{key}.md").read_text(encoding="utf-8")


def number_in(cell):
    """From text such as “**−1.15·10⁻⁷ V**”."""
    return float(cell.strip("*").split()[0].replace("·10", "e").translate(PLAIN_NUMBERS))


def worked_budget(request_file):
    """The rows of the table that follows the link to this request, and the statement under it."""
    link = f"]({request_file.name})"
    [page] = [page for page in map(page_of, PROCEDURES) if link in page]
    table, statement = re.search(
        r"(\| Input .*?)\n\nThe result is \*\*(.*?)\*\*", page.partition(link)[2], re.S
    ).groups()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines()[2:]]
    return rows, statement


@pytest.mark.parametrize("request_file", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_worked_budget_is_what_its_request_gives(request_file):
    result = evaluate_request(json.loads(request_file.read_text(encoding="utf-8")))
    if isinstance(result, OutputsResult):
        result = next(iter(result.outputs.values()))
    [*rows, total], statement = worked_budget(request_file)
    assert statement == result.statement
    assert number_in(total[-1]) == approx(result.u, rel=5e-3)

    computed = {row.label: row for row in result.rows}
    assert {row.label for row in result.rows if row.u} <= {label for label, *_ in rows}
    for label, value, u, distribution, sensitivity, contribution in rows:
        row = computed[label]
        assert number_in(value) == approx(row.value, rel=1e-6, abs=row.u / 20), label
        assert value.partition(" ")[2] == row.unit, label
        assert distribution == ("Type A" if row.kind == "A" else row.distribution), label
        if row.kind != "exact":
            printed = [number_in(cell) for cell in (u, sensitivity, contribution)]
            assert printed == approx([row.u, row.sensitivity, row.contribution], rel=5e-3, abs=1e-15), label


@pytest.mark.parametrize("key", PROCEDURES)
def test_a_page_has_a_diagram_and_names_every_field(key):
    page = page_of(key)
    assert f"]({key}.svg)" in page
    if "direct-comparison.md#the-items-tolerance" in page:
        page += page_of("direct-comparison").partition("### The item's tolerance")[2]
    for measurement in PROCEDURES[key].measurements:
        for field in measurement.fields:
            name = field.name
            for loss in losses.RESULTS:  # the page lists these by their endings
                name = name.removeprefix(loss)
            assert f"`{name}`" in page


@pytest.mark.parametrize("key", PROCEDURES)
def test_a_page_cites_its_paper_or_says_that_there_is_none(key):
    expected = "## The paper" if PROCEDURES[key].source else "follows no paper"
    assert expected in page_of(key)
