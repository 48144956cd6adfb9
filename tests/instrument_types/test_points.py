"""Test points and further terms against a specification, and the points that one suggests."""

from decimal import Decimal
from importlib.resources import files

import pytest

from labcal.importers import data_sheets
from labcal.instrument_types.starters import STARTERS
from procedures.references.accuracy import Accuracy, Confidence
from procedures.references.data_sheet import FurtherTerm, TypePoint
from procedures.references.functions import Function
from procedures.references.proposal import propose_points
from tests.instrument_types.tables import (
    AC,
    OHMS,
    POINT,
    ROW,
    TERM,
    changed,
    figures,
    grid,
    places,
    quantity,
    row,
)

SHUNT = row(Function="Resistance", Direction="source", Range="10 mΩ", Accuracy="1 %")
SHEET = figures(
    ROW, row(Range="1 V"), AC, OHMS, SHUNT, row(Function="Conductance", Range="1 S", Accuracy="1 %")
)


def points(*rows, sheet=SHEET):
    return data_sheets.check_test_points(grid(*rows), sheet)


def point(**changes):
    return changed(POINT, **changes)


def test_a_point_keeps_its_units_and_takes_its_rows_direction():
    shunt = {"Function": "Ohms", "Nominal": "0,01 Ω", "Test level": "10 A", "Instruction": "Wait 5 min."}
    wires = {"Function": "Resistance", "Variant": "4 Wire", "Range": "1000 Ω", "Nominal": "0.5 kΩ"}
    alternating = point(Function="ACV", Frequency="1 kHz")
    check = {"Function": "check", "Instruction": "It beeps."}
    first, second, third, fourth = data_sheets.type_points(points(shunt, wires, alternating, check).stored)
    assert (first.at.direction, str(first.at.range), str(first.at.level)) == ("source", "10 mΩ", "0.01 Ω")
    assert (first.test_level, first.instruction, first.at.frequency) == (
        quantity("10 A"),
        "Wait 5 min.",
        None,
    )
    assert (second.at.direction, str(second.at.variant)) == ("measure", "4-wire")
    assert (str(second.at.range), second.at.unit) == ("1000 Ω", "kΩ")
    assert third.at.frequency == 1000
    assert fourth == TypePoint(None, "It beeps.")


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        (point(Nominal=""), "Nominal", "required"),
        (point(Function=""), "Function", "required"),
        (point(Nominal="5"), "Nominal", "needs its unit"),
        (point(Range="10 A"), "Range", "another kind"),
        (point(Function="DC votlage"), "Function", "Did you mean DC voltage?"),
        (point(Function="Pressure"), "Function", "not a known function"),
        (point(Function="DC current", Range="1 A", Nominal="1 A"), "Function", "no row of DC current"),
        (point(Variant="Diode"), "Variant", "are: none"),
        (point(Direction="source"), "Direction", "no row to source"),
        (point(Range="100 V"), "Range", "are: 10 V, 1 V"),
        (point(Nominal="-10.1 V"), "Nominal", "holds 0 V to 10 V"),
        (point(Range="", Nominal="1 V"), "Range", "Several ranges"),
        (point(Frequency="50 Hz"), "Frequency", "has no frequency"),
        (point(Function="AC voltage"), "Frequency", "needs a frequency"),
        (point(Function="AC voltage", Frequency="44 Hz"), "Frequency", "45 Hz to 1 kHz"),
        ({"Function": "Resistance", "Nominal": "1 mΩ", "Frequency": "50 Hz"}, "Frequency", "only for: DC"),
        (point(Test_level="10"), "Test level", "with its unit"),
        (point(Test_level="0 A"), "Test level", "cannot be zero"),
        ({"Function": "Check"}, "Instruction", "what is to be checked"),
        ({"Function": "Check", "Instruction": "Beep", "Nominal": "1 Ω"}, "Nominal", "only an instruction"),
    ],
)
def test_a_point_off_the_specification_is_refused_at_its_cell(cells, column, words):
    table = points(POINT, cells)
    assert places(table) == [(2, column)]
    assert words in table.errors[0].message


def test_the_direction_is_asked_for_only_where_the_sheet_has_both():
    sheet = figures(ROW, row(Direction="source", To="2 V"))
    assert places(points(point(Nominal="2 V"), sheet=sheet)) == [(1, "Direction")]
    stored = points(POINT, point(Nominal="2 V", Direction="source"), sheet=sheet).stored
    assert [cells["Direction"] for cells in stored] == ["measure", "source"]


def test_a_point_may_be_of_a_function_that_its_draft_adds():
    assert not points({"Function": "conductance", "Nominal": "5 mS", "Frequency": "DC"}).errors


def terms(*rows, **options):
    return data_sheets.check_further_terms(grid(*rows), **options)


def test_further_terms_need_no_type():
    leads = {
        "Name": "Leads",
        "Function": "ohms",
        "Variant": "2-wire",
        "Size": "20 mΩ + 1 d",
        "Confidence": "k=2",
    }
    assert data_sheets.further_terms(terms(leads).stored) == (
        FurtherTerm(
            "Leads",
            "Resistance",
            Accuracy(counts=Decimal(1), fixed=quantity("0.02 Ω")),
            "2-wire",
            Confidence(k=Decimal(2)),
        ),
    )
    own = changed(TERM, Function="Pressure", Size="1 Pa")
    assert places(terms(own)) == [(1, "Function")]
    assert not terms(own, added=[Function("Pressure", "Pa")]).errors


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"Name": ""}, "Name"),
        ({"Size": "1 mA"}, "Size"),
        ({"Size": "small"}, "Size"),
        ({"Size": "1 count"}, "Size"),
        ({"Confidence": "high"}, "Confidence"),
        ({"Function": "Inductance", "Size": "1 µH"}, "Function"),
        ({"Variant": "Diode"}, "Variant"),
    ],
)
def test_a_further_term_is_refused_at_its_cell(changes, column):
    assert places(terms(changed(TERM, **changes), specification=SHEET)) == [(1, column)]


def test_counts_serve_where_each_row_of_the_variant_has_a_resolution():
    assert not terms(
        changed(TERM, Function="Ohms", Variant="4-wire", Size="1 count"), specification=SHEET
    ).errors


@pytest.mark.parametrize(
    ("first", "second", "twice"), [("", "a", True), ("a", "", True), ("a", "A", True), ("a", "b", False)]
)
def test_a_term_never_counts_twice(first, second, twice):
    table = terms(changed(TERM, Variant=first), changed(TERM, Name="thermal emf", Variant=second))
    assert places(table) == ([(2, "Name")] if twice else [])


@pytest.mark.parametrize("starter", STARTERS, ids=lambda starter: starter.model)
def test_the_proposed_points_lie_on_every_row_of_a_real_sheet(starter):
    content = files("labcal.instrument_types.starters").joinpath(starter.files["specification"]).read_bytes()
    sheet = figures(*(cells for _, cells in data_sheets.rows_in_file(data_sheets.SPECIFICATION, content)))
    wanted = propose_points(sheet)
    stored = points(*map(data_sheets.point_cells, wanted), sheet=sheet).stored
    assert [read.at for read in data_sheets.type_points(stored)] == wanted
    for line in sheet:
        on_range = (
            at
            for at in wanted
            if (at.function, at.variant, at.range) == (line.function, line.variant, line.range)
        )
        assert any(line.holds_level(at.level) and line.holds_frequency(at.frequency) for at in on_range)
