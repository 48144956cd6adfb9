"""Released names, which now live in `labcal.parsing.numbers`."""

from labcal.parsing.numbers import Number, NumberError, plain, read_number, read_unit

__all__ = ["Number", "NumberError", "plain", "read_number", "read_unit"]
