"""The sample laboratory as each released format stored it, without passwords or keys. These files never change."""

import lzma
from pathlib import Path

import pytest

from tests.support.processes import Labcal

pytestmark = pytest.mark.processes
RELEASED = Path(__file__).parent / "released"


def test_a_released_database_migrates_and_verifies(tmp_path):
    (tmp_path / "labcal.sqlite3").write_bytes(
        lzma.decompress((RELEASED / "format-1.sqlite3.xz").read_bytes())
    )
    Labcal(tmp_path).run("migrate").check_returncode()
    assert Labcal(tmp_path).run("verify").stdout == "7 certificates verified.\n"


def test_a_released_backup_restores_and_verifies(tmp_path):
    Labcal(tmp_path).run("restore", RELEASED / "format-1.zip").check_returncode()
    assert Labcal(tmp_path).run("verify").stdout == "7 certificates verified.\n"
