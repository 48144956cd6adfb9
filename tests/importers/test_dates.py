from datetime import UTC, datetime, timedelta, timezone

import pytest

from labcal.importers.dates import is_date_or_time, read_moment, settle_order
from labcal.importers.zones import zone_named
from labcal.parsing.errors import FileError


@pytest.mark.parametrize(
    ("text", "order", "moment"),
    [
        ("03/04/26", "dmy", "2026-04-03T00:00:00"),
        ("03/04/26", "mdy", "2026-03-04T00:00:00"),
        ("03/04/26", "ymd", "2003-04-26T00:00:00"),
        ("31.12.69", "dmy", "1969-12-31T00:00:00"),
        ("4 juillet 2026 9:05", "mdy", "2026-07-04T09:05:00"),
        ("4 juin 2026 9:05", "mdy", "2026-06-04T09:05:00"),
        ("March 4, 2026 at 9:05 p.m.", "dmy", "2026-03-04T21:05:00"),
        ("2026-03-04 12:30 AM", "ymd", "2026-03-04T00:30:00"),
        ("2026-03-04 12:30 PM", "ymd", "2026-03-04T12:30:00"),
        ("2026-03-04 01:30\u202fPM", "ymd", "2026-03-04T13:30:00"),
        ("2026/3/4 下午 01:30:00", "ymd", "2026-03-04T13:30:00"),
        ("2026/3/4 上午 12:30:00", "ymd", "2026-03-04T00:30:00"),
        ("2026-03-04 24:00", "ymd", "2026-03-05T00:00:00"),
        ("03/04/2026 09:05:07:250", "mdy", "2026-03-04T09:05:07"),
        ("2026-03-04 09:05-03", "ymd", "2026-03-04T09:05:00-03:00"),
        ("2026-03-04 09:05 -03:30", "ymd", "2026-03-04T09:05:00-03:30"),
        ("2026-03-04 09:05 +0545", "ymd", "2026-03-04T09:05:00+05:45"),
        ("2026-07-04 09:05 CEST", "ymd", "2026-07-04T09:05:00+02:00"),
        ("09:05-03/04/2026", "mdy", "2026-03-04T09:05:00"),
        ("46085.75", "ymd", "2026-03-04T18:00:00"),
        ("1772615100.5", "ymd", "2026-03-04T09:05:00+00:00"),
    ],
)
def test_moments(text, order, moment):
    assert read_moment(text, order).isoformat() == moment


@pytest.mark.parametrize(
    "text", ["", "09:05", "2026-02-30", "2026-03-04 24:01", "2026-03-04 09:60", "13/13/2026"]
)
def test_what_is_no_moment(text):
    assert read_moment(text, "dmy") is None


@pytest.mark.parametrize("text", ["20260304", "1.5", "09:05 22.5", "2026-03-04 09:05 22", "Range: 10", "1:2"])
def test_what_is_no_date_or_time(text):
    assert not is_date_or_time(text)


@pytest.mark.parametrize(
    ("texts", "order"), [(["03/04/2026", "13/04/2026"], "dmy"), (["03/04/2026", "09:00 03/14/2026"], "mdy")]
)
def test_one_date_proves_the_order_of_all(texts, order):
    assert settle_order(texts) == order


@pytest.mark.parametrize("texts", [["03/04/2026"], ["13/04/2026", "04/13/2026"]])
def test_an_order_that_nothing_proves_is_asked_for(texts):
    with pytest.raises(FileError) as refusal:
        settle_order(texts)
    assert refusal.value.field == "date_order"


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("utc", 0),
        ("+1", 1),
        ("-0330", -3.5),
        ("GMT+05:45", 5.75),
        ("UTC−5", -5),
        ("UTC+5.5", 5.5),
        ("PDT", -7),
    ],
)
def test_zones_by_their_offset(name, hours):
    assert datetime.now(UTC).astimezone(zone_named(name)).tzinfo == timezone(timedelta(hours=hours))
