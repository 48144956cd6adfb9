"""A fit's JSON as two plots: the curve in its band, and the residuals."""

from collections.abc import Mapping

from django.utils.safestring import SafeString

from labcal.budgets.figures import ResultJson, figure
from labcal.common.charts import Mark, Series, plot


def _axis(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and unit not in name else name


def fit_plots(fit: ResultJson, headings: Mapping[str, str]) -> list[SafeString]:
    """Bands and bars are expanded by the fit's k."""
    k, points, band = fit["k"], fit["points"], fit["band"]
    x_label = _axis(headings.get("x") or "x", fit["x_unit"])
    bars = [k * (point["u_y"] or 0) for point in points]
    band_label = f"Fit ± U, k = {figure(k, 3)}"
    predicted = [Mark(float(at["given"]), at["value"], at["U"]) for at in fit["at"].values()]
    predicted += [Mark(float(at["value"]), at["given"]) for at in fit["from_y"].values()]
    curve = [
        Series("Points", [Mark(float(p["x"]), p["y"], bar) for p, bar in zip(points, bars, strict=True)]),
        Series(band_label, [Mark(float(step["x"]), step["value"], k * step["u"]) for step in band], "band"),
        Series("Predictions", predicted),
    ]
    residuals = [
        Series(
            "Residuals",
            [Mark(float(p["x"]), p["residual"], bar) for p, bar in zip(points, bars, strict=True)],
        ),
        Series(band_label, [Mark(float(step["x"]), 0, k * step["u"]) for step in band], "band"),
    ]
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
