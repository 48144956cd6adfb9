"""The impedance that a Touchstone file's data is referred to, and the change to another."""

import math

import numpy as np
from numpy.typing import NDArray

from labcal.importers.errors import FileError
from labcal.importers.touchstone_text import Contents, Options, Record, number

USUAL_IMPEDANCE = 50.0  # Ω

Matrix = NDArray[np.complex128]


def references_of(
    contents: Contents, options: Options, records: list[Record], ports: int, given: float | None
) -> Matrix:
    """The impedance that each port's data is referred to, at each frequency."""
    shape = (len(records), ports)
    if given:
        contents.notes.append(f"The file's data is taken to be referred to {given:g} Ω, as you state.")
        return np.full(shape, given, dtype=complex)
    stated = options.references
    if len(stated) not in (0, 1, ports):
        raise FileError("file", f"The file has {len(stated)} reference impedances for {ports} ports.")
    declared = np.full(shape, stated or USUAL_IMPEDANCE, dtype=complex)
    is_declared = bool(stated) and all(stated) and not contents.is_not_renormalised
    commented, line = _commented_references(contents, records, ports)
    if commented is None:
        if contents.is_not_renormalised or not all(stated):
            raise FileError(
                "reference",
                "The data is not renormalised to 50 Ω, and the file does not give its ports' impedance. State it.",
            )
        for line, ohms in [] if stated else contents.mentioned_impedances:
            if ohms != USUAL_IMPEDANCE:
                raise FileError(
                    "reference",
                    f"The option line gives no reference, which means 50 Ω, but the comment on line {line} mentions "
                    f"{ohms:g} Ω. State the file's reference.",
                )
        return declared
    # Z and Y are no waves, so they do not depend on the ports' impedance.
    if options.parameter != "S" and (stated or contents.version_2):
        return declared
    if is_declared and not np.allclose(commented, declared):
        raise FileError(
            "reference",
            f"The option line refers the data to {in_ohms(declared[0, 0])}, but the comment on line {line} says "
            f"{in_ohms(commented[~np.isclose(commented, declared)][0])}. State which is right.",
        )
    if not np.all(commented.real > 0):
        raise FileError("file", "A port's impedance has no real part, as below a waveguide's cut-off.")
    return commented


def _commented_references(contents: Contents, records: list[Record], ports: int) -> tuple[Matrix | None, int]:
    """With the line of the first such comment."""
    shape = (len(records), ports)
    if listed := contents.port_impedances:
        if len(listed) != len(records):
            raise FileError(
                "reference", "Only some frequencies have a port impedance. State the file's reference."
            )
        return np.array([_port_impedances(record, ports) for record in listed]), listed[0].line
    stated = [ohms for _, ohms in contents.stated_impedances]
    if not stated:
        return None, 0
    line = contents.stated_impedances[0][0]
    if len(set(stated)) > 1 and len(stated) != ports:
        raise FileError(
            "reference", f"The comments from line {line} give several impedances. State the reference."
        )
    return np.full(shape, stated if len(stated) == ports else stated[0], dtype=complex), line


def _port_impedances(record: Record, ports: int) -> list[complex]:
    values = [float(number(word, record.line)) for word in record.words]
    if len(values) == ports:
        return [complex(value) for value in values]
    if len(values) not in (2 * ports, 2 * ports**2):
        raise FileError("file", f"The port impedances on line {record.line} are not for {ports} ports.")
    pairs = [complex(real, imaginary) for real, imaginary in zip(values[::2], values[1::2], strict=True)]
    return pairs if len(pairs) == ports else pairs[:: ports + 1]  # terminal data has a whole matrix


def in_ohms(impedance: complex) -> str:
    if not impedance.imag:
        return f"{impedance.real:g} Ω"
    return f"({impedance.real:g} {'-' if impedance.imag < 0 else '+'} {abs(impedance.imag):g}j) Ω"


def scattering(
    matrices: Matrix,
    references: Matrix,
    ends: Matrix,
    parameter: str,
    contents: Contents,
    records: list[Record],
) -> Matrix:
    """S with the ports ended in `ends`. Only its diagonal is scaled as usual."""
    if parameter == "S" and np.array_equal(references, ends):
        return matrices
    unity = np.broadcast_to(np.eye(matrices.shape[1], dtype=np.complex128), matrices.shape)
    own = references[:, :, None]
    # Version 1 gives Z and Y normalised to the reference; version 2 gives ohms and siemens.
    scale = 1 if contents.version_2 else np.sqrt(own * references[:, None, :])
    # Each column is one state of the network: the voltages at its ports, and the currents into them.
    if parameter == "Z":
        voltages, currents = matrices * scale, unity
    elif parameter == "Y":
        voltages, currents = unity, matrices / scale
    elif contents.has_power_waves:
        voltages, currents = own.conj() * unity + own * matrices, unity - matrices
    else:
        voltages, currents = own * (unity + matrices), unity - matrices
    incident, reflected = voltages + ends[:, :, None] * currents, voltages - ends[:, :, None] * currents
    with np.errstate(all="ignore"):
        determinants = np.linalg.det(incident)
    for record, determinant in zip(records, determinants, strict=True):
        if not 0 < abs(determinant) < math.inf:
            raise FileError("file", f"The values on line {record.line} give no reflection coefficient.")
    return reflected @ np.linalg.inv(incident)
