"""A long import beside other people's saves, and a backup's memory, on SQLite: `python -m benchmarks.operations`."""

import base64
import os
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.crowd import browser
from tests.support.processes import Labcal

STANDARDS = 5000
FILE_BYTES = 5 * 2**20
HEADINGS = "Description,Serial number,Certificate,Issuer,Calibrated on,Unit,Nominal,Value,U,k\n"
STORE = """
import os
from labcal.common.models import StoredFile
for _ in range({count}):
    StoredFile.store("scan.pdf", os.urandom({size}))
"""


def import_standards(site: str, token: str) -> tuple[float, float]:
    """The seconds that the preview takes, and then the import."""
    office = browser()
    started = time.monotonic()
    office.headers["Authorization"] = f"Token {token}"
    rows = "".join(
        f"Resistor,I-{n},C-{n},Sample,2020-01-31,Ω,100,100.001,0.001,2\n" for n in range(STANDARDS)
    )
    content = base64.b64encode((HEADINGS + rows).encode()).decode()
    body = {"kind": "standards", "file": {"name": "standards.csv", "content": content}}
    assert office.post(f"{site}/api/v1/import/", json=body, timeout=900).json()["errors"] == []
    previewed = time.monotonic()
    job = office.post(
        f"{site}/api/v1/import/", json={**body, "keep": True, "as_job": True}, timeout=900
    ).json()
    while job["state"] != "done":
        assert job["state"] != "failed"
        time.sleep(1)
        job = office.get(f"{site}/api/v1/jobs/{job['id']}/", timeout=60).json()
    assert job["done"] == STANDARDS
    return previewed - started, time.monotonic() - previewed


def importing(folder: Path) -> None:
    labcal = Labcal(folder)
    seeded = labcal.script("tests.support.seed", 0, 1)
    [(point, token)] = seeded["drafts"]
    labcal.options["stdout"] = subprocess.DEVNULL
    with labcal.serving("serve") as site, ThreadPoolExecutor(1) as pool:
        waits = []
        failed = 0
        bench = browser()
        bench.headers["Authorization"] = f"Token {token}"
        running = pool.submit(import_standards, site, seeded["manager"])
        while not running.done():
            address = f"{site}/api/v1/calibrations/points/{point}/readings/"
            started = time.monotonic()
            response = bench.post(address, json={"field": "measured", "values": ["1.000127"]}, timeout=60)
            if not response.ok:
                failed += 1
            waits.append(time.monotonic() - started)
            time.sleep(1)
        preview, whole = running.result()
    print(
        f"{STANDARDS} standards: preview {preview:.0f} s, import {whole:.0f} s. Of {len(waits)} saves meanwhile"
        f" {failed} failed, and the slowest took {max(waits):.1f} s"
    )


def backing_up(folder: Path) -> None:
    labcal = Labcal(folder)
    peaks = []
    labcal.script("tests.support.seed", 0, 0)
    for more in (6, 54):
        labcal.run("shell", "-c", STORE.format(count=more, size=FILE_BYTES)).check_returncode()
        command = [*labcal.command, "backup", folder / "backup.zip"]
        backup = subprocess.Popen(command, stdout=subprocess.DEVNULL, **labcal.options)
        _, status, usage = os.wait4(backup.pid, 0)
        assert status == 0
        peaks.append(usage.ru_maxrss / 1024)
    print(
        f"Backup: {peaks[0]:.0f} MB with 6 files, {peaks[1]:.0f} MB with 60; ratio {peaks[1] / peaks[0]:.2f}"
    )


if __name__ == "__main__":
    for benchmark in (backing_up, importing):
        with tempfile.TemporaryDirectory() as temporary:
            benchmark(Path(temporary))
