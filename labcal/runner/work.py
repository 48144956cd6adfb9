"""A run: which points are left, and what happens after each."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from labcal.runner.bench import Bench
from labcal.runner.durations import duration_text
from labcal.runner.errors import FaultWhileTyping, PointFault, RunError
from labcal.runner.measuring import STOPPED, Measurer, Skipped
from labcal.runner.outbox import Outbox, Reading
from labcal.runner.plan import Plan, Step
from labcal.runner.point_record import PointRecord, StoredReading
from labcal.runner.progress import Progress
from labcal.runner.safety import hazard_of
from labcal.runner.server import Server
from labcal.runner.simulation import SimulatedBench
from labcal.runner.terminal import Terminal
from procedures.problems import Cause

USUAL_READINGS = 3  # from a meter with an interface; a display is typed once
FAILED = ("fail", "conditional-fail")
OFF_LEVEL = (Cause.FAR_FROM_NOMINAL.code, Cause.OTHER_LEVEL.code)


@dataclass
class Tally:
    measured: int = 0
    failed: list[Step] = field(default_factory=list)
    left: list[tuple[Step, str]] = field(default_factory=list)  # each with the cause


class Run:
    def __init__(
        self,
        plan: Plan,
        server: Server,
        outbox: Outbox,
        bench: Bench,
        terminal: Terminal,
        *,
        readings: int | None = None,
        simulation: SimulatedBench | None = None,
        trial: bool = False,
    ) -> None:
        self.tally = Tally()
        self._plan = plan
        self._server = server
        self._outbox = outbox
        self._bench = bench
        self._terminal = terminal
        self._readings = readings
        self._simulation = simulation
        self._trial = trial
        self._progress = Progress(server, plan.calibration)
        self._measurer = Measurer(
            plan, bench, terminal, self._progress, self._keep, simulation=simulation, trial=trial
        )

    def work(self) -> None:
        steps = self._steps_to_run()
        for step, cause in self.tally.left:
            self._terminal.warn(f"Left out: {step.label}. {cause}")
        if not steps:
            return
        instruments = self._bench.instruments_of(steps)
        simulated = self._simulation is not None
        self._progress.start(
            [instrument.id for instrument in instruments], simulated=simulated, trial=self._trial
        )
        # The bench closes first, so that no call to the server delays the standby.
        with self._progress, self._bench.opened(instruments, waits=not simulated, traced=self._trial):
            self._progress.note(message="Checking the instruments at the terminal.", total=len(steps))
            self._progress.identified(self._bench.identify(instruments))
            self._work_through(steps)
            self._progress.note(message="The run is finished.", point=None, seconds_left=None)

    def _steps_to_run(self) -> list[Step]:
        steps = []
        for step in self._plan.steps:
            if self._trial and not (step.settings or step.obstacle):
                continue  # a functional check tries no command
            if not self._trial and not self._lacking(step, step.entered):
                continue
            obstacle = self._bench.obstacle(step)
            if self._trial and not obstacle and hazard_of(step):
                obstacle = "A trial sets no level that needs confirming."
            if obstacle:
                self.tally.left.append((step, obstacle))
            else:
                steps.append(step)
        return steps

    def _is_typed(self, step: Step) -> bool:
        return step.meter is not None and self._bench.command_set(self._plan.instrument(step.meter)) is None

    def _wanted(self, step: Step) -> int:
        if step.meter is None:
            return 1
        usual = 1 if self._is_typed(step) else USUAL_READINGS
        return max(step.fewest, self._readings or usual)

    def _lacking(self, step: Step, entered: int) -> int:
        """How many readings are still to be taken. Only a typed series can have been cut short."""
        if entered < step.fewest:
            return self._wanted(step) - entered
        if self._readings and self._is_typed(step):
            return max(self._wanted(step) - entered, 0)
        return 0

    def _work_through(self, steps: Sequence[Step]) -> None:
        started = time.monotonic()
        for done, step in enumerate(steps):
            seconds_left = (time.monotonic() - started) / done * (len(steps) - done) if done else None
            time_left = "" if seconds_left is None else f"  (about {duration_text(seconds_left)} left)"
            self._terminal.say(f"[{done + 1}/{len(steps)}] {step.label}{time_left}")
            self._progress.report(
                point=step.point,
                done=done,
                seconds_left=seconds_left and round(seconds_left),
                message="Setting up.",
                columns=self._wanted(step) if step.settings and not self._trial else 0,
            )
            count = self._wanted(step)
            if not self._trial:
                count = self._lacking(step, self._progress.entered_at(step.point))
            if count:
                self._work_on(step, count)
            else:
                self._terminal.say("    It was entered in the meantime.")
        self._progress.note(done=len(steps))

    def _work_on(self, step: Step, count: int) -> None:
        before = self._progress.entered_at(step.point)
        record = self._attempt(step, before + count)
        while record and self._report_result(step, record):
            if not self._is_to_repeat("It failed. Stop before you adjust the item.", step):
                break
            first = [reading["id"] for reading in _counted(record, step)]
            question = (
                "    The first readings stay on record. To leave them out of the result, give the reason:"
            )
            reason = self._terminal.ask(question, "")
            again = self._attempt(step, len(first) + self._wanted(step), is_repeat=True)
            if again is None:
                break
            record = self._exclude(first, reason) if reason else again

    def _attempt(self, step: Step, entries: int, *, is_repeat: bool = False) -> PointRecord | None:
        """Measures until the point has `entries` readings. Gives its record.

        None if the point was left, or if this is a trial.
        """
        while True:
            try:
                if is_repeat:
                    self._progress.report()
                self._take(step, entries - self._progress.entered_at(step.point))
            except Skipped:
                cause = "The technician left it for later."
            except PointFault as fault:
                if isinstance(fault, FaultWhileTyping) and not self._trial:
                    self._exclude_doubtful(step, fault)
                self._outbox.send()
                self._terminal.warn(f"    {fault}")
                if self._is_to_repeat("The source is in standby.", step):
                    self._progress.report()
                    continue
                cause = str(fault)
            else:
                if not is_repeat:
                    self.tally.measured += 1
                return None if self._trial else self._stored(step)
            if not is_repeat:
                self.tally.left.append((step, cause))
            return None

    def _take(self, step: Step, count: int) -> None:
        if not step.settings:
            self._measurer.check(step)
        elif count > 0:
            self._measurer.measure(step, count)

    def _keep(self, step: Step, readings: Sequence[Reading]) -> None:
        if self._trial:
            self._terminal.say(f"    Not stored: {', '.join(reading.text for reading in readings)}")
        else:
            self._outbox.keep(step, readings, self._progress.entered_at(step.point))

    def _stored(self, step: Step) -> PointRecord:
        return self._outbox.send() or self._server.point_record(step.point)

    def _exclude(self, readings: Sequence[int], reason: str) -> PointRecord:
        for reading in readings:
            route = f"calibrations/readings/{reading}/exclude/"
            record = self._server.call_once("POST", route, {"reason": reason})
        return cast(PointRecord, record)

    def _exclude_doubtful(self, step: Step, fault: FaultWhileTyping) -> None:
        record = self._server.point_record(step.point)
        if doubtful := [reading["id"] for reading in _counted(record, step)[fault.good_readings :]]:
            self._exclude(doubtful, str(fault))

    def _report_result(self, step: Step, record: PointRecord) -> bool:
        """Shows the result and counts it. True if it failed, or is far from the level."""
        statement = record["result"]["statement"] if record["result"] else ""
        summary = "  ".join(filter(None, (statement, record["verdict"])))
        self._terminal.say(f"    {summary or 'Stored.'}")
        off_level = [warning for warning in record["warnings"] if warning["code"] in OFF_LEVEL]
        doubts = [*record["objections"], *off_level]
        for doubt in doubts:
            self._terminal.say(f"    {doubt['message']}")
        if step in self.tally.failed:
            self.tally.failed.remove(step)
        if record["verdict"] in FAILED:
            self.tally.failed.append(step)
        # Without a decision rule there is no verdict, but a reading far from the level is still a mishap.
        is_off_level = any(doubt["code"] in OFF_LEVEL for doubt in doubts)
        return record["verdict"] in FAILED or is_off_level

    def _is_to_repeat(self, state: str, step: Step) -> bool:
        """A check has one outcome, which is corrected in the grid."""
        choices = ("repeat", "go on", "stop") if step.settings else ("go on", "stop")
        self._progress.note(message="Waiting at the terminal: repeat, go on or stop?")
        answer = self._terminal.choose(f"    {state} What now?", choices, "go on")
        if answer == "stop":
            raise RunError(STOPPED)
        return answer == "repeat"


def _counted(record: PointRecord, step: Step) -> list[StoredReading]:
    return [
        reading
        for reading in record["readings"]
        if reading["field"] == step.field and reading["value"] and not reading["excluded"]
    ]
