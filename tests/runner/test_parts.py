"""The runner's parts that need no server."""

import io
import os
import signal
import sys
import threading
import time
from dataclasses import replace
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from pyvisa import constants

from labcal.importers.data_sheets import check_commands
from labcal.importers.data_sheets.commands import Action, Interface
from labcal.instrument_types.starters.command_sets import command_set
from labcal.runner import replies, safety
from labcal.runner.bench_file import read_bench_file
from labcal.runner.command import parse
from labcal.runner.command_set import CommandSet
from labcal.runner.durations import duration_text
from labcal.runner.errors import Interrupted, NoAnswer, PointFault, RunError
from labcal.runner.plan import Instrument, Plan, Setting, Step, plan_from
from labcal.runner.server import Server
from labcal.runner.simulation import OVERLOAD, SimulatedBench
from labcal.runner.terminal import Terminal
from procedures.references.functions import Direction

VOLTS = Setting(
    2, "DC voltage", "", Direction.MEASURE, "V", Decimal(10), Decimal(10), accuracy=Decimal("1e-4")
)
SOURCED = replace(VOLTS, instrument=1, direction=Direction.SOURCE)


def instrument(key, number=1, *, is_item=False):
    rows = check_commands(command_set(key)).stored
    return Instrument(number, key, key, f"N{number}", is_item, "the type", rows)


def setting(like, function, level, unit, **more):
    return replace(like, function=function, level=Decimal(level), unit=unit, **more)


@pytest.mark.parametrize(
    ("reply", "text"),
    [
        ("+1.00001200E+01", "10.0001200 V"),
        (" 9.999998213E+00", "9.999998213 V"),
        ("-10.001 VDC", "-10.001 V"),
        ("+0.00000000E+000", "0.00000000 V"),
        ("19.99", "19.99 V"),
    ],
)
def test_a_reading_keeps_its_digits(reply, text):
    assert replies.reading_in(reply, VOLTS, "Meter") == text


@pytest.mark.parametrize(
    "reply", ["+9.90000000E+37", "-9.9E37", "9.91E+37", "1.0E+38", "+1E+9", "20", "OVLD", "OL"]
)
def test_an_overload_is_no_reading(reply):
    with pytest.raises(PointFault, match="overloaded"):
        replies.reading_in(reply, VOLTS, "Meter")


def test_an_overload_code_is_known_without_a_range_and_a_gigaohm_is_none_on_its_range():
    with pytest.raises(PointFault):
        replies.reading_in("9.9E37", replace(VOLTS, range=None), "Meter")
    gigaohm = setting(VOLTS, "Resistance", "1e9", "Ω", range=Decimal("1e9"))
    assert replies.reading_in("+1E+9", gigaohm, "Meter") == "1000000000 Ω"


@pytest.mark.parametrize(
    "reply", ["", "10,001", "10.0 VAC", "10 MV", '-113,"Undefined header"', "1" * 61, "1E", "1E-99"]
)
def test_anything_else_is_refused(reply):
    with pytest.raises(NoAnswer):
        replies.reading_in(reply, VOLTS, "Meter")


@pytest.mark.parametrize(
    ("identity", "model", "is_it", "serial"),
    [
        ("FLUKE,5520A,7654321,1.2+1.3", "5520A", True, "7654321"),
        ("HEWLETT-PACKARD,34401A,0,11-5-2", "34401A", True, ""),
        ("HP3458A", "3458A", True, ""),
        ("KEITHLEY INSTRUMENTS INC.,MODEL 2000,0912345,A20", "2000", True, "0912345"),
        ("Maker,DMM-6,X1,1", "dmm 6", True, "X1"),
        ("KEITHLEY,MODEL 2000,1,A", "200", False, "1"),
        ("HP,34401A,1,A", "4401A", False, "1"),
        ("FLUKE,5522A,5520A,1", "5520A", False, "5520A"),
    ],
)
def test_identities(identity, model, is_it, serial):
    assert (replies.names_model(identity, model), replies.serial_in(identity)) == (is_it, serial)


def test_serial_numbers_and_replies_compare_by_meaning():
    assert replies.same_serial("0912345", "912 345")
    assert not replies.same_serial("9123450", "912345")
    assert replies.is_no_error('+0,"No error"', "")
    assert not replies.is_no_error('-100,"Command error"', "")
    assert not replies.is_no_error("+1.0E+01", "")
    assert replies.is_no_error("no error", "No Error")
    assert not replies.is_no_error("0", "No Error")


@pytest.mark.parametrize(
    ("level", "unit", "needs_a_person"),
    [("-33", "V", False), ("-33.01", "V", True), ("1", "A", False), ("1e8", "Ω", False), ("1", "W", True)],
)
def test_which_levels_need_a_person_on_either_side(level, unit, needs_a_person):
    other = setting(VOLTS, "Any", level, unit)
    for source, meter in ((other, VOLTS), (SOURCED, other)):
        assert bool(safety.hazard_of(Step(1, "", source=source, meter=meter))) is needs_a_person


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP"])
def test_each_signal_interrupts_once_and_its_handler_is_put_back(name):
    number = getattr(signal, name)
    before = signal.signal(number, signal.SIG_IGN)
    try:
        with safety.interruptible():
            with pytest.raises(Interrupted):
                signal.raise_signal(number)
            signal.raise_signal(number)
        assert signal.getsignal(number) == signal.SIG_IGN
    finally:
        signal.signal(number, before)


def test_the_handler_for_a_closing_windows_console_interrupts_and_waits_for_the_standby():
    ended = threading.Event()
    handle = safety.on_console_event(ended)
    closing = threading.Thread(target=handle, args=(safety.CTRL_CLOSE_EVENT,))
    with safety.interruptible():
        assert handle(0) is False
        with pytest.raises(Interrupted):
            closing.start()
            for _ in range(100):
                time.sleep(0.02)
    assert closing.is_alive()
    ended.set()
    closing.join()


def sent(commands, at):
    return [row.template for row in commands.of(Action.SET, at) if row.template]


def test_the_calibrator_compensates_only_below_110_kilohms_and_a_standard_serves_other_variants():
    commands = CommandSet(instrument("fluke-5520a"))
    ohms = setting(SOURCED, "Resistance", "109999", "Ω", variant="4 Wire")
    assert sent(commands, ohms) == ["OUT 109999 OHM", "ZCOMP WIRE4"]
    assert sent(commands, replace(ohms, level=Decimal(110000))) == ["OUT 110000 OHM"]
    assert sent(commands, replace(SOURCED, variant="Diode")) == ["OUT 10 V, 0 HZ"]
    alternating = setting(SOURCED, "AC voltage", "0.3", "V", frequency=Decimal("1E+3"))
    assert sent(commands, alternating) == ["OUT 0.3 V, 1000 HZ"]


def test_commands_that_do_not_fit_a_point_are_an_obstacle():
    source, item = CommandSet(instrument("fluke-5520a")), CommandSet(instrument("scpi-meter", is_item=True))
    assert source.obstacle(SOURCED) == item.obstacle(VOLTS) == ""
    assert "lack “set” for DC voltage, Diode" in item.obstacle(replace(VOLTS, variant="Diode"))
    assert "lack “set”" in item.obstacle(SOURCED)
    assert "need a range" in item.obstacle(replace(VOLTS, range=None))
    assert "lack the frequency" in source.obstacle(
        setting(SOURCED, "Resistance", "1", "Ω", frequency=Decimal(50))
    )
    source.rows = [replace(row, template=row.template.replace("{level}", "1000")) for row in source.rows]
    assert "lack the level" in source.obstacle(SOURCED)
    item.rows = [row for row in item.rows if row.action is not Action.READ]
    assert "lack “read”" in item.obstacle(VOLTS)


def test_a_row_for_one_interface_is_sent_only_there():
    meter = instrument("keysight-34401a")
    assert [
        len(CommandSet(meter, link).of(Action.IDENTIFY)) for link in (Interface.SERIAL, Interface.GPIB)
    ] == [2, 1]


def small_plan():
    instruments = (instrument("fluke-5520a"), instrument("keysight-34401a", 2, is_item=True))
    return Plan(1, "1", "Meter", ".", True, 0, instruments, (Step(1, "10 V", source=SOURCED, meter=VOLTS),))


def test_a_plan_comes_back_from_json_unless_it_has_another_format():
    plan = small_plan()
    assert plan_from(plan.to_json()) == plan
    with pytest.raises(RunError, match="another version"):
        plan_from({**plan.to_json(), "format": 2})


def test_the_simulated_meter_reads_what_the_calibrator_puts_out():
    plan = small_plan()
    bench = SimulatedBench(plan)
    bench.close()
    bench.connect(plan.steps[0])
    source, meter = bench.instruments.values()
    assert all("::127.0.0.1::" in address.resource for address in bench.bench_file().addresses.values())

    def read_after(unit, message):
        unit.answer(message)
        return meter.answer("READ?")

    meter.answer("CONF:VOLT:DC 10,MIN")
    assert float(read_after(source, "OUT 7 V, 0 HZ")) == pytest.approx(0, abs=1e-4)
    series = [float(read_after(source, "OPER")) for _ in range(5)]
    assert series == pytest.approx([7] * 5, abs=1e-4)
    assert len(set(series)) > 1
    assert read_after(source, "OUT 13 V, 0 HZ") == OVERLOAD
    assert float(read_after(source, "OUT 100 OHM")) == pytest.approx(0, abs=1e-4)
    source.answer("OUT 7 V, 0 HZ")
    assert float(read_after(meter, "CONF:RES 100,MIN")) == 0
    source.answer("OUTPUT ON")
    assert [source.answer("ERR?") for _ in range(2)] == ['-113,"Undefined header"', '0,"No error"']


def bench_file(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "bench.toml"
    path.write_text(text, encoding)
    return read_bench_file(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_address_is_found_by_serial_number_and_then_by_model(tmp_path, encoding):
    text = """
        instruments.scpi-meter.address = "GPIB0::22::INSTR"
        instruments.n2 = {address = "ASRL3::INSTR", timeout = 2.5, parity = "even"}
        instruments.N3.address = "manual"
    """
    file = bench_file(tmp_path, text, encoding)
    by_model, by_serial, by_hand = (file.address_of(instrument("scpi-meter", number)) for number in (1, 2, 3))
    assert (by_model.resource, by_model.interface, by_model.timeout) == (
        "GPIB0::22::INSTR",
        Interface.GPIB,
        30,
    )
    assert (by_serial.timeout, by_serial.attributes) == (2.5, {"parity": constants.Parity.even})
    assert by_hand is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instruments.A.address = GPIB", "not TOML"),
        ("instrument.A.address = 'manual'", "“instrument” is not one of"),
        ("instruments = 3", "Give each instrument a heading"),
        ("visa = 3", "visa: Name"),
        ("instruments.A = 'GPIB0::1::INSTR'", "instruments.A: Give its address"),
        ("instruments.A.address = '?*::INSTR'", "instruments.A.address"),
        ("instruments.A.address = 'TCPIP::?*::INSTR'", "instruments.A.address"),
        ("instruments.A.address = 'GPIB0::INTFC'", "instruments.A.address"),
        ("instruments.A = {address = 'GPIB0::1', timeout = 0}", "instruments.A.timeout"),
        ("instruments.A = {address = 'GPIB0::1', timeout = '5'}", "instruments.A.timeout"),
        ("instruments.A = {address = 'GPIB0::1', baud_rate = 9600}", "“baud_rate” is not one of"),
        ("instruments.A = {address = 'ASRL1', parity = ['even']}", "instruments.A.parity: Choose"),
        ("instruments.A-1.address = 'manual'\ninstruments.a1.address = 'manual'", "Two names"),
    ],
)
def test_a_wrong_file_of_addresses_is_refused_by_its_key(tmp_path, text, words):
    with pytest.raises(RunError, match=words):
        bench_file(tmp_path, text)


def test_a_missing_file_of_addresses_is_named(tmp_path):
    with pytest.raises(RunError, match=r"none\.toml, cannot be opened"):
        read_bench_file(tmp_path / "none.toml")


@pytest.mark.parametrize(
    "flags", [["--yes"], ["--simulate", "--bench", "b.toml"], ["--readings", "0"], ["--y"]]
)
def test_options_that_are_refused(flags):
    with pytest.raises(SystemExit, match="2"):
        parse(["1", "--url", "http://127.0.0.1:1", *flags])


@pytest.mark.parametrize(
    ("url", "token", "words"),
    [("file:///tmp", "t", "--url"), ("http://[", "t", "--url"), ("http://127.0.0.1:1", "", "LABCAL_TOKEN")],
)
def test_a_wrong_address_or_token_is_refused_before_any_call(url, token, words):
    with pytest.raises(RunError, match=words):
        Server(url, token)


def test_a_redirect_is_not_followed():
    paths = []

    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            self.send_response(302)
            self.send_header("Location", "/elsewhere/")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Redirect) as site:
        threading.Thread(target=site.serve_forever, args=(0.02,), daemon=True).start()
        with pytest.raises(RunError, match="redirects to /elsewhere/"):
            Server(f"http://127.0.0.1:{site.server_port}", "token").call("GET", "me/")
        site.shutdown()
    assert paths == ["/api/v1/me/"]


@pytest.mark.parametrize("takes_answers_ahead", [False, True])
def test_what_was_typed_before_a_question_answers_it_only_in_a_scripted_simulation(
    monkeypatch, takes_answers_ahead
):
    reading, writing = os.pipe()
    with open(reading) as stdin, open(writing, "w", buffering=1) as keys:
        monkeypatch.setattr(sys, "stdin", stdin)
        terminal = Terminal(takes_answers_ahead=takes_answers_ahead)
        assert terminal.ask("Leads?", "", lambda: not keys.write("\nyes\n")) == ""
        keys.close()
        terminal._reader.join()
    if takes_answers_ahead:
        assert terminal.choose("1000 V?", ("yes", "stop"), "yes") == "yes"
    else:
        with pytest.raises(RunError, match="needs a person"):
            terminal.choose("1000 V?", ("yes", "stop"), "yes")


def test_others_text_cannot_steer_the_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    terminal = Terminal()
    terminal.say("Meter\x1b[2J\r")
    terminal.close()
    assert sys.stdout.getvalue() == "Meter?[2J?\n"


def test_durations():
    assert list(map(duration_text, (59, 90, 3599, 5400))) == ["59 s", "2 min", "1 h 0 min", "1 h 30 min"]
