"""From the command line's options to a run, and from its end to an exit status."""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

import platformdirs

from labcal.importers.data_sheets.commands import commands
from labcal.runner.bench import Bench
from labcal.runner.bench_file import BenchFile, read_bench_file
from labcal.runner.command import INTERRUPTED, STOPPED
from labcal.runner.errors import Interrupted, RunError
from labcal.runner.listing import listing
from labcal.runner.outbox import Outbox, set_aside
from labcal.runner.plan import Plan, plan_from
from labcal.runner.safety import interruptible
from labcal.runner.server import Server
from labcal.runner.simulation import SimulatedBench
from labcal.runner.terminal import Agreeing, Terminal
from labcal.runner.work import Run, Tally


def run(options: Namespace, token: str, terminal: Terminal | None = None) -> int:
    has_person = bool(sys.stdin and sys.stdin.isatty())
    if terminal is None:
        if not (has_person or options.simulate or options.list):
            print("With real instruments a person answers, so the input must be a terminal.", file=sys.stderr)
            return STOPPED
        terminal = Agreeing() if options.yes else Terminal(takes_answers_ahead=not has_person)
    try:
        with interruptible():
            return _Start(options, Server(options.url, token), terminal).run()
    except RunError as error:
        terminal.warn(f"The run stopped. {error}")
        return STOPPED
    except Interrupted:
        terminal.warn("The run was interrupted. The same command goes on from here.")
        return INTERRUPTED
    finally:
        terminal.close()


class _Start:
    def __init__(self, options: Namespace, server: Server, terminal: Terminal) -> None:
        self._options = options
        self._server = server
        self._terminal = terminal
        self._route = f"calibrations/{options.calibration}/"
        self._folder = Path(os.environ.get("LABCAL_DATA_DIR") or platformdirs.user_data_dir("labcal"))

    def run(self) -> int:
        options = self._options
        plan = self._plan()
        if options.list:
            self._terminal.say("\n".join(listing(plan)))
            return 0
        self._terminal.say(f"Calibration {plan.calibration}: {plan.item}")
        outbox = Outbox(self._folder / "unsent" / plan.identity, self._server, simulated=options.simulate)
        with ExitStack() as stack:
            stack.callback(self._tell_of_unsent, outbox)
            if not options.trial:
                self._confirm_simulation(plan)
                plan = self._brought_up_to_date(plan, outbox)
            simulation = SimulatedBench(plan) if options.simulate else None
            if simulation:
                stack.callback(simulation.close)
            bench = Bench(
                plan, simulation.bench_file() if simulation else self._bench_file(plan), self._terminal
            )
            run = Run(
                plan,
                self._server,
                outbox,
                bench,
                self._terminal,
                readings=options.readings,
                simulation=simulation,
                trial=options.trial,
            )
            run.work()
        self._sum_up(run.tally)
        return STOPPED if run.tally.left and not options.trial else 0

    def _plan(self) -> Plan:
        query = "?drafts=true" if self._options.trial else ""
        return plan_from(self._server.call("GET", f"{self._route}run/{query}"))

    def _agrees(self, question: str) -> bool:
        return self._terminal.choose(question, ("yes", "no"), "yes") == "yes"

    def _confirm_simulation(self, plan: Plan) -> None:
        if not self._options.simulate:
            return
        self._terminal.say("The instruments are simulated, and each reading is marked as simulated.")
        if not plan.is_sample and not self._agrees("This calibration can then never be issued. Go on?"):
            raise RunError("Nothing was stored. With --trial, a simulation stores nothing.")

    def _brought_up_to_date(self, plan: Plan, outbox: Outbox) -> Plan:
        if outbox.waiting():
            self._terminal.warn("The last run was cut off. Make sure that its source is in standby.")
        for path, step in outbox.overtaken(plan.steps):
            if not self._agrees(f"{step.label} has gained readings since. Also send those in {path}?"):
                self._terminal.say(f"They are kept in {set_aside(path)}.")
        if outbox.send():
            self._terminal.say("Sent the readings that the last run left on this computer.")
            plan = self._plan()
        question = f"The item was adjusted. Measure {plan.to_measure_again} points again, as left?"
        if plan.to_measure_again and self._agrees(question):
            self._server.call("POST", f"{self._route}measure-again/", {})
            plan = self._plan()
        return plan

    def _bench_file(self, plan: Plan) -> BenchFile:
        if not any(instrument.commands for instrument in plan.instruments):
            return BenchFile("", {})
        file = read_bench_file(Path(self._options.bench or self._folder / "bench.toml"))
        for instrument in plan.instruments:
            if unconfirmed := sum(command.is_unconfirmed for command in commands(instrument.commands)):
                self._terminal.warn(f"{instrument.type_version}: {unconfirmed} commands are unconfirmed.")
        return file

    def _tell_of_unsent(self, outbox: Outbox) -> None:
        if waiting := outbox.waiting():
            self._terminal.warn(f"Readings wait in {waiting[0].parent}. The next run sends them.")

    def _sum_up(self, tally: Tally) -> None:
        say = self._terminal.say
        if not (tally.measured or tally.left):
            say("No point is waiting for readings.")
        say(f"Points measured: {tally.measured}. Failed: {len(tally.failed)}. Left: {len(tally.left)}.")
        for step in tally.failed:
            say(f"    Failed: {step.label}")
        for step, _ in tally.left:
            self._terminal.warn(f"    Left: {step.label}")
        if tally.failed:
            say("If you adjust the item, record that in the set-up. The next run then measures it as left.")
            say("For a point that failed as left, first choose “Measure again as left” on its own page.")
        say(f"{self._server.url}/{self._route}")
