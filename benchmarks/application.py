"""Saving readings, rendering certificates and reading logs, on SQLite: `python -m benchmarks.application`."""

import logging
import os
import statistics
import tempfile
import time
import timeit
import tracemalloc
from functools import partial
from typing import Any

import django


def with_points(technician: Any, count: int) -> Any:
    from labcal.calibrations.models import Session
    from labcal.calibrations.services import points, readings
    from labcal.equipment.selectors import standards
    from labcal.sample.work import Bench

    customer = Session.objects.earliest("id").instrument.customer
    session = Bench(technician, {one.serial: one for one in standards()}, customer).inductor()
    plan = [{"measurement": "inductance-chain", "nominal": "1", "unit": "H", "frequency": "1000"}] * (
        count - 1
    )
    for point in points.add_points(actor=technician, session=session, points=plan):
        readings.enter_readings(
            actor=technician, point=point, entries=[readings.Entry("measured", "1.000127")]
        )
    return session


def saving(technician: Any) -> None:
    from django.test import Client

    client, p95 = Client(SERVER_NAME="localhost"), []
    client.force_login(technician, "django.contrib.auth.backends.ModelBackend")
    for count in (1, 200):
        address, times = f"/calibrations/points/{with_points(technician, count).points.first().pk}/save/", []
        for row in range(1, 61):
            entry = {
                "field": "measured",
                "part": "",
                "row": row,
                "text": f"1.00012{row % 10}",
                "replaces": None,
            }
            started = time.perf_counter()
            assert "refused" not in client.post(address, entry, "application/json").json()
            times.append(time.perf_counter() - started)
        p95.append(1000 * statistics.quantiles(times, n=20)[-1])
    print(f"Saving, p95: {p95[0]:.0f} ms at 1 point, {p95[1]:.0f} ms at 200; ratio {p95[1] / p95[0]:.2f}")


def rendering() -> None:
    from weasyprint import HTML

    from labcal.certificates import dcc, pdf, signing, snapshots
    from labcal.certificates.models import Certificate

    data, key = snapshots.load(Certificate.objects.get(sequence=2)), signing.current_key()

    def certificate(count: int) -> bytes:
        long = {
            **data,
            "calibration": {**data["calibration"], "points": data["calibration"]["points"] * count},
        }
        return signing.sign(pdf.certificate(long, xml=dcc.write(long)), key, reason="Benchmark")

    table = "<table>" + ("<tr>" + "<td>100.033</td>" * 6) * 200
    bare, ours = (
        min(timeit.repeat(work, number=1, repeat=3))
        for work in (HTML(string=table).write_pdf, partial(certificate, 200))
    )
    longest = timeit.timeit(partial(certificate, 2000), number=1)
    print(
        f"Certificate: 200 points {ours:.2f} s, {ours / bare:.2f} of a bare table; 2,000 points"
        f" {longest / ours:.1f} times that"
    )


def reading_logs() -> None:
    from labcal.importers.readings import open_log

    costs = []
    for rows in (50_000, 500_000):
        log = ("No,Reading\n" + "".join(f"{n},1.{n % 997:06}\n" for n in range(rows))).encode()
        took = timeit.timeit(lambda log=log: open_log(log).series().s, number=1)
        tracemalloc.start()
        open_log(log).series()
        costs.append((took, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    print(
        f"Logs: 500,000 lines in {costs[1][0]:.1f} s; against 50,000, time × {costs[1][0] / costs[0][0]:.1f},"
        f" memory × {costs[1][1] / costs[0][1]:.1f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(LABCAL_DATA_DIR=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="labcal.settings")
        django.setup()
        logging.disable()
        from labcal.accounts.models import User
        from labcal.operations.serving import migrated
        from labcal.sample.laboratory import build_sample_laboratory

        with migrated():
            build_sample_laboratory("http://localhost/")
        saving(User.objects.get(username="technician"))
        rendering()
        reading_logs()
