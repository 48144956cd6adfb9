"""Small tables for the tests, written as changes to one sound row."""

from decimal import Decimal

from labcal.importers import data_sheets
from procedures.references.quantity import Quantity

ROW = {"Function": "DC voltage", "Direction": "measure", "Range": "10 V", "Accuracy": "20 ppm + 1 µV"}
POINT = {"Function": "DC voltage", "Range": "10 V", "Nominal": "5 V"}
TERM = {"Name": "Thermal EMF", "Function": "DC voltage", "Size": "0.5 µV"}


def changed(cells, **changes):
    """`Frequency_from` names the column Frequency from."""
    return {**cells, **{name.replace("_", " "): text for name, text in changes.items()}}


def row(**changes):
    return changed(ROW, **changes)


def grid(*rows):
    return data_sheets.rows_in_grid(rows)


def figures(*rows):
    return data_sheets.specification_rows(data_sheets.check_specification(grid(*rows)).stored)


def places(checked):
    return [(error.row, error.column) for error in checked.errors]


def quantity(text):
    number, _, unit = text.partition(" ")
    return Quantity(Decimal(number), unit)


AC = row(Function="AC voltage", Frequency_from="45 Hz", Frequency_to="1 kHz")
OHMS = row(Function="Resistance", Variant="4-wire", Range="1 kΩ", Accuracy="1 %", Resolution="1 Ω")
