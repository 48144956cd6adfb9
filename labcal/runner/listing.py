"""What a run would send, for reading against the makers' manuals. No instrument is opened."""

from collections.abc import Iterator

from labcal.importers.data_sheets.commands import Action, Command
from labcal.runner.command_set import CommandSet
from labcal.runner.plan import Instrument, Plan, Step
from labcal.runner.safety import hazard_of


def _remarks(command: Command) -> Iterator[str]:
    if command.reply:
        yield f"expects {command.reply}"
    if command.wait:
        yield f"waits {command.wait:f} s"
    if command.terminals:
        yield f"terminals: {command.terminals}"
    if command.interface:
        yield f"{command.interface} only"
    if command.is_unconfirmed:
        yield "unconfirmed"


def _lines(instrument: Instrument, commands: list[Command]) -> Iterator[str]:
    for command in commands:
        line = f"    {instrument.serial}  {command.action:8}  {command.template}"
        remarks = ", ".join(_remarks(command))
        yield f"{line}  ({remarks})" if remarks else line


def _step_lines(plan: Plan, step: Step) -> Iterator[str]:
    if step.obstacle:
        yield f"    Left out. {step.obstacle}"
    if not step.settings:
        return
    if hazard := hazard_of(step):
        yield f"    Waits for a person to confirm {hazard.level_text}."
    source, meter = step.settings
    sets = {setting: CommandSet(plan.instrument(setting)) for setting in step.settings}
    for setting, commands in sets.items():
        if commands.rows and (obstacle := commands.obstacle(setting)):
            yield f"    Left out. {obstacle}"
            return
    order = (
        (meter, Action.SET),
        (source, Action.SET),
        (source, Action.OPERATE),
        (source, Action.SETTLE),
        (meter, Action.SETTLE),
        (meter, Action.READ),
        (source, Action.STANDBY),
    )
    for setting, action in order:
        yield from _lines(plan.instrument(setting), sets[setting].of(action, setting))


def listing(plan: Plan) -> Iterator[str]:
    for instrument in plan.instruments:
        commands = CommandSet(instrument)
        yield f"{instrument.name}: {instrument.type_version if commands.rows else 'worked by hand'}"
        for action in (Action.IDENTIFY, Action.RESET, Action.ERRORS):
            yield from _lines(instrument, commands.of(action))
    for step in plan.steps:
        yield step.label
        yield from _step_lines(plan, step)
