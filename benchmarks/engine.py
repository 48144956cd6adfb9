"""The engine against MetroloPy and Suncal (both GPL; install them apart) on the ten-input capacitor model."""

import json
import resource
import timeit
from collections.abc import Callable
from pathlib import Path

from procedures.requests import evaluate_request

REQUEST = json.loads(
    (Path(__file__).parents[1] / "labcal/budgets/examples/substitution-capacitor.json").read_text("utf-8")
)["request"]
BUDGET = evaluate_request(REQUEST)


def simulate(trials: int) -> float:
    check = evaluate_request({**REQUEST, "monte_carlo": {"trials": trials}}).monte_carlo
    assert check
    return check.high


def by_metrolopy() -> object:
    from metrolopy import UniformDist, gummy

    item, measured, reference, res_item, res_ref, transfer, rounding, drift, temp_ref, temp_item = (
        (
            gummy(UniformDist(center=row.value, half_width=row.half_width))
            if row.half_width
            else gummy(row.value, row.u, dof=row.dof)
        )
        for row in BUDGET.rows
    )
    result = (
        item * res_item * transfer * (reference + rounding + drift + temp_ref) / (res_ref * measured)
        - temp_item
    )
    result.p, result.cimethod = 0.95, "symmetric"
    gummy.simulate([result], n=1_000_000)
    return result.cisim


def by_suncal() -> object:
    from suncal import Model

    model = Model(BUDGET.model)
    for row in BUDGET.rows:
        model.var(row.name).measure(row.value, units=row.unit or None).typeb(
            std=row.u, units=row.unit or None
        )
    return model.calculate_gum()


def compare(name: str, ours: Callable[[], object], theirs: Callable[[], object], target: float) -> None:
    mine, other = (min(timeit.repeat(work, number=1, repeat=9)) for work in (ours, theirs))
    print(f"{name}: {mine * 1000:.1f} ms / {other * 1000:.1f} ms = {mine / other:.3f} (target {target})")


if __name__ == "__main__":
    simulate(10_000_000)
    print(
        f"Ten million trials: peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (target"
        " 300)"
    )
    compare("A million trials against MetroloPy", lambda: simulate(1_000_000), by_metrolopy, 0.6)
    compare("First order against Suncal", lambda: evaluate_request(REQUEST), by_suncal, 0.1)
