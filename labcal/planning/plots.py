from collections.abc import Sequence
from datetime import date

from labcal.common.charts import Level, Mark, Series, plot
from labcal.planning.item_drift import PointDrift
from labcal.planning.performance import Period
from procedures.planning.time_to_tolerance import K, without_adjustments

WIDTH, HEIGHT = 520, 230


def drift_plot(point: PointDrift) -> str:
    """Earlier results are moved by the adjustments since, so that only the drift shows."""
    history = point.history
    predicted = point.forecast
    values = without_adjustments(history)
    marks = [Mark(result.day, value, K * result.u) for result, value in zip(history, values, strict=True)]
    series = [Series("Results, with U", marks)]
    if predicted.reaches_on:
        last = history[-1]
        ahead = (predicted.reaches_on - last.day).days
        line = [
            Mark(last.day, last.as_left),
            Mark(predicted.reaches_on, last.as_left + predicted.rate * ahead),
        ]
        series.append(Series("Forecast", line, "band"))
    limits = [Level("Tolerance", limit) for limit in (point.lower, point.upper) if limit is not None]
    return plot(
        series, title=f"Drift at {point.name}", y_label=point.unit, levels=limits, width=WIDTH, height=HEIGHT
    )


def _middle(month: Period) -> date:
    return month.start.replace(day=15)


def turnaround_plot(months: Sequence[Period]) -> str:
    series = [
        Series("Median", [Mark(_middle(month), month.median_days) for month in months], "joined"),
        Series("Longest", [Mark(_middle(month), month.longest_days) for month in months], "joined"),
    ]
    return plot(
        series, title="Days from receipt to dispatch, by month", y_label="Days", width=WIDTH, height=HEIGHT
    )


def on_time_plot(months: Sequence[Period]) -> str:
    marks = [Mark(_middle(month), 100 * month.on_time / month.promised) for month in months if month.promised]
    return plot(
        [Series("", marks, "joined")],
        title="Share of items dispatched by the promised date, by month",
        y_label="%",
        width=WIDTH,
        height=HEIGHT,
    )
