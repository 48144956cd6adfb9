"""Climate loggers' files. The laboratory is at UTC+1 in winter, and measures from 09:00 to 09:20."""

from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from labcal.importers.climate import read_climate
from labcal.parsing.errors import FileError
from tests.importers.logs import log

WARSAW = ZoneInfo("Europe/Warsaw")
START = datetime(2026, 2, 17, 9, tzinfo=WARSAW)
IN_SUMMER = datetime(2026, 7, 17, 9, tzinfo=WARSAW)
HOBO = (
    '"Plot Title: Room" / "#","Date Time, {}","Temp, °C (LGR S/N: 1, SEN S/N: 1)","End Of File (LGR S/N: 1)"'
)


def climate(text, start=START, **choices):
    return read_climate(log(text), start=start, end=start + timedelta(minutes=20), **choices)


def day_long(heading, row, hours_east=1, start=START):
    """A record every ten minutes. It is 23.0 °C on average in the window, and 30 °C outside it."""
    rows = [heading] if heading else []
    for n, minutes in enumerate(range(-300, 660, 10), 1):
        moment = start + timedelta(minutes=minutes, hours=hours_east) - start.utcoffset()
        celsius = {0: 22.5, 10: 23.0, 20: 23.5}.get(minutes, 30.0)
        exact = (start + timedelta(minutes=minutes)).timestamp()
        days = (moment.replace(tzinfo=None) - datetime(1899, 12, 30)).total_seconds() / 86400  # noqa: DTZ001
        rows.append(
            row.format(n=n, at=moment, C=celsius, F=f"{celsius * 1.8 + 32:.1f}", unix=int(exact), days=days)
        )
    return " / ".join(rows)


def assert_is_the_window(result):
    temperature = result.conditions["temperature"]
    assert (temperature.lowest, temperature.mean, temperature.highest, temperature.n) == (22.5, 23, 23.5, 3)


@pytest.mark.parametrize(
    ("stamp", "hours_east"),
    [
        ("{at:%Y-%m-%d %H:%M:%S}", 1),
        ("{at:%Y-%m-%dT%H:%M:%S.%f}", 1),
        ("{at:%d.%m.%Y %H:%M}", 1),
        ("{at:%d.%m.%Y};{at:%H:%M:%S}", 1),
        ("{at:%H:%M:%S};{at:%d.%m.%Y}", 1),
        ("{at:%Y-%m-%d} 00:00:00;{at:%H:%M:%S}", 1),
        ("{at:%Y%m%d};{at:%H:%M:%S}", 1),
        ("{at:%m/%d/%y %I:%M:%S %p}", 1),
        ("{at:%m/%d/%y %I:%M:%S  %p}", 13),
        ("{at:%m/%d/%Y};{at:%I:%M:%S};{at:%p}", 13),
        ("{at:%H:%M:%S %d/%b/%Y}", 1),
        ("{at:%H:%M %d.%m.%Y}", 1),
        ("{at:%I:%M:%S %p %m/%d/%Y}", 13),
        ("{at:%H:%M:%S-%d/%m/%Y}", 1),
        ("{at:%H:%M:%S, %d %B %Y}", 1),
        ("{at:%a %b %d %H:%M:%S %Y}", 1),
        ("{at:%d/%m/%Y-%H:%M:%S}", 1),
        ("{at:%d.%m.%Y %H.%M.%S}", 1),
        ("{at:%Y-%m-%d_%H-%M-%S}", 1),
        ("{at:%Y%m%d%H%M%S}", 1),
        ("{at:%d%b%Y %H:%M}", 1),
        ("{at.year}年{at.month}月{at.day}日 {at:%H:%M}", 1),
        ("{at:%H.%M.%S %d.%m.%Y}", 1),
        ("{at:%d/%b/%Y:%H:%M:%S}", 1),
        ("{at:%d.%m.%Y %H:%M} Uhr", 1),
        ("{at:%m/%d/%y %Hh%Mmin%Ss}", 1),
        ("{days:.8f}", 1),
        ("{at:%Y/%m/%d %H:%M}'00", 1),
    ],
)
def test_stamps_in_the_loggers_own_time(stamp, hours_east):
    text = day_long(";".join(["Time"] * (stamp.count(";") + 1)) + ";T (°C)", stamp + ";{C}", hours_east)
    assert_is_the_window(climate(text, time_zone=None if hours_east == 1 else "+13"))


@pytest.mark.parametrize(
    ("stamp", "hours_east", "zone"),
    [
        ("{at:%Y-%m-%d %H:%M:%S}+00", 0, "UTC"),
        ("{at:%Y-%m-%d %H:%M:%S.%f}+02", 2, "UTC+02:00"),
        ("{at:%Y-%m-%d %H:%M:%S}-05", -5, "UTC-05:00"),
        ("{at:%Y-%m-%d %H:%M:%S} -0330", -3.5, "UTC-03:30"),
        ("{at:%Y-%m-%dT%H:%M:%S}+05:45", 5.75, "UTC+05:45"),
        ("{at:%Y-%m-%dT%H:%M:%S}−05:00", -5, "UTC-05:00"),
        ("{at:%Y-%m-%dT%H:%M:%S}Z", 0, "UTC"),
        ("{at:%Y%m%dT%H%M%S}Z", 0, "UTC"),
        ("{at:%Y-%m-%d %H:%M:%S} UTC", 0, "UTC"),
        ("{at:%Y-%m-%d %H:%M:%S} GMT-5", -5, "UTC-05:00"),
        ("{at:%Y-%m-%d %H:%M:%S} +0000 UTC", 0, "UTC"),
        ("{at:%a %b %d %H:%M:%S} EST {at:%Y}", -5, "UTC-05:00"),
        ("{at:%H:%M:%S}+02 {at:%d.%m.%Y}", 2, "UTC+02:00"),
        ("{at:%Y-%m-%d %H:%M:%S};+02:00", 2, "UTC+02:00"),
        ("{at:%Y-%m-%d %H:%M:%S};UTC", 0, "UTC"),
        ("{at:%Y-%m-%d %H:%M:%S} +2", 2, "UTC+02:00"),
        ("{at:%Y-%m-%d %H:%M:%S} (utc)", 0, "UTC"),
        ("{at:%Y-%m-%dT%H:%M:%S}+02:00[Europe/Kyiv]", 2, "UTC+02:00"),
        ("{at:%a %b %d %Y %H:%M:%S} GMT-0500 (Eastern Standard Time)", -5, "UTC-05:00"),
        ("{at:%H:%M:%S %d.%m.%Y} -05", -5, "UTC-05:00"),
        ("{at:%H:%M %d/%b/%Y} UTC", 0, "UTC"),
        ("{unix}", 0, "UTC"),
        ("{unix}000", 0, "UTC"),
        ("{unix}000000000", 0, "UTC"),
    ],
)
def test_stamps_that_state_their_zone(stamp, hours_east, zone):
    result = climate(day_long("time;" + "zone;" * stamp.count(";") + "T (°C)", stamp + ";{C}", hours_east))
    assert_is_the_window(result)
    assert result.time_zone == f"{zone}, as each record states"


def test_an_offset_between_spaces_and_a_date_in_parts():
    assert_is_the_window(climate(day_long("", "{at:%Y-%m-%d %H:%M:%S} -0500 {C} °C", -5)))
    parts = "{at.year},{at.month},{at.day},{at.hour},{at.minute},{C}"
    assert_is_the_window(climate(day_long("Year,Month,Day,Hour,Minute,Temp", parts)))


@pytest.mark.parametrize(
    ("heading", "hours_east", "zone"),
    [
        ("Time,T (°C)", 1, "Europe/Warsaw (UTC+01:00), the laboratory's, since the file names none"),
        ('"Date Time, GMT-05:00",T (°C)', -5, "UTC-05:00, as the heading says"),
        ('"Date Time, GMT+05:30",T (°C)', 5.5, "UTC+05:30, as the heading says"),
        ("Date Time - GMT −0400,T (°C)", -4, "UTC-04:00, as the heading says"),
        ("Time (UTC+2),T (°C)", 2, "UTC+02:00, as the heading says"),
        ("Time (+02:00),T (°C)", 2, "UTC+02:00, as the heading says"),
        ("time_utc,T (°C)", 0, "UTC, as the heading says"),
        ("UTCTime,T (°C)", 0, "UTC, as the heading says"),
        ("DateTimeUtc,T (°C)", 0, "UTC, as the heading says"),
        ("Time (Z),T (°C)", 0, "UTC, as the heading says"),
        ("# Times are UTC. The room is in Europe/Warsaw / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Timestamps in UTC, not local time / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Exported 2026-02-18 12:00, all times in UTC / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("Date-Time (EST),T (°C)", -5, "UTC-05:00, as the heading says"),
        ("Date-Time (CST/CDT),T (°C)", -6, "America/Chicago (UTC-06:00), as the heading says"),
        ("Date-Time (Eastern Standard Time),T (°C)", -5, "UTC-05:00, as the heading says"),
        ("Time (Asia/Tokyo),T (°C)", 9, "Asia/Tokyo (UTC+09:00), as the heading says"),
        ("Time,Temperature / UTC,°C", 0, "UTC, as the heading says"),
        ("# All times are UTC / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Time,T (°C) / # Started at UTC: 2026-02-17T03:00:00+00:00", 0, "UTC, as line 2 says"),
        ("Start,2026-02-17 05:00:00+02:00 / Time,T (°C)", 2, "UTC+02:00, as line 1 says"),
        ("Time zone,UTC-05:00 / Time,T (°C)", -5, "UTC-05:00, as line 1 says"),
        ("GMT offset: -5 / Time,T (°C)", -5, "UTC-05:00, as line 1 says"),
        ("Timezone: 2 / Time,T (°C)", 2, "UTC+02:00, as line 1 says"),
        ("# tz=Etc/GMT+5 / Time,T (°C)", -5, "Etc/GMT+5 (UTC-05:00), as line 1 says"),
        ("Time zone: (UTC+01:00) Warsaw / Time,T (°C)", 1, "UTC+01:00, as line 1 says"),
        ("# Logged in UTC / Time (UTC+2),T (°C)", 2, "UTC+02:00, as the heading says"),
        ("# Log started at UTC: 2026-02-17T02:30:00 / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# File created 2026-02-17 03:00:00 UTC / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Started Tue Feb 17 03:00:00 UTC 2026 / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Started Tue Feb 17 03:00:00 UTC 2026 / Time,T (°C)", 1, "Europe/Warsaw"),
        ("Time zone: local / Time,T (°C)", 1, "Europe/Warsaw"),
        ("# Clock set from UTC / Local time,T (°C)", 1, "Europe/Warsaw"),
        ("# Exported 2026-02-18 12:00:00 UTC / Time,T (°C)", 1, "Europe/Warsaw"),
        ("# Started 2026-02-17T03:00:00Z / Time,T (°C)", 1, "Europe/Warsaw"),
        ("# Start times UTC: 2026-02-17 03:00 / Time,T (°C)", 1, "Europe/Warsaw"),
        ("Time (UT),T (°C)", 0, "UTC, as the heading says"),
        ("# Clock: U.T.C. / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# times are Z / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("# Zeitstempel in Weltzeit / Time,T (°C)", 0, "UTC, as line 1 says"),
        ("Strefa czasowa: +02:00 / Time,T (°C)", 2, "UTC+02:00, as line 1 says"),
        ("# time offset: -05:00 / Time,T (°C)", -5, "UTC-05:00, as line 1 says"),
        ("# time offset: 2 / Time,T (°C)", 1, "Europe/Warsaw"),
        ("# Logger UT 330 / Time,T (°C)", 1, "Europe/Warsaw"),
        ("# WEST WING / Time,T (°C)", 1, "Europe/Warsaw"),
    ],
)
def test_the_zone_above_the_records(heading, hours_east, zone):
    result = climate(day_long(heading, "{at:%Y-%m-%d %H:%M},{C}", hours_east))
    assert_is_the_window(result)
    assert result.time_zone.startswith(zone)


@pytest.mark.parametrize(
    ("heading", "stamp", "start"),
    [
        ("Time (CST),T (°C)", "", START),
        ("Time (XYZT),T (°C)", "", START),
        ("Time (CET),T (°C)", "", IN_SUMMER),
        ("Time zone: (UTC+01:00) Warsaw / Time,T (°C)", "", IN_SUMMER),
        ("Time zone: GMT Standard Time / Time,T (°C)", "", IN_SUMMER),
        ("Time zone: 3600 / Time,T (°C)", "", START),
        ("# UTC time (local = UTC+1) / Time,T (°C)", "", START),
        ("# local time, not UTC / Time,T (°C)", "", START),
        ("# Clock in UTC / # Times in UTC+3 / Time,T (°C)", "", START),
        ("# Synchronised 2026-01-05 10:00:00 UTC / Time,T (°C)", "", START),
        ("Time,T (°C)", " IST", START),
        ("Time,T (°C)", " SAMT", START),
    ],
)
def test_a_zone_that_is_in_doubt_is_asked_for(heading, stamp, start):
    text = day_long(heading, "{at:%Y-%m-%d %H:%M}" + stamp + ",{C}", 3, start)
    with pytest.raises(FileError, match="State the time zone") as refusal:
        climate(text, start)
    assert refusal.value.field == "time_zone"
    assert_is_the_window(climate(text, start, time_zone="UTC+3"))


def test_the_laboratorys_own_abbreviation_is_known():
    start = START.replace(tzinfo=ZoneInfo("Asia/Shanghai"))
    assert_is_the_window(climate(day_long("Time,T (°C)", "{at:%Y-%m-%d %H:%M} CST,{C}", 8, start), start))


def test_a_stated_zone_overrules_the_heading_but_not_the_records():
    headed = climate(day_long("Time (UTC),T (°C)", "{at:%Y-%m-%d %H:%M},{C}", 2), time_zone="Europe/Kyiv")
    assert_is_the_window(headed)
    assert headed.notes == ["The heading says UTC, which is overruled."]
    stamped = climate(day_long("Time,T (°C)", "{at:%Y-%m-%d %H:%M}Z,{C}", 0), time_zone="+02")
    assert_is_the_window(stamped)
    assert "is not used" in stamped.notes[0]


@pytest.mark.parametrize("zone", ["Mars", "+25", "Europe/Nowhere", "../etc/passwd"])
def test_a_stated_zone_must_be_one(zone):
    with pytest.raises(FileError, match="is not a time zone"):
        climate("Time,T (°C) / 2026-02-17 09:00,23.0", time_zone=zone)


HOBO_STAMP = "{at:%m/%d/%y %I:%M:%S %p}"
EXPORTS = {
    "HOBOware CSV": (HOBO.format("GMT-05:00"), "{n}," + HOBO_STAMP + ",{C},", -5),
    "HOBOware CSV in °F": (HOBO.format("GMT+02:00").replace("°C", "°F"), "{n}," + HOBO_STAMP + ",{F},", 2),
    "HOBOware with tabs": (
        "Plot Title: Room / #\tDate Time, GMT-05:00\tTemp, °F (LGR S/N: 1, LBL: High bay)\tRH, % (LGR S/N: 1)\t"
        "DewPt, °F (LGR S/N: 1)\tHost Connected",
        "{n}\t" + HOBO_STAMP + "\t{F}\t45.1\t51.0\t",
        -5,
    ),
    "HOBOware with date and time apart": (
        '"#","Date","Time, GMT-05:00","Temp, °F","Batt, V"',
        "{n},{at:%m/%d/%y},{at:%I:%M:%S %p},{F},3.6",
        -5,
    ),
    "HOBOware with semicolons": (
        '"#";"Datum Zeit, GMT+02:00";"Temp., °C"',
        "{n};{at:%d.%m.%y %H:%M:%S};{C}",
        2,
    ),
    "BoxCar with details": (
        "Date Time\tTemperature (*F)\tHost Connected\tEnd Of File",
        "{at:%m/%d/%y %H:%M:%S}.0\t{F}\t\t\tLogger No: 5550002 12345",
        1,
    ),
    "HOBOconnect": (
        "#,Date-Time (EST),Ch: 1 - Temperature   (°C),Ch: 2 - RH   (%),Dew Point   (°C),Button Down",
        "{n},{at:%m/%d/%Y %H:%M:%S},{C},45.1,10.2,",
        -5,
    ),
    "four rows of headings": (
        '"TOA5","Room","Logger","1" / "TIMESTAMP","RECORD","AirT_Avg","Batt" / '
        '"TS","RN","Deg F","" / "","","Avg","Smp"',
        '"{at:%Y-%m-%d %H:%M:%S}",{n},{F},12.5',
        1,
    ),
    "a serial number in the first row": (
        "Room,Time,Fahrenheit(°F),Serial Number",
        "{n},{at:%Y-%m-%d %H:%M},{F}",
        1,
    ),
    "both scales": (
        "Time\tHigh-Res Temp (*F) c:1\tHigh-Res Temp (*C) c:1",
        "{at:%Y-%m-%d %H:%M}\t99.0\t{C}",
        1,
    ),
    "the unit as a setting": ("Unit: °F / Time,Temp,RH", "{at:%Y-%m-%d %H:%M},{F},45", 1),
    "local time and UTC": ("Local,UTC,Temp", "2026-02-17 23:00,{at:%Y-%m-%d %H:%M},{C}", 0),
    "UTC between spaces": ("time temp", "{at:%Y-%m-%d %H:%M} UTC {C}", 0),
    "a status behind the time": ("Time,State,Temp", "{at:%Y-%m-%d %H:%M},TEST,{C}", 1),
    "units in a column": ("Time,Value,Unit", "{at:%Y-%m-%d %H:%M},{F},°F", 1),
    "UTC behind the readings": ("", "{at:%Y-%m-%d %H:%M},{C} °C,UTC", 0),
    "a short offset between spaces": ("", "{at:%Y-%m-%d %H:%M} +00 {C}°C", 0),
    "a short offset in a column": ("Time,Offset,Temp", "{at:%Y-%m-%d %H:%M},-05,{C}", -5),
    "hours in a column": ("Time,Temp,Time zone", "{at:%Y-%m-%d %H:%M},{C},2", 2),
    "a name that only starts like a zone's": ("Time,Temp,tz_level", "{at:%Y-%m-%d %H:%M},{C},2", 1),
    "names in the cells": ("", "{at:%Y-%m-%d %H:%M:%S} T={C} RH=45", 1),
    "HOBO's heading without its quotes": (
        "Date Time, GMT -0500,Temp, (*F),RH, (%)",
        "{at:%Y-%m-%d %H:%M},{F},45.1",
        -5,
    ),
    "no heading": ("", "{at:%d/%m/%Y}\t{at:%H:%M:%S}\t67%\t{C}ºC", 1),
    "an offset behind the readings": ("Time,T (°C),Offset", "{at:%Y-%m-%d %H:%M},{C},+02:00", 2),
    "day numbers beside the time": ("Date,Time,t1 (c)", "46070,{at:%H:%M:%S},{C}", 1),
    "F without its degree sign": ("Date/Time,Unit,Value", "{at:%Y-%m-%d %H:%M},F,{F}", 1),
    "a wet bulb and a dew point": (
        "Zeit;°C;°C td;°C wb;Tw (°C)",
        "{at:%d.%m.%Y %H:%M};{C};10.1;15.2;15.2",
        1,
    ),
    "Unix time that agrees": ("Epoch\tLocal_Date_Time\tT_SHT45", "{unix}\t{at:%Y-%m-%dT%H:%M:%S}\t{C}", 1),
    "a commented heading": ("# time, T (°C)", "{at:%Y-%m-%d %H:%M},{C}", 1),
    "the room beside the item": ("Time,DUT (°C),Ambient (°C)", "{at:%Y-%m-%d %H:%M},40.0,{C}", 1),
}


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
def test_loggers_exports(export):
    assert_is_the_window(climate(day_long(*export)))


def test_a_zone_among_a_loggers_details_is_pointed_out():
    text = (
        "Time\tT (°C)\tEnd / 2026-02-17 09:00\t23.0\t\tDetails / 2026-02-17 09:10\t23.0\t\tLaunched in GMT{}"
    )
    assert climate(text.format("-05:00")).notes == [
        "Line 3 mentions GMT-05:00. If the records are in it, state the time zone."
    ]
    assert climate(text.format("+01:00")).notes == []


def test_rows_that_hold_only_an_event_are_counted():
    rows = "1,02/17/26 09:00:00 AM,23.0, / 2,02/17/26 09:03:12 AM,,Logged / 3,02/17/26 09:10:00 AM,23.2,"
    result = climate(f"{HOBO.format('GMT+01:00')} / {rows}")
    assert result.conditions["temperature"].mean == Decimal("23.1")
    assert "1 of the 3 records have no temperature." in result.notes


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        (
            "T (°C),RH (%),p (hPa)",
            "23.0,45.0,1013.0",
            {"temperature": "23", "humidity": "45", "pressure": "101.3"},
        ),
        (
            "temperature,humidity,pressure",
            "23.0,0.45,101300",
            {"temperature": "23", "humidity": "45", "pressure": "101.3"},
        ),
        ("T (K),Abs Pres (kPa)", "296.15,99.5", {"temperature": "23", "pressure": "99.5"}),
        ("T (°C),CO2 (ppm),Valve (%),Battery (%)", "23.0,450,30,99", {"temperature": "23"}),
        ("T (°C),Dew point (°C),Heat index (°C),T_max (°C)", "23.0,10.0,24.0,25.0", {"temperature": "23"}),
        ("T1 (C),H1 (%)", "23.0,45", {"temperature": "23", "humidity": "45"}),
        ("Temp,Humidity (g/m³),Humidex", "23.0,9.3,25", {"temperature": "23"}),
        ("Temp,Pressure (Torr)", "23.0,750", {"temperature": "23", "pressure": "99.99"}),
        ("Temp,Vapour pressure (hPa),%rF", "23.0,12.5,45", {"temperature": "23", "humidity": "45"}),
    ],
)
def test_which_column_holds_what(heading, cells, expected):
    result = climate(f"Time,{heading} / 2026-02-17 09:00,{cells} / 2026-02-17 09:10,{cells}")
    means = {name: condition.mean for name, condition in result.conditions.items()}
    assert means == {name: Decimal(value) for name, value in expected.items()}


def test_columns_and_the_unit_can_be_chosen():
    text = "Time,Temp 1,Temp 2,RH / 2026-02-17 09:00,68.0,77.0,45 / 2026-02-17 09:10,68.0,77.0,45"
    with pytest.raises(FileError, match="Several columns could hold the temperature"):
        climate(text)
    with pytest.raises(FileError, match="not a room's temperature"):
        climate(text, columns={"temperature": 3})
    result = climate(text, columns={"temperature": 3, "humidity": "none"}, temperature_unit="°F")
    assert {name: condition.mean for name, condition in result.conditions.items()} == {"temperature": 25}


def test_sensors_in_one_column_are_not_averaged():
    rows = " / ".join(
        f"2026-02-17 09:{minute}0,{name},{value}"
        for minute in "012"
        for name, value in (("a", 23.0), ("b", 24.0))
    )
    with pytest.raises(FileError, match="mixture"):
        climate(f"Time,Sensor,T (°C) / {rows}")
    result = climate(f"Time,Sensor,T (°C) / {rows}", only="b")
    assert (result.conditions["temperature"].mean, [part.name for part in result.parts]) == (24, ["a", "b"])


MARCH_4 = datetime(2026, 3, 4, 9, tzinfo=WARSAW)


def test_a_single_day_that_reads_two_ways_is_asked_for():
    text = "Time,T (°C) / 03/04/2026 09:00,23.0 / 03/04/2026 09:10,23.0"
    with pytest.raises(FileError, match="could be 4 March 2026 or 3 April 2026") as refusal:
        climate(text, MARCH_4)
    assert refusal.value.field == "date_order"
    assert climate(text, MARCH_4, date_order="mdy").first == MARCH_4


@pytest.mark.parametrize(
    ("days", "order"),
    [(("03/03/26", "03/04/26"), "month, day, year"), (("03/03/26", "04/03/26"), "day, month, year")],
)
def test_days_that_follow_each_other_settle_the_order(days, order):
    rows = f"{days[0]} 09:00,30.0 / {days[0]} 23:50,30.0 / {days[1]} 09:00,23.0 / {days[1]} 09:20,23.0"
    result = climate(f"Time,T (°C) / {rows}", MARCH_4)
    assert (result.conditions["temperature"].mean, order in result.notes[0]) == (23, True)


def test_a_heading_may_state_the_order():
    assert climate("Time (MM/DD/YYYY hh:mm),T (°C) / 03/04/2026 09:00,23.0", MARCH_4).first == MARCH_4
    assert climate("Time (MM/DD/YYYY hh:mm),T (°C) / 17/02/2026 09:00,23.0").first == START


def test_one_record_a_month_settles_nothing():
    with pytest.raises(FileError, match="Choose the date order"):
        climate("Time,T (°C) / 03/03/2026 09:00,30.0 / 03/04/2026 09:00,23.0", MARCH_4)


def test_the_year_of_the_measurement_settles_where_the_year_stands():
    assert climate("Time,T (°C) / 17/02/26 09:00,23.0").first == START


@pytest.mark.parametrize(
    ("times", "note"),
    [
        (("08:45", "09:50"), "the nearest, at 2026-02-17 08:45, is used"),
        (("09:00", "09:10", "09:05"), "clock goes back on line 4"),
        (("09:00", "09:61", "09:10"), "time cannot be read are left out: 1, from line 3"),
    ],
)
def test_what_is_odd_about_the_window_is_said(times, note):
    result = climate("Time,T (°C) / " + " / ".join(f"2026-02-17 {time},23.0" for time in times))
    assert note in " ".join(result.notes)


def test_a_long_gap_is_said():
    text = log("Time,T (°C) / 2026-02-17 09:00,23.0 / 2026-02-17 09:31,23.0")
    result = read_climate(text, start=START, end=START + timedelta(minutes=40))
    assert result.notes == ["The log has no record between 2026-02-17 09:00 and 2026-02-17 09:31."]


@pytest.mark.parametrize("day", ["2026-02-17", "2025-06-01"])
def test_a_log_of_another_time_is_refused_with_its_span_and_zone(day):
    with pytest.raises(
        FileError, match=rf"runs from {day} 1\d:00 to {day} 1\d:10, with its times read in UTC"
    ):
        climate(f"Time (UTC),T (°C) / {day} 12:00,23.0 / {day} 12:10,23.0")


def test_the_records_for_a_plot_are_in_celsius():
    records = climate(day_long(*EXPORTS["HOBOware CSV in °F"])).conditions["temperature"].records
    assert records == [
        (START + timedelta(minutes=10 * n), value) for n, value in enumerate((22.5, 23.0, 23.5))
    ]


def test_three_decimals_behind_a_comma_are_no_thousands():
    result = climate("Time\tT (°C) / 2026-02-17 09:00\t22,812 / 2026-02-17 09:10\t22,836")
    assert result.conditions["temperature"].mean == Decimal("22.824")


def test_a_comment_below_the_records_may_name_the_zone():
    assert_is_the_window(
        climate(day_long("Time,T (°C)", "{at:%Y-%m-%d %H:%M},{C}", 0) + " / # All times UTC")
    )


def test_joined_logs_in_two_zones_are_asked_about():
    text = " / ".join(
        f"{HOBO.format(zone)} / 1,{day} 09:00:00 AM,23.0 / 2,{day} 09:10:00 AM,23.0"
        for zone, day in (("GMT+02:00", "10/17/25"), ("GMT+01:00", "02/17/26"))
    )
    with pytest.raises(FileError, match=r"Line 6 says “GMT\+01:00”"):
        climate(text)
    assert climate(text, time_zone="+01").conditions["temperature"].n == 2


def test_a_sensors_error_code_is_no_temperature():
    result = climate("Time,T (°C) / 2026-02-17 09:00,23.0 / 2026-02-17 09:05,-888.88 / 2026-02-17 09:10,23.0")
    assert result.conditions["temperature"].mean == 23
    assert result.notes == ["1 of the 3 records have no temperature."]


def test_the_mean_has_one_more_place_than_the_logger_shows():
    text = "Time,T (°F),RH (%) / 2026-02-17 09:00,73.5,45 / 2026-02-17 09:10,73.8,46"
    shown = [(str(condition.lowest), str(condition.mean)) for condition in climate(text).conditions.values()]
    assert shown == [("23.1", "23.14"), ("45", "45.5")]


def test_unix_time_that_disagrees_with_the_laboratorys_zone_is_asked_about():
    text = day_long("epoch,time,T (°C)", "{unix},{at:%Y-%m-%d %H:%M},{C}", -5)
    with pytest.raises(FileError, match="The Unix time in column 1 says “UTC-5”"):
        climate(text)
    assert_is_the_window(climate(text, time_zone="-05"))


@pytest.mark.parametrize(
    ("heading", "cells", "name", "unit", "mean"),
    [
        ("# time,T (°F)", "50.0", "temperature", "°F", "10"),
        ("# time,T (°F)", "73.4", "temperature", "°F", "23"),
        ("# time,T,p (mmHg)", "23.0,750", "pressure", "mmHg", "99.99"),
        ("time,T,Pressure (mm Q)", "23.0,750", "pressure", "mmHg", "99.99"),
    ],
)
def test_a_unit_in_a_comment_or_an_unknown_one_is_asked_for(heading, cells, name, unit, mean):
    text = f"{heading} / 2026-02-17 09:00,{cells}"
    with pytest.raises(FileError, match="State the unit") as refusal:
        climate(text)
    assert refusal.value.field == f"{name}_unit"
    assert climate(text, **{f"{name}_unit": unit}).conditions[name].mean == Decimal(mean)


def test_a_comment_that_agrees_with_the_assumed_units_raises_no_question():
    result = climate("# time,T (°C),RH (%),p (mbar) / 2026-02-17 09:00,23.0,45,1001")
    assert result.notes == [
        "Column 2: T (°C) has a unit only in a comment; it is read as °C.",
        "Column 3: RH (%) has a unit only in a comment; it is read as %RH.",
        "Column 4: p (mbar) has a unit only in a comment; it is read as hPa.",
    ]
