"""Released names, which now live in `labcal.parsing.unit_names`."""

from labcal.parsing.unit_names import PREFIXES, known_unit, logged_unit, read_unit

__all__ = ["PREFIXES", "known_unit", "logged_unit", "read_unit"]
