"""The list of types. Its rows come from selectors.types_with_versions."""

from labcal.common.lists import Column
from labcal.instrument_types.models import InstrumentType, TypeVersion


def _latest(instrument_type: InstrumentType) -> TypeVersion:
    return list(instrument_type.versions.all())[-1]


def _in_force(instrument_type: InstrumentType) -> str:
    approved = [version for version in instrument_type.versions.all() if not version.is_draft]
    return f"Version {approved[-1].number}" if approved else ""


def _draft(instrument_type: InstrumentType) -> str:
    latest = _latest(instrument_type)
    if not latest.is_draft:
        return ""
    return "Starter, to be checked" if latest.is_starter else f"Version {latest.number}, to be approved"


TYPES = [
    Column("Type", str, link=True),
    Column("Description", lambda instrument_type: _latest(instrument_type).description),
    Column("In force", _in_force, badge=lambda _: "good"),
    Column("Draft", _draft, badge=lambda _: "warn"),
]
