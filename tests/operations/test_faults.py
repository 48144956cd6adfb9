"""Crowds, kills and restarts, with real processes on the kind of database that the tests run on."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import groupby

import pytest
import requests
import yaml
from django.db import connection

from tests.support.cast import PASSWORD
from tests.support.postgres import free_port, throwaway_postgres
from tests.support.processes import ROOT, Labcal, fetch, wait_until

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


@pytest.fixture
def postgres():
    """One of its own, which a test may crash, in a run on PostgreSQL."""
    with ExitStack() as stack:
        yield stack.enter_context(throwaway_postgres()) if connection.vendor == "postgresql" else None


@pytest.fixture
def labcal(tmp_path, postgres):
    return Labcal(tmp_path, postgres.url if postgres else "")


def post(address, token, body, **headers):
    with requests.Session() as web:
        web.trust_env = False
        return web.post(
            address, json=body, headers={"Authorization": f"Token {token}", **headers}, timeout=120
        )


def approve(site, seeded, pk, digest):
    return post(
        f"{site}/api/v1/calibrations/{pk}/approve/",
        seeded["manager"],
        {"digest": digest, "password": PASSWORD},
    )


def test_twenty_double_clicks_on_two_servers_give_twenty_consecutive_certificates(labcal):
    """The commands are those of the compose file, on loopback."""
    seeded = labcal.script("tests.support.seed", 20, 0)
    web = [word.replace("0.0.0.0", "127.0.0.1") for word in SERVICES["web"]["command"][1:]]
    health = SERVICES["worker"]["healthcheck"]["test"][2:]
    assert labcal.run(*health).returncode == 1
    with (
        labcal.serving(*web) as one,
        labcal.serving(*web) as other,
        labcal.running(*SERVICES["worker"]["command"][1:]),
    ):
        clicks = [(site, seeded, *waiting) for waiting in seeded["submitted"] for site in (one, other)]
        with ThreadPoolExecutor(len(clicks)) as pool:
            numbers = [
                int(answer.json()["number"][-4:]) for answer in pool.map(approve, *zip(*clicks, strict=True))
            ]
        assert numbers[::2] == numbers[1::2]
        assert sorted(numbers[::2]) == list(range(1, 21))
        wait_until(
            lambda: json.loads(fetch(f"{one}/api/v1/jobs/?state=done", seeded["manager"]))["count"] == 20
        )
        assert labcal.run(*health).returncode == 0
    assert labcal.run("verify").stdout.startswith("20 certificates verified.\n")


def test_a_kill_at_any_write_of_issuing_leaves_nothing_half_done(labcal):
    labcal.script("tests.support.seed", 1, 0)
    seen = labcal.script("tests.support.killing")
    # The state, the last number, and the counts of certificates, snapshots and files.
    stages = [["submitted", 0, 0, 0, 0], ["issued", 1, 1, 1, 0], ["issued", 1, 1, 1, 2]]
    assert [stage for stage, _ in groupby(seen)] == stages
    assert len(seen) > 12


def test_a_crash_of_the_database_or_server_loses_and_doubles_no_reading(labcal, postgres):
    [(point, token)] = labcal.script("tests.support.seed", 0, 1)["drafts"]
    texts, acknowledged, port = [f"1.000{n:03}" for n in range(60)], [], free_port()
    address = f"http://127.0.0.1:{port}/api/v1/calibrations/points/{point}/"

    def enter_all():
        for text in texts:
            body, key = {"field": "measured", "values": [text]}, {"Idempotency-Key": text}
            wait_until(lambda body=body, key=key: post(f"{address}readings/", token, body, **key).ok)
            acknowledged.append(text)

    with ThreadPoolExecutor(1) as pool:
        with labcal.serving("serve", port=port):
            entering = pool.submit(enter_all)
            if postgres:
                wait_until(lambda: len(acknowledged) > 5)
                postgres.crash()
                assert (
                    post(f"{address}readings/", token, {})
                    .json()["error"]["message"]
                    .startswith("The action was not")
                )
                postgres.start()
            wait_until(lambda: len(acknowledged) > 25)
            labcal.kill()
        assert len(acknowledged) < len(texts)
        with labcal.serving("serve", port=port):
            entering.result()
            assert [reading["text"] for reading in json.loads(fetch(address, token))["readings"]][1:] == texts


def test_a_failed_render_loses_nothing_and_heals(labcal):
    seeded, keys = labcal.script("tests.support.seed", 1, 0), "SigningKey.objects"
    with labcal.serving("serve", "--no-worker") as site:
        issued = approve(site, seeded, *seeded["submitted"][0]).json()
        labcal.run("shell", "-c", f"{keys}.create(self_signed=True, pkcs12=b'damaged')").check_returncode()
        with pytest.raises(OSError, match="400"):
            fetch(issued["pdf_url"], seeded["manager"])
        labcal.run("shell", "-c", f"{keys}.all().delete()").check_returncode()
        assert fetch(issued["pdf_url"], seeded["manager"]).startswith(b"%PDF")
    assert labcal.run("verify").stdout.startswith("1 certificates verified.\n")


def test_after_a_restore_numbers_and_printed_codes_carry_on(labcal, tmp_path):
    seeded = labcal.script("tests.support.seed", 2, 0)
    with labcal.serving("serve", port=(port := free_port())) as site:
        first = approve(site, seeded, *seeded["submitted"][0]).json()
        pdf = fetch(first["pdf_url"], seeded["manager"])
        labcal.run("backup", tmp_path / "backup.zip").check_returncode()
    with throwaway_postgres() as fresh:
        for name, database in (("sqlite", ""), ("postgresql", fresh.url)):
            restored = Labcal(tmp_path / name, database)
            restored.run("restore", tmp_path / "backup.zip").check_returncode()
            with restored.serving("serve", port=port):
                assert fetch(first["pdf_url"], seeded["manager"]) == pdf
                assert first["number"].encode() in fetch(first["verify_url"])
                assert approve(site, seeded, *seeded["submitted"][1]).json()["number"].endswith("-0002")
