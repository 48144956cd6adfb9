"""No container engine runs in the tests, so the files are read. test_faults.py runs their commands."""

import re
import subprocess
import sys

import yaml

from tests.support.processes import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())


def test_the_compose_file_follows_its_specification():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        "docker-compose.yml",
    ]
    assert subprocess.run(command, cwd=ROOT).returncode == 0


def test_every_service_has_a_health_check_and_a_declared_volume():
    assert set(COMPOSE["services"]) == {"database", "web", "worker"}
    for service in COMPOSE["services"].values():
        assert service["healthcheck"]["test"][0] == "CMD"
        assert {volume.partition(":")[0] for volume in service["volumes"]} <= set(COMPOSE["volumes"])
        assert all(need["condition"] == "service_healthy" for need in service.get("depends_on", {}).values())


def test_no_secret_has_a_default_and_the_database_is_not_published():
    services = COMPOSE["services"]
    for text in (
        services["database"]["environment"]["POSTGRES_PASSWORD"],
        services["web"]["environment"]["DATABASE_URL"],
    ):
        assert re.search(r"\$\{POSTGRES_PASSWORD:\?", text)
    assert "ports" not in services["database"]
    assert ".env" in (ROOT / ".dockerignore").read_text().split()


def test_the_image_does_not_run_as_root():
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["labcal"]
