"""Reads one sheet of the workbook on standard input and prints it as JSON.

It runs as a process of its own with capped memory, because the reader allocates a sheet's whole
rectangle: two far-apart cells in a 5 kB file would otherwise take the web server down with it.
"""

import contextlib
import datetime
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetVisibleEnum


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ")
    return str(value).strip()


def _cap_memory(memory: int) -> None:
    try:
        import resource
    except ImportError:  # Windows, where only the file commands run
        return
    with contextlib.suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(wanted: str, memory: int, most_cells: int) -> None:
    _cap_memory(memory)
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    chosen = None
    for metadata in book.sheets_metadata:
        if metadata.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(metadata.name)
        if sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
            raise MemoryError
        sheets.append(metadata.name)
        if chosen is None and wanted in ("", metadata.name):
            chosen = sheet
    rows = chosen.to_python(skip_empty_area=False) if chosen else []
    print(json.dumps({"sheets": sheets, "sheet": chosen.name if chosen else ""}))
    sys.stdout.writelines(json.dumps([_cell(value) for value in row]) + "\n" for row in rows)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
