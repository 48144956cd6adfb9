"""One instrument, worked by its type's commands."""

import time
from collections.abc import Callable, Sequence

from labcal.importers.data_sheets.commands import ANSWERED, Action, Command
from labcal.runner import replies
from labcal.runner.command_set import CommandSet
from labcal.runner.connection import GLANCE_SECONDS, Connection, Watch
from labcal.runner.errors import NoAnswer, PointFault
from labcal.runner.outbox import Reading
from labcal.runner.plan import Setting

MOST_ERRORS = 32  # more than any instrument's queue holds


def unwatched() -> None:
    """While no output is on, nothing but an interruption cuts a wait short."""


class Driver:
    def __init__(
        self,
        commands: CommandSet,
        connection: Connection,
        *,
        waits: bool = True,
        trace: Callable[[str], None] | None = None,
    ) -> None:
        self.commands = commands
        self.connection = connection
        self.name = commands.instrument.name
        self._waits = waits
        self._trace = trace

    def identify(self) -> str:
        return self._send(self.commands.of(Action.IDENTIFY), unwatched)

    def reset(self) -> None:
        self._send(self.commands.of(Action.RESET), unwatched)
        self._require_no_error(unwatched)

    def set(self, setting: Setting) -> None:
        self._send(self.commands.of(Action.SET, setting), unwatched)
        self._require_no_error(unwatched)

    def operate(self, setting: Setting, watch: Watch) -> None:
        self._send(self.commands.of(Action.OPERATE, setting), watch)
        self._require_no_error(watch)

    def settle(self, setting: Setting, watch: Watch) -> None:
        self._send(self.commands.of(Action.SETTLE, setting), watch)

    def require_operating(self, setting: Setting, watch: Watch) -> None:
        """A calibrator that trips goes to standby by itself, and the meter then reads nothing of it."""
        self._require_no_error(watch)
        for command in self.commands.of(Action.OPERATE, setting):
            is_only_queries = all("?" in part for part in command.template.split(";"))
            if command.reply and is_only_queries:
                self._exchange(command, watch, is_the_answer=False)

    def read(self, setting: Setting, watch: Watch) -> Reading:
        reply = self._send(self.commands.of(Action.READ, setting), watch)
        reading = Reading(replies.reading_in(reply, setting, self.name), reply)
        self._require_no_error(watch)
        return reading

    def standby(self) -> list[str]:
        """Raises unless the instrument confirms it. Gives the errors that it held from before."""
        commands = self.commands.of(Action.STANDBY)
        if not commands:
            return []
        if not self.connection.is_in_step:
            self.connection.reopen([row.template for row in commands if row.template and not row.reply])
        self._send(commands, unwatched)
        earlier = self.errors(unwatched)
        if earlier:  # they may be those of standby itself
            self._send(commands, unwatched)
            if errors := self.errors(unwatched):
                raise NoAnswer(f"{self.name} reports an error at standby: {'; '.join(errors)}")
        return earlier

    def errors(self, watch: Watch) -> list[str]:
        commands = self.commands.of(Action.ERRORS)
        messages = [command for command in commands if command.template]
        errors: list[str] = []
        while messages and len(errors) < MOST_ERRORS:
            reply = self._send(commands, watch)
            if replies.is_no_error(reply, messages[-1].reply):
                break
            errors.append(reply)
        return list(dict.fromkeys(errors))

    def _require_no_error(self, watch: Watch) -> None:
        if errors := self.errors(watch):
            raise PointFault(f"{self.name} reports an error: {'; '.join(errors)}")

    def _send(self, commands: Sequence[Command], watch: Watch) -> str:
        """Gives the answer, for an action that has one."""
        messages = [command for command in commands if command.template]
        answer = ""
        for command in commands:
            watch()
            if command.template:
                is_the_answer = command.action in ANSWERED and command is messages[-1]
                answer = self._exchange(command, watch, is_the_answer=is_the_answer)
            end = time.monotonic() + float(command.wait)
            while self._waits and time.monotonic() < end:
                watch()
                time.sleep(GLANCE_SECONDS)
        return answer

    def _exchange(self, command: Command, watch: Watch, *, is_the_answer: bool) -> str:
        message = command.template
        if not (is_the_answer or command.reply or "?" in message):
            self.connection.write(message)
            self._traced(message)
            return ""
        reply = self.connection.query(message, watch)
        self._traced(f"{message}  ->  {reply}")
        if command.reply and not is_the_answer and not replies.is_reply(reply, command.reply):
            failure = f"{self.name} answered “{reply}” to “{message}”, and not “{command.reply}”."
            self.connection.is_in_step = False
            raise PointFault(failure) if command.action is Action.OPERATE else NoAnswer(failure)
        return reply

    def _traced(self, text: str) -> None:
        if self._trace:
            self._trace(f"      {self.commands.instrument.serial}: {text}")
