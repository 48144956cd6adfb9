"""The check of a command set: each row by itself, and whether together they can drive an instrument safely."""

from collections.abc import Sequence
from enum import StrEnum
from typing import TypeVar

from labcal.importers.data_sheets import cells
from labcal.importers.data_sheets.checking import CheckedTable, RowCheck, finish_checks, start_checks
from labcal.importers.data_sheets.commands import (
    ANSWERED,
    AT_A_POINT,
    NUMBERS,
    PLACE,
    Action,
    Command,
    Interface,
    command_of,
)
from labcal.importers.data_sheets.function_names import known_function, with_those_of
from labcal.importers.data_sheets.layouts import COMMANDS, Row
from labcal.parsing.errors import NumberError, quoted
from procedures.references.data_sheet import SpecificationRow
from procedures.references.functions import Direction, Function, folded

Choice = TypeVar("Choice", bound=StrEnum)
Checked = Sequence[tuple[RowCheck, Command]]

LONGEST_WAIT = 600  # seconds
_OF_A_POINT = ("Function", "Variant", "Direction", "From", "Below")
_NEEDED = {
    Direction.SOURCE: (Action.OPERATE, Action.STANDBY, Action.ERRORS),
    Direction.MEASURE: (Action.READ,),
}


def check_commands(
    rows: Sequence[Row], specification: Sequence[SpecificationRow] = (), added: Sequence[Function] = ()
) -> CheckedTable:
    """A set may name functions that the specification lacks, so that one set can serve several types."""
    checks = start_checks(COMMANDS, rows)
    functions = with_those_of(specification, added)
    for check in checks:
        _check_row(check, functions)
    if checks and not any(check.errors for check in checks):
        checked = [(check, command_of(check.cells)) for check in checks]
        _check_actions(checked)
        _check_replies(checked)
        _check_switching_on(checked)
    return finish_checks(COMMANDS, checks)


def _choice(check: RowCheck, column: str, choices: type[Choice]) -> Choice | None:
    def read(text: str, mark: str | None) -> Choice:
        for choice in choices:
            if folded(choice) == folded(text):
                return choice
        raise NumberError(f"{quoted(text)} is not one of {', '.join(choices)}.")

    return check.read(column, read)


def _check_row(check: RowCheck, functions: Sequence[Function]) -> None:
    check.require("Action")
    action = _choice(check, "Action", Action)
    _choice(check, "Interface", Interface)
    _check_wait(check)
    if action is None:
        return
    _check_template(check, action)
    if action is Action.SET:
        check.require("Function", "Direction")
    elif "Terminals" in check.cells:
        check.refuse("Terminals", "Only a row of set names terminals.")
    if action is Action.STANDBY and "Interface" in check.cells:
        check.refuse("Interface", "Standby must be the same on every interface.")
    if action in AT_A_POINT:
        _check_where_it_holds(check, functions)
    else:
        for column in check.cells.keys() & _OF_A_POINT:
            check.refuse(column, f"A row of {action} holds at every point. Leave this empty.")


def _check_wait(check: RowCheck) -> None:
    if wait := check.read("Wait", cells.read_quantity):
        check.require_kind("Wait", wait, "s")
        if "Wait" not in check.errors and not 0 < wait.to("s") <= LONGEST_WAIT:
            check.refuse("Wait", f"A wait is above 0 s and at most {LONGEST_WAIT} s.")


def _check_template(check: RowCheck, action: Action) -> None:
    template = check.cells.get("Command", "")
    may_send_nothing = "Wait" in check.cells or "Terminals" in check.cells
    if not template and ("Reply" in check.cells or not may_send_nothing):
        check.refuse("Command", "This is required, unless the row only waits or names terminals.")
    if not (template.isascii() and template.isprintable()):
        check.refuse("Command", "A command has only printable ASCII characters.")
    if not {"{", "}"}.isdisjoint(PLACE.sub("", template)):
        check.refuse("Command", "A brace lacks its partner.")
    for name in PLACE.findall(template):
        if name not in NUMBERS:
            known = ", ".join(f"{{{number}}}" for number in NUMBERS)
            check.refuse("Command", f"{quoted(f'{{{name}}}')} is not one of {known}.")
        elif action not in AT_A_POINT:
            check.refuse("Command", f"A command of {action} takes no numbers of a point.")


def _check_where_it_holds(check: RowCheck, functions: Sequence[Function]) -> None:
    function = known_function(check, functions)
    check.name("Variant")
    check.read("Direction", lambda text, _: cells.read_direction(text))
    low = check.read("From", cells.read_size)
    below = check.read("Below", cells.read_size)
    for column, end in (("From", low), ("Below", below)):
        if end and "Function" not in check.cells:
            check.refuse("Function", "A row with levels needs its function.")
        elif end and function:
            check.require_kind(column, end, function.unit)
            if end.magnitude != end.si:
                check.refuse(column, "A row holds in either polarity. Write the level without its sign.")
    if low and below and not check.errors and low.si >= below.si:
        check.refuse("Below", "This must be above From.")


def _check_actions(checked: Checked) -> None:
    present = {command.action for _, command in checked if command.template}
    if Action.IDENTIFY not in present:
        first, _ = checked[0]
        first.refuse("Action", "A command set needs a command to identify the instrument.")
    for direction, needed in _NEEDED.items():
        rows = [
            check
            for check, command in checked
            if (command.action, command.direction) == (Action.SET, direction)
        ]
        if rows and (missing := [action for action in needed if action not in present]):
            rows[0].refuse("Action", f"To {direction}, the set also needs {' and '.join(missing)}.")


def _sequence_of(command: Command) -> tuple[object, ...]:
    """What the rows share that are sent one after another."""
    return command.action, command.function, command.variant, command.low, command.below, command.interface


def _check_replies(checked: Checked) -> None:
    """A reply that is left unread would be taken for the next reading."""
    last = {_sequence_of(command): check for check, command in checked if command.template}
    for check, command in checked:
        gives_the_answer = command.action in ANSWERED and check in last.values()
        if "?" in command.template and not command.reply and not gives_the_answer:
            check.refuse("Reply", "This command is a query. Give the reply that it must have.")
        if command.action is Action.READ and gives_the_answer and command.reply:
            check.refuse("Reply", "The reply to this command is the reading. Leave this empty.")


def _messages(command: Command) -> set[str]:
    parts = (" ".join(part.upper().split()).lstrip(":") for part in command.template.split(";"))
    return {part for part in parts if part and "?" not in part}


def _check_switching_on(checked: Checked) -> None:
    """Only operate may switch the output on, since the runner relies on it being off at all other times."""
    switches_on: set[str] = set()
    for _, command in checked:
        if command.action is Action.OPERATE:
            switches_on |= _messages(command) - {"*WAI", "*CLS", "*OPC"}
    for check, command in checked:
        if command.action is not Action.OPERATE and (shared := _messages(command) & switches_on):
            check.refuse(
                "Command", f"{quoted(min(shared))} switches the output on. It belongs only to operate."
            )
