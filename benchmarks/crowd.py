"""Technicians who each save a reading every 2 s while certificates are issued: `python -m benchmarks.crowd`."""

import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.support.postgres import throwaway_postgres
from tests.support.processes import Labcal

READINGS = 30
PAUSE = 2  # seconds
CERTIFICATES = 12


def browser() -> requests.Session:
    web = requests.Session()
    web.trust_env = False
    return web


def signed_in(site: str, number: int, password: str) -> requests.Session:
    web = browser()
    csrf_token = web.get(f"{site}/sign-in/").cookies["csrftoken"]
    form = {"username": f"technician-{number}", "password": password, "csrfmiddlewaretoken": csrf_token}
    web.post(f"{site}/sign-in/", form)
    web.headers["X-CSRFToken"] = web.cookies["csrftoken"]
    return web


def type_readings(web: requests.Session, address: str, start: float) -> tuple[list[float], int]:
    """The time of each save, counted from when it was due, and how many readings did not arrive."""
    times = []
    texts = [f"1.000{100 + row}" for row in range(READINGS)]
    opened_at = int(1000 * (time.time() + start - time.monotonic()))  # as the page sends it
    for row, text in enumerate(texts):
        due = start + row * PAUSE
        time.sleep(max(0, due - time.monotonic()))
        entry = {
            "field": "measured",
            "part": "",
            "row": row + 1,
            "text": text,
            "replaces": None,
            "opened_at": opened_at,
        }
        response = web.post(address, json=entry, timeout=60)
        response.raise_for_status()
        times.append(1000 * (time.monotonic() - due))
    return times, len(set(texts) - {cell["text"] for cell in response.json()["cells"]})


def crowd(name: str, database: str, technicians: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        labcal = Labcal(folder, database)
        seeded = labcal.script("tests.support.seed", CERTIFICATES, technicians)
        labcal.options["stdout"] = subprocess.DEVNULL
        with labcal.serving("serve") as site, ThreadPoolExecutor(technicians) as pool:
            people = [signed_in(site, number, seeded["password"]) for number in range(technicians)]
            office = browser()
            office.headers["Authorization"] = f"Token {seeded['manager']}"
            start = time.monotonic() + 1
            typing = []
            for n, (web, (point, _)) in enumerate(zip(people, seeded["drafts"], strict=True)):
                address = f"{site}/calibrations/points/{point}/save/"
                typing.append(pool.submit(type_readings, web, address, start + PAUSE * n / technicians))
            for n, (pk, digest) in enumerate(seeded["submitted"]):
                time.sleep(max(0, start + n * READINGS * PAUSE / CERTIFICATES - time.monotonic()))
                approval = {"digest": digest, "password": seeded["password"]}
                office.post(f"{site}/api/v1/calibrations/{pk}/approve/", json=approval).raise_for_status()
            outcomes = [future.result() for future in typing]
            sealed = office.get(f"{site}/api/v1/jobs/?state=done").json()["count"]
    times = [took for of_technician, _ in outcomes for took in of_technician]
    print(
        f"{name}, {technicians} technicians: {len(times)} saves, {sum(lost for _, lost in outcomes)} lost,"
        f" median {statistics.median(times):.0f} ms, p95 {statistics.quantiles(times, n=20)[-1]:.0f} ms;"
        f" {sealed} certificates sealed"
    )


if __name__ == "__main__":
    with throwaway_postgres() as postgres:
        crowd("PostgreSQL", postgres.url, 50)
    crowd("SQLite", "", 10)
