"""Phrases of a certificate in both its languages. The context holds its `wording`."""

from django import template
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString

from labcal.calibrations.record import Sentence

register = template.Library()
NEW_LINE = SafeString("<br>")


def _joined(context: template.Context, texts: list[str], between: str) -> SafeString:
    first, *second = texts
    if not second:
        return conditional_escape(first)
    return format_html('{}{}<i lang="{}">{}</i>', first, between, context["wording"].language, *second)


@register.simple_tag(takes_context=True)
def beside(context: template.Context, english: str, **values: object) -> SafeString:
    return _joined(context, context["wording"].both(english, **values), " / ")


@register.simple_tag(takes_context=True)
def under(context: template.Context, english: str, **values: object) -> SafeString:
    return _joined(context, context["wording"].both(english, **values), NEW_LINE)


@register.simple_tag(takes_context=True)
def heading(context: template.Context, texts: list[str]) -> SafeString:
    return _joined(context, texts or [""], NEW_LINE)


@register.simple_tag(takes_context=True)
def paragraph(context: template.Context, summary: str, sentences: list[Sentence]) -> SafeString:
    """A method's sentences run on, first in English and then in the second language."""
    wording = context["wording"]
    texts = [wording.both(summary), *map(wording.sentence, sentences)]
    paragraphs = (" ".join(both[language] for both in texts).strip() for language in (0, -1))
    return _joined(context, list(dict.fromkeys(paragraphs)), NEW_LINE)


@register.simple_tag(takes_context=True)
def figures(context: template.Context, text: str) -> str:
    return context["wording"].number(text.replace(" to ", " … "))
