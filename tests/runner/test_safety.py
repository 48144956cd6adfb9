"""Each rule of safety, against the record of what the instruments received."""

import io
import os
import pty
import signal
import subprocess
import sys
import threading
import time

import pytest

from labcal.calibrations.models import Run
from labcal.runner import measuring, progress
from labcal.runner.command import parse
from labcal.runner.connection import Connection
from labcal.runner.errors import NoAnswer
from labcal.runner.start import run
from labcal.runner.terminal import Terminal
from tests.runner.rig import CHECK, METER_SERIAL, PERSON, SILENCE, SOURCE_SERIAL, waits
from tests.support.processes import CHECKOUT

TEN_VOLTS = ["STBY", "OUT 10 V, 0 HZ", "OPER", "STBY"]
CONFIRMED_STANDBY = ["STBY", "*OPC?", "OPER?", "ERR?"]
FOUR_WIRE = {"nominal": "1 kΩ", "variant": "4-wire"}


def test_leads_and_functions_change_only_in_standby_and_after_a_person_was_told(rig):
    moved = {"nominal": "0.5 A", "instruction": "Move the red lead."}
    rig.calibrate("10 V", "-10 V", FOUR_WIRE, "0.1 A", moved, "2.9 A", "3 A", CHECK, "4 A")
    assert rig.run() == 0
    rig.assert_safe()
    told = [index for index, (who, text) in enumerate(rig.record) if who == PERSON and "press Enter" in text]
    following = [next(text for _, text in rig.record[index:] if "OUT " in text) for index in told]
    assert following == [
        "OUT 10 V, 0 HZ",
        "OUT 1000 OHM",
        "CUR_POST AUX; OUT 0.1 A, 0 HZ",
        "CUR_POST AUX; OUT 0.5 A, 0 HZ",
        "CUR_POST A20; OUT 3 A, 0 HZ",
        "CUR_POST A20; OUT 4 A, 0 HZ",
    ]
    for index in told:
        assert [text for who, text in rig.record[:index] if who == SOURCE_SERIAL][-4:] == CONFIRMED_STANDBY
    assert "[20A]" in rig.questions("press Enter")[4]


def test_a_person_is_told_when_an_instruction_about_the_leads_no_longer_holds(rig):
    calibration = rig.calibrate("0.1 A", {"nominal": "0.5 A", "instruction": "Use the 10 A terminal."})
    calibration.read(rig.points[0], indication="0.1")
    calibration.as_left(rig.points[0])
    assert rig.run() == 0
    assert "This no longer holds: Use the 10 A terminal." in rig.questions("Connect")[1]
    rig.assert_safe()


def test_an_output_that_someone_switched_on_at_a_prompt_is_off_before_anything_is_set(rig):
    rig.calibrate("10 V")
    states = []

    def presses_operate(until):
        rig.source.is_on = True
        return ""

    rig.bench.on("CONF:VOLT:DC 10,MIN", lambda _: states.append(rig.source.is_on))
    assert rig.run(answers={"Connect": [presses_operate]}) == 0
    assert states == [False]


def test_a_level_above_33_volts_or_1_ampere_is_not_even_set_until_a_person_types_yes(rig):
    alternating = {"nominal": "34 V", "frequency": "50 Hz"}
    rig.calibrate("33 V", "33.001 V", "-34 V", alternating, "1000 mA", "1001 mA", "-2 A", "100 V")
    answers = ["", "y", "later", "later", "later", "later", "yes", "stop"]
    assert rig.run(answers={"DANGER": answers}) == 1
    assert [message for message in rig.received() if "OUT " in message] == [
        "OUT 33 V, 0 HZ",
        "CUR_POST AUX; OUT 1 A, 0 HZ",
        "CUR_POST AUX; OUT -2 A, 0 HZ",
    ]
    assert rig.counts() == [3, 0, 0, 0, 3, 0, 3, 0]
    rig.assert_safe()


def test_a_repeat_is_confirmed_again(rig):
    rig.calibrate("100 V")
    rig.bench.on("READ?", "+9.90000000E+37")
    assert rig.run(answers={"What now": ["repeat"]}) == 0
    order = [text.split()[0] for _, text in rig.record if text == "OPER" or "DANGER" in text]
    assert order == ["DANGER:", "OPER", "DANGER:", "OPER"]
    assert rig.counts() == [3]


def test_nothing_is_set_beyond_either_data_sheet(rig):
    beyond_the_source = ["1001 V", "-1001 V", {"nominal": "10 V", "frequency": "2 kHz"}]
    beyond_the_meter = [
        "11 A",
        {"nominal": "12.1 V", "range": "10 V"},
        {"nominal": "200 V", "frequency": "50 Hz"},
    ]
    rig.calibrate(*beyond_the_source, *beyond_the_meter, "10 V")
    wider = [{"Function": "DC current", "Direction": "measure", "Range": "20 A", "Accuracy": "1 %"}]
    rig.lab.technician.post(f"instruments/{rig.item.id}/specification/", source="The customer", rows=wider)
    assert rig.run() == 1
    assert rig.switching() == TEN_VOLTS
    assert rig.said.count("is beyond the data sheet of Calibrator") == 3
    assert rig.said.count("is beyond the data sheet of Meter") == 3


def test_nothing_is_put_into_a_meter_without_a_data_sheet(rig):
    rig.calibrate("10 V", meter="")
    assert rig.run() == 1
    assert rig.record == []
    assert "Meter (DMM-1) has no data sheet" in rig.said


def error_in(simulated):
    simulated.errors.append('-222,"Data out of range"')


def test_a_fault_in_a_series_stores_none_of_it_and_asks_only_in_standby(rig):
    rig.calibrate("1 V", "2 V", "3 V", "4 V", "5 V")
    faults = {
        "Meter (DMM-1) is overloaded": "-9.90000000E+37",
        "Meter (DMM-1) reports an error: -222": error_in,
        "Calibrator (CAL-1) reports an error: -222": lambda _: error_in(rig.source),
        "answered “0” to “OPER?”": lambda _: setattr(rig.source, "is_on", False),
    }
    for number, fault in enumerate(faults.values()):
        rig.bench.on("READ?", fault, after=3 * number + 2)
    assert rig.run() == 1
    assert rig.counts() == [0, 0, 0, 0, 3]
    assert [words for words in faults if words not in rig.said] == []
    assert len(rig.questions("[repeat / go on / stop]")) == 4
    rig.assert_safe()


def test_a_setting_that_either_instrument_refuses_is_never_switched_on(rig):
    rig.calibrate("10 V", "100 V")
    rig.bench.on("OUT 10 V, 0 HZ", error_in)
    rig.bench.on("CONF:VOLT:DC 100,MIN", error_in)
    assert rig.run() == 1
    assert rig.switching() == ["STBY", "OUT 10 V, 0 HZ", "STBY"]


@pytest.mark.parametrize(
    ("message", "reply"),
    [("READ?", SILENCE), ("*OPC?", SILENCE), ("READ?", "10.0,10.1")],
    ids=["silent meter", "silent source", "nonsense"],
)
def test_a_time_out_or_a_reply_out_of_step_ends_the_run_in_standby(rig, message, reply):
    rig.calibrate("10 V", "5 V")
    rig.write_bench_file(timeout=1)
    rig.bench.on("OPER", lambda _: rig.bench.on(message, reply, after=1))
    assert rig.run() == 1
    assert rig.switching() == TEN_VOLTS
    assert rig.counts() == [0, 0]
    assert "DANGER" not in rig.said


def test_a_defect_of_the_runner_itself_ends_in_standby(rig, monkeypatch):
    rig.calibrate("10 V")
    monkeypatch.setattr("labcal.runner.replies.reading_in", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rig.run()
    assert rig.switching() == TEN_VOLTS


@pytest.mark.parametrize(
    "defect", [lambda source: setattr(source, "is_on", True), error_in], ids=["on", "error"]
)
def test_a_standby_that_fails_is_reported_and_nobody_is_sent_to_the_leads(rig, defect):
    rig.calibrate("10 V", "0.1 A")

    def breaks(_):
        for after in range(10):
            rig.bench.on("STBY", defect, after=after)

    rig.bench.on("READ?", breaks)
    assert rig.run() == 1
    assert "DANGER: Calibrator (CAL-1) MAY STILL BE ON" in rig.said
    assert len(rig.questions("Connect")) == 1
    assert not rig.questions("What now")


def test_an_output_is_not_left_on_for_a_technician_who_has_gone(rig, monkeypatch):
    monkeypatch.setattr(measuring, "TYPING_SECONDS", 0.1)
    rig.calibrate("10 V", handheld=True)
    assert rig.run(answers={"Type the display": [waits]}) == 1
    assert rig.switching() == TEN_VOLTS
    assert "Nothing was typed" in rig.said
    rig.assert_safe()


def test_a_lost_server_switches_the_output_off_while_the_meter_is_still_reading(rig):
    rig.calibrate("10 V", "5 V")
    rig.bench.on("READ?", lambda _: rig.line.cut() or SILENCE)
    assert rig.run() == 1
    assert rig.switching() == TEN_VOLTS
    assert "The server at" in rig.said


def test_a_server_that_hangs_switches_the_output_off(rig, monkeypatch):
    monkeypatch.setattr(progress, "SILENCE_SECONDS", 1)
    monkeypatch.setattr(progress, "BEAT_SECONDS", 60)  # so that no call fails, and none is answered
    rig.calibrate("10 V", handheld=True)
    assert rig.run(answers={"Type the display": [waits]}) == 1
    assert rig.switching() == TEN_VOLTS
    assert "has not answered for 1 s" in rig.said


def test_no_output_goes_on_without_the_server(rig):
    rig.calibrate("10 V")
    assert rig.run(answers={"Connect": [lambda until: rig.line.cut() or time.sleep(0.4) or ""]}) == 1
    assert "OPER" not in rig.received()


def test_postponing_the_calibration_switches_the_output_off(rig):
    calibration = rig.calibrate("10 V", handheld=True)

    def postpones(until):
        rig.lab.manager.post(f"{calibration.route}postpone/", reason="The room is too warm")
        return waits(until)

    assert rig.run(answers={"Type the display": [postpones]}) == 1
    assert rig.switching() == TEN_VOLTS
    assert "The room is too warm" in rig.said


def started(rig):
    """A process of its own, with 10 V on and waiting for the display."""
    rig.calibrate("10 V", "5 V", handheld=True)
    keyboard, stdin = pty.openpty()
    process = subprocess.Popen(
        [*CHECKOUT, "run", *rig.arguments()],
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "LABCAL_TOKEN": rig.token},
    )
    os.close(stdin)
    process.stdin = os.fdopen(keyboard, "wb")
    for prompt, answer in ((b"label", METER_SERIAL), (b"press Enter", ""), (b"Type the display", None)):
        shown = b""
        while prompt not in shown:
            letter = process.stdout.read(1)
            assert letter, process.stderr.read()
            shown += letter
        if answer is not None:
            process.stdin.write(f"{answer}\n".encode())
            process.stdin.flush()
    assert rig.switching()[-1] == "OPER"
    return process


def test_termination_ends_the_process_in_standby(rig):
    with started(rig) as process:
        process.terminate()
        assert process.wait(30) == 130
        assert b"Traceback" not in process.stderr.read()
    assert rig.switching() == TEN_VOLTS
    assert Run.objects.get().ended


def test_a_terminal_that_closes_ends_the_process_in_standby(rig):
    with started(rig) as process:
        process.stdout.close()
        process.stdin.close()
        assert process.wait(30) != 0
    assert rig.switching() == TEN_VOLTS


def test_after_a_kill_the_next_run_waits_for_the_lease_and_begins_with_standby(rig):
    with started(rig) as process:
        process.kill()
    rig.record.clear()
    assert rig.run() == 1
    assert "it lets go within 15 s" in rig.said
    assert rig.record == []
    Run.objects.update(seen_at="2020-01-01T00:00Z")
    assert rig.run() == 0
    assert rig.record[:2] == [(SOURCE_SERIAL, "*IDN?"), (SOURCE_SERIAL, "STBY")]


def ctrl_c(_):
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    time.sleep(0.1)


def test_ctrl_c_cuts_a_slow_reading_short_and_a_second_one_does_not_stop_the_standby(rig):
    rig.calibrate("10 V")

    def hangs(meter):
        rig.bench.on("STBY", ctrl_c)
        ctrl_c(meter)
        return SILENCE

    rig.bench.on("READ?", hangs)
    assert rig.run() == 130
    assert rig.switching() == TEN_VOLTS
    assert rig.received()[-4:] == CONFIRMED_STANDBY


def test_ctrl_c_during_the_standby_after_an_error_starts_it_again(rig):
    rig.calibrate("10 V")
    rig.bench.on("READ?", lambda _: rig.bench.on("STBY", ctrl_c) or "nonsense")
    assert rig.run() == 130
    assert rig.switching() == TEN_VOLTS
    assert [message for message in rig.received() if message in ("OPER", "ERR?", "STBY")][-2:] == [
        "STBY",
        "ERR?",
    ]


def test_the_technician_switches_a_source_without_an_address(rig):
    rig.calibrate("100 V", "10 V")
    rig.write_bench_file(**{SOURCE_SERIAL: "manual"})
    del rig.bench.instruments[rig.calibrator.id]
    rig.bench.on("READ?", "nonsense", after=3)
    assert rig.run() == 1
    assert rig.received() == []
    asked = [question.split()[0] for question in rig.questions()]
    assert asked == ["Type", "Make", "DANGER:", "Set", "Put", "Set"]
    assert "Put it in standby now" in rig.said
    assert rig.counts() == [3, 0]


def test_no_pipe_answers_for_real_instruments(rig, monkeypatch, capsys):
    rig.calibrate("100 V")
    monkeypatch.setattr(sys, "stdin", io.StringIO("yes\n" * 10))
    assert run(parse(rig.arguments()), rig.token) == 1
    assert "must be a terminal" in capsys.readouterr().err
    assert rig.record == []


def test_a_frozen_console_does_not_keep_the_output_on(rig, monkeypatch):
    monkeypatch.setattr(measuring, "TYPING_SECONDS", 0.1)
    rig.calibrate("10 V", handheld=True)
    thawed, was_off_first = threading.Event(), []

    class Frozen(io.StringIO):
        def write(self, text):
            if text:
                was_off_first.append(thawed.wait(5))

    def at_the_real_prompt(until):
        terminal = Terminal()
        terminal._reader = threading.Thread(target=thawed.wait)
        try:
            return terminal.ask("Type the display", "", until)
        finally:
            terminals.append(terminal)

    terminals = []
    monkeypatch.setattr(sys, "stdout", Frozen())
    rig.bench.on("OPER", lambda _: rig.bench.on("STBY", lambda _: thawed.set()))
    assert rig.run(answers={"Type the display": [at_the_real_prompt]}) == 1
    terminals[0].close()
    assert set(was_off_first) == {True}


def test_an_output_that_a_person_switched_on_is_off_when_the_run_ends(rig):
    rig.calibrate("10 V", CHECK)

    def presses_operate(answer):
        return lambda until: setattr(rig.source, "is_on", True) or answer()

    assert rig.run(answers={"Connect": [presses_operate(lambda: ctrl_c(None))]}) == 130
    assert not rig.source.is_on
    assert rig.run(answers={"beeper": [presses_operate(lambda: "pass")]}) == 0
    assert not rig.source.is_on


def test_a_source_is_in_standby_before_the_meter_is_opened_and_one_out_of_reach_is_reported(rig, monkeypatch):
    rig.calibrate("10 V")
    rig.source.is_on = True
    opened = []
    open_it = Connection._open

    def fails_for_the_meter(connection):
        opened.append(rig.source.is_on)
        if connection.address.resource == rig.addresses[METER_SERIAL]:
            raise NoAnswer("The meter cannot be opened.")
        open_it(connection)

    monkeypatch.setattr(Connection, "_open", fails_for_the_meter)
    assert rig.run() == 1
    assert opened == [True, False]
    rig.bench.on("*IDN?", "nonsense")
    assert rig.run() == 1
    assert "Calibrator (CAL-1) was not reached. Make sure that it is in standby." in rig.said
