import json
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.postgres import free_port, throwaway_postgres
from tests.support.processes import Labcal, fetch, wait_until
from tests.support.work import PUBLISHED, text_of

pytestmark = pytest.mark.own_database


def test_the_sample_laboratory_moves_from_sqlite_to_postgresql_byte_for_byte(tmp_path):
    small, backup = Labcal(tmp_path / "small"), tmp_path / "backup.zip"
    with small.serving("demo") as site:
        issued = small.certificates(site, "manager")
        head = small.run("backup", backup).stdout.split()[-1]
    assert PUBLISHED in text_of(issued[min(issued)])
    assert json.loads(small.run("impact", "AH11A-100P", "--json").stdout)["certificates"] == [
        sorted(issued)[1]
    ]
    assert "already holds" in small.run("restore", backup).stderr
    with throwaway_postgres() as postgres:
        large = Labcal(tmp_path / "large", postgres.url)
        (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-500])
        assert "damaged" in large.run("restore", tmp_path / "cut.zip").stderr
        assert large.run("restore", backup).stdout == "Restored.\n"
        assert large.run("verify", "--head", head).stdout.startswith(
            f"{len(issued)} certificates verified.\n"
        )
        with large.serving("serve") as site:
            assert large.certificates(site, "manager") == issued


def test_a_first_start_leads_to_creating_the_administrator_whatever_lies_in_the_folder(tmp_path):
    for name in ("csv.py", "gunicorn.conf.py"):
        (tmp_path / name).write_text("open('was-run', 'w').close()")
    labcal = Labcal(tmp_path)
    labcal.options["stdout"] = subprocess.PIPE
    with labcal.serving("serve"):
        link = labcal.last.stdout.readline().split()[-1]
        assert b"Set up your laboratory" in fetch(link)
        wait_until((tmp_path / "worker-alive").exists, seconds=90)
    assert not (tmp_path / "was-run").exists()


def test_a_server_restart_loses_no_reading(tmp_path, chromium):
    labcal, port, page = Labcal(tmp_path), free_port(), chromium.new_page()
    with labcal.serving("demo", port=port) as site:
        page.goto(site)
        page.get_by_label("Username").fill("technician")
        page.get_by_label("Password").fill(
            json.loads((tmp_path / "sample-sign-ins.json").read_text())["technician"]
        )
        page.keyboard.press("Enter")
        for name in ("Standard inductor", "1 H, 1 kHz"):
            page.get_by_role("link", name=name).click()
        expect(page.locator("#saved")).to_have_text("All saved")
    page.keyboard.type("1.000129\n")
    expect(page.locator("#saved")).to_contain_text("offline")
    with labcal.serving("demo", port=port):
        expect(page.locator("#glance")).to_contain_text("n = 2, mean 1.000128", timeout=30_000)
    page.close()


def test_the_production_settings_pass_djangos_deployment_check(tmp_path, monkeypatch):
    monkeypatch.setenv("LABCAL_HTTPS", "1")
    monkeypatch.delenv("DJANGO_ALLOW_ASYNC_UNSAFE")  # which the browser tests set
    assert "no issues" in Labcal(tmp_path).run("check", "--deploy").stdout
