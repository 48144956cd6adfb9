"""Parts of a page or a PDF that show a result's JSON. Their styles are in static/budgets/budget.css."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from django import template

from labcal.budgets import figures, notation
from labcal.budgets.answers import Answer, has_outputs, is_fit
from labcal.budgets.curves import CurveRecord
from labcal.budgets.fit_plots import correction_plot, fit_plots
from labcal.budgets.histogram import histogram_plot
from labcal.common.templatetags.pages import in_words
from procedures.gum.result_json import CorrelationMatrix, FitJson, ResultJson

if TYPE_CHECKING:
    from labcal.calibrations.record import PointRecord

register = template.Library()
register.simple_tag(notation.equation)
register.filter(notation.symbol)
register.filter(figures.figure)
register.filter(figures.estimate)
register.filter(figures.degrees_of_freedom)
register.filter(figures.percent)
register.filter(figures.stated)

_BAR_WIDTH = 110


@register.inclusion_tag("budgets/table.html")
def budget_table(result: ResultJson) -> dict[str, object]:
    largest = max((row["contribution"] for row in result["rows"]), default=0) or 1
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
def budget_warnings(result: Answer) -> dict[str, object]:
    return {"warnings": result["warnings"]}


@register.inclusion_tag("budgets/monte_carlo.html")
def monte_carlo_chart(result: ResultJson) -> dict[str, object]:
    check = result.get("monte_carlo")
    if not check:
        return {}
    return {
        "result": result,
        "check": check,
        "plot": histogram_plot(result) if check.get("histogram") else "",
        "covered": max(result["value"] - check["low"], check["high"] - result["value"]) <= result["U"],
        "resolution": result["u"] or (check["high"] - check["low"]) / 4,
    }


@register.inclusion_tag("budgets/conformity.html")
def conformity_summary(result: ResultJson) -> dict[str, object]:
    decision = result.get("conformity")
    if not decision:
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
        "tone": figures.verdict_tone(decision["verdict"]),
        "rule": figures.RULES[decision["rule"]],
        "tolerance": span(decision["lower"], decision["upper"], 0),
        "acceptance": span(
            decision["accept_lower"],
            decision["accept_upper"],
            0 if decision["rule"] == "simple" else result["U"] / 10,
        ),
    }


@register.inclusion_tag("budgets/answer.html")
def answer(result: Answer, headings: Mapping[str, str] | None = None) -> dict[str, object]:
    """The answer to a request of any kind. `headings` name the axes of a fit."""
    outputs = list(result["outputs"].items()) if has_outputs(result) else []
    return {"result": result, "outputs": outputs, "headings": headings}


@register.inclusion_tag("budgets/correlations.html")
def correlation_table(caption: str, matrix: CorrelationMatrix) -> dict[str, object]:
    rows = [(name, [figures.correlation(matrix[name][other]) for other in matrix]) for name in matrix]
    return {"caption": caption, "names": list(matrix), "rows": rows}


@register.inclusion_tag("budgets/fits_behind.html")
def fits_behind(result: Answer) -> dict[str, object]:
    """The fits whose coefficients are inputs of this result."""
    fits = {} if is_fit(result) else result.get("fits", {})
    return {"fits": sorted(fits.items())}


def _polynomial(name: str, degree: int, origin: float) -> str:
    """As an equation of a model, such as y = b0 + b1*(x - 20)."""
    sign = "-" if origin > 0 else "+"
    base = f"(x {sign} {abs(origin):.15g})" if origin else "x"
    terms = [f"{name}0"]
    for power in range(1, degree + 1):
        exponent = f"^{power}" if power > 1 else ""
        terms.append(f"{name}{power}*{base}{exponent}")
    return f"y = {' + '.join(terms)}"


@register.inclusion_tag("budgets/fit_report.html")
def fit_report(fit: FitJson, headings: Mapping[str, str] | None = None, name: str = "b") -> dict[str, object]:
    """`name` is what the coefficients are called, before their numbers."""
    powers = range(fit["degree"] + 1)
    estimates = [(f"{name}{power}", "", fit["coefficients"][f"b{power}"]) for power in powers]
    for y_name, y in fit["at"].items():
        estimates.append((y_name, f"at x = {figures.figure(y['given'], 15)} {fit['x_unit']}", y))
    for x_name, x in fit["from_y"].items():
        estimates.append((x_name, f"from y = {figures.figure(x['given'], 15)} {fit['y_unit']}", x))
    correlations = fit["coefficient_correlations"]
    return {
        "fit": fit,
        "method": figures.FIT_METHODS[fit["method"]],
        "polynomial": _polynomial(name, fit["degree"], fit["origin"]),
        "estimates": estimates,
        "plots": fit_plots(fit, headings or {}),
        "correlations": {
            f"{name}{i}": {f"{name}{j}": correlations[f"b{i}"][f"b{j}"] for j in powers} for i in powers
        },
    }


@register.inclusion_tag("budgets/other_results.html")
def other_results(point: "PointRecord") -> dict[str, object]:
    """What a calibration's point has beside its own budget: fits, further results, and another model."""
    matrix = {}
    if joint := point.get("joint"):
        names, rows = joint["names"], joint["correlations"]
        is_correlated = any(r for place, row in enumerate(rows) for r in row[:place])
        if is_correlated:
            matrix = {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)}
    return {"point": point, "matrix": matrix}


@register.inclusion_tag("budgets/correction_curve.html")
def correction_curve(curve: CurveRecord) -> dict[str, object]:
    rows = [
        [text.replace("-", "−") for text in (row["reading"], row["correction"], row["U"])]
        for row in curve["table"]
    ]
    return {"curve": curve, "rows": rows, "plot": correction_plot(curve)}
