"""Saving readings, on SQLite: `python -m benchmarks.application`."""

import statistics
import time
from typing import Any

from benchmarks.sample import sample_laboratory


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


if __name__ == "__main__":
    with sample_laboratory():
        from labcal.accounts.models import User

        saving(User.objects.get(username="technician"))
