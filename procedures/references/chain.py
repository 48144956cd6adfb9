"""The path that the unit takes from a certified standard, through transfer standards, to the item."""

from dataclasses import dataclass, replace
from datetime import date

from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved, listed
from procedures.references import certified, values
from procedures.references.equipment import Certificate, CertifiedValue, TransferStep
from procedures.references.operating_point import OperatingPoint
from procedures.references.resolved import Step, Use


def _start_values(certificate: Certificate, at: OperatingPoint) -> list[CertifiedValue]:
    """A capacitor's certificate may give its loss tangent too, which is a pure number."""
    return [
        row
        for row in certificate.values
        if not compatible(row.at.unit, "") and certified.at_frequency(row, at)
    ]


@dataclass(frozen=True)
class _DoubtfulStart:
    """A standard on the way whose certificate has run out, or lacks the point's frequency."""

    has_frequency: bool
    calibrated_on: date
    path: list[TransferStep]


def _last_step(use: Use) -> TransferStep:
    for step in use.register.steps:
        if step.source == use.instrument.id and step.target is None:
            return step
    raise Unresolved(Cause.NO_LAST_STEP.of(day=use.register.day, instrument=use.instrument.named))


def _path(use: Use) -> list[TransferStep]:
    """From the nearest standard with a valid certificate at this frequency, or else from the best doubtful one."""
    register = use.register
    paths = [[_last_step(use)]]
    visited = {use.instrument.id}
    doubtful = []
    for path in paths:  # breadth first: the list grows as it is walked
        first = path[0].source
        if certificate := register.certificate(register.equipment[first]):
            has_frequency = bool(_start_values(certificate, use.at))
            if has_frequency and not register.is_overdue(certificate):
                return path
            doubtful.append(_DoubtfulStart(has_frequency, certificate.calibrated_on, path))
        for step in register.steps:
            if step.target == first and step.source not in visited:
                visited.add(step.source)
                paths.append([step, *path])
    if doubtful:
        return max(doubtful, key=lambda start: (start.has_frequency, start.calibrated_on)).path
    farthest = register.equipment[paths[-1][0].source]
    raise Unresolved(Cause.NO_START.of(day=register.day, instrument=farthest.named))


def steps(use: Use) -> tuple[Step, ...]:
    """From the certified standard to the item. Where two steps join the same standards, the later holds."""
    equipment = use.register.equipment
    return tuple(
        Step(
            equipment[step.source],
            None if step.target is None else equipment[step.target],
            float(step.systematic),
            float(step.random),
        )
        for step in _path(use)
    )


def start_of(use: Use) -> Use:
    """The certified standard, in the unit of its own value and at the point's frequency."""
    start = steps(use)[0].source
    at = OperatingPoint("", frequency=use.at.frequency, temperature=use.at.temperature)
    rows = _start_values(use.register.required_certificate(start), at)
    if not rows:
        raise Unresolved(Cause.START_WITHOUT_U.of(instrument=start.named))
    if not all(compatible(row.at.unit, rows[0].at.unit) for row in rows):
        raise Unresolved(
            Cause.SEVERAL_VALUES.of(instrument=start.named, values=listed(sorted(map(str, rows))))
        )
    return replace(use, instrument=start, at=replace(at, unit=rows[0].at.unit))


def start_value(start: Use) -> values.Value:
    value = values.present_value(start)
    if value is None or value.row.k is None or not value.row.true_value(None).value:
        raise Unresolved(Cause.START_WITHOUT_U.of(instrument=start.instrument.named))
    return value
