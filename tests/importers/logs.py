"""Logs in the tables of tests are written on one line, with a slash between spaces for each line end."""

from decimal import Decimal

from labcal.importers.readings import open_log


def log(text):
    return text.replace(" / ", "\n").encode() + b"\n"


def series_of(text, column=None, **choices):
    return open_log(log(text)).series(column, **choices)


def values_of(series):
    return [reading.value for reading in series.readings]


def numbers(text):
    return [Decimal(word) for word in text.split()]
