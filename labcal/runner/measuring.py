"""One pass over one point: from standby, through the leads and the output, back to standby."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from labcal.importers.numbers import NumberError, read_number
from labcal.runner.bench import Bench
from labcal.runner.errors import FaultWhileTyping, PointFault, RunError
from labcal.runner.outbox import Reading
from labcal.runner.plan import Plan, Setting, Step
from labcal.runner.progress import Progress
from labcal.runner.safety import hazard_of, is_passive
from labcal.runner.simulation import SimulatedBench
from labcal.runner.terminal import Terminal

Keep = Callable[[Step, Sequence[Reading]], None]

TYPING_SECONDS = 120.0  # how long an output stays on while nobody types the display
STOPPED = "The technician stopped it."


class Skipped(Exception):
    """The technician leaves this point for later."""


class Measurer:
    def __init__(
        self,
        plan: Plan,
        bench: Bench,
        terminal: Terminal,
        progress: Progress,
        keep: Keep,
        *,
        simulation: SimulatedBench | None = None,
        trial: bool = False,
    ) -> None:
        self._plan = plan
        self._bench = bench
        self._terminal = terminal
        self._progress = progress
        self._keep = keep
        self._simulation = simulation
        self._trial = trial
        self._wiring: list[str] = []  # what the technician was last told to connect and select
        self._instruction = ""

    def check(self, step: Step) -> None:
        """A functional check, for which the technician may connect anything."""
        self._wiring = []
        self._bench.standby()
        self._progress.report(message="Answer the check.", awaits_entry=True, columns=1)

        def is_answered() -> bool:
            self._progress.require_no_refusal()
            return self._progress.entered_at(step.point) > 0

        choices = ("pass", "fail", "later")
        outcome = self._terminal.choose(f"    {step.instruction}", choices, "pass", is_answered)
        self._progress.note(awaits_entry=False)
        if outcome in ("pass", "fail"):
            self._keep(step, [Reading(outcome)])
        self._bench.standby()  # the technician may have used the source
        if outcome == "later":
            raise Skipped

    def measure(self, step: Step, count: int) -> None:
        """Takes `count` more readings. After a PointFault the sources are in standby.

        After any other exception the caller must close the bench before it does anything else.
        """
        source, meter = step.settings
        self._connect(step)
        self._confirm(step)
        self._bench.standby()  # someone may have pressed a key meanwhile
        try:
            for setting in (meter, source):
                if driver := self._bench.driver(setting):
                    driver.set(setting)
            if self._trial and self._bench.driver(source):
                self._agree(f"Does {self._name(source)} show {source.level_text}, and standby?")
            entered = self._progress.entered_at(step.point)
            state = {"message": "The output is on.", "columns": 0 if self._trial else entered + count}
            if self._bench.driver(meter):
                self._progress.report_unless_just_heard(**state)
            else:  # the server must know the meter before its display can be typed in the grid
                self._progress.report(**state, meter=meter.instrument)
            with self._output_on(step):
                if self._bench.driver(meter):
                    self._read(step, count)
                else:
                    self._have_typed(step, entered, count)
        except PointFault:
            self._switch_off()
            raise
        self._switch_off()

    def _name(self, setting: Setting) -> str:
        return self._plan.instrument(setting).name

    def _wait_for_technician(self, message: str) -> Callable[[], bool]:
        self._progress.note(message=f"Waiting at the terminal. {message}")

        def never_elsewhere() -> bool:
            self._progress.require_no_refusal()
            return False

        return never_elsewhere

    def _do(self, task: str) -> None:
        self._terminal.ask(f"    {task}\n    Then press Enter.", "", self._wait_for_technician(task))

    def _agree(self, question: str) -> None:
        until = self._wait_for_technician(question)
        answer = self._terminal.choose(f"    {question}", ("yes", "later", "stop"), "yes", until)
        if answer == "later":
            raise Skipped
        if answer != "yes":
            raise RunError(STOPPED)

    def _with_terminals(self, setting: Setting) -> str:
        commands = self._bench.command_set(self._plan.instrument(setting))
        terminals = commands.terminals(setting) if commands else ""
        return f"{self._name(setting)} [{terminals}]" if terminals else self._name(setting)

    def _wiring_of(self, step: Step) -> list[str]:
        source, meter = step.settings
        ends = [self._with_terminals(setting) for setting in step.settings]
        has_item_between = not any(self._plan.instrument(setting).is_item for setting in step.settings)
        through = f" through {self._plan.item}" if has_item_between else ""
        wiring = [f"Connect {ends[0]}{through} to {ends[1]} for {source.function_text}."]
        if not self._bench.driver(meter):
            selected = ", ".join(filter(None, (meter.function_text, meter.range_text)))
            wiring.append(f"On {self._name(meter)}, select {selected}.")
        if instruction := step.instruction or step.earlier_instruction:
            wiring.append(instruction)
        return wiring

    def _connect(self, step: Step) -> None:
        wiring = self._wiring_of(step)
        tasks = [task for task in wiring if task not in self._wiring or task == step.instruction]
        instruction = step.instruction or step.earlier_instruction
        if self._instruction and not instruction:
            tasks = [*wiring, f"This no longer holds: {self._instruction}"]
        self._instruction = instruction
        if tasks:
            source, _ = step.settings
            if not (self._bench.driver(source) or is_passive(source)):
                tasks.insert(0, f"Make sure that {self._name(source)} is in standby.")
            self._bench.standby()
            self._do("\n    ".join(tasks))
        self._wiring = wiring
        if self._simulation:
            self._simulation.connect(step)

    def _confirm(self, step: Step) -> None:
        if hazard := hazard_of(step):
            self._agree(f"DANGER: {hazard.level_text}. Are the leads right, and is everyone clear of them?")

    @contextmanager
    def _output_on(self, step: Step) -> Iterator[None]:
        source, _ = step.settings
        if driver := self._bench.driver(source):
            driver.operate(source, self._progress.require_server)
            driver.settle(source, self._progress.require_server)
            yield
        elif is_passive(source):
            self._do(f"Make sure that {self._name(source)} is at {source.level_text}.")
            yield
        else:
            try:
                self._do(f"Set {self._name(source)} to {source.level_text}, and switch its output on.")
                yield
            except PointFault:
                self._do(f"Put {self._name(source)} in standby.")
                raise
            except BaseException:
                self._terminal.warn(f"DANGER: {self._name(source)} is worked by hand. Put it in standby now.")
                raise
            self._do(f"Put {self._name(source)} in standby.")

    def _switch_off(self) -> None:
        self._bench.standby()
        # A page is some seconds behind, so it never says that an output is off.
        self._progress.note(message="Storing.", awaits_entry=False, meter=None)

    def _require_output(self, source: Setting) -> None:
        if driver := self._bench.driver(source):
            driver.require_operating(source, self._progress.require_server)

    def _read(self, step: Step, count: int) -> None:
        """A series is kept only as a whole, once the source has said that it was on throughout."""
        source, meter = step.settings
        driver = self._bench.driver(meter)
        watch = self._progress.require_server
        assert driver
        driver.settle(meter, watch)
        series = [driver.read(meter, watch) for _ in range(count)]
        self._require_output(source)
        self._keep(step, series)

    def _have_typed(self, step: Step, entered: int, count: int) -> None:
        """In the terminal or in the browser's grid, whichever comes first."""
        source, _ = step.settings
        in_terminal = 0
        self._progress.note(message="The output is on. Type the display.", awaits_entry=not self._trial)
        while True:
            in_browser = self._progress.entered_at(step.point) - entered
            if in_browser + in_terminal >= count:
                return
            text = self._ask_display(step, entered + in_browser)
            try:
                self._require_output(source)
            except PointFault as fault:
                raise FaultWhileTyping(fault, entered + in_browser) from fault
            if text:
                self._keep(step, [Reading(text)])
                in_terminal += 1

    def _ask_display(self, step: Step, entered: int) -> str | None:
        source, _ = step.settings
        deadline = time.monotonic() + TYPING_SECONDS

        def is_typed_in_browser() -> bool:
            self._progress.require_server()
            if time.monotonic() > deadline:
                raise PointFault(f"Nothing was typed for {TYPING_SECONDS:.0f} s.")
            return self._progress.entered_at(step.point) > entered

        shown = self._simulation.display() if self._simulation else ""
        hint = f" (the simulated one shows {shown})" if shown else ""
        question = f"    {source.level_text} is ON. Type the display in {step.unit}{hint}, or off:"
        while (text := self._terminal.ask(question, shown, is_typed_in_browser)) is not None:
            if text.casefold() == "off":
                raise PointFault("No reading was typed.")
            try:
                read_number(text, unit=step.unit, decimal_mark=self._plan.decimal_mark)
            except NumberError as error:
                self._terminal.say(f"    {error}")
            else:
                return " ".join(text.split())
        return None
