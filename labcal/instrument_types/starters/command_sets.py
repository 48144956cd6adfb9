"""The command sets that come with labcal. Any draft can start from one."""

from importlib.resources import files

from labcal.importers.data_sheets import COMMANDS, Row, rows_in_file

COMMAND_SETS = {
    "fluke-5520a": "Fluke 5520A",
    "keysight-34401a": "Keysight 34401A",
    "keysight-3458a": "Keysight 3458A",
    "scpi-meter": "Generic SCPI meter",
}


def command_set(key: str) -> list[Row]:
    return rows_in_file(COMMANDS, files(__package__).joinpath(f"{key}-commands.csv").read_bytes())
