"""Saving readings, on SQLite: `python -m benchmarks.application`."""

import statistics
import time
from typing import TYPE_CHECKING

from benchmarks.sample import sample_laboratory

if TYPE_CHECKING:
    from labcal.accounts.models import User
    from labcal.calibrations.models import Session


def with_points(technician: "User", count: int) -> "Session":
    from labcal.calibrations.models import Session
    from labcal.calibrations.services import points, readings
    from labcal.equipment.selectors import standards
    from labcal.sample.work import Bench

    customer = Session.objects.earliest("id").instrument.customer
    by_serial = {standard.serial: standard for standard in standards()}
    session = Bench(technician, by_serial, customer).inductor()
    planned = {"measurement": "inductance-chain", "nominal": "1", "unit": "H", "frequency": "1000"}
    for point in points.add_points(actor=technician, session=session, points=[planned] * (count - 1)):
        readings.enter_readings(
            actor=technician, point=point, entries=[readings.Entry("measured", "1.000127")]
        )
    return session


def saving(technician: "User") -> None:
    from django.test import Client

    client = Client(SERVER_NAME="localhost")
    client.force_login(technician, "django.contrib.auth.backends.ModelBackend")
    p95 = []
    for count in (1, 200):
        point = with_points(technician, count).points.first()
        address = f"/calibrations/points/{point.pk}/save/"
        times = []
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
