"""What does not belong together is never averaged, and what is no reading is not taken for one."""

import string

import pytest

from labcal.importers.mixtures import Mixture
from labcal.parsing.errors import FileError
from tests.importers.logs import numbers, series_of, values_of

FIRST, SECOND = ("5.0012", "5.0014", "5.0011"), ("4.9968", "4.9971", "4.9969")


def in_turn(pattern, first, second, values=(FIRST, SECOND)):
    rows = [
        (label, value)
        for pair in zip(*values, strict=True)
        for label, value in zip((first, second), pair, strict=True)
    ]
    return " / ".join(
        pattern.format(n=n, label=label, value=value) for n, (label, value) in enumerate(rows, 1)
    )


def in_blocks(pattern, first, second, values=(FIRST, SECOND)):
    rows = [(label, value) for label, block in zip((first, second), values, strict=True) for value in block]
    return " / ".join(
        pattern.format(n=n, label=label, value=value) for n, (label, value) in enumerate(rows, 1)
    )


# The log, its column of readings, and the choices that it must offer.
MIXTURES = {
    "units with AC and DC": (in_blocks("{n},{value},{label}", "V DC", "V AC"), 2, ["DC", "AC"]),
    "only AC is marked": (in_blocks("{n},{value},{label}", "V", "V~"), 2, ["unmarked", "AC"]),
    "AC and DC in the cells": (in_blocks("{value} {label}", "VDC", "VAC"), 1, ["DC", "AC"]),
    "AC and DC before the numbers": (in_blocks("N{label}V+{value}E+0", "DC", "AC"), 1, ["DC", "AC"]),
    "a column for AC and DC": (in_blocks("{n},{label},{value},V", "DC", "AC"), 3, ["DC", "AC"]),
    "the same between spaces": (in_blocks("{n} {label} {value} V", "DC", "AC+DC"), 3, ["DC", "AC+DC"]),
    "SCPI functions": (
        "Function,Reading / " + in_turn("{label},{value}", "VOLT:DC", "VOLT:AC"),
        2,
        ["DC", "AC"],
    ),
    "two and four wires": (in_blocks("{value}{label}", "OHM4W", "OHM2W"), 1, ["4-wire", "2-wire"]),
    "volts and amperes": (in_turn("{n},{value},{label}", "V", "A"), 2, ["V", "A"]),
    "functions by name": (
        "Mode,Reading / " + in_blocks("{label},{value}", "volt", "diode"),
        2,
        ["V", "diode", "all"],
    ),
    "headed channels": (
        "No,Channel,Reading / " + in_blocks("{n},{label},{value}", 101, 102),
        3,
        ["101", "102"],
    ),
    "headed sensors": ("Sensor ID;Value / " + in_blocks("{label};{value}", "ab", "cd"), 2, ["ab", "cd"]),
    "numbered channels": ("Kanal-Nr.;Wert / " + in_blocks("{label};{value}", 1, 2), None, ["1", "2"]),
    "AC in a column that is otherwise empty": (
        in_blocks("{n},{label},{value}", "", "AC"),
        3,
        ["unmarked", "AC"],
    ),
    "serial numbers": (
        "SN,Value / " + in_blocks("{label},{value}", 70011, 70012),
        2,
        ["70011", "70012", "all"],
    ),
    "frequencies": (in_turn("{value},{label}", "1kHz", "10kHz"), 1, ["1kHz", "10kHz", "all"]),
    "named channels": (in_blocks("{n},{label},{value}", "CH1", "CH2"), 3, ["CH1", "CH2"]),
    "tagged channels": (in_turn("{value}VDC,{label}INTCHAN", 101, 102), 1, ["101INTCHAN", "102INTCHAN"]),
    "numbers in turn": (in_turn("BATH,{label},{value},10:0{n}", 1, 2), 3, ["1", "2", "all"]),
    "letters in turn": (in_turn("{n},{label},{value}", "A", "B"), 3, ["A", "B", "all"]),
    "names in blocks": (in_blocks("{n},{label},{value}", "left", "right"), 3, ["left", "right", "all"]),
    "functions in words": (in_blocks("{n},{label},{value}", "DCVoltage", "VoltageAC"), 3, ["DC", "AC"]),
    "functions as symbols": (in_blocks("{n},{label},{value}", "UDC", "UAC"), 3, ["DC", "AC"]),
    "a tilde for AC": (in_blocks("{value},V,{label}", "=", "~"), 1, ["unmarked", "AC"]),
    "SCPI's resistances": (in_blocks("{value},{label}", "RES", "FRES"), 1, ["2-wire", "4-wire"]),
    "a range with its function": (
        "Value,Range / " + in_blocks("{value},{label}", "10 V DC", "10 V AC"),
        1,
        ["DC", "AC", "all"],
    ),
    "a switch for AC": ("Value,Unit,AC / " + in_blocks("{value},V,{label}", 0, 1), 1, ["0", "1", "all"]),
    "set points": (
        "Nominal,Reading / " + in_blocks("{label},{value}", "5.001", "4.997"),
        2,
        ["5.001", "4.997", "all"],
    ),
}


@pytest.mark.parametrize(("text", "column", "names"), MIXTURES.values(), ids=MIXTURES)
def test_a_mixture_offers_its_parts(text, column, names):
    with pytest.raises(Mixture) as refusal:
        series_of(text, column)
    assert (refusal.value.field, [part.name for part in refusal.value.parts]) == ("only", names)
    for name, values in zip(names, (FIRST, SECOND), strict=False):
        series = series_of(text, column, only=name)
        assert values_of(series) == numbers(" ".join(values))
        assert f"Only the readings of “{name}” are taken: 3 of 6." in series.notes


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("", "A", "B"),
        ("", "1", "2"),
        ("", "101", "102"),
        ("Time,Name,Value / ", "ref", "dut"),
        ("Time,Meter,Value / ", "3458A", "8508A"),
        ("Time,Serial,Value / ", "2823001", "2823777"),
        ("Time,Channel,Value / ", "1.1", "1.2"),
    ],
)
def test_channels_that_read_the_same_are_still_a_mixture(heading, first, second):
    text = heading + in_blocks("10:0{n},{label},{value}", first, second, values=(FIRST, FIRST))
    with pytest.raises(Mixture) as refusal:
        series_of(text, 3)
    assert [part.name for part in refusal.value.parts] == [first, second, "all"]


def test_one_record_from_each_of_two_rooms_is_a_mixture():
    with pytest.raises(Mixture):
        series_of("Time,Location,Value / 10:00,lab,23.0 / 10:00,hall,22.9")


def test_a_short_reply_of_noise_is_a_series():
    assert series_of("+1.2E-07,-1.0E-10,+1.5E-07").n == 3


def test_a_reply_below_the_instruments_identity():
    assert values_of(series_of("SAMPLE,34401A,0,11-5-2 / +1.0001E+00,+1.0003E+00")) == numbers(
        "1.0001 1.0003"
    )


def test_the_question_gives_the_cause_and_the_size_of_each_part():
    with pytest.raises(Mixture) as refusal:
        series_of("1,5.0,V DC / 2,5000,mV DC / 3,230.0,V AC")
    assert refusal.value.message == (
        "The readings are a mixture, which is not averaged: the units say DC and AC. "
        "Choose one: DC (n = 2, about 5 V); AC (n = 1, about 230 V)."
    )


def test_only_a_doubtful_mixture_can_be_taken_whole():
    series = series_of(MIXTURES["numbers in turn"][0], 3, only="all")
    assert (series.n, "taken together" in series.notes[0]) == (6, True)
    for name in ("headed channels", "a column for AC and DC"):
        with pytest.raises(Mixture, match="“all” is not one of the choices"):
            series_of(MIXTURES[name][0], 3, only="all")


def test_channels_and_functions_are_chosen_together():
    text = "Channel,Value,Unit / 1,1.5,VDC / 1,0.1,VAC / 2,2.5,VDC / 2,0.2,VAC / 2,2.6,VDC"
    assert values_of(series_of(text, only="2, DC")) == numbers("2.5 2.6")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("10:00,1,30.112 / 10:00,2,22.871 / 10:00,3,25.001", 3),
        ("Frequency (Hz),Cp (nF) / 100,100.21 / 1000,100.11 / 10000,99.91", 2),
        (
            ",".join(f"+{1 + n % 2}.200{n}E+00VDC,+12.{n}01SECS,+{n}RDNG#,{101 + n % 2}" for n in range(4)),
            1,
        ),
    ],
)
def test_a_scan_or_a_sweep_is_a_mixture(text, column):
    with pytest.raises(Mixture):
        series_of(text, column)


@pytest.mark.parametrize("section", ["Channel 2", "# channel B", "[CH2]", "AC", "# VAC"])
def test_a_section_for_another_channel_or_function_is_not_averaged_in(section):
    text = f"1.501 / 1.502 / {section} / 1.503 / 1.504"
    with pytest.raises(FileError, match="Line 3 starts another table"):
        series_of(text)
    assert (series_of(text, last_line=3).n, series_of(text, first_line=3).n) == (2, 2)


def test_one_scan_of_several_channels_is_a_mixture():
    with pytest.raises(Mixture, match="names several channels"):
        series_of("Channel,Reading / 101,5.0012 / 102,5.0011 / 103,5.0013")


def test_a_channel_that_first_appears_late_is_noticed():
    text = "No,Ch,Reading / " + "".join(f"{n},1,5.001 / " for n in range(1, 2500)) + "2500,2,5.002"
    with pytest.raises(Mixture):
        series_of(text)
    assert series_of(text, last_line=2500).n == 2499


def test_channels_that_take_turns_without_a_label():
    text = "5.0012 / 1.0001 / 2.5003 / 5.0014 / OL / 2.5001 / 5.0011 / 1.0003 / 2.5002 / 5.0012 / 1.0002 / 2.5002"
    with pytest.raises(Mixture, match="repeat every 3 lines"):
        series_of(text)
    assert values_of(series_of(text, only="lines 2, 5, …")) == numbers("1.0001 1.0003 1.0002")


def test_one_line_of_unlike_values_is_no_series():
    for text in ("1.0001,23.1,45", "1;1.2003"):
        with pytest.raises(FileError, match="Choose the column"):
            series_of(text)
    with pytest.raises(Mixture, match="nothing like each other"):
        series_of("+1.0001E+00,+1.0002E-03,+1.2345E+03")
    assert series_of("+1.2000E-07,-3.0000E-08,+2.1000E-07").n == 3


def test_channels_that_report_at_their_own_pace():
    rows = zip(
        "aabababbaabab", ["1", "2", "1", "3", "2", "1", "3", "1", "2", "3", "2", "1", "3"], strict=True
    )
    text = " / ".join(f"{name},{22 if name == 'a' else 23}.{digit}" for name, digit in rows)
    with pytest.raises(Mixture):
        series_of(text)


NO_MIXTURES = {
    "autoranging": "1,DC,997.6,mA / 2,DC,997.6,mA / 3,DC,1.101,A / 4,DC,1.101,A",
    "a range": "Range,Reading / 1,0.9998 / 1,0.9999 / 10,1.1001 / 10,1.1002",
    "a function that holds the range": (
        "Function,Value,Unit / mV DC,999.1,mV / mV DC,999.2,mV / V DC,1.001,V / V DC,1.002,V"
    ),
    "DC with and without its name": "1.5,V / 1.6,VDC / 1.5,V / 1.6,VDC",
    "one channel": "Channel,Reading / 101,1.5 / 101,1.6 / 101,1.5 / 101,1.6",
    "a status": "Reading,Status / 1.5,pass / 9.6,fail / 1.5,pass / 9.6,fail",
    "verdicts": "Reading,Result / 1.5,PASS / 9.6,FAIL / 1.5,PASS / 9.6,FAIL",
    "the room's temperature": "Reading,Room / 1.51,23.1 / 1.53,23.1 / 1.51,23.2 / 1.53,23.2",
    "a door": "Reading,Door / 45.0,closed / 45.0,closed / 52.0,open / 52.0,open",
    "another quantity's last digit": "Reading,H / 1.51,45 / 1.53,46 / 1.51,45 / 1.53,46",
    "a logger's details": "Reading,End / 40.1,,Details / 43.1,,Series / 46.1,,Logger / 47.1,,Memory",
    "a counter with a gap": "Position,Reading / 1,1.51 / 2,1.53 / 4,1.51 / 5,1.53",
    "remarks": "Reading,Comment / 1.5,DC on / 1.6,AC fan on / 1.5, / 1.6,",
    "humidity": "Reading,RH / 1.5001,45 / 1.5002,45 / 1.5101,46 / 1.5102,46",
    "seconds of a clock": "0,1.51 / 30,1.52 / 0,1.52 / 30,1.51",
    "a flag that follows a drift": "cold,1.501 / cold,1.503 / warm,1.505 / warm,1.507",
    "numbered rows": "Reading 1,0.1 / Reading 2,-0.2 / Reading 3,0.3 / Reading 4,0.1",
    "a gain that is measured": "Gain,1.501 / Gain,1.502 / Gain,1.501 / Gain,1.503",
    "operators": "first,1.501 / second,1.502 / third,1.501 / fourth,1.503",
}


@pytest.mark.parametrize("text", NO_MIXTURES.values(), ids=NO_MIXTURES)
def test_what_is_no_mixture_is_read_whole(text):
    series = series_of(text, 2 if text.startswith("0,") else None)
    assert (series.n, series.parts) == (4, [])


def test_a_label_that_changes_is_pointed_out():
    series = series_of(NO_MIXTURES["a flag that follows a drift"])
    assert series.notes == ["Column 1 (cold, …) changes among the readings: “cold”, “warm”."]
    assert "“cold”, “warm”" in series_of("cold,1.501 / cold,1.503 / warm,1.505").notes[0]


def test_a_script_may_name_the_one_part_that_a_file_has():
    text = "Channel,Value,Unit / 7,1.5,VDC / 7,1.6,VDC"
    assert [series_of(text, only=name).n for name in ("dc", "7", "V")] == [2, 2, 2]
    with pytest.raises(Mixture, match="No readings are marked “AC”"):
        series_of(text, only="AC")


def test_a_step_and_a_comment_among_the_readings_are_pointed_out():
    series = series_of("1.0001 / 1.0002 / 1.0001 / # next point / 2.0001 / 2.0002 / 2.0001 / # end")
    assert series.notes == [
        "The readings step from about 1.0001 to 2.0001 at line 5. Choose the lines of one level.",
        "A comment stands among the readings, on line 4: “# next point”.",
    ]


MANY_SETTINGS = "".join(f"Option {letter},7 / " for letter in string.ascii_letters)
ONE_READING = {
    "numbered settings": "N1 (Turns):\t400 / N2 (Turns):\t4 / #point\tU(V) / 1\t4.21E-9",
    "without colons": "R1,10000 / R2,100 / R3,10 / No,Reading / 1,4.21E-9",
    "without a heading": "Range,10 / NPLC,100 / 1,4.21E-9",
    "between spaces": "Range 10 / NPLC 100 / 4.21E-9",
    "very many": MANY_SETTINGS + "No,Reading / 1,4.21E-9",
    "settings for each channel": "Gain,1 / Offset,0 / Gain,10 / Offset,0 / No,Reading / 1,4.21E-9",
    "a table of settings": "Range,NPLC / 10,100 / No,Reading / 1,4.21E-9",
    "a table of channels": (
        "Channel,Range,NPLC / 101,10,1 / 102,10,1 / 103,1,10 / Scan,Time,Reading / 1,10:00:00,4.21E-9"
    ),
    "a named row": "N1:,400 / N2:,4 / Item,Time,Reading / shunt,10:00:00,4.21E-9",
    "names and values only": "Range,10 / NPLC,100 / Reading,4.21E-9",
    "a setting below it": "Range:,10 / Reading:,4.21E-9 / Serial:,123456",
    "an identity": "SAMPLE,MODEL 1,1234567,A01 / 4.21E-9",
    "a bare number above the heading": "0.5 / Reading / 4.21E-9",
    "a setting in one cell": "Serial: 123456 / 4.21E-9,10:00:00,ok",
    "a serial number": "0123456 / 4.21E-9",
    "a serial number above a table": "7654321 / 1,4.21E-9",
}


@pytest.mark.parametrize("text", ONE_READING.values(), ids=ONE_READING)
def test_settings_above_a_single_row_are_not_readings(text):
    column = 2 if text.endswith("1,4.21E-9") or "#point" in text else None
    assert values_of(series_of(text, column)) == numbers("4.21E-9")


@pytest.mark.parametrize("text", ["Range,10 / NPLC,100", "Start,7 / Offset,3 / No,Reading"])
def test_settings_alone_are_refused(text):
    with pytest.raises(FileError, match="settings, but no readings"):
        series_of(text)


def test_named_values_are_not_averaged():
    with pytest.raises(Mixture, match=r"Temperature \(n = 1.*Reading \(n = 1"):
        series_of("Temperature,23.1 / Reading,1.0003")


@pytest.mark.parametrize(
    "text",
    [
        "Room,Time,Celsius(°C),Serial Number / 1,09:00,22.5,010077123 / 2,09:05,23.0 / 3,09:10,22.5",
        "Time,Temp (°C),S/N / 09:00,22.5,4711 / 09:05,23.0,4711 / 09:10,22.5,4711",
        "Time,Temp (°C),Logger ID / 09:00,22.5,12 / 09:05,23.0,12 / 09:10,22.5,12",
        "Time,Temp (°C),Gerät / 09:00,22.5,7654321 / 09:05,23.0,7654321 / 09:10,22.5,7654321",
        "Time,Temp (°C),Interval / 09:00,22.5,300 / 09:05,23.0 / 09:10,22.5",
        "Time,Temp (°C),Battery / 09:00,22.5,3.61 / 09:05,23.0,3.60 / 09:10,22.5,3.61",
        "Time,Temp (°C),Ser. No. / 09:00,22.5,4711 / 09:05,23.0,4711 / 09:10,22.5,4711",
        "Time,Temp (°C),High Alarm / 09:00,22.5,30 / 09:05,23.0,30 / 09:10,22.5,30",
        "7654321,09:00,22.5 / 7654321,09:05,23.0 / 7654321,09:10,22.5",
        "7654321 / 22.5 / 23.0 / 22.5",
    ],
)
def test_a_serial_number_is_not_a_reading(text):
    assert values_of(series_of(text)) == numbers("22.5 23.0 22.5")


@pytest.mark.parametrize(
    "text",
    [
        "Serial number / 7654321",
        "10000000,23.1 / 10000000,23.2",
        "Room,Temp (°C) / 1.0,22.5 / 2.0,23.0",
        "Time,Serial No. / 09:00,7654321 / 09:05,7654321",
        "Time,Temp (°C),Light / 09:00,22.5,310 / 09:05,23.0,305",
        "Time,Temp (°C),Battery (V) / 09:00,22.5,3.61 / 09:05,23.0,3.60",
    ],
)
def test_nor_is_it_taken_when_the_choice_is_open(text):
    with pytest.raises(FileError, match="Choose the column"):
        series_of(text)


@pytest.mark.parametrize(
    "text", ["10000000 / 10000000.1 / 9999999.9", "Reading / 10000000 / 10000000 / 10000000"]
)
def test_a_long_whole_reading_is_no_serial_number(text):
    assert series_of(text).n == 3
