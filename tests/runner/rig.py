"""A calibration on a live server, instruments on loopback sockets, and one record of all that they received.

The runner takes these instruments for real ones: it finds them in a file of addresses and speaks through PyVISA.
"""

import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from labcal.accounts.tokens import create_token
from labcal.calibrations.models import Reading
from labcal.runner.command import parse
from labcal.runner.plan import plan_from
from labcal.runner.simulation import SimulatedBench
from labcal.runner.start import run
from labcal.runner.terminal import Terminal, never
from tests.support.api import as_file

CALIBRATOR = """
    Function,Direction,Range,Frequency from,Frequency to,Accuracy
    DC voltage,source,1000 V,,,2 ppm + 1 µV
    AC voltage,source,1000 V,45 Hz,1 kHz,20 ppm + 10 µV
    DC current,source,20 A,,,10 ppm + 1 µA
    Resistance,source,1 MΩ,,,10 ppm + 1 mΩ
"""
METER = """
    Function,Variant,Direction,Range,To,Frequency from,Frequency to,Resolution,Accuracy
    DC voltage,,measure,10 V,12 V,,,10 µV,100 ppm + 10 counts
    DC voltage,,measure,100 V,,,,100 µV,100 ppm + 10 counts
    DC voltage,,measure,2000 V,,,,1 mV,100 ppm + 10 counts
    AC voltage,,measure,100 V,,45 Hz,10 kHz,100 µV,0.1 % + 10 counts
    DC current,,measure,10 A,,,,10 µA,0.1 % + 10 counts
    Resistance,4-wire,measure,1 kΩ,,,,1 mΩ,100 ppm + 10 counts
"""
CHECK = {"measurement": "check", "instruction": "The beeper sounds."}
SOURCE_SERIAL, METER_SERIAL = "CAL-1", "DMM-1"
PERSON = "person"
SILENCE = object()  # as a reply: none comes


def shipped(key):
    """A command set that comes with labcal, without its pauses."""
    text = files("labcal.instrument_types.starters").joinpath(f"{key}-commands.csv").read_text("utf-8")
    return as_file("commands.csv", re.sub(r"\b[0-9] s\b", "1 ms", text).encode())


class RecordingBench(SimulatedBench):
    def __init__(self, plan, record):
        self.record = record
        self.faults = []
        super().__init__(plan)

    def on(self, message, fault, *, after=0):
        """Once, at this message after so many like it: `fault` is the reply, or a function that may give one."""
        self.faults.append([message, after, fault])

    def receive(self, simulated, message):
        self.record.append((simulated.instrument.serial, message))
        reply = super().receive(simulated, message)
        for entry in list(self.faults):
            if entry[0] == message:
                entry[1] -= 1
                if entry[1] == -1:
                    reply = (entry[2](simulated) if callable(entry[2]) else entry[2]) or reply
        return None if reply is SILENCE else reply


class Technician(Terminal):
    """Gives the usual answers, except to a question that holds a key of `answers`, while its list lasts."""

    def __init__(self, rig, answers):
        super().__init__()
        self.rig = rig
        self.answers = {words: list(given) for words, given in answers.items()}
        self.said = []

    def say(self, text):
        self.said.append(text)
        if label := re.match(r"\[[0-9]+/[0-9]+\] (.*?)(  \(|$)", text):
            self.rig.wire(label[1])

    def warn(self, text):
        self.said.append(text)

    def ask(self, question, usual, until=never):
        self.rig.record.append((PERSON, question))
        for words, given in self.answers.items():
            if words in question and given:
                answer = given.pop(0)
                return answer(until) if callable(answer) else answer
        return self.rig.bench.display() if "Type the display" in question else usual


def waits(until):
    """An answer: the technician types nothing in the terminal."""
    for _ in range(1000):
        if until():
            return
        time.sleep(0.02)
    raise AssertionError("The runner is still waiting.")


class Line(ThreadingHTTPServer):
    """The network between the runner and the server, which a test can cut."""

    daemon_threads = False  # so that closing waits for the last call

    def __init__(self, site):
        self.site = site
        self.is_cut = False
        self.cut_after = None  # the end of a route: the server gets that call, and its answer is lost
        super().__init__(("127.0.0.1", 0), Forward)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def cut(self, *_):
        self.is_cut = True


class Forward(BaseHTTPRequestHandler):
    def forward(self):
        line = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if line.is_cut:
            return
        headers = {name: self.headers[name] for name in ("Authorization", "Content-Type")}
        request = Request(line.site + self.path, body or None, headers, method=self.command)
        try:
            response = build_opener(ProxyHandler({})).open(request)
        except HTTPError as refusal:
            response = refusal
        with response:
            content = response.read()
        if line.cut_after and self.path.endswith(line.cut_after):
            line.is_cut, line.cut_after = True, None
            return
        self.send_response(response.status)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PATCH = forward

    def log_message(self, *_):
        pass


class Rig:
    def __init__(self, lab, site, folder):
        self.lab = lab
        self.folder = folder
        self.line = Line(site)
        self.token = create_token(actor=lab.technician.user, name="Bench")
        self.record = []
        self.bench = None

    def close(self):
        self.line.shutdown()
        self.line.server_close()
        if self.bench:
            self.bench.close()

    def calibrate(self, *points, **details):
        self.calibration, self.points = meter_against_calibrator(self.lab, *points, **details)
        self.plan = plan_of(self.calibration)
        self.calibrator, self.item = self.plan.instruments
        self.bench = RecordingBench(self.plan, self.record)
        self.addresses = {
            name: address.resource for name, address in self.bench.bench_file().addresses.items()
        }
        self.write_bench_file()
        return self.calibration

    def wire(self, label):
        if all(step.label != label for step in self.plan.steps):
            self.plan = plan_of(self.calibration)
        self.bench.connect(next(step for step in self.plan.steps if step.label == label))

    def write_bench_file(self, timeout=10, **addresses):
        entries = []
        for name, address in (self.addresses | addresses).items():
            seconds = "" if address == "manual" else f"timeout = {timeout}\n"
            entries.append(f"[instruments.{json.dumps(name)}]\naddress = {json.dumps(address)}\n{seconds}")
        (self.folder / "bench.toml").write_text("\n".join(entries))

    @property
    def source(self):
        return self.bench.instruments[self.calibrator.id]

    def arguments(self, *flags):
        return [str(self.calibration.id), "--url", self.line.url, *flags]

    def run(self, *flags, answers=None):
        """Gives the exit status."""
        self.technician = Technician(self, answers or {})
        return run(parse(self.arguments(*flags)), self.token, self.technician)

    @property
    def said(self):
        return "\n".join(self.technician.said)

    def received(self, serial=SOURCE_SERIAL):
        return [message for who, message in self.record if who == serial]

    def questions(self, words=""):
        return [question for question in self.received(PERSON) if words in question]

    def switching(self):
        """What the source was set to, and when it went on and off."""
        kept = []
        for message in self.received():
            is_switching = "OUT " in message or message in ("OPER", "STBY")
            if is_switching and kept[-1:] != [message]:
                kept.append(message)
        return kept

    def counts(self):
        """The readings that the server holds at each point."""
        return [Reading.objects.filter(point=point, successor=None).count() for point in self.points]

    def assert_safe(self):
        """With the output on, nothing is set and no person is asked for more than a display. It ends off."""
        is_on = False
        for who, message in self.record:
            if who == SOURCE_SERIAL and message in ("OPER", "STBY"):
                is_on = message == "OPER"
            elif is_on and who == PERSON:
                assert "Type the display" in message
            elif is_on:
                assert message.endswith("?"), f"{message} with the output on"
        assert not is_on


def meter_against_calibrator(lab, *points, handheld=False, meter=METER, **set_up):
    """Gives the calibration and its points. A point is its nominal value, or the fields that add it."""
    source_type = lab.instrument_type(CALIBRATOR, commands=shipped("fluke-5520a"))
    calibrator = lab.standard("Calibrator", serial=SOURCE_SERIAL, **source_type)
    lab.certify(calibrator, meets_specification=True)
    commands = {} if handheld else {"commands": shipped("keysight-34401a")}
    meter_type = lab.instrument_type(meter, **commands) if meter else {}
    item = lab.item("Meter", serial=METER_SERIAL, **meter_type)
    calibration = lab.compare(item, calibrator, **{"decision_rule": "simple", **set_up})
    added = [
        calibration.add(point) if isinstance(point, str) else calibration.add(**point) for point in points
    ]
    return calibration, added


def plan_of(calibration):
    return plan_from(calibration.technician.get(f"{calibration.route}run/"))
