from django import template
from django.utils.safestring import SafeString

from labcal.certificates.templatetags.wording import heading

register = template.Library()


@register.simple_tag(takes_context=True)
def correlation_of(context: template.Context, first: str, second: str) -> SafeString:
    """A line in each language, from the labels of two results."""
    phrases = [context["wording"].both(english) for english in ("Correlation", first, second)]
    lines = ("{}: {}; {}".format(*(texts[language] for texts in phrases)) for language in (0, -1))
    return heading(context, list(dict.fromkeys(lines)))
