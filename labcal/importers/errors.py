"""What the importers refuse with."""

from labcal.parsing.errors import FileError, NumberError, quoted

__all__ = ["FileError", "NoReadings", "NumberError", "quoted"]


class NoReadings(FileError):
    """The chosen column has no number in the chosen rows."""
