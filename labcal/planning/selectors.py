"""From the data of the forms to their answers, for pages and the API alike."""

from datetime import date

from labcal.calibrations.capability import TypeCapability, by_procedure, capability_of
from labcal.common.errors import Refused
from labcal.instrument_types.models import InstrumentType
from labcal.instrument_types.selectors import version_in_force
from labcal.methods import selectors as methods
from labcal.planning.type_intervals import Suggestion, suggest_interval


def capability_for(
    instrument_type: InstrumentType, *, on: date, procedure: str, decision_rule: str, in_tolerance: str
) -> TypeCapability:
    version = version_in_force(instrument_type.maker, instrument_type.model)
    if version is None:
        raise Refused(f"{instrument_type} has no approved version.")
    if not version.test_points:
        raise Refused(f"{version} has no test points.")
    if procedure:
        chosen = methods.procedure(procedure)
        return by_procedure(
            version, chosen, on, decision_rule=decision_rule, in_tolerance=float(in_tolerance)
        )
    return capability_of(version, on, decision_rule=decision_rule, in_tolerance=float(in_tolerance))


def suggestion_for(
    instrument_type: InstrumentType, *, days: int | None, target: str, confidence: str
) -> Suggestion:
    return suggest_interval(instrument_type, days=days, target=float(target), confidence=float(confidence))
