import pytest

from labcal.importers import limits
from labcal.importers.dcc import read_dcc
from labcal.importers.readings import open_log
from labcal.parsing.errors import FileError


def test_a_dcc_with_a_dtd_is_refused():
    xml = b'<!DOCTYPE d [<!ENTITY e "1">]><digitalCalibrationCertificate xmlns="https://ptb.de/dcc">&e;</digitalCalibrationCertificate>'
    with pytest.raises(FileError, match=r"DTD|DOCTYPE"):
        read_dcc(xml)


@pytest.mark.parametrize(
    "content",
    [b"", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"<html><p>1.0</p></html>", b"Only words\nhere\n"],
)
def test_a_file_that_is_no_table_is_refused(content):
    with pytest.raises(FileError):
        open_log(content).series()


def test_a_file_past_the_row_limit_is_refused():
    with pytest.raises(FileError, match="limit"):
        open_log(b"1\n" * (limits.ROWS + 1)).series()


def test_an_unclear_column_is_asked_for():
    with pytest.raises(FileError, match="Left"):
        open_log(b"Left,Right\n1.01,2.03\n1.02,2.01\n1.04,2.02\n").series()
