"""The answer to a request of any kind, as rows for a spreadsheet or as text for a terminal."""

from collections.abc import Iterator, Sequence

from labcal.budgets import tables
from labcal.budgets.figures import FIT_METHODS, ResultJson, estimate, figure

_ESTIMATES = {"coefficients": "Coefficient", "at": "y at x", "from_y": "x from y"}


def spreadsheet_rows(title: str, answer: ResultJson) -> Iterator[Sequence[object]]:
    if "coefficients" in answer:
        yield from _fit_rows(title, answer)
    elif "outputs" in answer:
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


def _matrix_rows(heading: str, matrix: ResultJson) -> Iterator[Sequence[object]]:
    yield from ([], [heading, *matrix])
    yield from ([name, *row.values()] for name, row in matrix.items())


def _warning_rows(answer: ResultJson) -> Iterator[Sequence[object]]:
    yield []
    yield from (["Warning", warning["message"]] for warning in answer["warnings"])


def _fit_rows(title: str, fit: ResultJson) -> Iterator[Sequence[object]]:
    yield from ([title], ["Method", FIT_METHODS[fit["method"]]], ["Origin", fit["origin"]])
    yield from (["Residual standard deviation s", fit["s"]], ["Degrees of freedom", fit["dof"]])
    yield from (["χ²", fit["chi2"]], [], ["", "Name", "Given", "Value", "Unit", "u", "k", "U", "Result"])
    for group, label in _ESTIMATES.items():
        for name, stated in fit[group].items():
            yield [
                label,
                name,
                *(stated.get(key) for key in ("given", "value", "unit", "u", "k", "U", "statement")),
            ]
    yield from _matrix_rows("Correlations", fit["coefficient_correlations"])
    yield from ([], ["x", "y", "u(x)", "u(y)", "Residual"])
    yield from ([point[key] for key in ("x", "y", "u_x", "u_y", "residual")] for point in fit["points"])
    yield from _warning_rows(fit)


def text_report(answer: ResultJson) -> str:
    if "coefficients" in answer:
        return "\n".join([*_fit_lines(answer), *tables.warning_lines(answer)])
    if "outputs" not in answer:
        return tables.text_report(answer)
    lines = [answer["model"]]
    for name, result in answer["outputs"].items():
        lines += ["", tables.text_report({**result, "model": f"Output {name}", "warnings": []})]
    lines += ["", *_correlation_lines(answer["output_correlations"], "")]
    if "monte_carlo" in answer:
        lines += _correlation_lines(answer["monte_carlo"]["output_correlations"], " by Monte Carlo")
    return "\n".join(lines + tables.warning_lines(answer))


def _correlation_lines(matrix: ResultJson, method: str) -> list[str]:
    names = list(matrix)
    pairs = [(first, second) for index, first in enumerate(names) for second in names[index + 1 :]]
    return [f"r({first}, {second}) = {figure(matrix[first][second], 3)}{method}" for first, second in pairs]


def _fit_lines(fit: ResultJson) -> Iterator[str]:
    yield f"{FIT_METHODS[fit['method']]}, of degree {fit['degree']} about x = {figure(fit['origin'], 15)}"
    chi2 = "" if fit["chi2"] is None else f"; χ² = {figure(fit['chi2'])}"
    yield f"s = {figure(fit['s'])} with {fit['dof']} degrees of freedom{chi2}"
    for group, given in (("coefficients", ""), ("at", "at x"), ("from_y", "from y")):
        for name, stated in fit[group].items():
            place = f" {given} = {figure(stated['given'], 15)}" if given else ""
            value = f"{estimate(stated['value'], stated['u'])} {stated['unit']}".strip()
            yield f"{name}{place}: {value}, u = {figure(stated['u'])}; {stated['statement'] or 'exact'}"
    yield from _correlation_lines(fit["coefficient_correlations"], "")
