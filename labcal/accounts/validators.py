import re
import zoneinfo

from django.core.exceptions import ValidationError

_PLACEHOLDER = re.compile(r"\{year\}|\{number(?::0([1-9]))?\}")


def format_number(pattern: str, *, year: int, number: int) -> str:
    return _PLACEHOLDER.sub(
        lambda m: str(year) if m[0] == "{year}" else str(number).zfill(int(m[1] or 0)), pattern
    )


def validate_number_format(pattern: str) -> None:
    if pattern.count("{number") != 1 or not re.fullmatch(r"[\w ./-]*", _PLACEHOLDER.sub("", pattern)):
        raise ValidationError(
            "Use {number} or {number:04} once, with {year}, letters, digits and . / - as you like."
        )


def validate_time_zone(name: str) -> None:
    if name not in zoneinfo.available_timezones():
        raise ValidationError(f"“{name}” is not a time zone. Write it like Europe/Warsaw or UTC.")
