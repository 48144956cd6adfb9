"""The further terms of one calibration, which are stored like those of an instrument type."""

from collections.abc import Sequence

from labcal.importers.data_sheets import CheckedTable, Row, check_further_terms
from labcal.instrument_types.selectors import added_functions


def checked_terms(rows: Sequence[Row]) -> CheckedTable:
    return check_further_terms(rows, added=added_functions())
