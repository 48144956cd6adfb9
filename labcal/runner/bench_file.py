"""The file that says where this computer's instruments are. The runner opens no other address."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pyvisa import constants, rname

from labcal.importers.data_sheets.commands import Interface
from labcal.runner.errors import RunError
from labcal.runner.plan import Instrument
from procedures.references.functions import folded

MANUAL = "manual"
LONGEST_TIMEOUT = 600  # seconds

_INTERFACES = {"GPIB": Interface.GPIB, "USB": Interface.USB, "ASRL": Interface.SERIAL, "TCPIP": Interface.LAN}
_ENDINGS = {"\n": "\n", "\r": "\r", "\r\n": "\r\n"}
# PyVISA's attributes, each with what the file may say and what that stands for.
_OF_ANY_LINK: Mapping[str, Mapping[object, object]] = {
    "read_termination": dict(_ENDINGS.items()),
    "write_termination": dict(_ENDINGS.items()),
}
_OF_A_SERIAL_PORT: Mapping[str, Mapping[object, object]] = {
    "baud_rate": {rate: rate for rate in (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)},
    "data_bits": {7: 7, 8: 8},
    "stop_bits": {1: constants.StopBits.one, 2: constants.StopBits.two},
    "parity": {name: constants.Parity[name] for name in ("none", "even", "odd")},
    "flow_control": {
        name: constants.ControlFlow[name] for name in ("none", "xon_xoff", "rts_cts", "dtr_dsr")
    },
}


@dataclass(frozen=True)
class Address:
    resource: str
    interface: Interface
    timeout: float = 30  # seconds
    attributes: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class BenchFile:
    name: str
    addresses: Mapping[str, Address | None]  # by serial number or model; none is worked by hand
    visa: str = ""  # PyVISA's name of a VISA library; by default the installed one, or else pyvisa-py

    def address_of(self, instrument: Instrument) -> Address | None:
        """None for one that the technician works by hand."""
        if not instrument.commands:
            return None
        for wanted in (instrument.serial, instrument.model):
            for name, address in self.addresses.items():
                if folded(name) == folded(wanted):
                    return address
        raise RunError(
            f'{self.name} has no address for {instrument.name}. Add [instruments."{instrument.serial}"] with '
            f'its VISA address, or with address = "{MANUAL}".'
        )


def read_bench_file(path: Path) -> BenchFile:
    try:
        content = path.read_bytes()
        is_utf_16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))  # as Windows PowerShell writes
        table = tomllib.loads(content.decode("utf-16" if is_utf_16 else "utf-8-sig"))
    except OSError as error:
        raise RunError(
            f"The file of addresses, {path}, cannot be opened: {error.strerror}. Write it, or name it with --bench."
        ) from error
    except ValueError as error:
        raise RunError(f"{path} is not TOML in UTF-8: {error}.") from error
    _require_known(str(path), table, ["instruments", "visa"])
    visa = table.get("visa", "")
    instruments = table.get("instruments", {})
    if not isinstance(visa, str):
        raise RunError(f'{path}, visa: Name a VISA library, such as "@py".')
    if not isinstance(instruments, dict):
        raise RunError(f'{path}, instruments: Give each instrument a heading, such as [instruments."5520A"].')
    if len(set(map(folded, instruments))) < len(instruments):
        raise RunError(f"{path}, instruments: Two names differ only in case, spaces or hyphens.")
    addresses = {name: _address(f"{path}, instruments.{name}", entry) for name, entry in instruments.items()}
    return BenchFile(str(path), addresses, visa)


def _require_known(where: str, table: Mapping[str, object], known: list[str]) -> None:
    if unknown := sorted(table.keys() - set(known)):
        raise RunError(f"{where}: “{unknown[0]}” is not one of {', '.join(known)}.")


def _address(where: str, entry: object) -> Address | None:
    if not isinstance(entry, dict) or not isinstance(entry.get("address"), str):
        raise RunError(f'{where}: Give its address, such as address = "GPIB0::22::INSTR".')
    if entry["address"] == MANUAL:
        _require_known(where, entry, ["address"])
        return None
    resource, interface = _resource(where, entry["address"])
    options = {**_OF_ANY_LINK, **(_OF_A_SERIAL_PORT if interface is Interface.SERIAL else {})}
    _require_known(where, entry, ["address", "timeout", *options])
    timeout = entry.get("timeout", Address.timeout)
    if type(timeout) not in (int, float) or not 0 < timeout <= LONGEST_TIMEOUT:
        raise RunError(f"{where}.timeout: Give seconds, above 0 and at most {LONGEST_TIMEOUT}.")
    attributes = {}
    for name in options.keys() & entry.keys():
        if type(entry[name]) not in (str, int) or entry[name] not in options[name]:
            raise RunError(f"{where}.{name}: Choose one of {', '.join(map(repr, options[name]))}.")
        attributes[name] = options[name][entry[name]]
    return Address(resource, interface, timeout, attributes)


def _resource(where: str, text: str) -> tuple[str, Interface]:
    refusal = RunError(
        f"{where}.address: “{text}” is not the VISA address of one GPIB, USB, serial or LAN instrument, "
        "such as GPIB0::22::INSTR."
    )
    try:
        parsed = rname.parse_resource_name(text)
    except rname.InvalidResourceName as error:
        raise refusal from error
    is_an_instrument = parsed.interface_type in _INTERFACES and parsed.resource_class in ("INSTR", "SOCKET")
    if not is_an_instrument or "?" in text or "*" in text:
        raise refusal
    return str(parsed), _INTERFACES[parsed.interface_type]
