"""The names that a certified value's function can have."""

from labcal.instrument_types.selectors import added_functions
from procedures.references.functions import FUNCTIONS

# Only its name says what a pure number is, and which way round a factor goes.
PURE_NUMBERS = {
    "Through-power correction factor": "true over indicated power; also what a value with no name means",
    "Through-power calibration factor": "indicated over true power",
    "Terminating sensor calibration factor": "indicated over true power",
    "Terminating sensor correction factor": "true over indicated power",
    "VSWR": "the voltage standing wave ratio",
}


def suggested_names() -> list[str]:
    return [*(function.name for function in (*FUNCTIONS, *added_functions())), *PURE_NUMBERS]
