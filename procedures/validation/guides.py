"""Examples of the JCGM and EA guides. Their figures come from transcriptions, not from the official texts."""

from .runner import Example, Figure

EXAMPLES = (
    Example(
        "End gauge",
        "JCGM 100:2008, H.1",
        {
            "model": "l = l_s + d0 + d1 + d2 - l_s*(d_alpha*(theta_bar + Delta) + alpha_s*d_theta)",
            "inputs": {
                "l_s": {"value": 50000623, "u": 25, "dof": 18},
                "d0": {"value": 215, "u": 5.8, "dof": 24},
                "d1": {"value": 0, "u": 3.9, "dof": 5},
                "d2": {"value": 0, "u": 6.7, "dof": 8},
                "alpha_s": {"value": 1.15e-05, "distribution": "rectangular", "half_width": 2e-06},
                "theta_bar": {"value": -0.1, "u": 0.2},
                "Delta": {"value": 0, "distribution": "arcsine", "half_width": 0.5},
                "d_alpha": {"value": 0, "distribution": "rectangular", "half_width": 1e-06, "dof": 50},
                "d_theta": {"value": 0, "distribution": "rectangular", "half_width": 0.05, "dof": 2},
            },
            "coverage": {"p": 0.99},
        },
        (
            Figure("value", "50000838"),
            Figure("u", "32"),
            Figure(
                "dof",
                "16.7",
                "16.75",
                reason="The guide gives one decimal; both figures truncate to the 16 that sets k.",
            ),
            Figure("k", "2.92"),
            Figure("U", "93", "92.48", reason="The guide multiplies k by the rounded u of 32 nm."),
        ),
    ),
    Example(
        "Resistance from simultaneous readings",
        "JCGM 100:2008, H.2",
        {
            "model": "R = V/I*cos(phi)",
            "inputs": {
                "V": {"readings": [5.007, 4.994, 5.005, 4.99, 4.999]},
                "I": {"readings": [0.019663, 0.019639, 0.01964, 0.019685, 0.019678]},
                "phi": {"readings": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
            },
            "simultaneous": [["V", "I", "phi"]],
            "coverage": {"p": 0.95},
        },
        (
            Figure("value", "127.732"),
            Figure("u", "0.071"),
        ),
    ),
    Example(
        "Sum of four rectangular inputs",
        "JCGM 101:2008, 9.2.3",
        {
            "model": "Y = X1 + X2 + X3 + X4",
            "inputs": {
                "X1": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X2": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X3": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X4": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
            },
            "coverage": {"p": 0.95},
            "monte_carlo": {"trials": 1000000, "seed": 1, "p": 0.95, "interval": "symmetric"},
        },
        (
            Figure("U", "3.92"),
            Figure("monte_carlo.u", "2.00", tolerance=0.01),
            Figure("monte_carlo.low", "-3.88", tolerance=0.03),
            Figure("monte_carlo.high", "3.88", tolerance=0.03),
        ),
    ),
    Example(
        "Sum with a dominant input",
        "JCGM 101:2008, 9.2.4",
        {
            "model": "Y = X1 + X2 + X3 + X4",
            "inputs": {
                "X1": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X2": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X3": {"value": 0, "distribution": "rectangular", "half_width": 1.7320508075688772},
                "X4": {"value": 0, "distribution": "rectangular", "half_width": 17.32050807568877},
            },
            "coverage": {"p": 0.95},
            "monte_carlo": {"trials": 1000000, "seed": 1, "p": 0.95, "interval": "symmetric"},
        },
        (
            Figure("u", "10.1"),
            Figure("U", "19.9"),
            Figure("monte_carlo.low", "-17.0", tolerance=0.1),
            Figure("monte_carlo.high", "17.0", tolerance=0.1),
        ),
    ),
    Example(
        "Mass calibration",
        "JCGM 101:2008, 9.3",
        {
            "model": "dm = (m_Rc + dm_Rc)*(1 + (rho_a - 1.2)*(1/rho_W - 1/rho_R)) - 100000",
            "inputs": {
                "m_Rc": {"value": 100000.0, "u": 0.05},
                "dm_Rc": {"value": 1.234, "u": 0.02},
                "rho_a": {"value": 1.2, "distribution": "rectangular", "half_width": 0.1},
                "rho_W": {"value": 8000, "distribution": "rectangular", "half_width": 1000},
                "rho_R": {"value": 8000, "distribution": "rectangular", "half_width": 50},
            },
            "coverage": {"p": 0.95},
            "monte_carlo": {"trials": 1000000, "seed": 1, "p": 0.95, "interval": "shortest"},
        },
        (
            Figure("value", "1.2340"),
            Figure("u", "0.0539"),
            Figure("monte_carlo.u", "0.0754", tolerance=0.0005),
            Figure("monte_carlo.low", "1.0834", tolerance=0.005),
            Figure("monte_carlo.high", "1.3825", tolerance=0.005),
        ),
    ),
    Example(
        "Comparison loss",
        "JCGM 101:2008, 9.4.2",
        {
            "model": "dY = X1**2 + X2**2",
            "inputs": {"X1": {"value": 0, "u": 0.005}, "X2": {"value": 0, "u": 0.005}},
            "coverage": {"p": 0.95},
            "monte_carlo": {"trials": 1000000, "seed": 1, "p": 0.95, "interval": "shortest"},
        },
        (
            Figure("monte_carlo.u", "50e-6"),
            Figure("monte_carlo.low", "0e-6"),
            Figure("monte_carlo.high", "150e-6", tolerance=2e-06),
        ),
    ),
    Example(
        "Zener diode against one limit",
        "JCGM 106:2012, 7.3.3",
        {
            "model": "y = x",
            "inputs": {"x": {"value": -5.47, "u": 0.05}},
            "conformity": {"upper": -5.4, "rule": "simple"},
        },
        (Figure("conformity.p_conform", "0.92"),),
    ),
    Example(
        "Oil viscosity against two limits",
        "JCGM 106:2012, 7.4",
        {
            "model": "y = x",
            "inputs": {"x": {"value": 13.6, "u": 1.8}},
            "conformity": {"lower": 12.5, "upper": 16.3, "rule": "simple"},
        },
        (Figure("conformity.p_conform", "0.66"),),
    ),
    Example(
        "10 kg weight",
        "EA-4/02 M:2022, S2",
        {
            "model": "m_X = m_S + dm_D + dm + dm_C + dB",
            "inputs": {
                "m_S": {"value": 10000.005, "U": 0.045, "k": 2},
                "dm_D": {"value": 0, "distribution": "rectangular", "half_width": 0.015},
                "dm": {"value": 0.02, "u": 0.014433756729740645},
                "dm_C": {"value": 0, "distribution": "rectangular", "half_width": 0.01},
                "dB": {"value": 0, "distribution": "rectangular", "half_width": 0.01},
            },
            "coverage": {"k": 2},
        },
        (
            Figure("value", "10000.025"),
            Figure(
                "u",
                "0.0292",
                "0.02926",
                reason="Rows rounded to three digits combine to the published figure; we round nothing.",
            ),
            Figure("U", "0.058", "0.05852", reason="The published figure is twice the rounded u."),
        ),
    ),
    Example(
        "10 kΩ standard resistor",
        "EA-4/02 M:2022, S3",
        {
            "model": "R_X = (R_S + dR_D + dR_TS)*r_C*r - dR_TX",
            "inputs": {
                "R_S": {"value": 10000.053, "U": 0.005, "k": 2},
                "dR_D": {"value": 0.02, "distribution": "rectangular", "half_width": 0.01},
                "dR_TS": {"value": 0, "distribution": "rectangular", "half_width": 0.00275},
                "r_C": {"value": 1, "distribution": "triangular", "half_width": 1e-06},
                "r": {"readings": [1.0000104, 1.0000107, 1.0000106, 1.0000103, 1.0000105]},
                "dR_TX": {"value": 0, "distribution": "rectangular", "half_width": 0.0055},
            },
            "coverage": {"k": 2},
        },
        (
            Figure("value", "10000.178"),
            Figure("u", "0.00833"),
            Figure("U", "0.017"),
        ),
    ),
    Example(
        "Power sensor",
        "EA-4/02 M:2022, S6",
        {
            "model": "K_X = (K_S + dK_D)*M_Sr*M_Xc/(M_Sc*M_Xr)*p_Cr*p_Cc*p",
            "inputs": {
                "K_S": {"value": 0.957, "U": 0.011, "k": 2},
                "dK_D": {"value": -0.001, "distribution": "rectangular", "half_width": 0.002},
                "M_Sr": {"value": 1, "distribution": "arcsine", "half_width": 0.0008},
                "M_Sc": {"value": 1, "distribution": "arcsine", "half_width": 0.014},
                "M_Xr": {"value": 1, "distribution": "arcsine", "half_width": 0.0008},
                "M_Xc": {"value": 1, "distribution": "arcsine", "half_width": 0.0168},
                "p_Cr": {"value": 1, "u": 0.00142},
                "p_Cc": {"value": 1, "u": 0.000142},
                "p": {"readings": [0.9772, 0.9671, 0.9836]},
            },
            "coverage": {"k": 2},
        },
        (
            Figure("value", "0.933"),
            Figure(
                "u",
                "0.01623",
                "0.016176",
                reason="Rounding the mismatch rows (0.0099 to 0.010) moves u by this much; we round nothing.",
            ),
            Figure("dof", "310", tolerance=5),
            Figure("U", "0.032"),
        ),
    ),
    Example(
        "Multimeter at 100 V",
        "EA-4/02 M:2022, S9",
        {
            "model": "E_X = V_iX - V_S + dV_iX - dV_S",
            "inputs": {
                "V_iX": {"value": 100.1},
                "V_S": {"value": 100.0, "U": 0.002, "k": 2},
                "dV_iX": {"value": 0, "distribution": "rectangular", "half_width": 0.05},
                "dV_S": {"value": 0, "distribution": "rectangular", "half_width": 0.011},
            },
            "coverage": {"p": 0.95, "distribution": "rectangular"},
        },
        (
            Figure("value", "0.10"),
            Figure("u", "0.030"),
            Figure("k", "1.65"),
            Figure("U", "0.05"),
        ),
    ),
)
