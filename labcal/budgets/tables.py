"""A result as rows: of full-precision cells for a spreadsheet, or of aligned text for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from labcal.budgets.figures import RULES, ResultJson, degrees_of_freedom, estimate, figure, percent, stated

_COLUMNS = {
    "name": "Input",
    "label": "Description",
    "source": "Source",
    "value": "Value",
    "unit": "Unit",
    "kind": "Type",
    "distribution": "Distribution",
    "half_width": "Half-width",
    "u": "Standard uncertainty",
    "dof": "Degrees of freedom",
    "sensitivity": "Sensitivity",
    "contribution": "Contribution",
    "share": "Share of variance",
}
_TOTALS = {
    "statement": "Result",
    "unit": "Unit",
    "value": "Value",
    "u": "Combined standard uncertainty u",
    "dof": "Effective degrees of freedom",
    "k": "Coverage factor k",
    "coverage_probability": "Coverage probability",
    "U_budget": "Expanded uncertainty of the budget",
    "U": "Expanded uncertainty U",
}
_MONTE_CARLO = {
    "trials": "Trials",
    "seed": "Seed",
    "p": "Coverage probability",
    "interval": "Kind of interval",
    "mean": "Mean",
    "u": "Standard uncertainty",
    "low": "Low end",
    "high": "High end",
    "first_order_low": "First-order low end",
    "first_order_high": "First-order high end",
    "tolerance": "Numerical tolerance",
    "validated": "First order confirmed",
}
_CONFORMITY = {
    "verdict": "Verdict",
    "rule": "Decision rule",
    "lower": "Lower tolerance limit",
    "upper": "Upper tolerance limit",
    "accept_lower": "Lower acceptance limit",
    "accept_upper": "Upper acceptance limit",
    "p_conform": "Probability of conformity",
    "tur": "Test uncertainty ratio",
    "pfa": "Global false accept risk",
    "pfr": "Global false reject risk",
}


def spreadsheet_rows(title: str, result: ResultJson) -> Iterator[Sequence[Any]]:
    def cell(part: ResultJson, key: str) -> Any:
        return "∞" if key == "dof" and part[key] is None else part.get(key)

    yield from ([title], ["Equation", result["model"]], [], list(_COLUMNS.values()))
    yield from ([cell(row, key) for key in _COLUMNS] for row in result["rows"])
    yield from (["Correlation", *pair] for pair in result["correlations"])
    for heading, part, labels in (
        ("Law of propagation", result, _TOTALS),
        ("Monte Carlo", result.get("monte_carlo"), _MONTE_CARLO),
        ("Conformity", result.get("conformity"), _CONFORMITY),
    ):
        if part:
            yield from ([], [heading])
            yield from (
                [label, cell(part, key)] for key, label in labels.items() if cell(part, key) is not None
            )
    yield []
    yield from (["Warning", warning["message"]] for warning in result["warnings"])


def text_report(result: ResultJson) -> str:
    unit = f" {result['unit']}".rstrip()
    table = [("Input", "Value", "u", "Unit", "Distribution", "dof", "Sensitivity", "Contribution", "Share")]
    table += [
        (
            row["name"],
            estimate(row["value"], row["u"]),
            figure(row["u"]),
            row["unit"],
            row["distribution"],
            degrees_of_freedom(row["dof"]),
            figure(row["sensitivity"], 6),
            figure(row["contribution"]),
            f"{100 * row['share']:.1f} %",
        )
        for row in result["rows"]
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [result["model"], ""]
    lines += [
        "  ".join(f"{text:{side}{width}}" for text, side, width in zip(row, "<>><<>>>>", widths, strict=True))
        for row in table
    ]
    lines += [f"r({a}, {b}) = {figure(r, 3)}" for a, b, r in result["correlations"]]
    lines += [
        "",
        f"u = {figure(result['u'], 5)}{unit} with {degrees_of_freedom(result['dof'])} degrees of freedom; "
        f"U = {figure(result['U'], 5)}{unit}"
        + (
            ", raised to the minimum"
            if result["floor_applied"]
            else f", covering {percent(result['coverage_probability'])}"
        ),
        f"Result: {stated(result)}",
    ]
    if check := result.get("monte_carlo"):
        low, high = (estimate(check[end], (check["high"] - check["low"]) / 4) for end in ("low", "high"))
        lines.append(
            f"Monte Carlo: {low} to {high}{unit} ({percent(check['p'])}, {check['interval']}), u ="
            f" {figure(check['u'], 3) + unit if check['u_defined'] else 'undefined'}; {check['trials']}"
            f" trials, seed {check['seed']}; first order"
            f" {'confirmed' if check['validated'] else 'NOT confirmed'}"
        )
    if decision := result.get("conformity"):
        lines.append(
            f"Conformity: {decision['verdict']}. {RULES[decision['rule']]}; "
            f"probability of conformity {percent(decision['p_conform'])}"
        )
        lines += [
            f"  {_CONFORMITY[key]}: {figure(decision[key], 12 if key.startswith('accept') else 3)}"
            for key in ("accept_lower", "accept_upper", "tur", "pfa", "pfr")
            if decision.get(key) is not None
        ]
    return "\n".join(lines + warning_lines(result))


def warning_lines(result: ResultJson) -> list[str]:
    return [
        textwrap.fill(f"Warning ({warning['code']}): {warning['message']}", 110, subsequent_indent="  ")
        for warning in result["warnings"]
    ]
