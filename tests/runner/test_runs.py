"""Whole runs: who the instruments are, what is stored, failing points, and going on after an interruption."""

from datetime import timedelta

import pytest
from django.utils import timezone

from labcal.accounts.models import Laboratory
from labcal.audit.models import Entry
from labcal.calibrations.models import Reading, Run
from labcal.runner.command import parse
from labcal.runner.start import run
from tests.runner.rig import CALIBRATOR, CHECK, METER_SERIAL, SOURCE_SERIAL, shipped, waits
from tests.support.laboratory import Refusal

HIGH = "+1.00500000E+01"
SERIAL_METER = r"""
spec: "1.1"
devices:
  meter:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    error: {error_queue: [{q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}]}
    dialogues:
      - {q: "SYST:REM"}
      - {q: "*IDN?", r: "HEWLETT-PACKARD,MODEL,0,11-5-2"}
      - {q: "*RST"}
      - {q: "*CLS"}
      - {q: "CONF:VOLT:DC 10,MIN"}
      - {q: "INP:IMP:AUTO ON"}
      - {q: "READ?", r: "+1.00000120E+01"}
resources:
  ASRL3::INSTR: {device: meter}
"""


def texts(point):
    return list(
        Reading.objects.filter(point=point, successor=None).order_by("row").values_list("text", flat=True)
    )


def proof_of_the_meter():
    return Entry.objects.get(action="started a run").after["Meter (DMM-1)"]


def test_each_reading_keeps_its_instrument_time_and_reply_also_when_it_is_excluded(rig):
    calibration = rig.calibrate("500 mV")
    rig.bench.on("READ?", "+5.00010000E-01\r")
    assert rig.run("--readings", "2") == 0
    first, second = Reading.objects.all()
    assert (first.reply, first.value, first.instrument_id) == ("+5.00010000E-01", "500.010000", rig.item.id)
    assert timezone.now() - timedelta(minutes=1) < first.taken_at <= second.taken_at <= second.entered_at
    assert not calibration.record()["simulated"]
    rig.lab.technician.post(f"calibrations/readings/{first.pk}/exclude/", reason="Not settled")
    later = first.successor
    assert (later.reply, later.taken_at, later.instrument_id) == (first.reply, first.taken_at, rig.item.id)
    assert f",DMM-1,1.0”; commands of {rig.item.type_version}" in proof_of_the_meter()


def test_another_instrument_gets_nothing_but_the_question_who_it_is(rig):
    rig.calibrate("10 V")
    model = rig.calibrator.model
    for identity, words in (
        (f"{model},CAL-2", "with the serial number CAL-1"),
        (f"{model}0,CAL-1", f"is a {model}"),
    ):
        rig.record.clear()
        rig.bench.on("*IDN?", f"FLUKE,{identity},1.0")
        assert rig.run() == 1
        assert rig.record == [(SOURCE_SERIAL, "*IDN?")]
        assert words in rig.said


def test_a_serial_number_that_the_instrument_does_not_tell_is_typed_from_its_label(rig):
    rig.calibrate("10 V")
    for after in (1, 3):
        rig.bench.on("*IDN?", f"HEWLETT-PACKARD,{rig.item.model},0,11-5-2", after=after)
    assert rig.run(answers={"label": ["", "DMM-2"]}) == 1
    assert "OPER" not in rig.received()
    assert rig.run(answers={"label": ["dmm 1"]}) == 0
    assert "serial number typed as “dmm 1”" in proof_of_the_meter()


def test_an_instrument_without_its_own_address_stops_the_run_before_any_is_opened(rig):
    rig.calibrate("10 V")
    rig.write_bench_file(**{METER_SERIAL: rig.addresses[SOURCE_SERIAL]})
    assert rig.run() == 1
    assert "two of this run's instruments" in rig.said
    del rig.addresses[METER_SERIAL]
    rig.write_bench_file()
    assert rig.run() == 1
    assert "has no address for Meter (DMM-1)" in rig.said
    assert rig.record == []


def test_a_display_is_typed_and_what_is_no_reading_is_asked_for_again(rig):
    calibration = rig.calibrate("10 V", "500 mV", "50 V", CHECK, handheld=True)
    answers = {"Type the display": ["OL", "ten", "", "10,0001", "0.50001 V", "off"], "beeper": ["", "f"]}
    assert rig.run(answers=answers) == 1
    assert [texts(point) for point in rig.points] == [["10,0001"], ["0.50001 V"], [], ["fail"]]
    assert [point["verdict"] for point in calibration.unchecked()["points"]] == ["pass", "pass", "", "fail"]
    assert (Reading.objects.first().instrument_id, Reading.objects.first().reply) == (rig.item.id, "")
    assert [" 10 V range" in question for question in rig.questions("select")] == [True, False]
    assert len(rig.questions("[go on / stop]")) == 1
    rig.assert_safe()


def test_a_display_and_a_check_can_be_entered_elsewhere(rig):
    calibration = rig.calibrate("10 V", "5 V", CHECK, handheld=True)
    first, second, check = rig.points

    def types_both(until):
        calibration.read(first, indication="10.0002")
        calibration.read(second, indication="5.0001")
        return waits(until)

    def passes(until):
        calibration.read(check, outcome="pass")
        return waits(until)

    assert rig.run(answers={"Type the display": [types_both], "beeper": [passes]}) == 0
    assert rig.counts() == [1, 1, 1]
    assert rig.received().count("OPER") == 1
    assert list(Reading.objects.values_list("instrument", flat=True)) == [rig.item.id, None, None]


@pytest.mark.parametrize(
    ("reason", "excluded", "verdict"),
    [("", 0, "fail"), ("A loose lead", 3, "pass")],
    ids=["count", "left out"],
)
def test_a_repeat_keeps_the_first_readings(rig, reason, excluded, verdict):
    calibration = rig.calibrate("10 V")
    for after in range(3):
        rig.bench.on("READ?", HIGH, after=after)
    assert rig.run(answers={"What now": ["repeat"], "reason": [reason]}) == 0
    [point] = calibration.unchecked()["points"]
    assert [reading["text"] == "10.0500000 V" for reading in point["readings"]] == [True] * 3 + [False] * 3
    assert [reading["reason"] for reading in point["readings"] if reading["excluded"]] == [reason] * excluded
    assert point["verdict"] == verdict
    assert f"Failed: {int(verdict == 'fail')}." in rig.said


def test_a_repeat_that_comes_to_nothing_leaves_the_first_readings_in(rig):
    rig.calibrate("10 V")
    rig.bench.on("READ?", HIGH)
    rig.bench.on("READ?", "OVLD", after=3)
    assert rig.run(answers={"What now": ["repeat", "go on"], "reason": ["A loose lead"]}) == 0
    assert list(Reading.objects.values_list("excluded", flat=True)) == [False] * 3


def test_a_reading_far_from_its_level_is_a_failure_even_without_a_decision_rule(rig):
    rig.calibrate("10 V", "5 V", decision_rule="")
    rig.bench.on("READ?", "+1.0E-06")
    assert rig.run("--readings", "1", answers={"What now": ["stop"]}) == 1
    assert rig.counts() == [1, 0]


def test_a_stopped_run_goes_on_where_it_was_with_the_instruction_that_still_holds(rig):
    rig.calibrate("10 V", {"nominal": "0.5 A", "instruction": "Use the 10 A terminal."}, "0.6 A", "5 V")
    rig.bench.on("READ?", "+0.6", after=3)
    assert rig.run(answers={"What now": ["stop"]}) == 1
    assert rig.counts() == [3, 3, 0, 0]
    rig.record.clear()
    assert rig.run() == 0
    assert rig.counts() == [3, 3, 3, 3]
    for_current, for_voltage = rig.questions("Connect")
    assert "\n    Use the 10 A terminal." in for_current
    assert "This no longer holds: Use the 10 A terminal." in for_voltage
    assert "[1/2] 0.6 A\n" in rig.said
    assert " s left)" in rig.said
    rig.record.clear()
    assert rig.run() == 0
    assert rig.record == []


def resumed(rig, *flags):
    rig.line.is_cut = False
    Run.objects.update(seen_at="2020-01-01T00:00Z")
    return rig.run(*flags)


def test_readings_that_the_server_never_got_are_sent_by_the_next_run(rig):
    rig.calibrate("10 V", "5 V")
    rig.bench.on("READ?", "+1.00000100E+01")
    rig.bench.on("READ?", lambda _: rig.bench.on("STBY", rig.line.cut))
    assert rig.run() == 1
    assert rig.counts() == [0, 0]
    assert "The next run sends them" in rig.said
    assert resumed(rig) == 0
    assert rig.counts() == [3, 3]
    assert texts(rig.points[0])[0] == "10.0000100 V"
    assert rig.received().count("OUT 10 V, 0 HZ") == 1


def test_readings_whose_answer_was_lost_are_not_doubled(rig):
    rig.calibrate("10 V", "5 V")
    rig.line.cut_after = "/batches/"
    assert rig.run() == 1
    assert rig.counts() == [3, 0]
    assert resumed(rig) == 0
    assert rig.counts() == [3, 3]
    assert not list(rig.folder.glob("unsent/*/*"))


def test_a_typed_series_that_was_cut_short_is_kept_and_filled_up(rig):
    rig.calibrate("10 V", handheld=True)
    answers = {"Type the display": ["10.0001", "10.0002", lambda until: rig.line.cut() or waits(until)]}
    assert rig.run("--readings", "3", answers=answers) == 1
    assert resumed(rig, "--readings", "3") == 0
    assert texts(rig.points[0])[:2] == ["10.0001", "10.0002"]
    assert rig.counts() == [3]


def test_readings_are_set_aside_if_their_point_was_changed_meanwhile(rig):
    calibration = rig.calibrate("10 V")

    def edits(until):
        calibration.edit(rig.points[0], nominal="9.999 V")
        return ""

    assert rig.run(answers={"Connect": [edits]}) == 1
    assert rig.counts() == [0]
    [kept] = rig.folder.glob("unsent/*/*.refused")
    assert str(kept) in rig.said


def test_after_an_adjustment_the_points_are_run_again_as_left(rig):
    calibration = rig.calibrate("10 V", "5 V")
    rig.bench.on("READ?", HIGH)
    assert rig.run() == 0
    calibration.set_up(adjustment="Gain adjusted")
    assert rig.run(answers={"as left": ["no"]}) == 0
    assert len(calibration.unchecked()["points"]) == 2
    assert rig.run() == 0
    record = calibration.record()
    stages = [(point["stage"], len(point["readings"])) for point in record["points"]]
    assert stages == [("as-found", 3), ("as-found", 3), ("as-left", 3), ("as-left", 3)]
    assert (record["verdict_as_found"], record["verdict"]) == ("fail", "pass")


def test_an_adjustment_during_a_run_stops_it_before_anything_more_is_stored_as_found(rig):
    calibration = rig.calibrate("10 V", "5 V")
    rig.bench.on("READ?", HIGH)
    adjusts = [lambda until: calibration.set_up(adjustment="Gain adjusted") or "repeat"]
    assert rig.run(answers={"What now": adjusts, "reason": ["Adjusted"]}) == 1
    assert rig.counts() == [3, 0]
    assert not Reading.objects.filter(excluded=True).exists()
    assert rig.received().count("OPER") == 1


def test_a_display_from_the_browser_is_excluded_if_the_source_had_tripped(rig):
    calibration = rig.calibrate("10 V", handheld=True)

    def types_after_the_trip(until):
        rig.source.is_on = False
        calibration.read(rig.points[0], indication="0.0001")
        return waits(until)

    answers = {"Type the display": [types_after_the_trip, "10.0001"], "What now": ["repeat"]}
    assert rig.run(answers=answers) == 0
    readings = calibration.record()["points"][0]["readings"]
    assert [(reading["text"], reading["excluded"]) for reading in readings] == [
        ("0.0001", True),
        ("10.0001", False),
    ]
    assert "OPER?" in readings[0]["reason"]


def test_unsent_readings_join_those_entered_since_only_if_the_technician_says_so(rig):
    calibration = rig.calibrate("10 V")
    rig.bench.on("READ?", lambda _: rig.bench.on("STBY", rig.line.cut))
    assert rig.run() == 1
    calibration.read(rig.points[0], indication="10.0001")
    rig.line.is_cut = False
    assert rig.run(answers={"has gained readings": ["no"]}) == 0
    assert rig.counts() == [1]
    assert len(list(rig.folder.glob("unsent/*/*.refused"))) == 1


def test_a_trial_uses_a_draft_at_safe_levels_and_stores_nothing(rig):
    rig.calibrate("10 V", "100 V", CHECK)
    [meter_type] = rig.lab.manager.get("types/", q=rig.item.model)["results"]
    rig.lab.technician.post(f"types/{meter_type['id']}/revise/", commands=shipped("scpi-meter"))
    assert rig.run("--list") == 0
    assert "DMM-1  set       CONF:VOLT:DC 10,MIN  (terminals: Input HI and LO)\n" in rig.said
    assert rig.run("--list", "--trial") == 0
    assert "DMM-1  set       CONF:VOLT:DC 10  (unconfirmed)" in rig.said
    assert "Waits for a person to confirm 100 V." in rig.said
    assert rig.record == []
    rig.bench.on("CONF:VOLT:DC 10", lambda meter: meter.errors.clear())
    assert rig.run("--trial") == 0
    assert "CONF:VOLT:DC 10" in rig.received(METER_SERIAL)
    assert rig.switching() == ["STBY", "OUT 10 V, 0 HZ", "OPER", "STBY"]
    assert rig.questions("Does Calibrator (CAL-1) show 10 V")
    assert "CAL-1: OPER?  ->  1" in rig.said
    assert rig.counts() == [0, 0, 0]
    rig.assert_safe()


def simulate(rig, calibration):
    rig.calibration = calibration
    return run(parse(rig.arguments("--simulate", "--yes")), rig.token)


def test_the_starter_types_run_in_simulation_and_only_the_sample_laboratory_submits_that(rig, lab):
    calibrator = lab.at_specification(lab.starter("5520A"))
    for model in ("179", "34401A"):
        calibration = lab.compare(lab.item(**lab.starter(model)), calibrator, opening={"from_type": True})
        assert simulate(rig, calibration) == 0
        record = calibration.unchecked()
        assert {point["verdict"] for point in record["points"]} == {"pass"}
    assert not Reading.objects.filter(simulated=False).exists()
    assert any(point["series"][0]["s"] for point in record["points"])
    assert any(point["result"]["value"] for point in record["points"])
    with pytest.raises(Refusal, match="simulated"):
        calibration.submit()
    Laboratory.objects.update(is_sample=True)
    assert calibration.submit()


def test_a_shunt_and_a_source_are_read_by_the_reference_meter(rig, lab, capsys):
    calibrator, meter = (lab.at_specification(lab.starter(model)) for model in ("5520A", "3458A"))
    shunt = lab.open(lab.item("Shunt"), "shunt", {"source": calibrator, "voltmeter": meter})
    point = shunt.add("10 mΩ", test_level="10 A")
    assert simulate(rig, shunt) == 0
    assert shunt.unchecked()["points"][0]["result"]["value"] == pytest.approx(10, abs=0.001)
    assert set(Reading.objects.filter(point=point).values_list("instrument", flat=True)) == {meter}
    assert "DANGER: 10 A" in capsys.readouterr().out

    item = lab.item("Source", **lab.instrument_type(CALIBRATOR, commands=shipped("fluke-5520a")))
    source = lab.open(item, "direct-comparison", {"meter": meter})
    source.add("10 V", measurement="direct-source")
    assert simulate(rig, source) == 0
    assert source.unchecked()["points"][0]["series"][0]["mean"] == pytest.approx(10, abs=1e-4)


def test_pyvisa_opens_a_serial_port_with_its_options_by_the_instruments_model(rig, tmp_path):
    rig.calibrate("10 V")
    devices = tmp_path / "devices.yaml"
    devices.write_text(SERIAL_METER.replace("MODEL", rig.item.model))
    (tmp_path / "bench.toml").write_text(
        f"""
        visa = '{devices}@sim'
        instruments.{SOURCE_SERIAL}.address = "manual"
        [instruments.{rig.item.model}]
        address = "ASRL3::INSTR"
        baud_rate = 9600
        stop_bits = 2
        parity = "even"
        write_termination = "\\r\\n"
        """
    )
    assert rig.run("--readings", "1", "--trial") == 0
    assert "DMM-1: SYST:REM" in rig.said
    assert "Not stored: 10.0000120 V" in rig.said
