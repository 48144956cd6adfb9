from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from labcal.common.errors import Refused
from labcal.instrument_types import selectors, services
from labcal.instrument_types.starters import add_starters
from procedures.references.accuracy import Accuracy, Confidence
from procedures.references.data_sheet import Period, TemperatureBand
from procedures.references.quantity import Quantity


@pytest.fixture
def starters(manager):
    return {draft.type.model: draft for draft in add_starters(actor=manager)}


def test_the_starters_are_drafts_that_say_where_they_come_from(starters):
    assert {
        model: (
            len(draft.specification),
            len(draft.test_points),
            draft.limits_to_resolution,
            draft.decision_rule,
        )
        for model, draft in starters.items()
    } == {
        "179": (31, 31, True, "simple"),
        "5520A": (122, 0, False, ""),
        "34401A": (28, 17, False, "simple"),
        "3458A": (24, 0, False, "simple"),
    }
    for draft in starters.values():
        assert draft.is_draft
        assert "None was read from the maker's own data sheet" in draft.origin
    assert [model for model, draft in starters.items() if "memory" in draft.origin] == ["34401A", "3458A"]
    assert not selectors.versions_in_force()


def test_only_a_manager_adds_them(technician):
    with pytest.raises(PermissionDenied):
        add_starters(actor=technician)


def test_a_type_that_exists_is_left_alone(manager):
    own = services.create_type(actor=manager, maker="FLUKE", model="179")
    assert [draft.type.model for draft in add_starters(actor=manager)] == ["5520A", "34401A", "3458A"]
    assert add_starters(actor=manager) == []
    own.refresh_from_db()
    assert own.specification == []


def test_a_starter_is_approved_only_once_it_is_checked(starters, manager):
    with pytest.raises(Refused, match="checked this starter"):
        services.approve_draft(actor=manager, draft=starters["179"])
    approved = services.approve_draft(actor=manager, draft=starters["179"], checked=True)
    assert selectors.version_in_force("fluke", "179") == approved
    assert not services.revise_type(actor=manager, instrument_type=approved.type).is_starter


def test_a_row_of_the_calibrator(starters):
    row = selectors.data_sheet_of(starters["5520A"]).rows[1]
    assert row.levels == (Quantity(Decimal(0), "V"), Quantity(Decimal("0.3299999"), "V"))
    assert row.period == Period(1, "year")
    assert row.accuracy == Accuracy(Decimal("20e-6"), fixed=Quantity(Decimal("1e-6"), "V"))
    assert row.confidence == Confidence(probability=Decimal("0.99"))
    assert row.temperature == TemperatureBand(Decimal(-5), Decimal(5), about_calibration=True)
    assert row.per_kelvin == Accuracy(Decimal("2e-6"), fixed=Quantity(Decimal("1e-7"), "V"))
    assert starters["5520A"].specification[1]["Accuracy"] == "20 ppm + 1 µV"


def test_the_points_of_the_handheld(starters):
    first, *_, last, beeper = selectors.points_of(starters["179"])
    assert str(first.at) == "AC voltage, 300 mV, 45 Hz, 600 mV range"
    assert (first.at.unit, first.at.direction, str(last.at.level)) == ("mV", "measure", "-9 A")
    assert (beeper.at, beeper.instruction) == (None, "The continuity beeper sounds with the leads shorted.")
