"""Which of the engine's warnings a calibration shows: only those that leave its reviewer something to decide."""

from dataclasses import replace

from procedures.gum import BudgetWarning, Request, Result

RESOLUTION = "d_resolution"  # what a model calls the resolution of the display that its readings come from
USUAL_PROBABILITY = 0.95
HALF_A_PER_CENT = 0.005  # a certificate states the probability in whole per cent


def covers_enough(request: Request, result: Result) -> bool:
    """Whether ±U covers the probability that was asked for, or 95 % where k was given."""
    wanted = request.coverage.p or USUAL_PROBABILITY
    return result.coverage_probability >= wanted - HALF_A_PER_CENT


def _is_settled(warning: BudgetWarning, request: Request, result: Result) -> bool:
    match warning.code:
        case "level-arithmetic":
            # The register gives a correction in the point's unit, so one in dBm looks like a second level.
            return True
        case "dominant-rectangular" | "dominant-arcsine":
            # The certificate states the probability that follows from the true shape.
            return covers_enough(request, result)
        case "undefined-variance":
            # It concerns the Monte Carlo u, which no certificate states. Where few readings matter, `low-dof` warns.
            return True
        case "zero-scatter":
            # A steady display is usual, and the warning asks only for this input.
            return RESOLUTION in request.inputs and request.inputs[RESOLUTION].u > 0
    return False


def without_settled_warnings(request: Request, result: Result) -> Result:
    kept = tuple(warning for warning in result.warnings if not _is_settled(warning, request, result))
    return result if kept == result.warnings else replace(result, warnings=kept)
