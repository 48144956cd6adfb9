"""The engine beside GTC, MetroloPy and Suncal: `python -m benchmarks.engine`.

The last two are GPL, so the project does not depend on them: install them in a separate environment to run this.
"""

import math
import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np

from procedures.gum import Input, MonteCarlo, Request, evaluate
from procedures.requests import evaluate_request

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
NORMAL_INPUTS = {name: replace(entry, dof=math.inf, n=None) for name, entry in INPUTS.items()}

# A splitter's equivalent source match (NIST TN 1900, E15): magnitude and phase, each with its u.
SPLITTER = "G = S22 - S12*S23/S13"
S_PARAMETERS = {
    "S22": (0.24776, 4.88683, 0.00337, 0.01392),
    "S12": (0.49935, 4.78595, 0.0034, 0.00835),
    "S23": (0.24971, 4.85989, 0.0017, 0.00842),
    "S13": (0.49952, 4.79054, 0.0034, 0.00835),
}

# A resistor's deviation in µΩ/Ω at 50 temperatures.
TEMPERATURES = np.linspace(18, 28, 50).tolist()
DEVIATIONS = [3 + 2 * (t - 23) - 0.5 * (t - 23) ** 2 + 0.05 * math.sin(9 * t) for t in TEMPERATURES]


def capacitance(x):
    reference = x["ref"] + x["p_round"] + x["p_drift"] + x["p_tref"]
    return x["item"] * x["r_item"] * x["r_transfer"] * reference / (x["r_ref"] * x["measured"]) - x["p_titem"]


def labcal_trials(inputs=INPUTS, trials=10**6):
    return evaluate(Request(MODEL, inputs, "nF", monte_carlo=MonteCarlo(trials))).monte_carlo.u


def metrolopy_trials(inputs):
    import metrolopy

    y = capacitance(
        {
            name: (
                metrolopy.gummy(metrolopy.UniformDist(center=entry.value, half_width=entry.half_width))
                if entry.half_width
                else metrolopy.gummy(entry.value, entry.u, dof=entry.dof)
            )
            for name, entry in inputs.items()
        }
    )
    y.p, y.cimethod = 0.95, "symmetric"
    y.sim(10**6)
    assert y.cisim[0] < y.cisim[1]
    return y.usim


def labcal_budget():
    return evaluate(Request(MODEL, INPUTS, "nF")).u


def gtc_budget():
    import GTC

    y = capacitance({name: GTC.ureal(entry.value, entry.u, entry.dof) for name, entry in INPUTS.items()})
    assert y.df > 0
    return y.u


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


def labcal_fit():
    request = {"fit": {"x": TEMPERATURES, "y": DEVIATIONS, "degree": 2, "at": {"warm": 25}}}
    return evaluate_request(request).at["warm"].u


def suncal_fit():
    from suncal import curvefit

    fitted = curvefit.CurveFit(curvefit.Array(TEMPERATURES, DEVIATIONS), "quad").calculate_lsq()
    return float(fitted.confidence_band(25.0, k=1))


def labcal_complex(trials=None):
    inputs = {
        name: {"magnitude": {"value": magnitude, "u": u_magnitude}, "phase": {"value": phase, "u": u_phase}}
        for name, (magnitude, phase, u_magnitude, u_phase) in S_PARAMETERS.items()
    }
    request = {"model": f"{SPLITTER}; x = re(G); y = im(G)", "outputs": {"x": "", "y": ""}, "inputs": inputs}
    x = evaluate_request({**request, "monte_carlo": trials and {"trials": trials}}).outputs["x"]
    return x.monte_carlo.u if trials else x.u


def suncal_complex(trials=None):
    import suncal

    model = suncal.ModelComplex(SPLITTER)
    for name, parameter in S_PARAMETERS.items():
        model.var(name).measure_magphase(*parameter, k=1)
    result = model.monte_carlo(samples=trials) if trials else model.calculate_gum()
    return float(result.uncertainty["G_real"])


def timed(function, calls):
    """Elapsed and processor seconds for one call."""
    start = time.perf_counter(), time.process_time()
    for _ in range(calls):
        function()
    return (time.perf_counter() - start[0]) / calls, (time.process_time() - start[1]) / calls


def compare(title, ours, theirs, target, rounds=9, calls=1):
    assert math.isclose(ours(), theirs(), rel_tol=0.01), "the two must compute the same u"
    mine, other = np.min(
        [[timed(function, calls) for function in (ours, theirs)] for _ in range(rounds)], axis=0
    )
    ratio, by_processor = mine / other
    print(
        f"{title}: {mine[0] * 1e3:.3g} ms against {other[0] * 1e3:.3g} ms, ratio {ratio:.3f},"
        f" or {by_processor:.3f} in processor time (target {target})"
    )
    return ratio <= target


def main():
    ten_million = "import benchmarks.engine as e; e.labcal_trials(trials=10**7); e.labcal_complex(10**7)"
    subprocess.run([sys.executable, "-c", ten_million], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
    print(f"Ten million trials of each model: {peak:.0f} MB at the peak, for the whole process (target 300)")
    held = [peak < 300]
    for shape, inputs in (("normal inputs", NORMAL_INPUTS), ("Student's t", INPUTS)):
        sides = partial(labcal_trials, inputs), partial(metrolopy_trials, inputs)
        held.append(compare(f"A million trials with {shape}, MetroloPy", *sides, 0.4))
    million = partial(labcal_complex, 10**6), partial(suncal_complex, 10**6)
    held += [
        compare("First order, bare GTC", labcal_budget, gtc_budget, 4, rounds=150, calls=3),
        compare("First order, Suncal", labcal_budget, suncal_budget, 0.1, rounds=3),
        compare("A quadratic fit with a prediction, Suncal", labcal_fit, suncal_fit, 0.2, rounds=50, calls=5),
        compare("A complex model at first order, Suncal", labcal_complex, suncal_complex, 0.2, rounds=2),
        compare("A million trials of it, Suncal", *million, 0.2, rounds=2),
    ]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
