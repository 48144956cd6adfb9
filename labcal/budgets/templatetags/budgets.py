"""Parts of a page or a PDF that show a result's JSON. Their styles are in static/budgets/budget.css."""

from typing import Any

from django import template

from labcal.budgets import figures, notation
from labcal.budgets.figures import ResultJson
from labcal.budgets.histogram import histogram_plot
from labcal.common.templatetags.pages import in_words

register = template.Library()
register.simple_tag(notation.equation)
register.filter(notation.symbol)
register.filter(figures.figure)
register.filter(figures.estimate)
register.filter(figures.degrees_of_freedom)
register.filter(figures.percent)

_BAR_WIDTH = 110
_VERDICT_TONES = {"pass": "good", "fail": "bad"}


@register.inclusion_tag("budgets/table.html")
def budget_table(result: ResultJson) -> dict[str, Any]:
    largest = max(row["contribution"] for row in result["rows"]) or 1
    rows = [
        {
            **row,
            "bar": f"{row['contribution'] / largest * _BAR_WIDTH:.1f}",
            "share_text": f"{round(100 * row['share'], 1) + 0.0:.1f} %".replace("-", "−"),
        }
        for row in result["rows"]
    ]
    return {"result": result, "rows": rows, "bar_width": _BAR_WIDTH}


@register.inclusion_tag("budgets/warnings.html")
def budget_warnings(result: ResultJson) -> dict[str, Any]:
    return {"warnings": result["warnings"]}


@register.inclusion_tag("budgets/monte_carlo.html")
def monte_carlo_chart(result: ResultJson) -> dict[str, Any]:
    if not (check := result.get("monte_carlo")):
        return {}
    return {
        "result": result,
        "check": check,
        "plot": histogram_plot(result) if check.get("histogram") else "",
        "covered": max(result["value"] - check["low"], check["high"] - result["value"]) <= result["U"],
        "resolution": result["u"] or (check["high"] - check["low"]) / 4,
    }


@register.inclusion_tag("budgets/conformity.html")
def conformity_summary(result: ResultJson) -> dict[str, Any]:
    if not (decision := result.get("conformity")):
        return {}

    def span(low: float | None, high: float | None, u: float) -> str:
        ends = [
            f"{figures.estimate(end, u)} {result['unit']}".strip() for end in (low, high) if end is not None
        ]
        if len(ends) == 1:
            return f"at {'least' if high is None else 'most'} {ends[0]}"
        return " to ".join(ends) or "none: the uncertainty is too large for this rule"

    return {
        "decision": decision,
        "verdict": in_words(decision["verdict"]),
        "tone": _VERDICT_TONES.get(decision["verdict"], "warn"),
        "rule": figures.RULES[decision["rule"]],
        "tolerance": span(decision["lower"], decision["upper"], 0),
        "acceptance": span(
            decision["accept_lower"],
            decision["accept_upper"],
            0 if decision["rule"] == "simple" else result["U"] / 10,
        ),
    }
