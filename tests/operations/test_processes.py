import json

from tests.support.postgres import throwaway_postgres
from tests.support.processes import Labcal, fetch
from tests.support.work import PUBLISHED, text_of


def test_the_sample_laboratory_moves_from_sqlite_to_postgresql_byte_for_byte(tmp_path):
    small, backup = Labcal(tmp_path / "small"), tmp_path / "backup.zip"
    with small.serving("demo") as site:
        issued = small.certificates(site, "manager")
        assert small.run("backup", backup).returncode == 0
    assert PUBLISHED in text_of(issued[min(issued)])
    assert json.loads(small.run("impact", "C-REF-100N", "--json").stdout)["certificates"] == [min(issued)]
    assert "already holds" in small.run("restore", backup).stderr
    with throwaway_postgres() as postgres:
        large = Labcal(tmp_path / "large", postgres.url)
        (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-500])
        assert "damaged" in large.run("restore", tmp_path / "cut.zip").stderr
        assert large.run("restore", backup).stdout == "Restored.\n"
        assert large.run("verify").stdout == "7 certificates verified.\n"
        with large.serving("serve") as site:
            assert large.certificates(site, "manager") == issued


def test_a_first_start_leads_to_creating_the_administrator(tmp_path):
    with Labcal(tmp_path).serving("serve") as site:
        assert b"Set up your laboratory" in fetch(site)
