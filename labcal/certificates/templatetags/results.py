"""Results on pages and in PDFs."""

from django import template

from labcal.budgets.figures import RULES
from labcal.calibrations.notation import figures_of, with_prefix
from labcal.calibrations.record import Record
from labcal.certificates import annexes
from labcal.certificates.coverage import probability_text
from labcal.certificates.lines import functions_of
from labcal.common.pictures import archival_png

register = template.Library()
register.filter(annexes.inputs_of)
register.filter(annexes.readings_of)
register.filter(archival_png)
register.filter(figures_of)
register.filter(probability_text)
register.filter(with_prefix)


@register.filter
def removing_start(label: str, function: str) -> str:
    """A point's label under the heading of its function."""
    return label.removeprefix(f"{function}, ")


@register.inclusion_tag("certificates/results.html")
def results_table(record: Record, notation: str) -> dict[str, object]:
    return {
        "functions": functions_of(record, notation),
        "rule": RULES.get(record["decision_rule"]),
        "has_guard_band": record["decision_rule"] not in ("", "simple"),
        "simulated": record["simulated"],
    }
