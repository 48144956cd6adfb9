"""A result as rows: of full-precision cells for a spreadsheet, or of aligned text for a terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from labcal.budgets.answers import Answer
from labcal.budgets.figures import RULES, degrees_of_freedom, estimate, figure, percent, stated
from procedures.gum.result_json import ConformityJson, MonteCarloJson, ResultJson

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


def _cell(part: Mapping[str, object], key: str) -> object:
    return "∞" if key == "dof" and part[key] is None else part.get(key)


def _section(
    heading: str, part: Mapping[str, object], labels: Mapping[str, str]
) -> Iterator[Sequence[object]]:
    yield []
    yield [heading]
    for key, label in labels.items():
        value = _cell(part, key)
        if value is not None:
            yield [label, value]


def spreadsheet_rows(title: str, result: ResultJson) -> Iterator[Sequence[object]]:
    yield [title]
    yield ["Equation", result["model"]]
    yield []
    yield list(_COLUMNS.values())
    for row in result["rows"]:
        yield [_cell(row, key) for key in _COLUMNS]
    for pair in result["correlations"]:
        yield ["Correlation", *pair]
    yield from _section("Law of propagation", result, _TOTALS)
    if check := result.get("monte_carlo"):
        yield from _section("Monte Carlo", check, _MONTE_CARLO)
    if decision := result.get("conformity"):
        yield from _section("Conformity", decision, _CONFORMITY)
    yield []
    for warning in result["warnings"]:
        yield ["Warning", warning["message"]]


def _input_lines(result: ResultJson) -> list[str]:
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
    alignments = "<>><<>>>>"
    return [
        "  ".join(f"{text:{side}{width}}" for text, side, width in zip(row, alignments, widths, strict=True))
        for row in table
    ]


def _uncertainty_line(result: ResultJson, unit: str) -> str:
    u = f"u = {figure(result['u'], 5)}{unit} with {degrees_of_freedom(result['dof'])} degrees of freedom"
    U = f"U = {figure(result['U'], 5)}{unit}"
    if result["floor_applied"]:
        return f"{u}; {U}, raised to the minimum"
    return f"{u}; {U}, covering {percent(result['coverage_probability'])}"


def _monte_carlo_line(check: MonteCarloJson, unit: str) -> str:
    spread = (check["high"] - check["low"]) / 4
    interval = f"{estimate(check['low'], spread)} to {estimate(check['high'], spread)}{unit}"
    u = figure(check["u"], 3) + unit if check["u_defined"] else "undefined"
    outcome = "confirmed" if check["validated"] else "NOT confirmed"
    return (
        f"Monte Carlo: {interval} ({percent(check['p'])}, {check['interval']}), u = {u};"
        f" {check['trials']} trials, seed {check['seed']}; first order {outcome}"
    )


def _conformity_lines(decision: ConformityJson) -> Iterator[str]:
    yield (
        f"Conformity: {decision['verdict']}. {RULES[decision['rule']]}; "
        f"probability of conformity {percent(decision['p_conform'])}"
    )
    for key, digits in (("accept_lower", 12), ("accept_upper", 12), ("tur", 3), ("pfa", 3), ("pfr", 3)):
        number = decision.get(key)
        if isinstance(number, int | float):
            yield f"  {_CONFORMITY[key]}: {figure(number, digits)}"


def text_report(result: ResultJson) -> str:
    unit = f" {result['unit']}".rstrip()
    lines = [result["model"], "", *_input_lines(result)]
    lines += [f"r({first}, {second}) = {figure(float(r), 3)}" for first, second, r in result["correlations"]]
    lines += ["", _uncertainty_line(result, unit), f"Result: {stated(result)}"]
    if check := result.get("monte_carlo"):
        lines.append(_monte_carlo_line(check, unit))
    if decision := result.get("conformity"):
        lines += _conformity_lines(decision)
    return "\n".join(lines + warning_lines(result))


def warning_lines(answer: Answer) -> list[str]:
    return [
        textwrap.fill(f"Warning ({warning['code']}): {warning['message']}", 110, subsequent_indent="  ")
        for warning in answer["warnings"]
    ]
