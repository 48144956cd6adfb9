"""Long certificates and protocols, on SQLite: `python -m benchmarks.documents`. It takes a few minutes."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from itertools import cycle, islice
from resource import RUSAGE_CHILDREN, getrusage
from typing import TYPE_CHECKING

from benchmarks.sample import sample_laboratory

if TYPE_CHECKING:
    from labcal.calibrations.models import Session

PROTOCOLS = (200, 2000)  # points
READINGS = 10  # at each point
BARE_TABLE = "<table>" + ("<tr>" + "<td>100.033</td>" * 6) * 200


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def meter_with(count: int, readings: int) -> "Session":
    """A bench meter whose test points come round again and again. Its rows are written directly, for speed."""
    from labcal.accounts.models import Customer, User
    from labcal.calibrations.models import Point, Reading
    from labcal.equipment.selectors import standards
    from labcal.sample.meters import BENCH_METER, MeterBench

    technician = User.objects.get(username="technician")
    bench = MeterBench(
        technician, {standard.serial: standard for standard in standards()}, Customer.objects.all()[0]
    )
    session = bench.opened(BENCH_METER, f"LONG-{count}-{readings}")
    planned = list(session.points.values())
    Point.objects.bulk_create(
        Point(**{**point, "id": None, "position": position})
        for position, point in islice(enumerate(cycle(planned)), len(planned), count)
    )
    rows = []
    for point in session.points.all():
        for row in range(readings):
            scatter = (point.pk * 7 + row) % 19 * 1e-6
            text = f"{float(point.nominal) * (1 + scatter):.7g}"
            cell = {"point": point, "field": "indication", "row": row}
            rows.append(Reading(**cell, text=text, value=text, decimal_mark=".", entered_by=technician))
    Reading.objects.bulk_create(rows)
    return session


def certificate() -> None:
    from weasyprint import HTML

    from labcal.calibrations.assembly import build_record
    from labcal.certificates import dcc, pdf, signing, snapshots
    from labcal.certificates.models import Certificate

    data = {**snapshots.load(Certificate.objects.all()[0]), "calibration": build_record(meter_with(200, 1))}
    key = signing.current_key()

    def sealed() -> None:
        signing.seal(pdf.certificate(data, xml=dcc.write(data)), key, reason="Benchmark")

    rounds = [(seconds(lambda: HTML(string=BARE_TABLE).write_pdf()), seconds(sealed)) for _ in range(7)]
    bare, ours = map(statistics.median, zip(*rounds, strict=True))
    print(
        f"A sealed certificate of 200 points with limits and a plot: {ours:.2f} s, {ours / bare:.2f} of a bare table"
    )


def protocol(count: int, label: Callable[[], object]) -> tuple[float, list[float]]:
    """Its job runs in a process of its own, as in the worker, while this one makes a label every two seconds."""
    from django.db import connections

    from labcal.accounts.models import User
    from labcal.certificates.protocols import start_protocol
    from labcal.jobs.services import run

    job = start_protocol(actor=User.objects.get(username="manager"), session=meter_with(count, READINGS))
    connections.close_all()
    worker = multiprocessing.get_context("fork").Process(target=run.call, args=[str(job.pk)])
    labels = []
    started = time.perf_counter()
    worker.start()
    while worker.is_alive():
        labels.append(seconds(label))
        worker.join(2)
    took = time.perf_counter() - started
    job.refresh_from_db()
    assert job.state == "done", job.error
    return took, labels


def protocols() -> None:
    from labcal.certificates.labels import label
    from labcal.certificates.models import Certificate

    issued = Certificate.objects.filter(status="valid", verdict="pass")[0]
    idle = statistics.median(seconds(lambda: label(issued)) for _ in range(9))
    short, _ = protocol(PROTOCOLS[0], lambda: label(issued))
    long, labels = protocol(PROTOCOLS[1], lambda: label(issued))
    print(
        f"A protocol of {PROTOCOLS[1]} points with {READINGS} readings: {long:.0f} s, {long / short:.1f} times that of"
        f" {PROTOCOLS[0]}, in {getrusage(RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB"
    )
    print(
        f"A label meanwhile: median {statistics.median(labels) / idle:.2f} of the {idle * 1000:.0f} ms that it takes"
        f" otherwise, and at most {max(labels) * 1000:.0f} ms"
    )


if __name__ == "__main__":
    with sample_laboratory():
        certificate()
        protocols()
