"""Each trial invents instruments, has them calibrated, and gives each result with its true value.

Every error is drawn afresh for each point, from the distribution that its certificate or data sheet states.
"""

from collections.abc import Callable, Iterator
from random import Random

from labcal.simulation.trials import coefficients, meters, radio, resistors, transfers
from labcal.simulation.workshop import Results, Workshop

Trial = Callable[[Workshop, Random, int], Iterator[tuple[str, Results]]]

TRIALS: dict[str, Trial] = {
    "data-sheets": meters.by_data_sheets,
    "generations": meters.through_our_own_standards,
    "shunt": meters.shunts,
    "substitution": resistors.substituted_and_then_used,
    "short-history": resistors.with_a_short_history,
    "coefficients": coefficients.in_a_bath,
    "inductance": transfers.inductors,
    "acdc": transfers.thermal_converters,
    "power": radio.power_sensors,
}
