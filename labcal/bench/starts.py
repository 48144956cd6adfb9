"""The ways in which a calibration of an instrument can start."""

from collections.abc import Mapping
from dataclasses import dataclass

from labcal.calibrations.models import PointList, Session, State
from labcal.calibrations.type_plans import procedures_for
from labcal.equipment.models import Instrument
from labcal.instrument_types.selectors import version_in_force
from labcal.methods.selectors import available_procedures


@dataclass(frozen=True)
class Start:
    """`arguments` are those of `open_session`."""

    label: str
    procedure: str
    from_type: bool = False
    point_list: PointList | None = None
    repeat: Session | None = None

    @property
    def has_points(self) -> bool:
        return self.from_type or bool(self.point_list or self.repeat)

    @property
    def arguments(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "label"}


def type_starts(instrument: Instrument) -> dict[str, Start]:
    version = version_in_force(instrument.maker, instrument.model)
    if version is None:
        return {}
    count = len(version.test_points)
    return {
        f"type-{procedure.key}": Start(
            f"The {count} test points of {version}: {procedure.title}", procedure.key, True
        )
        for procedure in procedures_for(version)
    }


def starts_for(instrument: Instrument) -> dict[str, Start]:
    """Those that bring test points come first."""
    procedures = {
        procedure.key: Start(procedure.title, procedure.key) for procedure in available_procedures()
    }
    starts = {}
    if last := instrument.sessions.filter(state=State.ISSUED).order_by("-measured_on", "-id").first():
        starts["repeat"] = Start(
            f"Repeat the last calibration, of {last.measured_on}", last.procedure, repeat=last
        )
    starts |= type_starts(instrument)
    for saved in PointList.objects.filter(maker=instrument.maker, model=instrument.model):
        starts[f"list-{saved.pk}"] = Start(f"Saved points: {saved}", saved.procedure, point_list=saved)
    return {key: start for key, start in starts.items() if start.procedure in procedures} | procedures


def only_planned(starts: Mapping[str, Start]) -> str | None:
    """The key of the start that brings test points, unless there are several to choose from."""
    planned = [key for key, start in starts.items() if start.has_points]
    return planned[0] if len(planned) == 1 else None


def likeliest(starts: Mapping[str, Start]) -> str | None:
    """The key to preselect. None where that would be a guess."""
    return "repeat" if "repeat" in starts else only_planned(starts)
