"""How much the importers read. A log of 500,000 lines is ordinary; these lie well above it."""

from labcal.parsing.errors import FileError

MEGABYTE = 1024 * 1024
FILE_BYTES = 256 * MEGABYTE
ROWS = 2_100_000
COLUMNS = 1_000
UNPACKED_BYTES = 1024 * MEGABYTE
SHEET_CELLS = 20_000_000
SHEET_MEMORY = 2048 * MEGABYTE
SHEET_SECONDS = 90
DCC_BYTES = 50 * MEGABYTE


def check_size(data: bytes, most: int = FILE_BYTES) -> None:
    if not data:
        raise FileError("file", "The file is empty.")
    if len(data) > most:
        raise FileError("file", f"The file is larger than the limit of {most // MEGABYTE} MB. Split it.")


def check_rows(count: int) -> None:
    if count > ROWS:
        raise FileError("file", f"The file has more than the limit of {ROWS:,} rows. Split it.")
