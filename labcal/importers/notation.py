"""Released names, which now live in `labcal.parsing.notation`."""

from labcal.parsing.notation import (
    FLUKE_OVERLOAD,
    LONGEST,
    OVERLOAD_MAGNITUDE,
    SMALLEST_EXPONENT,
    Written,
    is_overload_word,
    plain,
    scan,
    tidy,
)

__all__ = [
    "FLUKE_OVERLOAD",
    "LONGEST",
    "OVERLOAD_MAGNITUDE",
    "SMALLEST_EXPONENT",
    "Written",
    "is_overload_word",
    "plain",
    "scan",
    "tidy",
]
