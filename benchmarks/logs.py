"""A log of a million rows, previewed and imported through its page, on SQLite: `python -m benchmarks.logs`."""

import csv
import gc
import io
import random
import re
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.sample import sample_laboratory

ROWS = 1_000_000
HEADING = "Index,Time,Channel,Reading,Unit,Range,Temperature (°C),Humidity (%RH),Pressure (hPa),Status\n"
READING = 3  # its column, counted from 0


def lines() -> Iterator[str]:
    noise = random.Random(1).gauss
    start = datetime(2030, 1, 1, tzinfo=UTC)
    yield HEADING
    for row in range(1, ROWS + 1):
        moment = (start + timedelta(seconds=row / 2)).isoformat(timespec="microseconds")
        reading = "+9.90000000E+37" if row % 10_000 == 0 else f"{noise(1000.127, 0.002):+.8E}"
        room = f"{noise(23, 0.1):.4f},{noise(45, 1):.3f},{noise(1003, 0.2):.3f}"
        yield f"{row},{moment},101,{reading},mH,10,{room},Normal\n"


def with_csv_and_float(log: bytes) -> None:
    rows = csv.reader(io.TextIOWrapper(io.BytesIO(log), "utf-8", newline=""))
    next(rows)
    assert len([float(row[READING]) for row in rows]) == ROWS


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    clock = time.perf_counter()
    processor = time.process_time()
    work()
    return time.perf_counter() - clock, time.process_time() - processor


def resident(which: str) -> int:
    """Bytes of this process in memory, from Linux: VmRSS now, or VmHWM at the most."""
    [kilobytes] = re.findall(rf"{which}:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)


def measured(work: Callable[[], object]) -> tuple[float, float, float]:
    """With the most that the process grows by. The worker and the web server are processes of their own."""
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")  # starts VmHWM afresh
    before = resident("VmRSS")
    return *timed(work), resident("VmHWM") - before


def main() -> None:
    from django.test import Client

    from benchmarks.application import with_points
    from labcal.accounts.models import User
    from labcal.common import uploads
    from labcal.jobs.models import Job
    from labcal.jobs.services import run

    technician = User.objects.get(username="technician")
    point = with_points(technician, 1).points.get()
    client = Client(SERVER_NAME="localhost")
    client.force_login(technician, "django.contrib.auth.backends.ModelBackend")
    log = b"".join(line.encode() for line in lines())
    size = len(log)
    baseline = min(timed(lambda: with_csv_and_float(log)) for _ in range(3))
    address = f"/calibrations/points/{point.pk}/import/{uploads.hold(technician, 'log.csv', log).pk}/"
    log = b""  # so that this copy does not count as the import's memory

    def preview() -> None:
        client.get(address)
        run.call(str(Job.objects.latest("created_at").pk))
        assert f"n = {ROWS - ROWS // 10_000}" in client.get(address).text

    def do_import() -> None:
        client.post(address, {"cell": "measured/", "column": READING + 1, "import": ""})
        assert point.readings.get(part="n").value == str(ROWS - ROWS // 10_000)

    stages = {"The job and its preview": measured(preview), "The import": measured(do_import)}
    print(f"{ROWS:,} rows, {size / 1e6:.0f} MB; csv and float take {baseline[0]:.2f} s")
    for name, (clock, _, grown) in stages.items():
        print(f"{name}: {clock:.1f} s, and the process grows by {grown / size:.1f} times the file")
    clock, processor, _ = map(sum, zip(*stages.values(), strict=True))
    print(
        f"Together {clock / baseline[0]:.1f} times csv and float; in processor time {processor / baseline[1]:.1f}"
    )


if __name__ == "__main__":
    with sample_laboratory():
        main()
