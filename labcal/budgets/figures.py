"""Numbers and terms of a budget, as a reader wants them."""

from decimal import Decimal
from typing import NamedTuple

from procedures.gum.decimals import decimal
from procedures.gum.result_json import ResultJson
from procedures.gum.rounding import round_like, significant

RULES = {
    "simple": "Simple acceptance (no guard band)",
    "guard-band": "Guard band w = U",
    "non-binary": "Non-binary, guard band w = U",
    "rss": "Root-sum-square guard band",
    "method-6": "Z540.3 method 6 guard band",
}
FIT_METHODS = {
    "ordinary": "Ordinary least squares",
    "weighted": "Weighted least squares",
    "uncertain-x": "Least squares with uncertain x and y",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(number: float | None, digits: int = 4) -> str:
    """At most `digits` significant digits, with a power of ten where the zeros would be hard to count."""
    if number is None:
        return "—"
    return _written(Decimal(f"{number:.{digits}g}"))


def estimate(value: float, u: float) -> str:
    """A value to the place of the third digit of its uncertainty, without zeros that it never had."""
    if not u:
        return figure(value, 15)
    return _written(Decimal(round_like(value, significant(u, 3))))


class Printed(NamedTuple):
    """A result's rounded figures, as a certificate prints them."""

    statement: str
    value: str
    U: str
    k: str


def printed(result: ResultJson) -> Printed:
    """Only for a result that has an uncertainty, as every submitted one has."""
    statement, value, U, k = result["statement"], result["value_text"], result["U_text"], result["k_text"]
    assert statement and value and U and k
    return Printed(statement, value, U, k)


def stated(result: ResultJson) -> str:
    """Its statement, or the value alone where first order gives no uncertainty."""
    value = f"{figure(result['value'], 15)} {result['unit']}".strip()
    return result["statement"] or f"{value}, with no first-order uncertainty"


def verdict_tone(verdict: str) -> str:
    """The tone of its badge. A conditional verdict is a warning."""
    return {"pass": "good", "fail": "bad"}.get(verdict, "warn")


def degrees_of_freedom(dof: float | None) -> str:
    if dof is None:
        return "∞"
    return "> 1000" if dof > 1000 else figure(dof, 3)


def correlation_text(r: float) -> str:
    """To three places, with an ASCII minus."""
    return f"{round(r, 3) + 0.0:.3f}"  # the sum turns −0.0 into 0.0


def correlation(r: float | None) -> str:
    return "—" if r is None else correlation_text(r).replace("-", "−")


def percent(fraction: float) -> str:
    """Never 0 % or 100 % for what is only near them."""
    if 0 < fraction < 0.0001:
        return "< 0.01 %"
    if 0.9999 < fraction < 1:
        return "> 99.99 %"
    return f"{_written(decimal(round(100 * fraction, 2)))} %"


def _written(number: Decimal) -> str:
    if not number:
        return "0"
    power = number.adjusted()
    is_plain = -5 < power < 12
    text = f"{number if is_plain else number.scaleb(-power):f}".replace("-", "−")
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return text if is_plain else f"{text}×10{str(power).translate(_SUPERSCRIPTS)}"
