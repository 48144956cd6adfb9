"""The way to a new laboratory's first certificate, on the dashboard and on the pages that it leads through."""

from django import template

from labcal.dashboard import first_steps

register = template.Library()


@register.inclusion_tag("dashboard/checklist.html", takes_context=True)
def checklist(context: template.Context) -> dict[str, object]:
    user = context["user"]
    return {"steps": [(step, step.is_open_to(user)) for step in first_steps.first_steps(user)]}


@register.inclusion_tag("dashboard/next_step.html", takes_context=True)
def next_step(context: template.Context) -> dict[str, object]:
    return {"step": first_steps.next_step(context["user"])}
