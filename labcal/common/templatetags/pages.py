"""Filters that every template has."""

from datetime import date, datetime
from typing import Any

from django import template
from django.utils import timezone

register = template.Library()


@register.filter
def shown(value: Any) -> Any:
    """A value for a page: ISO dates, yes or no, and a dash for nothing."""
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "—" if value is None or value == "" else value
