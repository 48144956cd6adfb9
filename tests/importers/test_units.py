"""The unit of a log's readings, wherever the file states it."""

import pytest

from labcal.importers.headings import unit_in
from labcal.importers.readings import open_log
from labcal.parsing.errors import FileError
from tests.importers.logs import numbers, series_of, values_of

# Each holds 998.5 mA and 1.002 A.
AUTORANGING = {
    "behind the value": "1,DC,998.5,mA / 2,DC,1.002,A / 3,DC,0.9985,A",
    "before the value": "1,mA,998.5 / 2,A,1.002 / 3,A,0.9985",
    "first of all": "mA;998,5 / A;1,002 / A;0,9985",
    "far from the value": "Value,Hold,Time,Unit / 998.5,off,10:01,mA / 1.002,off,10:02,A / 998.5,off,10:03,mA",
    "far and unheaded": "998.5,AUTO,10:00:01,mA / 1.002,AUTO,10:00:02,A / 998.5,AUTO,10:00:03,mA",
    "in another language": "Nr;Einheit;Messwert / 1;mA;998,5 / 2;A;1,002 / 3;mA;998,5",
    "under the heading Range": "No,Reading,Range / 1,998.5,mA / 2,1.002,A / 3,998.5,mA",
    "beside a function": "No,Function,Value,Unit / 1,DCA,998.5,mA / 2,DCA,1.002,A / 3,DCA,998.5,mA",
    "beside an unheaded function": "1,998.5,DCA,mA / 2,1.002,DCA,A / 3,998.5,DCA,mA",
    "with the function in it": "1,998.5,mA DC / 2,1.002,A DC / 3,998.5,DCmA",
    "with a no-break space": "1,998.5,mA\u00a0DC / 2,1.002,A DC / 3,998.5,mA DC",
    "behind a clock": "0.0,998.5,mA / 0.5,1.002,A / 1.0,998.5,mA",
    "behind a counter with a point": "1.0,DC,998.5,mA / 2.0,DC,1.002,A / 3.0,DC,998.5,mA",
    "between full-width commas": "1，998.5，mA / 2，1.002，A / 3，998.5，mA",
    "first of all, below settings": "Range: 10 / Serial: 123456 / mA, 998.5 / A, 1.002 / mA, 998.5",
    "between spaces, beside a status": "Status Function Value Unit / OK DC 998.5 mA / OK DC 1.002 A / OK DC 998.5 mA",
    "in brackets": "1,998.5,[mA] / 2,1.002,[A] / 3,998.5,(mA)",
    "with the prefix apart": "1,998.5,m,A / 2,1.002,,A / 3,998.5,m,A",
    "with OL as the unit": "1,998.5,mA / 2,0.000,OL / 3,1.002,A / 4,9999,OL / 5,998.5,mA",
    "with mostly OL": "1,0,OL / 2,0,OL / 3,998.5,mA / 4,0,OL / 5,1.002,A / 6,0,OL / 7,998.5,mA",
    "with OL as the value": "1,998.5,mA / 2,OL,mA / 3,1.002,A / 4,OL,OL / 5,998.5,mA",
    "with dashes while ranging": "1,998.5,mA / 2,----,- / 3,1.002,A / 4,998.5,mA",
    "between spaces": "1 DC 998.5 mA / 2 DC 1.002 A / 3 DC 0.000 OL / 4 DC 998.5 mA",
    "between spaces, after a time": "10:00:01 mA 998.5 / 10:00:02 A 1.002 / 10:00:03 mA 998.5",
    "between spaces, after a counter": "1 mA 998.5 / 2 A 1.002 / 3 OL 0 / 4 mA 998.5",
    "between spaces, under a heading": "No Unit Value / 1 mA 998.5 / 2 A 1.002 / 3 mA 998.5",
    "first of all, with OL": "mA,998.5 / A,1.002 / mA,998.5 / OL,0",
    "in the cells, in brackets": "998.5（mA） / 1.002 [A] / 998.5 (mA)",
    "before a comment": "998.5 mA # range 1 A / 1.002 A / 998.5 mA // last",
    "behind a name": "I=998.5mA / I=1.002A / I=998.5 mA",
    "in the cells": "998.5 mA / 1.002 A / 998.5mA",
    "against the heading": "No,Current (A),Unit / 1,998.5,mA / 2,1.002,A / 3,998.5,mA",
}


@pytest.mark.parametrize("text", AUTORANGING.values(), ids=AUTORANGING)
def test_each_reading_has_its_own_unit(text):
    series = series_of(text, to_unit="mA")
    assert (values_of(series), series.is_unit_assumed) == (numbers("998.5 1002 998.5"), False)


def test_an_overload_in_the_column_of_units_is_listed():
    series = series_of(AUTORANGING["with OL as the unit"])
    assert [(remark.line, remark.reason) for remark in series.excluded] == [
        (2, "overload (OL)"),
        (4, "overload (OL)"),
    ]


def test_a_unit_that_first_appears_late_counts():
    text = "".join(f"{n},998.5,mA / " for n in range(1, 3000)) + "3000,1.002,A"
    assert series_of(text, to_unit="A").readings[-1].value == numbers("1.002")[0]


@pytest.mark.parametrize(
    ("text", "column", "unit"),
    [
        ("1,1.001,A / 2,1.002,A", 2, "A"),
        ("1,A,1.001 / 2,A,1.002", 3, "A"),
        ("1,30.11,C / 2,30.12,C", 2, "°C"),
        ("10 mA 0.0998 / 20 mA 0.1997 / 30 mA 0.2996", 2, None),
        ("1 mA 0.0998 V / 2 mA 0.1997 V", 1, "mA"),
        ("No Value Unit / 1 998.5 mA / 2 998.6 mA", "Value", "mA"),
        ("1.5,mV,2.5,kOhm / 1.6,mV,2.6,kOhm", 1, "mV"),
        ("1.5,mV,2.5,kOhm / 1.6,mV,2.6,kOhm", 3, "kΩ"),
        ("mV,1.5,kOhm,2.5 / mV,1.6,kOhm,2.6", 2, "mV"),
        ("mV,1.5,kOhm,2.5 / mV,1.6,kOhm,2.6", 4, "kΩ"),
        ("CH1,CH2,CH1 Unit,CH2 Unit / 1.5,2.5,mV,kOhm / 1.6,2.6,mV,kOhm", 1, "mV"),
        ("CH1,CH2,CH1 Unit,CH2 Unit / 1.5,2.5,mV,kOhm / 1.6,2.6,mV,kOhm", 2, "kΩ"),
        ("Lowest,Typical,Highest,Unit / 1.4,1.5,1.6,mV / 1.4,1.6,1.7,mV", 1, "mV"),
        ("Reading,Temperature,Unit / 1.5,23.1,mV / 1.6,23.2,mV", 1, "mV"),
        ("Reading,Temperature,Unit / 1.5,23.1,mV / 1.6,23.2,mV", 2, None),
        ("1.5,23.1,C / 1.6,23.2,C", 1, None),
        ("Function,Value (mV) / DCV,1.5 / DCV,1.6", 2, "mV"),
        ("Value (mV),Function / 1.5,DCV / 1.6,DCV", 1, "mV"),
        ("Function,Value / DCV,1.5 / DCV,1.6", 2, "V"),
        ("Reading,Math / 1.5,F / 1.6,F", 1, None),
        ("1.5,N / 1.6,N", 1, None),
        ("1.5,F / 1.6,T / 1.5,F", 1, None),
        ("Reading,Channel / 1.5,A / 1.6,A", 1, None),
        ("Unit: mV / No,Reading / 1,1.5 / 2,1.6", 2, "mV"),
        ("Units,kOhm / No,Time,Reading / 1,10:00,1.5 / 2,10:01,1.6", 3, "kΩ"),
        ("Unit: mV / 1.5 / 1.6", 1, "mV"),
        ("# unit = mV / 1.5 / 1.6", 1, None),
        ("# unit: V / Unit: mV / 1.5 / 1.6", 1, "mV"),
        ("Unit: V / Unit: mV / 1.5 / 1.6", 1, None),
        ("Time,Voltage / s,mV / 0.1,1.5 / 0.2,1.6", 2, "mV"),
        ("Stamp,Count,Level,Air / TS,RN,mV,arb / ,,Avg,Smp / 10:00,1,1.5,7.5 / 10:01,2,1.6,7.6", 3, "mV"),
        ("No,U (mV),RH / -,-,% / 1,1.5,45 / 2,1.6,45", 2, "mV"),
        ("Values,,Room / # n,U (mV),T / 1,1.5,23 / 2,1.6,23", "U", None),
        ("# n,function,U (mV) / 1,DCV,1.5 / 2,DCV,1.6", 3, None),
        ("# n,U (V),unit / 1,1.5,mV / 2,1.6,mV", 2, "mV"),
        ("#,U (mV) / 1,1.5 / 2,1.6", 2, "mV"),
        ("1,1.5,kWh / 2,1.6,kWh", 2, "kWh"),
        ("No,Value,Multiplier,Unit / 1,1.5,1,mV / 2,1.6,1,mV", 2, "mV"),
        ("No,Value,Prefix,Unit / 1,1.5,m,V / 2,1.6,m,V", 2, "mV"),
        ("Status Function U(mV) / OK DC 1.5 / OK DC 1.6", 3, "mV"),
        ("A,B,C / 1.5,2.5,3.5 / 1.6,2.6,3.6", 1, None),
    ],
)
def test_which_unit_belongs_to_which_column(text, column, unit):
    assert series_of(text, column).unit == unit


@pytest.mark.parametrize(
    "preamble",
    [
        "# range: 10 mV",
        "# range (mV)",
        "# offset (mV)",
        "# Voltage (mV)",
        "# U/mV",
        "% offset [mV]",
        "/* offset (mV) */",
        "-- offset (mV)",
        "#1 offset (mV)",
        "# measured with the mV input",
        "# thermal EMF of the copper short (mV)",
        "# offset, mV",
        "// limit=5 mV",
        "# Voltage (mV) / # second run",
        "Range: 10 mV",
        "Range: mV",
        "Offset 10 mV",
        "' scale in mV",
        "Note: mV input",
        "REM mV terminals",
        "Taken on the mV terminals",
    ],
)
def test_a_comment_or_a_setting_gives_no_unit(preamble):
    series = series_of(f"{preamble} / 3.1e-07 / 3.2e-07", to_unit="V")
    assert (values_of(series), series.is_unit_assumed) == (numbers("3.1e-07 3.2e-07"), True)
    assert "mentions mV" in series.notes[1]


@pytest.mark.parametrize(
    "text",
    [
        "# shorted input, range 10 mV / 1,3.1e-07 / 2,3.2e-07",
        "# meter 2, range mV / 1,3.1e-07 / 2,3.2e-07",
        "# offset in mV / 1 0.5 3.1e-07 / 2 0.5 3.2e-07",
        "# range: 10 mV / 1 3.1e-07 / 2 3.2e-07",
        "Range,10 mV / 1,3.1e-07 / 2,3.2e-07",
        "# nanovoltmeter, input in mV / 1,3.1e-07 / 2,3.2e-07",
        "# source mV / 1 3.1e-07 / 2 3.2e-07",
        "; shorted, mV input / 1,3.1e-07 / 2,3.2e-07",
        "No,Reading / # second, in mV / 1,3.1e-07 / 2,3.2e-07",
    ],
)
def test_nor_does_one_that_happens_to_be_as_wide_as_the_table(text):
    log = open_log(text.replace(" / ", "\n").encode())
    assert log.columns[-1].unit is None


def test_a_remark_above_a_counter_gives_no_unit():
    series = series_of("# offset (mV) / 1 1.5 / 2 1.6", to_unit="V")
    assert values_of(series) == numbers("1.5 1.6")
    assert series.notes == [
        "The file states no unit for these readings, so they are taken to be in V.",
        "The comment on line 1 mentions mV, but gives no unit. If the readings are in mV, state that.",
    ]


# Each with the line that has the unit.
COMMENTED_HEADINGS = {
    "# time (s), voltage (mV) / 0.1,1.5 / 0.2,1.6": 1,
    "# time,voltage (mV) / # started by hand / 0.1,1.5 / 0.2,1.6": 1,
    "; time,voltage in mV / 0.1,1.5 / 0.2,1.6": 1,
    "# t(s) voltage(mV) / 0.1 1.5 / 0.2 1.6": 1,
    "# time voltage / # s mV / 0.1 1.5 / 0.2 1.6": 2,
    "#\ttime\tvoltage [mV] / 0.1\t1.5 / 0.2\t1.6": 1,
    "# Unit: mV / time,voltage / 0.1,1.5 / 0.2,1.6": 1,
}


@pytest.mark.parametrize(("text", "line"), COMMENTED_HEADINGS.items())
def test_a_commented_heading_names_the_columns_but_its_unit_needs_the_users_word(text, line):
    with pytest.raises(FileError, match=f"comment on line {line} has mV .* may be in mV or in V") as refusal:
        series_of(text, "voltage", to_unit="V")
    assert refusal.value.field == "unit"
    confirmed = series_of(text, "voltage", unit="mV", to_unit="V")
    assert (values_of(confirmed), confirmed.notes) == (numbers("0.0015 0.0016"), [])
    denied = series_of(text, "voltage", unit="V", to_unit="V")
    assert values_of(denied) == numbers("1.5 1.6")
    assert denied.notes == [
        f"The comment on line {line} mentions mV, but the readings are in V, as you state."
    ]


def test_nothing_is_asked_where_the_comment_has_the_points_unit_or_there_is_no_point():
    text = "# time (s), voltage (mV) / 0.1,1.5 / 0.2,1.6"
    agreeing = series_of(text, to_unit="mV")
    assert (agreeing.is_unit_assumed, agreeing.notes[1]) == (True, "The comment on line 1 mentions mV too.")
    alone = series_of(text)
    assert (alone.unit, values_of(alone)) == (None, numbers("1.5 1.6"))
    assert "mentions mV, but gives no unit" in alone.notes[0]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Reading （mV）", "mV"),
        ("電圧［ｍＶ］", "mV"),
        ("电阻【kΩ】", "kΩ"),
        ("測定値（㎷）", "mV"),
        ("U／µV", "µV"),
        ("温度(℃)", "°C"),
        ("U / V", "V"),
        ("dc_mV", "mV"),
        ("Current A", "A"),
        ("Reading (mV, DC)", "mV"),
        ("mV reading", "mV"),
        ("Voltage-kOhm", "kΩ"),
        ("Reading on the mV range", None),
        ("Channel A", None),
        ("Ch 1 mV", "mV"),
        ("Temp 2 °C", "°C"),
        ("Humidity (RH(%))", "%"),
        ("Temp, °F (LGR S/N: 1, SEN S/N: 1)", "°F"),
        ("Abs Pres, kPa (LGR S/N: 1, SEN S/N: 1)", "kPa"),
        ("Temp (*F)", "°F"),
        ("Temperature (S-THB 1:2-1), *F, Room", "°F"),
        ("Ripple (mVpp)", "mV"),
        ("Temperature (F)", "°F"),
        ("temp_f", "°F"),
        ("Temperature_Fahrenheit", "°F"),
        ("Temp (\ufffdC)", "°C"),
        ("Capacitance (F)", "F"),
        ("Cp at 1 kHz", None),
        ("Cp (nF) at 1 kHz", "nF"),
        ("R at 23 °C", None),
        ("Reading (10 V range)", None),
        ("S/N", None),
        ("Voltage (rms)", None),
        ("CH1mV", "mV"),
        ("CH1A", None),
        ("S (kVA)", "kVA"),
        ("Q / kvar", "kvar"),
        ("VA", None),
        ("U (mVeff)", "mV"),
        ("U (ÂµV)", "µV"),
        ("R (kÎ©)", "kΩ"),
        ("Level (dBuV)", "dBµV"),
        ("Deviation (ppb)", "ppb"),
    ],
)
def test_the_unit_in_a_heading(heading, unit):
    assert unit_in(heading) == unit


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932", "gbk", "cp950"])
def test_full_width_brackets_in_their_own_encodings(encoding):
    assert open_log("No,電流（mA）\n1,1.5\n2,1.6\n".encode(encoding)).series().unit == "mA"


@pytest.mark.parametrize(
    ("text", "stated", "ohms", "warning"),
    [
        ("4702.0;W / 4701.0;W", "Ω", "4702 4701", "The file gives W, which is read as Ω"),
        ("4702.0 W / 4701.0 W", "ohm", "4702 4701", "The file gives W, which is read as Ω"),
        ("R (W) / 4702.0 / 4701.0", "Ω", "4702 4701", "The file gives W, which is read as Ω"),
        ("R (Ohm) / 4.702 / 4.701", "kΩ", "4702 4701", "The file gives Ω, which is read as kΩ"),
        ("4.702;kW / 4.701;kW", "kΩ", "4702 4701", "The file gives kW, which is read as kΩ"),
        ("4.702;kW / 4.701;kW", "Ω", "4.702 4.701", "If kW stands for kΩ, state that"),
        ("999.0;W / 1.001;kW", "Ω", "999 1001", "The file gives kW, which is read as kΩ"),
        ("999.0;W / 1.001;kW", "kΩ", "999 1001", "The file gives W, which is read as Ω"),
        ("999.0;Ohm / 1.001;kOhm", "Ω", "999 1001", "Readings in kΩ are converted"),
        ("Value;Unit / 4702.0;? / 4701.0;?", "Ω", "4702 4701", "The file gives ?, which is read as Ω"),
    ],
)
def test_a_stated_unit_overrules_the_files_with_a_warning(text, stated, ohms, warning):
    series = series_of(text, unit=stated, to_unit="Ω")
    assert values_of(series) == numbers(ohms)
    assert warning in " ".join(series.notes)


@pytest.mark.parametrize("text", ["R (kOhm) / 4.702 / 4.701", "4.702 / 4.701", "4.702;kΩ / 4.701;kΩ"])
def test_a_stated_unit_that_overrules_nothing_needs_no_warning(text):
    series = series_of(text, unit="kΩ", to_unit="Ω")
    assert (values_of(series), series.notes, series.is_unit_assumed) == (numbers("4702 4701"), [], False)


def test_what_is_assumed_is_said():
    series = series_of("Reading / 1.5 / 1.6", to_unit="mV")
    assert series.notes == ["The file states no unit for these readings, so they are taken to be in mV."]


@pytest.mark.parametrize(
    ("text", "wanted", "values"),
    [
        ("T (°F) / 68.0 / 77.0", "°C", "20 25"),
        ("68.0,F / 77.0,F", "°C", "20 25"),
        ("T (K) / 293.15 / 298.15", "°C", "20 25"),
        ("Error (%) / 0.5 / 1.5", "", "0.005 0.015"),
        ("R (Ohm) / 1.5k / 1.6k", "kΩ", "1.5 1.6"),
        ("1.234,V / 1.235,V", "mV", "1234 1235"),
        ("1.234, V DC / 1.235, V DC", "mV", "1234 1235"),
        ("1.5 mV / 1.6", "V", "0.0015 0.0016"),
    ],
)
def test_conversions(text, wanted, values):
    assert values_of(series_of(text, to_unit=wanted)) == numbers(values)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("4702.0;W / 4701.0;W", "Line 1 is in W, which cannot become V"),
        ("Value,Unit / 1.5,MVDC / 1.6,MVDC", "“MVDC” on line 2 is not known"),
        ("1.5,MV / 1.6,MV", "“MV” on line 1 is not known"),
        ("READING (MV) / 1.5 / 1.6", "MV could be milli or mega"),
        ("1.5,mV / 1.6, / 0.0015,V", "Line 2 has no unit"),
        ("U (?V) / 1.5 / 1.6", r"“\?V” is not a known unit"),
        ("U (x10^-3 V) / 1.5 / 1.6", "is not a known unit"),
        ("1,1.5,k? / 2,1.6,k?", r"“k\?” on line 1 is not known"),
        ("Value,Multiplier,Unit / 1.5,1E-3,V / 1.6,1E-3,V", "holds “1E-3”, which may scale"),
        ("Reading,Exponent / 1.5,1 / 1.6,1", "holds “1”, which may scale"),
        ("Prefix,Value,Unit / m,1.5,V / m,1.6,V", "holds “m”, which may scale"),
    ],
)
def test_a_unit_that_is_in_doubt_is_asked_for(text, question):
    with pytest.raises(FileError, match=question) as refusal:
        series_of(text, 1 if text.startswith("Value") else None, to_unit="V")
    assert refusal.value.field == "unit"


def test_other_words_in_a_headings_brackets_are_pointed_out():
    series = series_of("Reading (counts) / 1.5 / 1.6", to_unit="V")
    assert series.notes[1] == "The heading's “counts” is not a known unit."


def test_rows_of_a_later_table_have_that_tables_unit():
    text = "No,U (V) / 1,1.5 / 2,1.6 / 3,1.5 / No,U (mV) / 1,2.5 / 2,2.6"
    with pytest.raises(FileError, match="Line 5 starts another table"):
        series_of(text)
    assert values_of(series_of(text, first_line=6, to_unit="V")) == numbers("0.0025 0.0026")
    assert values_of(series_of(text, last_line=4, to_unit="V")) == numbers("1.5 1.6 1.5")


def test_a_single_column_may_have_a_later_table_too():
    with pytest.raises(FileError, match="Line 4 starts another table"):
        series_of("U (V) / 1.5 / 1.6 / I (mA) / 2.5 / 2.6")


def test_a_prefix_without_a_unit_is_pointed_out():
    assert "is not taken as a prefix" in series_of("R (Ohm),Scale / 4.702,k / 4.701,k").notes[0]
    assert series_of(AUTORANGING["with the prefix apart"]).notes == []
