"""The impedance that a Touchstone file's data is referred to, and the change to another."""

import math

import numpy as np
from numpy.typing import NDArray

from labcal.importers.touchstone_comments import StatedImpedance
from labcal.importers.touchstone_text import Contents, Options, Record, number
from labcal.parsing.errors import FileError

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
    commented, line = _commented_references(contents, records, declared)
    if commented is None:
        if contents.is_not_renormalised or not all(stated):
            raise FileError(
                "reference",
                "The data is not renormalised to 50 Ω, and the file does not give its ports' impedance. State it.",
            )
        _check_mentions(contents, stated)
        return declared
    # Z and Y are no waves, so they do not depend on the ports' impedance.
    if options.parameter != "S" and (stated or contents.version_2):
        return declared
    differ = ~np.isclose(commented, declared)
    if is_declared and differ.any():
        raise FileError(
            "reference",
            f"The option line refers the data to {in_ohms(declared[differ][0])}, but the comment on line {line} says "
            f"{in_ohms(commented[differ][0])}. State which is right.",
        )
    if not np.all(commented.real > 0):
        raise FileError("file", "A port's impedance has no real part, as below a waveguide's cut-off.")
    return commented


def _check_mentions(contents: Contents, stated: list[float]) -> None:
    """`stated` are the option line's references. An impedance that a comment mentions may be the item's."""
    for line, ohms in contents.mentioned_impedances:
        if not ohms or ohms in (stated or [USUAL_IMPEDANCE]):
            continue
        if not stated:
            raise FileError(
                "reference",
                f"The option line gives no reference, which means 50 Ω, but the comment on line {line} mentions "
                f"{ohms:g} Ω. State the file's reference.",
            )
        contents.notes.append(
            f"The comment on line {line} mentions {ohms:g} Ω, but the file's reference is {stated[0]:g} Ω. "
            f"If the item is made for {ohms:g} Ω, or the data is referred to it, state that."
        )
        return


def _commented_references(
    contents: Contents, records: list[Record], declared: Matrix
) -> tuple[Matrix | None, int]:
    """Those that comments give, if any do, and the line of the first such comment."""
    ports = declared.shape[1]
    if listed := contents.port_impedances:
        is_for_all_frequencies = len(listed) == 1 and listed[0].line < records[0].line
        if len(listed) != len(records) and not is_for_all_frequencies:
            raise FileError(
                "reference", "Only some frequencies have a port impedance. State the file's reference."
            )
        impedances = [_port_impedances(record, ports) for record in listed]
        return np.full(declared.shape, impedances, dtype=complex), listed[0].line
    stated = contents.stated_impedances
    if not stated:
        return None, 0
    references = declared.copy()
    for port in range(1, ports + 1):
        impedances_of_the_port = _stated_for(port, ports, stated)
        if len(impedances_of_the_port) > 1:
            raise FileError(
                "reference",
                f"The comments from line {stated[0].line} give several impedances. State the reference.",
            )
        if impedances_of_the_port:
            references[:, port - 1] = impedances_of_the_port.pop()
    return references, stated[0].line


def _stated_for(port: int, ports: int, stated: list[StatedImpedance]) -> set[complex]:
    named_ports = {impedance.port for impedance in stated if impedance.port}
    if not named_ports and len(stated) == ports:
        return {stated[port - 1].ohms}
    if max(named_ports, default=0) > ports:  # the analyser's numbers, which are not the file's
        return {impedance.ohms for impedance in stated}
    owner = port if port in named_ports else None
    return {impedance.ohms for impedance in stated if impedance.port == owner}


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
    """The S matrices with the ports ended in `ends`. Only their diagonals, the reflections, are to be used."""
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
    incident = voltages + ends[:, :, None] * currents
    reflected = voltages - ends[:, :, None] * currents
    with np.errstate(all="ignore"):
        determinants = np.linalg.det(incident)
    for record, determinant in zip(records, determinants, strict=True):
        if not 0 < abs(determinant) < math.inf:
            raise FileError("file", f"The values on line {record.line} give no reflection coefficient.")
    return reflected @ np.linalg.inv(incident)
