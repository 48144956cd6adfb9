"""The next step to a new laboratory's first certificate, on the pages that the checklist leads through."""

from django import template

from labcal.dashboard import first_steps

register = template.Library()


@register.inclusion_tag("dashboard/next_step.html", takes_context=True)
def next_step(context: template.Context) -> dict[str, object]:
    return {"step": first_steps.next_step(context["user"])}
