"""Filters and tags that every template has."""

from collections.abc import Mapping
from datetime import date, datetime

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.filter
def shown(value: object) -> object:
    """A value for a page: ISO dates, yes or no, and a dash for nothing."""
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "—" if value is None or value == "" else value


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, route: str, *arguments: object) -> SafeString:
    address = reverse(route, args=arguments)
    current = "page" if context["request"].path == address else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', address, current, label)


@register.filter
def in_words(key: str) -> str:
    """A key as words: “conditional-pass” becomes “Conditional pass”."""
    return key.replace("-", " ").capitalize()


@register.filter
def point_name(point: Mapping[str, object]) -> str:
    """A point's label, after its quantity unless the label already starts with that."""
    label, quantity = str(point["label"]), str(point["quantity"])
    return label if label.startswith(quantity) else f"{quantity}, {label}"
