"""The engine beside MetroloPy and Suncal on the ten-input capacitor model: `python -m benchmarks.engine`.

Both are GPL, so the project does not depend on them: install them in a separate environment to run this.
"""

import math
import resource
import subprocess
import sys
import timeit
from dataclasses import replace

from procedures.gum import Input, MonteCarlo, Request, evaluate

MODEL = "C = item*r_item*r_transfer*(ref + p_round + p_drift + p_tref)/(r_ref*measured) - p_titem"
INPUTS = {
    "item": Input.from_summary(100.03141, 0.00072, 30, unit="nF"),
    "measured": Input.from_summary(99.99133, 0.00084, 30, unit="nF"),
    "ref": Input.from_expanded(99.993, 0.007, 2, unit="nF"),
    "r_item": Input.from_limits(1, 5e-8),
    "r_ref": Input.from_limits(1, 5e-8),
    "r_transfer": Input.from_limits(1, 2e-5),
    "p_round": Input.from_limits(0, 0.0005, unit="nF"),
    **{name: Input.from_limits(0, 0.01, unit="nF") for name in ("p_drift", "p_tref", "p_titem")},
}
REQUEST = Request(MODEL, INPUTS, "nF")


def labcal_trials(trials=10**6):
    return evaluate(replace(REQUEST, monte_carlo=MonteCarlo(trials))).monte_carlo.u


def metrolopy_trials():
    import metrolopy

    x = {
        name: (
            metrolopy.gummy(metrolopy.UniformDist(center=entry.value, half_width=entry.half_width))
            if entry.half_width
            else metrolopy.gummy(entry.value, entry.u, dof=entry.dof)
        )
        for name, entry in INPUTS.items()
    }
    reference = x["ref"] + x["p_round"] + x["p_drift"] + x["p_tref"]
    y = x["item"] * x["r_item"] * x["r_transfer"] * reference / (x["r_ref"] * x["measured"]) - x["p_titem"]
    y.p, y.cimethod = 0.95, "symmetric"
    y.sim(10**6)
    assert y.cisim[0] < y.cisim[1]
    return y.usim


def suncal_budget():
    import suncal

    model = suncal.Model(MODEL)
    for name, entry in INPUTS.items():
        variable = model.var(name).measure(entry.value, units=entry.unit or None)
        if entry.half_width:
            variable.typeb(dist="uniform", a=entry.half_width, units=entry.unit or None)
        else:
            variable.typeb(std=entry.u, degf=entry.dof, units=entry.unit or None)
    return model.calculate_gum().uncertainty["C"].to("nF").magnitude


def compare(title, ours, theirs, target):
    assert math.isclose(ours(), theirs(), rel_tol=0.01), "the two must compute the same u"
    rounds = [[timeit.timeit(function, number=1) for function in (ours, theirs)] for _ in range(9)]
    mine, other = (min(times) for times in zip(*rounds, strict=True))
    print(
        f"{title}: {mine * 1e3:.1f} ms against {other * 1e3:.1f} ms, ratio {mine / other:.3f} (target"
        f" {target})"
    )
    return mine / other <= target


def main():
    subprocess.run(
        [sys.executable, "-c", "import benchmarks.engine as e; e.labcal_trials(10**7)"], check=True
    )
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
    print(f"Ten million trials: {peak:.0f} MB at the peak, for the whole process (target 300)")
    held = [
        peak < 300,
        compare("A million trials, MetroloPy", labcal_trials, metrolopy_trials, 0.6),
        compare("First order, Suncal", lambda: evaluate(REQUEST).u, suncal_budget, 0.1),
    ]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
