"""A range's correction curve, as a result after those of the points."""

from collections.abc import Iterator

from labcal.budgets.curves import CurveRecord
from labcal.certificates.dcc.elements import Markup, element, expanded, quantity, real, text
from labcal.importers.dcc import vocabulary


def _power_of(unit: str, power: int) -> str:
    if not (unit and power):
        return ""
    if power == 1:
        return unit
    return f"{unit}^{power}" if unit.isalpha() else f"({unit})^{power}"


def _explanation(curve: CurveRecord) -> str:
    unit = f", both in {curve['unit']}" if curve["unit"] else ""
    reading = "the reading less its zero" if curve["less_zero"] else "the reading"
    words = (
        f"{curve['formula']}, where x is {reading} and c its correction{unit}. The corrected value is x + c."
        " The table's uncertainty is that of one corrected reading. The covariance is an upper bound."
        " Both hold between the table's first and last reading."
    )
    return words + (" Outside the accredited scope." if curve["in_scope"] is False else "")


def _coefficients(curve: CurveRecord) -> Iterator[Markup]:
    unit = curve["unit"]
    for power, coefficient in enumerate(curve["coefficients"]):
        yield quantity(f"b{power}", coefficient["text"], _power_of(unit, 1 - power), "labcal_coefficient")
    for first, row in enumerate(curve["covariance"]):
        for second, covariance in enumerate(row[first:], first):
            name = f"Covariance of b{first} and b{second}"
            product = _power_of(unit, 2 - first - second)
            yield quantity(name, f"{covariance:.6g}", product, "labcal_covariance")


def _rows(curve: CurveRecord) -> Iterator[Markup]:
    unit = curve["unit"]
    for row in curve["table"]:
        # U is a bound over effects of several distributions, so it has a k but no coverage probability.
        correction = real(row["correction"], unit, expanded(row["U"], curve["k_text"], None))
        yield element(
            "list",
            quantity("Reading", row["reading"], unit, vocabulary.NOMINAL),
            element("quantity", text("name", "Correction"), correction, ref_type="labcal_correction"),
        )


def curve_result(curve: CurveRecord) -> Markup:
    coefficients = element("list", text("name", "Coefficients of c = b0 + b1·x + …"), *_coefficients(curve))
    return element(
        "result",
        text("name", f"Correction curve: {curve['label']}"),
        text("description", _explanation(curve)),
        element("data", coefficients, element("list", text("name", "Table"), *_rows(curve))),
        ref_type=vocabulary.CURVE,
    )
