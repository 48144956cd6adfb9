"""Published examples of fits, of several results from one model, and of complex inputs."""

from .runner import Example, Figure

# NIST's Statistical Reference Datasets, "Norris": the calibration of ozone monitors, as x and y.
_NORRIS = """
    0.2 0.1      337.4 338.8  118.2 118.1  884.6 888.0  10.1 9.2     226.5 228.1
    666.3 668.5  996.3 998.5  448.6 449.1  777.0 778.9  558.2 559.2  0.4 0.3
    0.6 0.1      775.5 778.1  666.9 668.8  338.0 339.3  447.5 448.9  11.6 10.8
    556.0 557.7  228.1 228.3  995.8 998.0  887.6 888.8  120.2 119.6  0.3 0.3
    0.3 0.6      556.8 557.6  339.1 339.3  887.2 888.0  999.0 998.5  779.0 778.9
    11.1 10.2    118.3 117.6  229.2 228.9  669.1 668.4  448.9 449.2  0.5 0.2
"""
_NORRIS_NUMBERS = [float(text) for text in _NORRIS.split()]


def _polar(magnitude: float, u_magnitude: float, phase: float, u_phase: float) -> dict[str, dict[str, float]]:
    return {"magnitude": {"value": magnitude, "u": u_magnitude}, "phase": {"value": phase, "u": u_phase}}


EXAMPLES = (
    Example(
        "Resistance, reactance and impedance together",
        "JCGM 100:2008, H.2",
        {
            "model": "R = V/I*cos(phi); X = V/I*sin(phi); Z = V/I",
            "outputs": {"R": "Ω", "X": "Ω", "Z": "Ω"},
            "inputs": {
                "V": {"value": 4.999, "u": 0.0032, "unit": "V"},
                "I": {"value": 19.661, "u": 0.0095, "unit": "mA"},
                "phi": {"value": 1.04446, "u": 0.00075, "unit": "rad"},
            },
            "correlations": [["V", "I", -0.36], ["V", "phi", 0.86], ["I", "phi", -0.65]],
        },
        (
            Figure("outputs.R.value", "127.732"),
            Figure("outputs.X.value", "219.847"),
            Figure("outputs.Z.value", "254.260"),
            Figure("outputs.R.u", "0.070"),
            Figure("outputs.X.u", "0.30"),
            Figure("outputs.Z.u", "0.24"),
            Figure("output_correlations.R.X", "-0.59"),
            Figure("output_correlations.R.Z", "-0.49"),
            Figure("output_correlations.X.Z", "0.99"),
        ),
    ),
    Example(
        "Reflection coefficient of a splitter",
        "NIST Technical Note 1900, E15",
        {
            "model": "G = S22 - S12*S23/S13; x = re(G); y = im(G)",
            "outputs": {"x": "", "y": ""},
            "inputs": {
                "S22": _polar(0.24776, 0.00337, 4.88683, 0.01392),
                "S12": _polar(0.49935, 0.0034, 4.78595, 0.00835),
                "S23": _polar(0.24971, 0.0017, 4.85989, 0.00842),
                "S13": _polar(0.49952, 0.0034, 4.79054, 0.00835),
            },
            "monte_carlo": {"trials": 1000000, "seed": 1},
        },
        (
            Figure("outputs.x.value", "0.0074"),
            Figure("outputs.y.value", "0.0031"),
            Figure("outputs.x.u", "0.0050"),
            Figure("outputs.y.u", "0.0045"),
            Figure("output_correlations.x.y", "0.032", tolerance=0.001),
            Figure("outputs.x.monte_carlo.u", "0.0050"),
            Figure("monte_carlo.output_correlations.x.y", "0.032", tolerance=0.004),
        ),
    ),
    Example(
        "Calibration line of a thermometer",
        "JCGM 100:2008, H.3",
        {
            "fit": {
                "x": [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.01, 26.511],
                "y": [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.16],
                "degree": 1,
                "origin": 20,
                "at": {"t30": 30},
            }
        },
        (
            Figure("coefficients.b0.value", "-0.1712"),
            Figure("coefficients.b0.u", "0.0029"),
            Figure("coefficients.b1.value", "0.00218"),
            Figure("coefficients.b1.u", "0.00067"),
            Figure("dof", "9"),
            Figure("at.t30.value", "-0.1494"),
            Figure("at.t30.u", "0.0041"),
        ),
    ),
    Example(
        "Weighted line, and x from a measured y",
        "ISO/TS 28037:2010",
        {
            "fit": {
                "x": [1, 2, 3, 4, 5, 6],
                "y": [3.3, 5.6, 7.1, 9.3, 10.7, 12.1],
                "u_y": 0.5,
                "degree": 1,
                "from_y": {"x0": {"value": 10.5, "u": 0.5}},
            }
        },
        (
            Figure("coefficients.b0.value", "1.867"),
            Figure("coefficients.b0.u", "0.465"),
            Figure("coefficients.b1.value", "1.757"),
            Figure("coefficients.b1.u", "0.120"),
            Figure("chi2", "1.665"),
            Figure("from_y.x0.value", "4.913"),
            Figure("from_y.x0.u", "0.322"),
        ),
    ),
    Example(
        "Line with uncertain x and y",
        "ISO/TS 28037:2010",
        {
            "fit": {
                "x": [1.2, 1.9, 2.9, 4.0, 4.7, 5.9],
                "y": [3.4, 4.4, 7.2, 8.5, 10.8, 13.5],
                "u_x": 0.2,
                "u_y": [0.2, 0.2, 0.2, 0.4, 0.4, 0.4],
                "degree": 1,
            }
        },
        (
            Figure("coefficients.b0.value", "0.5788"),
            Figure("coefficients.b0.u", "0.4764"),
            Figure("coefficients.b1.value", "2.1597"),
            Figure("coefficients.b1.u", "0.1355"),
            Figure("chi2", "2.743"),
        ),
    ),
    Example(
        "Ozone monitors",
        "NIST Statistical Reference Datasets, Norris",
        {"fit": {"x": _NORRIS_NUMBERS[0::2], "y": _NORRIS_NUMBERS[1::2], "degree": 1}},
        (
            Figure("coefficients.b0.value", "-0.262323073774029", tolerance=1e-11),
            Figure("coefficients.b0.u", "0.232818234301152", tolerance=1e-11),
            Figure("coefficients.b1.value", "1.00211681802045", tolerance=1e-13),
            Figure("coefficients.b1.u", "0.000429796848199937", tolerance=1e-14),
            Figure("s", "0.884796396144373", tolerance=1e-11),
        ),
    ),
)
