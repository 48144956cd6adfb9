"""Fitted curves as plots, each in its band."""

import math
from collections.abc import Mapping
from decimal import Decimal

from django.utils.safestring import SafeString

from labcal.budgets.curves import CurveRecord, curve_of
from labcal.budgets.figures import figure
from labcal.common.charts import Mark, Series, plot
from procedures.gum.result_json import FitJson
from procedures.references.quantity import Quantity


def _axis(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and not name.endswith((f" {unit}", f"({unit})", f"[{unit}]")) else name


def fit_plots(fit: FitJson, headings: Mapping[str, str]) -> list[SafeString]:
    """The curve, and the residuals. Bands and bars are expanded by the fit's k."""
    k = fit["k"]
    x_label = _axis(headings.get("x") or "x", fit["x_unit"])
    points = []
    residual_marks = []
    for point in fit["points"]:
        bar = k * (point["u_y"] or 0)
        points.append(Mark(float(point["x"]), point["y"], bar))
        residual_marks.append(Mark(float(point["x"]), point["residual"], bar))
    band = [Mark(float(step["x"]), step["value"], k * step["u"]) for step in fit["band"]]
    band_about_zero = [Mark(mark.x, 0, mark.error) for mark in band]
    band_label = f"Fit ± U, k = {figure(k, 3)}"
    predicted = [Mark(float(y["given"]), y["value"], y["U"]) for y in fit["at"].values()]
    predicted += [Mark(float(x["value"]), x["given"]) for x in fit["from_y"].values()]
    curve = [Series("Points", points), Series(band_label, band, "band"), Series("Predictions", predicted)]
    residuals = [Series("Residuals", residual_marks), Series(band_label, band_about_zero, "band")]
    y_label = _axis(headings.get("y") or "y", fit["y_unit"])
    return [
        plot(curve, title="The points and the fitted curve", x_label=x_label, y_label=y_label),
        plot(
            residuals,
            title="The residuals",
            x_label=x_label,
            y_label=_axis("Residual", fit["y_unit"]),
            height=220,
        ),
    ]


def correction_plot(record: CurveRecord) -> SafeString:
    curve = curve_of(record)
    unit = record["unit"]
    small_unit = Quantity(Decimal(record["U_text"]), unit).with_prefix().unit
    scale = float(Quantity(Decimal(1), unit).difference_in(small_unit))
    points = [
        Mark(
            point.reading,
            scale * point.correction,
            scale * point.k * math.hypot(point.u_scatter, point.u_shared),
        )
        for point in curve.points
    ]
    band = [
        Mark(reading, scale * curve.at(reading).value, scale * curve.at(reading).U)
        for reading in curve.steps()
    ]
    return plot(
        [Series("Calibrated points ± U", points), Series("Curve ± U", band, "band")],
        title=f"The correction for {record['label']}",
        x_label=_axis("Reading", unit),
        y_label=_axis("Correction", small_unit),
    )
