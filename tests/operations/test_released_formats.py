"""The sample laboratory as each snapshot format stored it, without passwords or keys. These files never change."""

import lzma
from pathlib import Path

import pytest

from tests.support.processes import Labcal

RELEASED = Path(__file__).parent / "released"
RENDER_ALL = """
from labcal.certificates import dcc, pdf, snapshots
print(sum(bool(pdf.certificate(data, xml=dcc.write(data))) for data in map(snapshots.load, Certificate.objects.all())))
"""
pytestmark = [
    pytest.mark.own_database,
    pytest.mark.parametrize(("name", "count"), [("format-1", 7), ("format-2", 14)]),
]


def test_a_released_database_migrates_verifies_and_renders(tmp_path, name, count):
    (tmp_path / "labcal.sqlite3").write_bytes(lzma.decompress((RELEASED / f"{name}.sqlite3.xz").read_bytes()))
    labcal = Labcal(tmp_path)
    labcal.run("migrate").check_returncode()
    assert labcal.run("verify").stdout == f"{count} certificates verified.\n"
    assert labcal.run("shell", "-v0", "-c", RENDER_ALL).stdout == f"{count}\n"


def test_a_released_backup_restores_and_verifies(tmp_path, name, count):
    Labcal(tmp_path).run("restore", RELEASED / f"{name}.zip").check_returncode()
    assert Labcal(tmp_path).run("verify").stdout == f"{count} certificates verified.\n"
