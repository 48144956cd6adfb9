"""The instruments of one run: opening them, proving who they are, and putting them in standby."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from labcal.importers.data_sheets.commands import Action
from labcal.runner import replies
from labcal.runner.bench_file import Address, BenchFile
from labcal.runner.command_set import CommandSet
from labcal.runner.connection import Connection, open_visa
from labcal.runner.driver import Driver, unwatched
from labcal.runner.errors import Interrupted, RunError
from labcal.runner.plan import Instrument, Json, Plan, Setting, Step
from labcal.runner.terminal import Terminal, printable


class Bench:
    def __init__(self, plan: Plan, file: BenchFile, terminal: Terminal) -> None:
        self._plan = plan
        self._file = file
        self._terminal = terminal
        self._command_sets: dict[int, CommandSet | None] = {}
        self._drivers: dict[int, Driver] = {}
        self._identities: dict[int, str] = {}  # of those that proved to be the right ones

    def command_set(self, instrument: Instrument) -> CommandSet | None:
        """None for an instrument that the technician works by hand."""
        if instrument.id not in self._command_sets:
            address = self._file.address_of(instrument)
            self._command_sets[instrument.id] = CommandSet(instrument, address.interface) if address else None
        return self._command_sets[instrument.id]

    def driver(self, setting: Setting) -> Driver | None:
        return self._drivers.get(setting.instrument)

    def obstacle(self, step: Step) -> str:
        if step.obstacle or not step.source:
            return step.obstacle
        sets_the_source = self.command_set(self._plan.instrument(step.source)) is not None
        for setting in step.settings:
            instrument = self._plan.instrument(setting)
            if sets_the_source and setting.accuracy is None:
                return f"{instrument.name} has no data sheet, so nothing says that it can take this level."
            commands = self.command_set(instrument)
            if commands and (obstacle := commands.obstacle(setting)):
                return obstacle
        return ""

    def instruments_of(self, steps: Iterable[Step]) -> list[Instrument]:
        """The sources first."""
        # The sources of all steps, and then their meters.
        sides = zip(*(step.settings for step in steps if step.settings), strict=True)
        instruments = (self._plan.instrument(setting) for side in sides for setting in side)
        return list({instrument.id: instrument for instrument in instruments}.values())

    @contextmanager
    def opened(self, instruments: Sequence[Instrument], *, waits: bool, traced: bool) -> Iterator[None]:
        """Each source is in standby before the next instrument is opened, and again however the block ends."""
        addresses = self._addresses(instruments)
        visa = open_visa(self._file.visa)
        try:
            for instrument in instruments:
                if commands := self.command_set(instrument):
                    connection = Connection(visa, addresses[instrument.id], instrument.name)
                    trace = self._terminal.say if traced else None
                    self._drivers[instrument.id] = Driver(commands, connection, waits=waits, trace=trace)
                    self._prove(self._drivers[instrument.id])
            yield
        finally:
            try:
                self._make_safe(instruments)
            except Interrupted:  # only the first signal raises, so the second attempt runs to its end
                self._make_safe(instruments)
                raise
            finally:
                for driver in self._drivers.values():
                    driver.connection.close()

    def _addresses(self, instruments: Sequence[Instrument]) -> dict[int, Address]:
        addresses: dict[int, Address] = {}
        for instrument in instruments:
            if address := self._file.address_of(instrument):
                if any(address.resource == other.resource for other in addresses.values()):
                    raise RunError(
                        f"{self._file.name} puts two of this run's instruments at {address.resource}."
                    )
                addresses[instrument.id] = address
        return addresses

    def identify(self, instruments: Sequence[Instrument]) -> list[Json]:
        """Has the remaining serial numbers typed, and resets. Gives what the audit trail keeps."""
        proofs: list[Json] = []
        for instrument in instruments:
            identity = self._identities.get(instrument.id, "")
            serial = replies.serial_in(identity)
            if serial:
                self._terminal.say(f"{instrument.name} answers: {identity}")
            proofs.append(
                {
                    "instrument": instrument.id,
                    "reply": printable(identity)[:200],
                    "typed_serial": "" if serial else self._typed_serial(instrument),
                    "commands": instrument.type_version if identity else "",
                }
            )
        for driver in self._drivers.values():
            self._show_earlier(driver, driver.errors(unwatched))
            driver.reset()
        self.standby()
        return proofs

    def _prove(self, driver: Driver) -> None:
        """Nothing but its identification is sent to a wrong instrument."""
        instrument = driver.commands.instrument
        identity = driver.identify()
        queries = [row for row in driver.commands.of(Action.IDENTIFY) if row.template]
        model = queries[-1].reply if queries else ""
        answers = f"The instrument at {driver.connection.address.resource} answers “{identity}”."
        if not replies.names_model(identity, model or instrument.model):
            raise RunError(f"{answers} {instrument.name} is a {instrument.model}.")
        serial = replies.serial_in(identity)
        if serial and not replies.same_serial(serial, instrument.serial):
            raise RunError(f"{answers} The calibration is with the serial number {instrument.serial}.")
        self._identities[instrument.id] = identity
        # A run that was killed may have left it on, and the technician is about to look for labels.
        self._show_earlier(driver, driver.standby())

    def _typed_serial(self, instrument: Instrument) -> str:
        which = f"{'item' if instrument.is_item else 'standard'} {instrument.model}".strip()
        question = f"Type the serial number on the label of the {which}:"
        typed = ""
        while not typed:
            typed = self._terminal.ask(question, instrument.serial) or ""
        if not replies.same_serial(typed, instrument.serial):
            raise RunError(f"That is “{typed}”. The calibration is with {instrument.name}.")
        return typed

    def standby(self) -> None:
        for driver in self._drivers.values():
            self._show_earlier(driver, driver.standby())

    def _show_earlier(self, driver: Driver, errors: Sequence[str]) -> None:
        if errors:
            self._terminal.warn(f"{driver.name} held these errors: {'; '.join(errors)}")

    def _make_safe(self, instruments: Sequence[Instrument]) -> None:
        """Also where the runner left the source in standby: a person may have pressed its key since."""
        for driver in self._drivers.values():
            if not (driver.connection.is_in_step or driver.commands.of(Action.STANDBY)):
                driver.connection.abandon()
        for instrument in instruments:
            commands = self.command_set(instrument)
            if not (commands and commands.of(Action.STANDBY)):
                continue
            if instrument.id not in self._identities:
                self._terminal.warn(f"{instrument.name} was not reached. Make sure that it is in standby.")
                continue
            driver = self._drivers[instrument.id]
            driver.connection.hurry()
            try:
                driver.standby()
            except RunError as error:
                self._terminal.warn(
                    f"\nDANGER: {driver.name} MAY STILL BE ON. Press its STANDBY key before you touch a lead.\n{error}"
                )
