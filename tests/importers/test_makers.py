"""The same four readings in the layouts of several makers' instruments."""

import pytest

from tests.importers.logs import numbers, series_of, values_of

READINGS = "1.2012 1.2015 1.2011 1.2014"


def rows(pattern="{value}"):
    return " / ".join(pattern.format(n=n, value=value) for n, value in enumerate(READINGS.split(), 1))


# The log, its column where that must be chosen, and its unit.
LAYOUTS = {
    "a data logger with a table of channels": (
        "Model,DAQ / Channels,Name,Function,Range,NPLC / 101,,DC Voltage,Auto,1 / 102,,Temperature,Auto,1 / "
        "Scan Sweep Time (Sec),Scan Number,101 (Vdc)- ref,102 (°C)- room / "
        + rows("2026-03-04 10:00:0{n}.123,{n},{value},23.{n}"),
        None,
        "V",
    ),
    "a recorder with a row of units": (
        'Ch,CH0001,CH0002 / Tag,"","" / Unit,mV,^C / Sampling Data / '
        + rows("2026/03/04 10:00:0{n},{value},23.{n}"),
        None,
        "mV",
    ),
    "an oscilloscope with a unit for each trace": (
        "TraceName,CH1,CH2 / VUnit,mV,A / HOffset,-5.0E-03,-5.0E-03 / HUnit,s,s / " + rows(",{value},0.2{n}"),
        2,
        "mV",
    ),
    "an oscilloscope with the channel before its unit": (
        "Vertical Units,CH1:mV / Horizontal Units,s / Source,CH1 / Second,Value / "
        + rows("-0.000{n},{value}"),
        None,
        "mV",
    ),
    "an oscilloscope with two such channels": (
        "Vertical Units,CH1:V,CH2:mA / Second,Value,Value / " + rows("-0.000{n},0.5{n},{value}"),
        3,
        "mA",
    ),
    "an oscilloscope with its settings beside the readings": (
        "Record Length,4.0e+00,,-0.004,1.2012, / Sample Interval,1.0e-03,,-0.003,1.2015, / "
        "Vertical Units,mV,,-0.002,1.2011, / ,,,-0.001,1.2014,",
        5,
        "mV",
    ),
    "an oscilloscope with the unit in the channel's name": (
        "Time(s),CH1V / " + rows("-0.000{n},{value}"),
        None,
        "V",
    ),
}


@pytest.mark.parametrize(("text", "column", "unit"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(text, column, unit):
    series = series_of(text, column)
    assert (values_of(series), series.unit, series.excluded) == (numbers(READINGS), unit, [])


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (rows() + " / 10.0000E+9", 5, "overload"),
        ("-1000.00E+6 / " + rows(), 1, "overload"),
        (rows() + " / Average / 1.2013", 6, "a summary"),
        ("4711 / " + rows(), 1, "4711 seems to be a serial number"),
        (rows() + " / 04412345", 5, "04412345 seems to be a serial number"),
    ],
)
def test_a_number_that_is_no_reading_is_left_out_and_listed(text, line, reason):
    series = series_of(text)
    assert values_of(series) == numbers(READINGS)
    assert (series.excluded[-1].line, series.excluded[-1].reason[: len(reason)]) == (line, reason)


@pytest.mark.parametrize(
    "text",
    [
        "1.0000E+9 / 0.9998E+9 / 1.0001E+9 / 1.0000E+9",
        "1.0E+9 / 1.0E+9 / 1.0E+9 / 1.0E+9",
        "1000 / 999.9 / 1000.1 / 1000",
        "4711 / 12 / 13 / 12",
    ],
)
def test_among_its_like_it_is_a_reading(text):
    assert series_of(text).n == 4


def test_among_few_readings_only_a_gross_departure_is_flagged():
    assert [flag.line for flag in series_of("1.2012 / 1.2015 / -999.9").flags] == [3]
    assert series_of("1.2012 / 1.2013 / 1.2113").flags == []
