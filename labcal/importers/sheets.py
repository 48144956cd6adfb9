"""XLSX, XLS and ODS workbooks to rows of text."""

import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from labcal.importers import limits
from labcal.parsing.errors import FileError, quoted

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OUT_OF_MEMORY = re.compile(rb"MemoryError|memory allocation")  # Python's words, and the reader's
_UNREADABLE = "The file is not a readable XLSX, XLS or ODS workbook: it may be damaged, or have a password."
_TOO_LARGE = (
    f"A sheet spans more than the limit of {limits.SHEET_CELLS:,} cells, or takes too long to open. "
    "Delete stray cells far from the table, or save the sheet as CSV."
)


class NumericCell(str):
    """The text of a cell that the workbook holds as a number, so its decimal mark is not in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    name: str
    all_names: tuple[str, ...]
    rows: list[list[str]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_sheet(data: bytes, name: str | None = None) -> Sheet:
    """The named sheet, or the first visible one that is not empty."""
    limits.check_size(data)
    if data.startswith(_ZIP):
        _check_unpacked_size(data)
    about, *lines = _run_worker(data, (name or "").replace("\x00", "")).splitlines()
    contents = json.loads(about)
    if not contents["sheets"]:
        raise FileError("file", "The workbook is empty.")
    if not contents["sheet"]:
        raise FileError(
            "sheet", f"There is no sheet {quoted(name or '')}, only {', '.join(contents['sheets'])}."
        )
    limits.check_rows(len(lines))
    decode = json.JSONDecoder(parse_float=_number, parse_int=_number, parse_constant=str).decode
    return Sheet(contents["sheet"], tuple(contents["sheets"]), [decode(line) for line in lines])


def _number(text: str) -> NumericCell:
    # Spreadsheets show 15 digits; beyond them lies binary noise such as 0.30000000000000004.
    value = Decimal(text.removesuffix(".0") if text.endswith(".0") else f"{float(text):.15g}")
    return NumericCell(format(value, "f" if abs(value.adjusted()) < 20 else "E"))


def _check_unpacked_size(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise FileError("file", _UNREADABLE) from error
    if size > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise FileError("file", f"The workbook unpacks to more than the limit of {most} MB.")


def _run_worker(data: bytes, name: str) -> str:
    worker = Path(__file__).with_name("sheet_worker.py")
    # -P keeps this folder's numbers.py from hiding the standard library's.
    command = [sys.executable, "-P", str(worker), name, str(limits.SHEET_MEMORY), str(limits.SHEET_CELLS)]
    try:
        worker_run = subprocess.run(command, input=data, capture_output=True, timeout=limits.SHEET_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise FileError("file", _TOO_LARGE) from error
    if worker_run.returncode:
        out_of_memory = worker_run.returncode < 0 or _OUT_OF_MEMORY.search(worker_run.stderr)
        raise FileError("file", _TOO_LARGE if out_of_memory else _UNREADABLE)
    return worker_run.stdout.decode()
