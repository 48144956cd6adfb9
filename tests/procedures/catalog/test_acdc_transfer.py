"""The paper's claims, and their limits, on a simulated square-law converter."""

import pytest

from procedures.requests import evaluate_request


def point(volts, error=60e-6):
    ac, emf = volts * 1.000025 + error, 0.006 * volts**2
    return {
        "v_ac": ac,
        "v_dc_pos": volts,
        "v_dc_neg": -volts,
        "e_ac": 0.006 * (ac / 1.000025) ** 2,
        "e_dc_pos": emf,
        "e_dc_neg": emf,
    }


def budget(equation="two-point", second_error=60e-6, **more):
    limits = {"emf_offset_limit": 3.5e-7, "dc_offset_limit": 1e-5, "ac_offset_limit": 6e-5, **more}
    data = {"equation": equation, "cycles": [[point(1), point(1.001, second_error)]], **limits}
    return evaluate_request({"procedure": "acdc-transfer", "data": data})


def test_only_the_null_equation_keeps_the_ac_setting_error():
    assert budget("null").value == pytest.approx(85)
    assert [budget(equation).value for equation in ("one-point", "two-point")] == pytest.approx(
        [25, 25], abs=0.004
    )


def test_common_offsets_stay_under_the_papers_bound():
    assert budget().u < 0.026


def test_a_gain_error_does_not_cancel():
    assert budget(ac_gain_limit=2e-5).u == pytest.approx(20 / 3**0.5, rel=1e-3)


def test_unequal_setting_errors_break_the_claim():
    result = budget(second_error=0)
    assert (result.value - 25, result.u) == pytest.approx((-1.9, 2.2), abs=0.06)
