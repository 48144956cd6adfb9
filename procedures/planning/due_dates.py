"""Which certificates a standard's functions rest on, when they were calibrated at different times."""

from dataclasses import dataclass

from procedures.calibration.named_values import is_named_value
from procedures.references.certified import covers_function
from procedures.references.equipment import Certificate, Equipment
from procedures.references.operating_point import OperatingPoint
from procedures.references.register import Register
from procedures.references.resolved import Use


@dataclass(frozen=True)
class EarlierCertificate:
    """A certificate before the latest, with the functions that no later one has renewed."""

    certificate: Certificate
    functions: tuple[str, ...]


def _functions_of(certificate: Certificate, standard: Equipment) -> list[OperatingPoint]:
    """Each function and direction that it certifies, once. A loss tangent beside a capacitance is no function."""
    functions = [
        (value.at.function, value.at.unit, value.at.direction)
        for value in certificate.values
        if not (is_named_value(value.at.function) or is_named_value(value.at.variant))
    ]
    if certificate.meets_specification:
        for sheet in standard.data_sheets:
            functions += [(row.function, row.range.unit, row.direction) for row in sheet.rows]
    return [
        OperatingPoint(unit, function, direction=direction)
        for function, unit, direction in dict.fromkeys(functions)
    ]


def _name_of(function: OperatingPoint) -> str:
    name = function.function or f"Values in {function.unit or 'no unit'}"
    return f"{name} ({function.direction})" if function.direction else name


def earlier_certificates(register: Register, standard: Equipment) -> list[EarlierCertificate]:
    """The certificates since the last adjustment or repair that some function still rests on, oldest first."""
    history = register.history(standard)
    earlier = []
    for index, certificate in enumerate(history[:-1]):
        later_certificates = history[index + 1 :]
        names = [
            _name_of(function)
            for function in _functions_of(certificate, standard)
            if not any(
                covers_function(later, Use(register, standard, function)) for later in later_certificates
            )
        ]
        if names:
            earlier.append(EarlierCertificate(certificate, tuple(dict.fromkeys(names))))
    return earlier
