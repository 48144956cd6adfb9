"""Simulated instruments on loopback sockets. Each understands its own type's commands, and nothing else.

The meter reads what the source puts out. So a simulation shows that a plan and its command sets fit together,
but not that a real instrument knows those commands.
"""

import random
import re
import socket
import socketserver
import threading
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from labcal.importers.data_sheets.commands import ANSWERED, PLACE, Action, Command, Interface
from labcal.runner.bench_file import Address, BenchFile
from labcal.runner.command_set import CommandSet
from labcal.runner.plan import Instrument, Plan, Setting, Step

OVERLOAD = "+9.90000000E+37"
OVER_RANGE = Decimal("1.2")
LARGEST_ERROR = 0.3  # of the item's limit
NOISE = 0.02  # of the tighter of the two limits, as a standard deviation
USUAL_ACCURACY = Decimal("1e-5")  # of the level, for an instrument without a data sheet


def _pattern(template: str) -> re.Pattern[str]:
    parts = PLACE.split(template)
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = ["(-?[0-9.]+)"] * len(parts[1::2])
    return re.compile("".join(parts))


def _limit(setting: Setting) -> float:
    return float(setting.accuracy or USUAL_ACCURACY * abs(setting.level))


class SimulatedInstrument:
    def __init__(self, instrument: Instrument, bench: "SimulatedBench") -> None:
        self.instrument = instrument
        self.serial = instrument.serial.replace(",", " ")
        self.function = ""
        self.numbers: dict[str, Decimal] = {}
        self.is_on = False
        self.errors: list[str] = []
        self._bench = bench
        rows = [row for row in CommandSet(instrument, Interface.LAN).rows if row.template]
        self._patterns = [(row, _pattern(row.template)) for row in rows]
        self._last = {(row.action, row.function, row.variant): row for row in rows}

    def answer(self, message: str) -> str | None:
        matches = [(row, match) for row, pattern in self._patterns if (match := pattern.fullmatch(message))]
        if not matches:
            self.errors.append('-113,"Undefined header"')
            return None
        # “OUT 5 V, 0 HZ” is the command for DC, and not that for AC with a frequency of 0.
        fewest = min(len(row.places) for row, _ in matches)
        matches = [(row, match) for row, match in matches if len(row.places) == fewest]
        rows = [row for row, _ in matches]
        for row, match in matches:
            if row.action is Action.SET:
                self.numbers.update(zip(row.places, map(Decimal, match.groups()), strict=True))
        self._take_effect(rows)
        return self._reply(rows)

    def _take_effect(self, rows: Sequence[Command]) -> None:
        """A message that serves several actions or functions, such as *WAI, switches nothing."""
        actions = {row.action for row in rows}
        functions = {row.function for row in rows}
        if actions == {Action.SET} and len(functions) == 1:
            self.function = rows[0].function
        elif all("?" in part for part in rows[0].template.split(";")):
            return
        elif actions == {Action.OPERATE}:
            self.is_on = True
        elif actions <= {Action.STANDBY, Action.RESET}:
            self.is_on = False

    def _reply(self, rows: Sequence[Command]) -> str | None:
        for row in rows:
            last_of_its_action = self._last[row.action, row.function, row.variant]
            if row.action in ANSWERED and row.template == last_of_its_action.template:
                return self._answer_to(row)
        replies = {row.action: row.reply for row in rows if row.reply}
        state = Action.OPERATE if self.is_on else Action.STANDBY
        return replies.get(state) or next(iter(replies.values()), None)

    def _answer_to(self, row: Command) -> str:
        if row.action is Action.IDENTIFY:
            return f"SIMULATED,{row.reply or self.instrument.model},{self.serial},1.0"
        if row.action is Action.ERRORS:
            no_error = row.reply or '0,"No error"'
            return self.errors.pop(0) if self.errors else no_error
        reading = self._bench.reading(self)
        return OVERLOAD if reading is None else f"{float(reading):+.9E}"


class _Handler(socketserver.StreamRequestHandler):
    server: "_Listener"

    def handle(self) -> None:
        with suppress(OSError):
            for line in self.rfile:
                # Otherwise the sender holds its next command back for 40 ms, waiting for an acknowledgement.
                if quick_ack := getattr(socket, "TCP_QUICKACK", None):
                    self.connection.setsockopt(socket.IPPROTO_TCP, quick_ack, 1)
                reply = self.server.bench.receive(self.server.simulated, line.decode("latin-1").strip())
                if reply is not None:
                    self.wfile.write(f"{reply}\n".encode("latin-1", "replace"))


class _Listener(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, bench: "SimulatedBench", simulated: SimulatedInstrument) -> None:
        self.bench = bench
        self.simulated = simulated
        super().__init__(("127.0.0.1", 0), _Handler)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()


class SimulatedBench:
    def __init__(self, plan: Plan) -> None:
        self.instruments = {
            instrument.id: SimulatedInstrument(instrument, self)
            for instrument in plan.instruments
            if instrument.commands
        }
        self._plan = plan
        self._step: Step | None = None
        self._noise = random.Random()
        self._lock = threading.Lock()
        self._listeners = [_Listener(self, simulated) for simulated in self.instruments.values()]

    def close(self) -> None:
        for listener in self._listeners:
            listener.shutdown()
            listener.server_close()

    def bench_file(self) -> BenchFile:
        addresses = {
            listener.simulated.instrument.serial: Address(
                f"TCPIP0::127.0.0.1::{listener.server_address[1]}::SOCKET", Interface.LAN
            )
            for listener in self._listeners
        }
        return BenchFile("The simulated bench", addresses, "@py")

    def connect(self, step: Step) -> None:
        """The leads are now as this point needs them."""
        self._step = step

    def receive(self, simulated: SimulatedInstrument, message: str) -> str | None:
        with self._lock:
            return simulated.answer(message)

    def display(self) -> str:
        """What a meter without an interface shows."""
        assert self._step and self._step.meter
        return f"{self._measured(self._step):f} {self._step.meter.unit}".strip()

    def reading(self, meter: SimulatedInstrument) -> Decimal | None:
        """None is an overload."""
        step = self._step
        if step is None or step.meter is None or step.meter.instrument != meter.instrument.id:
            return Decimal(0)
        if meter.function not in ("", step.meter.function):
            return Decimal(0)
        reading = self._measured(step)
        span = meter.numbers.get("range")
        if span and abs(reading) > OVER_RANGE * max(span, abs(step.meter.level)):
            return None
        return reading

    def _applied(self, source: Setting, meter: Setting) -> Decimal:
        """At the meter's input. An item between them, such as a shunt, has its nominal ratio."""
        simulated = self.instruments.get(source.instrument)
        if simulated is None:  # the technician sets it
            return meter.level
        if not simulated.is_on or simulated.function not in ("", source.function):
            return Decimal(0)
        level = simulated.numbers.get("level", Decimal(0))
        return level * meter.level / source.level if source.level else level

    def _measured(self, step: Step) -> Decimal:
        source, meter = step.settings
        item = source if self._plan.instrument(source).is_item else meter
        # An instrument keeps its error on a range from run to run.
        of_range = random.Random(f"{self._plan.instrument(item).serial} {item.function} {item.range}")
        error = of_range.uniform(-LARGEST_ERROR, LARGEST_ERROR) * _limit(item)
        noise = self._noise.gauss(0, NOISE * min(_limit(item), _limit(meter)))
        value = self._applied(source, meter) + Decimal(f"{error + noise:.2e}")
        if meter.resolution:
            return round(value / meter.resolution) * meter.resolution.normalize()
        return value
