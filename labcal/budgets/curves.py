"""A correction curve as a record holds it, and the corrected readings that follow from it."""

from dataclasses import asdict, dataclass
from decimal import ROUND_CEILING, Decimal
from typing import TypedDict

from procedures.calibration.curves import CorrectionCurve, CurvePoint, RangeCurve
from procedures.gum import rounding
from procedures.gum.decimals import decimal
from procedures.references.quantity import number_text

MOST_ROWS = 11
_POWERS = ("", "·x", "·x²", "·x³")


class Coefficient(TypedDict):
    value: float
    u: float
    text: str


class CurveRow(TypedDict):
    reading: str
    correction: str
    U: str


class CurveFigures(TypedDict):
    """What follows from the curve's points. Numbers are in its unit."""

    formula: str
    coefficients: list[Coefficient]
    covariance: list[list[float]]
    k: float
    k_text: str
    table: list[CurveRow]
    U_text: str  # the largest over the calibrated span


class CurveRecord(CurveFigures):
    label: str
    measurement: str
    function: str
    variant: str
    frequency: str
    range: str
    unit: str
    point_ids: list[int]
    less_zero: bool  # it corrects a reading from which the zero was taken
    in_scope: bool | None
    degree: int
    points: list[dict[str, float]]


def curve_of(record: CurveRecord) -> CorrectionCurve:
    return CorrectionCurve(tuple(CurvePoint(**point) for point in record["points"]), record["degree"])


def _table(curve: CorrectionCurve) -> list[CurveRow]:
    levels = sorted({point.level for point in curve.points})
    if len(levels) > MOST_ROWS:
        levels = [levels[round(row * (len(levels) - 1) / (MOST_ROWS - 1))] for row in range(MOST_ROWS)]
    rows: list[CurveRow] = []
    for level in levels:
        correction = curve.at(level)
        rounded = rounding.round_result(correction.value, correction.U)
        rows.append({"reading": number_text(decimal(level)), "correction": rounded.value, "U": rounded.U})
    return rows


def figures_of(curve: CorrectionCurve) -> CurveFigures:
    uncertainties = [curve.at(reading).U for reading in curve.steps()]
    covariance = curve.covariance().tolist()
    top = max(map(abs, curve.span))
    coefficients: list[Coefficient] = []
    formula = "c ="
    for power, value in enumerate(curve.fitted.coefficients):
        # So many digits that their rounding moves no correction by more than a twentieth of the least U.
        text = rounding.round_like(value, rounding.significant(min(uncertainties) / top**power, 2))
        coefficients.append({"value": value, "u": covariance[power][power] ** 0.5, "text": text})
        if power == 0:
            formula += f" {text.replace('-', '−')}"
        else:
            sign = "−" if text.startswith("-") else "+"
            formula += f" {sign} {text.lstrip('-')}{_POWERS[power]}"
    return {
        "formula": formula,
        "coefficients": coefficients,
        "covariance": covariance,
        "k": curve.k,
        "k_text": rounding.k_text(curve.k),
        "table": _table(curve),
        "U_text": f"{rounding.significant(max(uncertainties), 2, ROUND_CEILING):f}",
    }


def curve_record(fitted: RangeCurve) -> CurveRecord:
    at = fitted.at
    assert at.range
    return {
        "label": str(at),
        "measurement": fitted.measurement,
        "function": at.function,
        "variant": str(at.variant),
        "frequency": "" if at.frequency is None else f"{at.frequency:f}",
        "range": f"{at.range.to(at.unit):f}",
        "unit": at.unit,
        "point_ids": list(fitted.point_ids),
        "less_zero": fitted.less_zero,
        "in_scope": fitted.in_scope,
        "degree": fitted.curve.degree,
        "points": [asdict(point) for point in fitted.curve.points],
        **figures_of(fitted.curve),
    }


@dataclass(frozen=True)
class Corrected:
    """Decimal text in `unit`, rounded as on a certificate."""

    reading: str
    correction: str
    value: str
    U: str
    k: str
    unit: str
    statement: str
    extrapolated: bool


def limits_of(record: CurveRecord) -> tuple[Decimal, Decimal]:
    """The readings that the curve takes: its whole range, in each polarity that was calibrated."""
    curve = curve_of(record)
    top = abs(Decimal(record["range"]))
    low, high = map(decimal, curve.span)
    levels = [point.level for point in curve.points]
    lowest = -top if min(levels) < 0 else Decimal(0)
    highest = top if max(levels) > 0 else Decimal(0)
    return min(low, lowest), max(high, highest)


def corrected(record: CurveRecord, reading: Decimal) -> Corrected:
    curve = curve_of(record)
    correction = curve.at(float(reading))
    rounded = rounding.round_result(reading + decimal(correction.value), correction.U)
    return Corrected(
        reading=f"{reading:f}",
        correction=rounding.round_like(correction.value, Decimal(rounded.U)),
        value=rounded.value,
        U=rounded.U,
        k=rounding.k_text(curve.k),
        unit=record["unit"],
        statement=rounding.statement(rounded, record["unit"], curve.k),
        extrapolated=correction.is_extrapolated,
    )
