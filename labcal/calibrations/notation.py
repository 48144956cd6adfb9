"""A point's result and limits as pages and certificates write them: with a fitting prefix, or relative."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from labcal.accounts.models import Notation
from labcal.calibrations.printed_limits import Limits, acceptance_of, rounded_limits
from labcal.calibrations.record import Labelled, PointRecord
from procedures.gum.conformity import decide
from procedures.gum.request import Conformity
from procedures.gum.rounding import round_result, significant
from procedures.gum.units import base_unit, compatible
from procedures.references.quantity import Quantity, number_text

NO_LIMITS = Limits(None, None)
SMALLEST_U = Decimal("0.01")  # in the unit that it is written in; a smaller one takes the next prefix
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def signed(text: str) -> str:
    return text.replace("-", "−")


def shown_number(shown: Labelled) -> Decimal:
    """The number of a value that stands beside a result, which the record may write as 1.2×10⁻⁶."""
    return Decimal(shown["text"].translate(_SUPERSCRIPTS).replace("×10", "E"))


def limits_text(limits: Limits, unit: str) -> str:
    lower, upper = limits
    if lower is not None and upper is not None:
        text = f"±{number_text(upper)}" if lower == -upper else f"{number_text(lower)} … {number_text(upper)}"
    elif lower is not None:
        text = f"≥ {number_text(lower)}"
    elif upper is not None:
        text = f"≤ {number_text(upper)}"
    else:
        return ""
    return f"{signed(text)} {unit}".strip()


@dataclass(frozen=True)
class Figures:
    """All in `unit`, and rounded. A point that awaits its readings has no value, and the U to expect."""

    unit: str = ""
    value: Decimal | None = None
    U: Decimal | None = None
    tolerance: Limits = NO_LIMITS
    acceptance: Limits = NO_LIMITS
    is_relative: bool = False

    @property
    def result(self) -> str:
        if self.value is None:
            return ""
        return f"({signed(f'{self.value:f}')} ± {self.U:f}) {self.unit}".strip()

    @property
    def limits(self) -> str:
        return limits_text(self.tolerance, self.unit)

    @property
    def acceptance_limits(self) -> str:
        return limits_text(self.acceptance, self.unit)

    @property
    def is_out_of_tolerance(self) -> bool:
        lower, upper = self.tolerance
        if self.value is None:
            return False
        return (lower is not None and self.value < lower) or (upper is not None and self.value > upper)

    @property
    def share(self) -> int | None:
        """Per cent of the tolerance. A result that is out of tolerance never shows as 100."""
        lower, upper = self.tolerance
        if self.value is None or lower is None or upper is None or upper <= lower:
            return None
        share = 100 * abs(2 * self.value - lower - upper) / (upper - lower)
        rounded = int(share.to_integral_value(ROUND_HALF_UP))
        return max(rounded, 101) if self.is_out_of_tolerance else rounded

    @property
    def tur(self) -> Decimal | None:
        """Rounded down, so that 3.97 does not pass for 4."""
        lower, upper = self.tolerance
        if not self.U or lower is None or upper is None or upper <= lower:
            return None
        return significant((upper - lower) / 2 / self.U, 2, ROUND_FLOOR)

    @property
    def tur_text(self) -> str:
        return "" if self.tur is None else f"{self.tur:f}"


def _in_its_own_unit(point: PointRecord) -> Figures:
    result = point["result"]
    expected = point["expected"]
    if result and result["value_text"] and result["U_text"]:
        figures = Figures(point["result_unit"], Decimal(result["value_text"]), Decimal(result["U_text"]))
        if "conformity" in result:
            figures = replace(figures, acceptance=acceptance_of(result))
    elif expected and expected["U"]:
        figures = Figures(point["result_unit"], None, significant(expected["U"], 2, ROUND_CEILING))
    else:
        return Figures()
    assert figures.U
    lower, upper = point["limits"] or (None, None)
    return replace(figures, tolerance=rounded_limits(lower, upper, figures.U))


def _is_an_error(point: PointRecord, figures: Figures) -> bool:
    """Only an error takes another prefix. A value keeps its point's unit, as in (100.033 ± 0.022) nF."""
    if point["applied"] is not None:
        return True
    if figures.value is None:
        lower, upper = figures.tolerance
        return lower is not None and upper is not None and lower == -upper
    if not point["nominal"] or point["unit"] != figures.unit:
        return False
    nominal = Decimal(point["nominal"])
    return nominal == 0 or abs(figures.value) < abs(nominal) / 2


def _with_prefix(figures: Figures) -> Figures:
    """Only the decimal point moves, so the figures decide as they did."""
    assert figures.U
    size = max(abs(figure) for figure in (figures.U, *figures.tolerance) if figure is not None)
    unit = Quantity(min(size, figures.U / SMALLEST_U), figures.unit).with_prefix().unit
    if unit == figures.unit:
        return figures
    places = Quantity(Decimal(1), figures.unit).difference_in(unit).adjusted()

    def moved(figure: Decimal | None) -> Decimal | None:
        return None if figure is None else figure.scaleb(places)

    tolerance = Limits(*map(moved, figures.tolerance))
    acceptance = Limits(*map(moved, figures.acceptance))
    return Figures(unit, moved(figures.value), moved(figures.U), tolerance, acceptance)


def _has_a_ratio(unit: str) -> bool:
    """A per cent of a temperature or a level means nothing, and one of a percentage would be misread."""
    if Quantity(Decimal(1), unit).is_on_a_scale:
        return False
    return not any(compatible(unit, other) for other in ("", "K", "%RH"))


def _relative(point: PointRecord, absolute: Figures, notation: str) -> Figures | None:
    """None where there is nothing to divide by, or where rounding afresh would lead to another verdict."""
    result = point["result"]
    applied = point["applied"]
    nominal_is_zero = bool(point["nominal"]) and Decimal(point["nominal"]) == 0
    if result is None or not applied or nominal_is_zero or not _has_a_ratio(absolute.unit):
        return None
    base = base_unit(absolute.unit)
    if notation == Notation.PERCENT:
        unit = "%"
        factor = 100 / applied
    elif base.isalpha():
        unit = f"µ{base}/{base}"
        factor = 1e6 / applied
    else:
        return None
    rounded = round_result(result["value"] * factor, result["U"] * abs(factor))
    value, U = Decimal(rounded.value), Decimal(rounded.U)
    ends = [None if limit is None else limit * factor for limit in point["limits"] or (None, None)]
    lower, upper = ends if factor > 0 else reversed(ends)
    figures = Figures(unit, value, U, rounded_limits(lower, upper, U), is_relative=True)
    if figures.is_out_of_tolerance != absolute.is_out_of_tolerance:
        return None
    if decided := result.get("conformity"):
        specification = Conformity(rule=decided["rule"], lower=lower, upper=upper)
        again = decide(specification, float(value), float(U), result["k"])
        if again.verdict != decided["verdict"]:
            return None
        figures = replace(figures, acceptance=rounded_limits(again.accept_lower, again.accept_upper, U))
    return figures


def figures_of(point: PointRecord, notation: str = Notation.PREFIX) -> Figures:
    figures = _in_its_own_unit(point)
    if figures.U is None or not _is_an_error(point, figures):
        return figures
    relative = None
    if notation != Notation.PREFIX and figures.value is not None:
        relative = _relative(point, figures, notation)
    return relative or _with_prefix(figures)


def statement_of(point: PointRecord, notation: str = Notation.PREFIX) -> str:
    """As `(180 ± 46) µV, k = 2`."""
    result = point["result"]
    figures = figures_of(point, notation)
    return f"{figures.result}, k = {result['k_text']}" if result and figures.result else ""


def with_prefix(number: str, unit: str) -> str:
    """A range or a frequency, as 100 mV."""
    if not number:
        return ""
    return signed(str(Quantity(Decimal(number), unit).with_prefix()))
