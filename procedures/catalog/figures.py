"""The figures that a procedure can ask of the equipment register."""

from dataclasses import dataclass
from enum import StrEnum


class Figure(StrEnum):
    """Derived from an instrument's certificates and history, on the measurement date.

    Each comment starts with the `Kind` of field that takes the figure.
    """

    CERTIFIED = "certified"  # input: the certified value with U and k, or within verification limits
    CORRECTION = "correction"  # input: what to add to the indication or setting, with its uncertainty
    BEST_KNOWN = "best_known"  # input: the certified value plus fitted drift, even at its specification
    LAST_DIGIT = "last_digit"  # number: one unit in the last place that the certificate prints
    DRIFT = "drift"  # input: the change since the certificate, a fitted correction or a limit about zero
    CHAIN_STEPS = "chain_steps"  # steps: from the certified start of the transfer chain to the item
    CHAIN_U = "chain_U"  # number: relative expanded uncertainty at the start of that chain
    CHAIN_K = "chain_k"  # number: its coverage factor
    CHAIN_DOF = "chain_dof"  # number: its degrees of freedom, if they are finite
    CHAIN_SHIFT = "chain_shift"  # number: the relative error that a later calibration found in that start
    SPECIFICATION = "specification"  # input: zero within the specification, at its stated confidence
    TOLERANCE_STEP = "tolerance_step"  # number: what the maker rounds tolerances to, if anything
    TEMPERATURE = "temperature"  # input: zero within what α and β make of the temperature's excursion
    FUNCTION = "function"  # choice: which of the role's `functions` the certified value is


@dataclass(frozen=True)
class Characteristic:
    """A number that the register holds for an instrument, each value valid over a stated range."""

    label: str
    unit: str | None  # None: in the unit of what is measured; "": a pure or relative number
    help: str = ""


CHARACTERISTICS: dict[str, Characteristic] = {
    "resolution": Characteristic("Resolution", None, "One step of the display's last digit, such as 1 mV."),
    "transfer_limit": Characteristic(
        "Transfer limit",
        "",
        "The bridge's largest error in comparing two nearly equal values, such as 20 ppm.",
    ),
    "class_limit": Characteristic(
        "Accuracy class limit", "", "How far the value may be from its nominal value, such as 0.01 %."
    ),
    "drift_limit": Characteristic(
        "Stated drift limit",
        "",
        "How far the value may drift between two calibrations, such as 20 ppm. A history of three"
        " calibrations replaces it.",
    ),
    "power_limit": Characteristic(
        "Power effect limit", "", "How far the measuring current may change the value, such as 50 ppm."
    ),
    "alpha": Characteristic(
        "Temperature coefficient α",
        "1/K",
        "The relative change for one kelvin, such as 30 ppm/K. If the maker gives the change for 10 °C,"
        " enter a tenth of it.",
    ),
    "beta": Characteristic(
        "Temperature coefficient β", "1/K²", "The coefficient of the second order, such as -0.5 ppm/K²."
    ),
    "coefficients_at": Characteristic(
        "Temperature that α and β refer to",
        "°C",
        "The temperature that α and β are stated for, such as 23 °C. Without it, 20 °C is assumed.",
    ),
    "u_alpha": Characteristic(
        "Standard uncertainty of α",
        "1/K",
        "It enters a budget where the value is corrected to another temperature. Such as 0.05 ppm/K.",
    ),
    "u_beta": Characteristic(
        "Standard uncertainty of β",
        "1/K²",
        "It enters a budget where the value is corrected to another temperature. Such as 0.01 ppm/K².",
    ),
    "r_alpha_beta": Characteristic("Correlation of α and β", "", "A number from −1 to 1, such as 0.2."),
    "gamma": Characteristic(
        "Reflection coefficient |Γ|", "", "Its magnitude, from 0 to 1. A VSWR of 1.2 gives 0.091."
    ),
    "offset_limit": Characteristic(
        "Offset limit", None, "The limit of an error that is the same in all readings, such as 2 µV."
    ),
    "gain_limit": Characteristic(
        "Gain limit", "", "The limit of a relative error that is the same in all readings, such as 4 ppm."
    ),
    "spec_of_reading": Characteristic(
        "Specification: of reading", "", "The part that grows with the reading, such as 0.0035 %."
    ),
    "spec_of_range": Characteristic(
        "Specification: of range", "", "The part that is a share of the range, such as 0.0005 %."
    ),
    "spec_digits": Characteristic(
        "Specification: digits", "", "The part in counts of the last digit, such as 2."
    ),
    "spec_floor": Characteristic(
        "Specification: fixed term", None, "The part that is the same at every level, such as 2 µV."
    ),
}
