import math

import numpy as np
import pytest
from scipy import stats

from procedures.gum import Input, MonteCarlo, Request, evaluate, linearity
from procedures.gum.distributions import draw
from procedures.gum.monte_carlo import _summary

ROOT_2, ROOT_3, ROOT_6 = math.sqrt(2), math.sqrt(3), math.sqrt(6)


@pytest.mark.parametrize("bits", [np.random.SFC64, np.random.MT19937])
@pytest.mark.parametrize(
    ("shape", "dof", "expected"),
    [
        ("normal", math.inf, stats.norm()),
        *(("normal", dof, stats.t(dof)) for dof in (0.5, 1, 4, 1000, 1e12)),
        ("rectangular", math.inf, stats.uniform(-ROOT_3, 2 * ROOT_3)),
        ("triangular", math.inf, stats.triang(0.5, -ROOT_6, 2 * ROOT_6)),
        ("arcsine", math.inf, stats.arcsine(-ROOT_2, 2 * ROOT_2)),
    ],
)
def test_deviates_have_their_distribution(bits, shape, dof, expected):
    drawn = draw(shape, dof, np.random.Generator(bits(1)), np.empty(50_001), 3) / 3
    assert stats.kstest(drawn, expected.cdf).pvalue > 0.001


def test_normal_deviates_have_their_tails_and_come_in_independent_pairs():
    drawn = draw("normal", math.inf, np.random.Generator(np.random.SFC64(1)), np.empty(2_000_000))
    assert (np.abs(drawn) > 4).sum() == pytest.approx(127, abs=35)
    assert abs(np.corrcoef(*np.square(drawn).reshape(2, -1))[0, 1]) < 0.004


@pytest.mark.parametrize("p", [0.5, 0.95, 0.999])
@pytest.mark.parametrize("interval", ["symmetric", "shortest"])
def test_an_interval_is_that_of_the_sorted_trials(p, interval):
    trials = np.random.default_rng(1).gamma(3, size=10_000)
    ordered, covered = np.sort(trials), round(p * 10_000)
    first = (
        np.argmin(ordered[covered:] - ordered[:-covered])
        if interval == "shortest"
        else (10_001 - covered) // 2 - 1
    )
    assert _summary(trials, MonteCarlo(p=p, interval=interval))[2:] == (
        ordered[first],
        ordered[first + covered],
    )


@pytest.mark.parametrize(
    ("model", "u", "correlations", "needs_trials"),
    [
        ("a*(b + 1)/c", 0.001, (), False),
        ("a*(b + 1)/c", 0.01, (), True),
        ("a*b/c", 0.001, [("a", "c", 1)], True),
        ("a*b/a + c", 0.001, (), True),
        ("a/(b - 0.999*c)", 0.001, (), True),
        ("a*(b - c)", 0.001, (), True),
        ("a*cos(b) + c", 0.001, (), True),
    ],
)
def test_only_products_of_close_independent_factors_skip_the_trials(
    monkeypatch, model, u, correlations, needs_trials
):
    tried = []
    monkeypatch.setattr(
        linearity, "_spread", lambda measurement, budget, *_: tried.append(1) or (budget.u, False)
    )
    evaluate(Request(model, dict.fromkeys("abc", Input(1, u)), correlations=correlations))
    assert bool(tried) is needs_trials
