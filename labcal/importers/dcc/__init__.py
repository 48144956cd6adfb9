"""Reading a Digital Calibration Certificate (PTB DCC 2.x and 3.x), from XML or from a PDF that carries one."""

from labcal.importers.dcc.certificate import Dcc, read_dcc
from labcal.importers.dcc.columns import Quantity
from labcal.importers.dcc.records import Result

__all__ = ["Dcc", "Quantity", "Result", "read_dcc"]
