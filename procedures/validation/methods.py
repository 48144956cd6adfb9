"""The five published methods, through the same procedures that calibrations use."""

from .runner import Example, Figure

EXAMPLES = (
    Example(
        "Substitution: 100 nF capacitor",
        "Polish Central Military Metrology Centre",
        {
            "procedure": "substitution",
            "unit": "nF",
            "data": {
                "nominal": 100,
                "item": {"mean": 100.03141, "s": 0.00072, "n": 30},
                "reference_measured": {"mean": 99.99133, "s": 0.00084, "n": 30},
                "reference": {"value": 99.993, "U": 0.007, "k": 2},
                "reference_last_digit": 0.001,
                "drift_limit": 0.01,
                "resolution": 1e-05,
                "transfer_limit": 2e-05,
                "temperature_limit": 1,
                "reference_tc": 0.0001,
                "item_tc": 0.0001,
            },
        },
        (
            Figure("value", "100.03308"),
            Figure("u", "0.01067"),
            Figure(
                "U",
                "0.02134",
                "0.021333",
                reason="The paper doubles its rounded u. Its table also misprints the sensitivity to the "
                "reference's resolution: it is −100.033 nF, not −1.000418 nF.",
            ),
            Figure("statement", "(100.033 ± 0.022) nF, k = 2"),
        ),
    ),
    Example(
        "Digital ohmmeter at 1 mΩ",
        "Volkov, Zakharov and Lapchenko, 2011",
        {
            "procedure": "ohmmeter",
            "unit": "mΩ",
            "data": {
                "mode": "verification",
                "indication": 0.9999,
                "resolution": 0.0001,
                "nominal": 1,
                "class_limit": 0.0001,
                "drift_limit": 2e-05,
                "power_limit": 5e-05,
                "alpha": 4.6e-06,
                "beta": -3.9e-07,
                "temperature_limit": 2,
            },
        },
        (
            Figure("value", "-0.000100"),
            Figure(
                "u",
                "7.09853e-5",
                "7.1783e-5",
                reason="The paper's total counts the temperature row twice and leaves out the drift row.",
            ),
            Figure("U", "1.41971e-5", "1.4357e-4", reason="The paper also prints U ten times too small."),
        ),
    ),
    Example(
        "Inductance: the step from 25 nF to 100 mH",
        "Velychko, Surdu and Shevkun, 2010",
        {
            "procedure": "inductance-chain",
            "unit": "H",
            "data": {
                "measured": 1,
                "reference_U": 0,
                "reference_k": 2,
                "steps": [{"from": "25 nF", "to": "100 mH", "systematic": 1e-05, "random": 5e-07}],
            },
        },
        (
            Figure("u", "3.37e-6"),
            Figure("U", "6.74e-6"),
        ),
    ),
    Example(
        "Inductance: 1 H through the whole chain",
        "Velychko, Surdu and Shevkun, 2010",
        {
            "procedure": "inductance-chain",
            "unit": "H",
            "data": {
                "measured": 1,
                "reference_U": 1e-06,
                "reference_k": 2,
                "steps": [
                    {"from": "100 pF", "to": "1 nF", "systematic": 2e-07, "random": 1e-07},
                    {"from": "1 nF", "to": "10 nF", "systematic": 2e-07, "random": 1e-07},
                    {"from": "10 nF", "to": "25 nF", "systematic": 2e-07, "random": 1e-07},
                    {"from": "25 nF", "to": "100 mH", "systematic": 1e-05, "random": 5e-07},
                    {"from": "100 mH", "to": "item", "systematic": 1e-05, "random": 1e-07},
                ],
            },
        },
        (Figure("U", "", "9.5447e-6", reason="Recomputed independently from the paper's table of steps."),),
    ),
    Example(
        "AC-DC transfer by the two-point equation",
        "Litvikh and Nazarenko, 2010",
        {
            "procedure": "acdc-transfer",
            "unit": "µV/V",
            "data": {
                "equation": "two-point",
                "cycles": [
                    [
                        {
                            "v_ac": 1.000085,
                            "v_dc_pos": 1.000005,
                            "v_dc_neg": -0.999995,
                            "e_ac": 0.006000720003599368,
                            "e_dc_pos": 0.00600126001215003,
                            "e_dc_neg": 0.00599874001214997,
                        },
                        {
                            "v_ac": 1.0010850249999999,
                            "v_dc_pos": 1.001005,
                            "v_dc_neg": -1.0009949999999999,
                            "e_ac": 0.006012726723581369,
                            "e_dc_pos": 0.006013268473362029,
                            "e_dc_neg": 0.006010743550961969,
                        },
                    ]
                ],
                "emf_offset_limit": 3.5e-07,
                "dc_offset_limit": 1e-05,
                "ac_offset_limit": 6e-05,
            },
        },
        (
            Figure(
                "value",
                "",
                "24.998",
                reason="A simulated converter with an ideal difference of 25 µV/V; the rest is the equation's"
                " method error.",
            ),
            Figure(
                "u",
                "≤ 0.026",
                "0.004035",
                reason="The paper states a bound. It holds for common offsets only: gain errors and noise do "
                "not cancel.",
            ),
        ),
    ),
    Example(
        "Power sensor: VSWR",
        "Nikolaenko, Nikolaenko and Pachinin",
        {
            "procedure": "power-vswr",
            "data": {
                "frequency": 10000000000.0,
                "indication": {"readings": [1.179, 1.184, 1.182, 1.168, 1.182]},
                "meter": {"value": 0, "U": 0.03, "k": 2},
                "gamma_load": 0.02,
            },
        },
        (
            Figure(
                "value",
                "",
                "1.1790",
                reason="The paper has no numerical example: the readings are made up and the figure is "
                "recomputed independently.",
            ),
            Figure("u", "", "0.015447", reason="Recomputed independently."),
        ),
    ),
    Example(
        "Power sensor: efficiency",
        "Nikolaenko, Nikolaenko and Pachinin",
        {
            "procedure": "power-efficiency",
            "data": {
                "frequency": 10000000000.0,
                "item_power": {"readings": [0.964, 0.9585, 0.9608, 0.9608, 0.96]},
                "reference_power": {"readings": [1.0012, 1.0002, 1.0005, 1.0003, 1.002]},
                "reference_factor": {"value": 0.987, "U": 0.012, "k": 2},
                "gamma_item": 0.083,
                "gamma_reference": 0.03,
            },
        },
        (
            Figure(
                "value",
                "",
                "0.972658",
                reason="The paper has no numerical example: the readings are made up and the figure is "
                "recomputed independently.",
            ),
            Figure("u", "", "0.006901", reason="Recomputed independently."),
        ),
    ),
)
