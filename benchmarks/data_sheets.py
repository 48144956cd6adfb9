"""A saved reading's budget with long data sheets and many points, on SQLite: `python -m benchmarks.data_sheets`."""

import statistics
import time
from datetime import timedelta
from itertools import product
from typing import TYPE_CHECKING

from benchmarks.sample import sample_laboratory

if TYPE_CHECKING:
    from labcal.calibrations.models import Point
    from labcal.sample.meters import MeterBench

SAVES = 200
CASES = ((1, 1), (500, 200))  # rows of each data sheet, and points
# All rows are of one function, so that none is set aside early. Each is a range in volts and a band in hertz.
PLACES = list(product(range(10, 510, 10), range(100, 1100, 100)))


def approved_type(direction: str, rows: int, points: int) -> dict[str, str]:
    from labcal.accounts.models import User
    from labcal.importers.data_sheets import rows_in_grid
    from labcal.instrument_types.services import approve_draft, create_type

    shared = {"Function": "AC voltage", "Direction": direction}
    specification = [
        {
            **shared,
            "Range": f"{volts} V",
            "Frequency from": f"{hertz} Hz",
            "Frequency to": f"{hertz + 99} Hz",
            "Resolution": "1 mV",
            "Accuracy": "0.1 % + 3 counts" if direction == "measure" else "100 ppm + 50 µV",
        }
        for volts, hertz in PLACES[:rows]
    ]
    test_points = [
        {**shared, "Range": f"{volts} V", "Nominal": f"{volts} V", "Frequency": f"{hertz} Hz"}
        for volts, hertz in PLACES[:points]
    ]
    names = {"maker": "Sample Maker", "model": f"{direction} {rows}"}
    manager = User.objects.get(username="manager")
    tables = {"specification": rows_in_grid(specification), "test_points": rows_in_grid(test_points)}
    draft = create_type(actor=manager, tables=tables, decision_rule="simple", **names)
    approve_draft(actor=manager, draft=draft)
    return names


def meter_bench(rows: int) -> "MeterBench":
    from django.utils import timezone

    from labcal.accounts.models import Customer, User
    from labcal.equipment import services as equipment
    from labcal.sample.meters import MeterBench

    manager = User.objects.get(username="manager")
    calibrator = equipment.create_instrument(
        actor=manager, description="Calibrator", serial=f"C-{rows}", **approved_type("source", rows, 0)
    )
    equipment.add_certificate(
        actor=manager,
        standard=calibrator,
        number="1",
        issuer="Sample National Institute",
        calibrated_on=timezone.localdate() - timedelta(100),
        meets_specification=True,
        values=[],
    )
    return MeterBench(
        User.objects.get(username="technician"), {"CAL-5520A": calibrator}, Customer.objects.earliest("id")
    )


def empty_points(rows: int, points: int) -> list["Point"]:
    """One for each save, from as many calibrations as that takes."""
    bench = meter_bench(rows)
    names = approved_type("measure", rows, points)
    kind = ("Meter", names["maker"], names["model"])
    sessions = [bench.opened(kind, f"M-{rows}-{number}") for number in range(SAVES // points)]
    return [point for session in sessions for point in session.points.all()]


def saving() -> None:
    """The cases take turns, so that a busy moment slows both. Each save reads the register afresh."""
    from django.test import Client

    cases = [empty_points(*case) for case in CASES]
    client = Client(SERVER_NAME="localhost")
    client.force_login(cases[0][0].session.technician, "django.contrib.auth.backends.ModelBackend")

    def seconds(point: "Point") -> float:
        entry = {"field": "indication", "part": "", "row": 0, "text": point.nominal, "replaces": None}
        started = time.perf_counter()
        answer = client.post(f"/calibrations/points/{point.pk}/save/", entry, "application/json").json()
        assert answer["is_complete"]
        return time.perf_counter() - started

    turns = [[seconds(point) for point in turn] for turn in zip(*cases, strict=True)]
    small, large = (1000 * statistics.quantiles(times, n=20)[-1] for times in zip(*turns, strict=True))
    print(
        f"Saving, p95: {small:.0f} ms at 1 row and point, {large:.0f} ms at 500 and 200; ratio {large / small:.2f}"
    )


if __name__ == "__main__":
    with sample_laboratory():
        saving()
