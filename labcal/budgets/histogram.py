"""The Monte Carlo histogram, with its interval drawn against the first-order one."""

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from labcal.budgets.figures import figure
from procedures.gum.result_json import ResultJson

_LEFT, _RIGHT, _TOP, _BOTTOM = 20, 660, 34, 190


def histogram_plot(result: ResultJson) -> SafeString:
    check = result["monte_carlo"]
    low, high = check["histogram"]["low"], check["histogram"]["high"]
    counts = check["histogram"]["counts"]
    if low >= high or not any(counts):
        return SafeString("")

    def x(value: float) -> str:
        return f"{_LEFT + (value - low) / (high - low) * (_RIGHT - _LEFT):.1f}"

    step = (_RIGHT - _LEFT) / len(counts)
    scale = (_BOTTOM - _TOP) / max(counts)
    outline = "".join(f"V{_BOTTOM - count * scale:.1f}h{step:.2f}" for count in counts)
    # The axis counts from the result, whose many digits would not fit under every tick.
    tick = float(f"{(high - low) / 7:.0e}")
    offsets = [n * tick for n in range(-12, 13) if low <= result["value"] + n * tick <= high]
    return render_to_string(
        "budgets/histogram.svg",
        {
            "outline": f"M{_LEFT} {_BOTTOM}{outline}V{_BOTTOM}z",
            "simulated": [x(check["low"]), x(check["high"])],
            "first_order": [x(check["first_order_low"]), x(check["first_order_high"])],
            "ticks": [(x(result["value"] + offset), figure(offset, 3)) for offset in offsets],
            "unit": result["unit"],
        },
    )
