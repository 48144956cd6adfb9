"""Scans without a heading, whose channels read the same, and the counters and clocks that look like them."""

import pytest

from labcal.importers.mixtures import Mixture
from tests.importers.logs import series_of


def scan(labels, pattern="{label},{value}"):
    """The readings go up and down in their last digit, whatever the label."""
    rows = (
        pattern.format(n=n, label=label, value=f"5.001{n * 7 % 10}")
        for n, label in enumerate(labels.split(), 1)
    )
    return " / ".join(rows)


def choices(text, column=None):
    with pytest.raises(Mixture) as refusal:
        series_of(text, column)
    return [part.name for part in refusal.value.parts]


def counting(first, last, each=1):
    return " ".join(str(number) for number in range(first, last + 1) for _ in range(each)) + " "


SCANS = {
    "in turn": "1 2 3 1 2 3",
    "in turn, cut short": "1 2 3 1",
    "in turn, from the middle": "3 1 2 3",
    "a short one with a line missing": "1 3 1 2 3",
    "names with a spoilt one": "CH1 CH2 CH1 CH2 C?1 CH2 CH1 CH2",
    "words with a spoilt one": "ref dut ref dut ref dut r?f",
    "in turn, downwards": "3 2 1 3 2 1",
    "with a line missing": "3 5 7 3 5 7 3 7 3 5 7",
    "at their own pace": "1 1 2 1 2 2 2 1",
    "from zero": "0 0 0 1 1 1",
    "with slots": "101 102 101",
    "of two slots": "101 101 101 201 201",
    "with long slots": "1001 1001 1002 1002",
    "in blocks": "1 1 1 2 2 2",
    "in unequal blocks": "3 3 3 3 7 7",
    "in repeated blocks": "3 3 7 7 3 3 7 7",
    "tens": "10 20 30 10 20",
    "high numbers in blocks": "50 50 70 70",
    "high neighbours": "45 46 45 46 45 46",
    "sixteen in blocks": counting(1, 16, each=2),
    "forty in turn": counting(1, 40) * 2,
    "sixty with slots": (counting(101, 120) + counting(201, 220) + counting(301, 320)) * 2,
    "with leading zeros": "01 01 02 02",
    "with decimals": "1.0 1.0 2.0 2.0",
    "as an instrument writes numbers": "+1.01000E+02 +1.02000E+02 +1.01000E+02 +1.02000E+02",
    "letters": "B B D D",
    "a stem with numbers": "T1 T1 T2 T2",
    "a stem, cut short": "1!1 1!2 1!1",
    "words in turn": "ref dut ref dut",
}


@pytest.mark.parametrize("labels", SCANS.values(), ids=SCANS)
def test_a_scan_offers_its_channels(labels):
    text = scan(labels)
    names = list(dict.fromkeys(labels.split()))
    assert choices(text, 2) == [*names, "all"]
    lines = [line for line, label in enumerate(labels.split(), 1) if label == names[1]]
    assert [reading.line for reading in series_of(text, 2, only=names[1]).readings] == lines


@pytest.mark.parametrize("labels", ["CH1 CH1 CH2", "ai0 ai1", "(@101) (@102)"])
def test_names_that_are_plainly_of_channels_cannot_be_taken_together(labels):
    assert choices(scan(labels, "{value} {label}")) == list(dict.fromkeys(labels.split()))


@pytest.mark.parametrize(
    "pattern",
    [
        "{label},{value}",
        "{value};{label}",
        "{label} {value}",
        "{n}\t{label}\t{value}",
        "10:00:0{n},{label},{value},V",
        "{n}.5,{label},{value}",
        "{label},V,{value}",
        "2026,03,04,10,00,0{n}.1,{label},{value}",
    ],
)
@pytest.mark.parametrize("labels", ["1 2 1 2 1 2", "1 1 1 2 2 2"])
def test_wherever_the_channels_stand(pattern, labels):
    column = 8 if pattern.startswith("2026") else None  # otherwise it need not be chosen
    assert choices(scan(labels, pattern), column) == ["1", "2", "all"]


@pytest.mark.parametrize("row", ["102,OL", "102,", "NaN,5.0015", ",5.0015", "10?,5.0015"])
def test_one_spoilt_line_does_not_hide_a_scan(row):
    text = f"101,5.0012 / {row} / 103,5.0011 / 101,5.0013 / 102,5.0018 / 103,5.0012"
    assert [reading.line for reading in series_of(text, 2, only="101").readings] == [1, 4]


def test_a_channel_is_chosen_by_its_number_however_that_is_written():
    assert [reading.line for reading in series_of(scan("01 02 01 02"), only="2").readings] == [2, 4]


NO_SCANS = {
    "a counter": counting(1, 6),
    "a counter with gaps": "1 2 4 5 8 9",
    "a counter with a line twice": "1 2 3 3 4 5",
    "a counter that starts again": counting(0, 63) * 2,
    "seconds": "57 58 59 0 1 2",
    "quarters of a minute": "0 15 30 45 0 15 30 45",
    "whole seconds": counting(0, 20, each=2),
    "tens of seconds": "0 0 10 10 20 20",
    "Unix time": "1772618400 1772618400 1772618410 1772618410",
    "milliseconds": "123 125 124 123",
    "a range": "1 1 10 10",
    "a status": "0 0 0 0 1 1",
    "a humidity": "45 45 46 46",
    "a humidity that flickers": "45 46 45 46",
    "a pressure": "1001 1001 1001 1002 1002",
    "a small measured number": "4 3 3 5 4 4 3 5",
    "a quantity that is mostly whole": "1 1 1 1.5 2 2 2",
    "runs": "run1 run1 run2 run2",
}


@pytest.mark.parametrize("labels", NO_SCANS.values(), ids=NO_SCANS)
def test_what_only_looks_like_a_scan_is_read_whole(labels):
    assert series_of(scan(labels), 2).n == len(labels.split())


@pytest.mark.parametrize(
    "stamps",
    [
        "9,14,58 9,14,59 9,15,0 9,15,1",
        "9,59,58 9,59,59 10,0,0 10,0,1",
        "2026,3,4,9,1,0 2026,3,4,9,1,5 2026,3,4,9,2,0 2026,3,4,9,2,5",
    ],
)
def test_the_parts_of_a_time_are_no_channels(stamps):
    assert series_of(scan(stamps, "{value},{label}"), 1).n == 4


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ("1,101 1,102 2,101 2,102", ["101", "102", "all"]),
        ("101,1 101,2 102,1 102,2", ["101", "102", "all"]),
        ("1,CH1 1,CH2 2,CH1 2,CH2", ["CH1", "CH2"]),
        ("1,1 1,2 2,1 2,2", ["1", "2", "1 in column 1", "2 in column 1", "all"]),
    ],
)
def test_a_counter_beside_the_channels_does_not_split_them_further(labels, names):
    assert choices(scan(labels), 3) == names


def test_the_readings_tell_which_of_two_columns_has_the_channels():
    text = "1,1,5.0011 / 1,2,5.0012 / 2,1,7.0012 / 2,2,7.0011"
    assert choices(text, 3) == ["1", "2", "all"]
    assert [reading.line for reading in series_of(text, 3, only="2").readings] == [3, 4]


def test_a_count_of_scans_is_not_offered_in_place_of_unlabelled_channels():
    text = "1,5.0011 / 1,7.0012 / 2,5.0012 / 2,7.0011 / 3,5.0012 / 3,7.0011"
    assert choices(text, 2) == ["lines 1, 3, …", "lines 2, 4, …", "all"]


def test_numbers_from_101_are_one_scan_if_the_readings_differ_and_otherwise_a_counter():
    assert choices("101,5.0012 / 102,1.2001 / 103,3.3002") == ["101", "102", "103", "all"]
    series = series_of(scan("101 102 103"))
    assert (series.n, "is taken to be a counter" in series.notes[0]) == (3, True)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("Addr", "1 1 2 2"),
        ("Tag", "R1 R1 R2 R2"),
        ("Scanner Ch", "1 2 2"),
        ("通道", "1 2 2"),
        ("No", "1 2 1 2 1 2"),
    ],
)
def test_channels_under_an_unusual_heading(name, labels):
    assert len(choices(f"{name},Reading / {scan(labels)}")) >= 2


@pytest.mark.parametrize(
    ("name", "labels"),
    [("Run", "1 1 2 2"), ("Index", "1 2 1 2 1 2"), ("No", "1 2 3 1 2 3"), ("Bin", "1 1 2 1 2 2 2 1")],
)
def test_a_headed_counter_may_start_again(name, labels):
    assert series_of(f"{name},Reading / {scan(labels)}").n == len(labels.split())
