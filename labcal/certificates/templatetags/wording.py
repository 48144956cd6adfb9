"""Phrases of a certificate in both its languages. The context holds its `wording`."""

import re
from typing import Any

from django import template
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString

register = template.Library()


def _both(
    context: template.Context, english: str, between: SafeString | str, values: dict[str, Any]
) -> SafeString:
    first, *second = context["wording"].both(english, **values)
    if not second:
        return conditional_escape(first)
    return format_html('{}{}<i lang="{}">{}</i>', first, between, context["wording"].language, *second)


@register.simple_tag(takes_context=True)
def beside(context: template.Context, english: str, **values: Any) -> SafeString:
    return _both(context, english, " / ", values)


@register.simple_tag(takes_context=True)
def under(context: template.Context, english: str, **values: Any) -> SafeString:
    return _both(context, english, SafeString("<br>"), values)


@register.simple_tag(takes_context=True)
def figures(context: template.Context, text: str) -> str:
    return context["wording"].number(text.replace(" to ", " … "))


@register.filter
def is_figure(text: str) -> bool:
    return re.fullmatch(r"[-+\d.e]+", text) is not None
