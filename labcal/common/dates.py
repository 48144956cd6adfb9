import calendar
from datetime import date


def months_later(day: date, months: int) -> date:
    """The same day of the month so many months on, or that month's last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:  # a mistyped date must not break the page on which it can be corrected
        return date.max
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
