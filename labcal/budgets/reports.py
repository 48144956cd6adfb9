"""The answer to a request of any kind, as rows for a spreadsheet or as text for a terminal."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from labcal.budgets import tables
from labcal.budgets.answers import Answer, has_outputs, is_fit
from labcal.budgets.figures import FIT_METHODS, estimate, figure
from procedures.gum.result_json import CorrelationMatrix, FitJson


def spreadsheet_rows(title: str, answer: Answer) -> Iterator[Sequence[object]]:
    if is_fit(answer):
        yield from _fit_rows(title, answer)
    elif has_outputs(answer):
        yield [title]
        yield from _matrix_rows("Correlations", answer["output_correlations"])
        if "monte_carlo" in answer:
            yield from _matrix_rows(
                "Correlations by Monte Carlo", answer["monte_carlo"]["output_correlations"]
            )
        yield from _warning_rows(answer)
        for name, result in answer["outputs"].items():
            yield []
            yield from tables.spreadsheet_rows(name, result)
    else:
        yield from tables.spreadsheet_rows(title, answer)


def _matrix_rows(heading: str, matrix: CorrelationMatrix) -> Iterator[Sequence[object]]:
    yield []
    yield [heading, *matrix]
    yield from ([name, *row.values()] for name, row in matrix.items())


def _warning_rows(answer: Answer) -> Iterator[Sequence[object]]:
    yield []
    yield from (["Warning", warning["message"]] for warning in answer["warnings"])


def _fit_rows(title: str, fit: FitJson) -> Iterator[Sequence[object]]:
    yield [title]
    yield ["Method", FIT_METHODS[fit["method"]]]
    yield ["Origin", fit["origin"]]
    yield ["Residual standard deviation s", fit["s"]]
    yield ["Degrees of freedom", fit["dof"]]
    yield ["χ²", fit["chi2"]]
    yield []
    yield ["", "Name", "Given", "Value", "Unit", "u", "k", "U", "Result"]
    groups = {"Coefficient": fit["coefficients"], "y at x": fit["at"], "x from y": fit["from_y"]}
    for label, estimates in groups.items():
        for name, fitted in estimates.items():
            cells = [fitted.get(key) for key in ("given", "value", "unit", "u", "k", "U", "statement")]
            yield [label, name, *cells]
    yield from _matrix_rows("Correlations", fit["coefficient_correlations"])
    yield []
    yield ["x", "y", "u(x)", "u(y)", "Residual"]
    for point in fit["points"]:
        yield [point["x"], point["y"], point["u_x"], point["u_y"], point["residual"]]
    yield from _warning_rows(fit)


def text_report(answer: Answer) -> str:
    if is_fit(answer):
        return "\n".join([*_fit_lines(answer), *tables.warning_lines(answer)])
    if not has_outputs(answer):
        return tables.text_report(answer)
    lines = [answer["model"]]
    for name, result in answer["outputs"].items():
        lines += ["", tables.text_report({**result, "model": f"Output {name}", "warnings": []})]
    lines += ["", *_correlation_lines(answer["output_correlations"], "")]
    if "monte_carlo" in answer:
        lines += _correlation_lines(answer["monte_carlo"]["output_correlations"], " by Monte Carlo")
    return "\n".join(lines + tables.warning_lines(answer))


def _correlation_lines(matrix: CorrelationMatrix, method: str) -> list[str]:
    pairs = combinations(matrix, 2)
    return [f"r({first}, {second}) = {figure(matrix[first][second], 3)}{method}" for first, second in pairs]


def _fit_lines(fit: FitJson) -> Iterator[str]:
    yield f"{FIT_METHODS[fit['method']]}, of degree {fit['degree']} about x = {figure(fit['origin'], 15)}"
    chi2 = "" if fit["chi2"] is None else f"; χ² = {figure(fit['chi2'])}"
    yield f"s = {figure(fit['s'])} with {fit['dof']} degrees of freedom{chi2}"
    for given, estimates in (("", fit["coefficients"]), ("at x", fit["at"]), ("from y", fit["from_y"])):
        for name, fitted in estimates.items():
            place = f" {given} = {figure(fitted['given'], 15)}" if given else ""
            value = f"{estimate(fitted['value'], fitted['u'])} {fitted['unit']}".strip()
            yield f"{name}{place}: {value}, u = {figure(fitted['u'])}; {fitted['statement'] or 'exact'}"
    yield from _correlation_lines(fit["coefficient_correlations"], "")
