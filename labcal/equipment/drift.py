"""A standard's history as a plot, with the drift that budgets take from it."""

from dataclasses import dataclass
from datetime import date

from labcal.common.charts import Mark, Series, plot
from procedures.catalog.figures import Figure
from procedures.problems import Unresolved
from procedures.references import drift
from procedures.references.comparison import use_at
from procedures.references.equipment import CertifiedValue, Equipment
from procedures.references.lookup import resolve
from procedures.references.register import Register
from procedures.references.resolved import Estimate

STEPS = 12


@dataclass(frozen=True)
class Drift:
    row: CertifiedValue
    source: str
    estimate: Estimate | None = None  # what a budget gets
    plot: str = ""


def _forecast(past: list[drift.Calibrated], estimate: Estimate, until: date) -> Series:
    if estimate.k is None:
        band = [Mark(day, 0, estimate.spread) for day in (past[-1].day, until)]
        return Series("Limit of the drift", band, "band")
    band = []
    for step in range(STEPS + 1):
        day = past[0].day + (until - past[0].day) * step // STEPS
        if line := drift.fitted(past, day):
            band.append(Mark(day, line.value, drift.K * line.u))
    return Series("Fitted line ± 2u of a prediction", band, "band")


def drift_at(register: Register, standard: Equipment, row: CertifiedValue) -> Drift:
    """For a value of the certificate in force."""
    use = use_at(register, standard, row)
    unit = row.at.unit
    past = drift.history(use, unit)
    marks = [Mark(certified.day, certified.change, drift.K * certified.u) for certified in past]
    series = [Series("Certified, with U", marks)]
    estimate = None
    try:
        resolved = resolve(use, Figure.DRIFT, unit)
    except Unresolved as gap:
        lacks_limit = gap.problems[0].characteristic == "drift_limit"
        source = "The history is too short, and no drift limit is stated." if lacks_limit else str(gap)
    else:
        assert isinstance(resolved.value, Estimate)
        source = resolved.source
        estimate = resolved.value
    if len(past) < 2:
        return Drift(row, source, estimate)
    if estimate:
        valid_until = register.required_certificate(standard).valid_until
        series.append(_forecast(past, estimate, max(register.day, valid_until or register.day)))
    label = ", ".join(filter(None, ["From the present value", unit]))
    return Drift(
        row, source, estimate, plot(series, title=f"History at {row}", y_label=label, width=560, height=240)
    )
