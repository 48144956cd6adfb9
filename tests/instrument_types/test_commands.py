from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from labcal.importers.data_sheets import check_commands
from labcal.importers.data_sheets.commands import Action, command_of, commands
from labcal.instrument_types import services
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.starters.command_sets import COMMAND_SETS, command_set
from tests.instrument_types.drafts import draft_type
from tests.instrument_types.tables import changed, grid, places, quantity
from tests.support.api import as_file

IDENTIFY = {"Action": "identify", "Command": "*IDN?"}
SET = {"Action": "set", "Function": "DC voltage", "Direction": "source", "Command": "VOLT {level}"}
OPERATE = {"Action": "operate", "Command": "OUTP ON"}
STANDBY = {"Action": "standby", "Command": "OUTP OFF"}
ERRORS = {"Action": "errors", "Command": "SYST:ERR?"}
READ = {"Action": "read", "Command": "READ?"}
SOURCE = [IDENTIFY, SET, OPERATE, STANDBY, ERRORS]


def checked(*rows):
    return check_commands(grid(*rows))


@pytest.mark.parametrize("key", COMMAND_SETS)
def test_each_set_that_comes_with_labcal_is_sound_and_marked(key):
    shipped = commands(check_commands(command_set(key)).stored)
    assert {Action.IDENTIFY, Action.RESET, Action.SET, Action.ERRORS} <= {row.action for row in shipped}
    assert any(command.is_unconfirmed for command in shipped)


def test_cells_are_stored_in_one_spelling_and_the_command_as_written():
    row = changed(SET, Action="Set", Function="dcv", Direction="output", Wait="0,5 s", Interface="gpib")
    stored = checked(*SOURCE, changed(row, Command="volt 1,5,{level}")).stored[-1]
    assert stored == changed(SET, Command="volt 1,5,{level}", Wait="0.5 s", Interface="GPIB")


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (changed(SET, Action="explode"), "Action", "not one of identify"),
        ({"Command": "*RST"}, "Action", "required"),
        (changed(SET, Function=""), "Function", "required"),
        (changed(SET, Direction=""), "Direction", "required"),
        (changed(SET, Function="DC votlage"), "Function", "Did you mean"),
        (changed(SET, Command=""), "Command", "required"),
        (changed(SET, Command="", Wait="1 s", Reply="1"), "Command", "required"),
        (changed(SET, Command="VOLT {level.__class__}"), "Command", "is not one of {level}"),
        (changed(SET, Command="VOLT {level*1000}"), "Command", "is not one of {level}"),
        (changed(SET, Command="VOLT {level"), "Command", "brace"),
        (changed(SET, Command="OUT {level} Ω"), "Command", "ASCII"),
        (changed(SET, From="3 A"), "From", "another kind"),
        (changed(SET, From="-3 V"), "From", "either polarity"),
        (changed(SET, From="3 V", Below="3000 mV"), "Below", "above From"),
        (changed(SET, Wait="2"), "Wait", "needs its unit"),
        (changed(SET, Wait="0 s"), "Wait", "above 0 s"),
        (changed(SET, Wait="601 s"), "Wait", "at most 600 s"),
        (changed(SET, Interface="radio"), "Interface", "not one of GPIB"),
        (changed(STANDBY, Function="DC voltage"), "Function", "every point"),
        (changed(STANDBY, Interface="GPIB"), "Interface", "every interface"),
        (changed(STANDBY, Command="VOLT {level}"), "Command", "takes no numbers"),
        (changed(OPERATE, Terminals="AUX"), "Terminals", "Only a row of set"),
        ({"Action": "settle", "From": "1 V", "Wait": "1 s"}, "Function", "needs its function"),
        ({"Action": "settle", "Command": "*OPC?"}, "Reply", "is a query"),
        (changed(READ, Reply="1"), "Reply", "is the reading"),
        (changed(SET, Command="VOLT {level}; :outp  on"), "Command", "switches the output on"),
        ({"Action": "reset", "Command": "OUTP ON"}, "Command", "switches the output on"),
    ],
)
def test_a_row_is_refused_at_its_cell(row, column, words):
    table = checked(*SOURCE, row)
    assert places(table) == [(6, column)]
    assert words in table.errors[0].message


@pytest.mark.parametrize("left_out", [IDENTIFY, OPERATE, STANDBY, ERRORS], ids=lambda row: row["Action"])
def test_a_source_needs_these_actions(left_out):
    [error] = checked(*(row for row in SOURCE if row is not left_out)).errors
    assert left_out["Action"] in error.message


def test_a_wait_is_no_standby():
    [error] = checked(IDENTIFY, SET, OPERATE, ERRORS, {"Action": "standby", "Wait": "1 s"}).errors
    assert "also needs standby" in error.message


def test_a_meter_needs_a_command_to_read_and_only_its_last_gives_the_reading():
    measure = changed(SET, Direction="measure")
    assert "also needs read" in checked(IDENTIFY, measure).errors[0].message
    assert places(checked(IDENTIFY, measure, READ)) == []
    assert places(checked(IDENTIFY, measure, changed(READ, Command="*OPC?"), READ)) == [(3, "Reply")]


def test_a_row_holds_from_its_lower_level_to_just_below_its_upper_in_either_polarity():
    command = command_of(changed(SET, From="3 V", Below="11 V"))
    levels = ("2.999 V", "3000 mV", "-3 V", "10.999 V", "11 V", "-11 V", "5 A")
    assert [level for level in levels if command.holds_level(quantity(level))] == [
        "3000 mV",
        "-3 V",
        "10.999 V",
    ]


def test_numbers_are_filled_in_as_plain_decimals():
    command = command_of(changed(SET, Command="OUT {level} V, {frequency} HZ"))
    numbers = {"level": Decimal("-1.50E-7"), "frequency": Decimal("1E+3")}
    assert command.filled(numbers) == "OUT -0.00000015 V, 1000 HZ"


def test_commands_are_approved_with_their_version_and_copied_to_the_next(manager):
    draft = services.update_draft(
        actor=manager, draft=draft_type(manager), tables={"commands": grid(*SOURCE)}
    )
    approved = services.approve_draft(actor=manager, draft=draft)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        TypeVersion.objects.filter(pk=approved.pk).update(commands=[])
    assert services.revise_type(actor=manager, instrument_type=approved.type).commands == SOURCE


def test_a_draft_starts_from_a_set_on_its_page(manager, signed_in):
    draft, client = draft_type(manager), signed_in(manager)
    address = f"/types/versions/{draft.pk}/commands/edit/"
    assert f"{address}?set=scpi-meter" in client.get(draft.get_absolute_url()).text
    assert client.get(f"{address}?set=../fluke-179").status_code == 404
    preview = client.get(f"{address}?set=scpi-meter").context["form"]
    draft.refresh_from_db()
    assert draft.commands == []
    client.post(address, preview.data)
    assert "Unconfirmed:</strong> 14 of these commands" in client.get(draft.get_absolute_url()).text


def test_the_api_takes_a_set_by_name_or_a_file_and_its_export_comes_back_the_same(api, manager):
    call, route = api(manager), f"types/{draft_type(manager).type_id}"
    [first] = call(f"POST {route}/revise/", {"command_set": "fluke-5520a"})["versions"]
    assert {"Action": "standby", "Command": "STBY"} in first["commands"]
    file = as_file("commands.csv", call(f"GET {route}/export/?table=commands"))
    assert call(f"POST {route}/revise/", {"commands": file})["versions"][0]["commands"] == first["commands"]
    both = call(f"POST {route}/revise/", {"commands": file, "command_set": "scpi-meter"})
    assert both["error"]["field"] == "command_set"
