"""A long log is decoded, split and read in pieces, whose ends must not show."""

import random
import statistics
import tracemalloc
from decimal import Decimal

import pytest

from labcal.importers import series as series_module
from labcal.importers import text
from labcal.importers.previews import Choices, Preview, preview_log
from labcal.importers.readings import open_log
from labcal.importers.separators import split_lines
from tests.importers.logs import values_of


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("piece", [1, 2, 3, 7])
def test_lines_are_the_same_wherever_a_piece_ends(monkeypatch, encoding, line_end, piece):
    monkeypatch.setattr(text, "_PIECE", piece)
    lines = ["R (kΩ)", "", "1.5", "温度", "2.5"]
    assert text.read_text((line_end.join(lines) + "\x1a").encode(encoding)).lines == lines


@pytest.mark.parametrize("before", range(195, 202))
def test_a_quoted_cell_may_span_the_end_of_a_block(before):
    rows = list(split_lines(["1, 2"] * before + ['3,"a', "b", 'c",', '4,"open', "5,6"], ","))
    assert rows[before - 1 :] == [
        (before, ["1", "2"]),
        (before + 1, ["3", "a\nb\nc"]),
        (before + 4, ["4", "open"]),
        (before + 5, ["5", "6"]),
    ]


@pytest.mark.parametrize(
    ("usual", "odd", "value"),
    [
        ("1.5000", "1.5E+03", "1500"),
        ("1.5000", "-.5", "-0.5"),
        ("1.5000", "1,5001", "1.5001"),
        ("1,5000", "1,501", "1.501"),
        ("1500.25", "1,501", "1501"),
        ("1.5000 V", "1500.1 mV", "1.5001"),
        ("1.5k", "1.6k", "1600"),
        ("1.5000", "+9.9E+37", None),
        ("1.5000", "+9.99999E+9", None),
        ("1.5000", "1.0E-99", None),
        ("1.5000", "0E+999", None),
        ("1.5000", "1.5.0", None),
        ("1.5000", '"1.5\n1.6"', None),
    ],
)
def test_an_odd_cell_far_down_is_read_like_one_at_the_top(usual, odd, value):
    cells = [usual] * 1500 + [odd] + [usual] * 10
    series = open_log("".join(f"{n}\t{cell}\n" for n, cell in enumerate(cells, 1)).encode()).series(2)
    if value:
        assert (series.n, series.readings[1500].value, series.excluded) == (1511, Decimal(value), [])
    else:
        assert (series.n, [remark.line for remark in series.excluded]) == (1510, [1501])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Mean,1.5,23.0", "a summary, not a reading"),
        ("Paused,1.5,23.0", "not a row of the table"),
        ("1501,1.", "the line is cut short"),
        ("1501,,23.0", "empty"),
        ("#3", "not a row of the table"),
    ],
)
def test_an_odd_row_far_down_is_left_out(row, reason):
    rows = "".join(f"{n},1.5,23.0\n" for n in range(1, 1501))
    series = open_log(f"{rows}{row}\n".encode()).series(2)
    assert (series.n, [(remark.line, remark.reason) for remark in series.excluded]) == (
        1500,
        [(1501, reason)],
    )


def long_log(rows):
    noise = random.Random(1).gauss
    values = [f"{noise(10_000, 1e-5):.8f}" for _ in range(rows)]
    lines = (
        f"{n},2030-01-01 10:00:00.000000,{value},mV,{'Normal ' * 7}\n" for n, value in enumerate(values, 1)
    )
    return "".join(lines).encode(), [Decimal(value) / 1000 for value in values]


def test_packed_readings_behave_as_a_list(monkeypatch):
    monkeypatch.setattr(series_module, "_LONGEST_LIST", 100)
    log, values = long_log(2500)
    series = open_log(log).series(to_unit="V")
    assert not isinstance(series.readings, list)
    assert values_of(series) == values
    assert [series.readings[at] for at in (0, 1024, -1)] == [
        list(series.readings)[at] for at in (0, 1024, -1)
    ]
    assert [reading.line for reading in series.readings[1023:1026]] == [1024, 1025, 1026]
    assert series.mean == statistics.mean(values)
    assert abs(series.s / statistics.stdev(values) - 1) < 1e-25


def test_a_long_log_takes_less_memory_than_twice_its_size(monkeypatch):
    monkeypatch.setattr(series_module, "_LONGEST_LIST", 100)
    log, _ = long_log(40_000)
    opened = open_log(log)
    tracemalloc.start()
    opened.series()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * len(log)


@pytest.mark.parametrize("log", [b"U (mV)\n1.50\nOL\n1.60\n", b"1.5\n", b"1.5 VDC\n1.6 VAC\n", b"words\n"])
def test_a_preview_survives_being_stored(log):
    preview = preview_log(log, Choices(first_line=1), "V")
    assert Preview.from_json(preview.to_json()) == preview


def test_a_preview_counts_what_it_does_not_list_and_tells_its_progress():
    reports = []
    preview = preview_log(
        b"1.5\nOL\n" * 300 + b"1.5\n", Choices(), "V", lambda *report: reports.append(report)
    )
    summary = preview.summary
    assert (len(summary.excluded), summary.more_excluded, len(summary.flags), summary.more_flags) == (
        50,
        250,
        50,
        250,
    )
    assert reports == [(200, 602), (400, 602), (600, 602), (601, 602)]
