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
    "resolution": Characteristic("Resolution", None, "One step of the last digit."),
    "transfer_limit": Characteristic("Transfer limit", "", "A bridge's limit for comparing like values."),
    "class_limit": Characteristic("Accuracy class limit", "", "Relative to the nominal value."),
    "drift_limit": Characteristic("Stated drift limit", "", "Relative; used while the history is too short."),
    "power_limit": Characteristic("Power effect limit", "", "Relative change from the measuring current."),
    "alpha": Characteristic("Temperature coefficient α", "1/K", "Relative. A class per 10 °C is class/10."),
    "beta": Characteristic("Temperature coefficient β", "1/K²", "Relative, of the second order."),
    "coefficients_at": Characteristic(
        "Temperature that α and β refer to", "°C", "Needed with β, where a value is corrected in temperature."
    ),
    "u_alpha": Characteristic(
        "Standard uncertainty of α", "1/K", "Counts where a value is corrected in temperature."
    ),
    "u_beta": Characteristic("Standard uncertainty of β", "1/K²"),
    "r_alpha_beta": Characteristic("Correlation of α and β", "", "From −1 to 1."),
    "gamma": Characteristic("Reflection coefficient |Γ|", ""),
    "offset_limit": Characteristic("Offset limit", None, "An error common to all readings."),
    "gain_limit": Characteristic("Gain limit", "", "A relative error common to all readings."),
    "spec_of_reading": Characteristic("Specification: of reading", "", "Such as 0.0035 %."),
    "spec_of_range": Characteristic("Specification: of range", "", "Such as 0.0005 %."),
    "spec_digits": Characteristic("Specification: digits", "", "Steps of the resolution."),
    "spec_floor": Characteristic("Specification: fixed term", None, "Such as 2 µV."),
}
