"""Logs in which each value has its name before it."""

import pytest

from labcal.parsing.errors import FileError
from tests.importers.logs import numbers, series_of, values_of


@pytest.mark.parametrize(
    "text",
    [
        "T=23.0 RH=45 / T=23.2 RH=46",
        "# Room 4 / 10:00:00;T=23,0;RH=45 / 10:01:00;T=23,2;RH=46",
        "2026-02-17 09:00:00, RH=45 %, T=23.0 °C / 2026-02-17 09:01:00, RH=46 %, T=23.2 °C",
        "T:23.0\tRH:45 / T:23.2\tRH:46",
    ],
)
def test_the_names_head_the_columns(text):
    assert values_of(series_of(text, "T")) == numbers("23.0 23.2")
    assert values_of(series_of(text, "RH")) == numbers("45 46")


def test_a_line_with_another_name_is_listed_and_not_averaged_in():
    series = series_of("CH1=1.5 / CH1=1.6 / CH2=2.5 / CH1=1.7")
    assert [(reading.line, reading.value) for reading in series.readings] == list(
        zip((1, 2, 4), numbers("1.5 1.6 1.7"), strict=True)
    )
    assert [remark.line for remark in series.excluded] == [3]


def test_names_that_take_turns_are_refused():
    with pytest.raises(FileError):
        series_of("CH1=1.5 / CH2=2.5 / CH1=1.6 / CH2=2.6")


def test_a_named_value_beside_a_reading_is_a_remark():
    series = series_of("f (kHz),Setting / 1000,gain=10 / 1000,gain=10 / 1000,gain=10")
    assert (values_of(series), series.unit) == (numbers("1000 1000 1000"), "kHz")


def test_named_values_above_a_reading_are_settings():
    assert values_of(series_of("Gain=10 / Gain=20 / Gain=30 / 1.0002")) == numbers("1.0002")
