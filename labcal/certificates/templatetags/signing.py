from django import template
from django.utils.html import format_html

from labcal.certificates.keys import key_notice
from labcal.common.access import ADMIN, MANAGER, holds

register = template.Library()


@register.simple_tag(takes_context=True)
def signing_key_notice(context: template.Context) -> str:
    notice = key_notice() if holds(context["user"], MANAGER, ADMIN) else ""
    return format_html('<p class="notice warn">{}</p>', notice) if notice else ""
