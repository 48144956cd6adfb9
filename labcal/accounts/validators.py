import re
import zoneinfo

from django.core.exceptions import ValidationError

_PLACEHOLDER = re.compile(r"\{year\}|\{number(?::0([1-9]))?\}")


def format_number(pattern: str, *, year: int, number: int) -> str:
    def filled(placeholder: re.Match[str]) -> str:
        if placeholder[0] == "{year}":
            return str(year)
        width = int(placeholder[1] or 0)
        return str(number).zfill(width)

    return _PLACEHOLDER.sub(filled, pattern)


def validate_number_format(pattern: str) -> None:
    if pattern.count("{number") != 1 or not re.fullmatch(r"[\w ./-]*", _PLACEHOLDER.sub("", pattern)):
        raise ValidationError(
            "Use {number} or {number:04} once, with {year}, letters, digits and . / - as you like."
        )


def validate_time_zone(name: str) -> None:
    if name not in zoneinfo.available_timezones():
        raise ValidationError(f"“{name}” is not a time zone. Write it like Europe/Warsaw or UTC.")
