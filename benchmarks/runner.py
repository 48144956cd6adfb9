"""What the runner and the server add to a point, with instant instruments: `python -m benchmarks.runner`."""

import contextlib
import io
import os
import statistics
import subprocess
import tempfile
import time

import django

from tests.support.processes import Labcal

SIZES = (20, 200)
ROUNDS = 3


def seed() -> tuple[str, list[dict[int, int]]]:
    """A technician's token, and for each round an empty calibration of each size. A further round warms up."""
    from labcal.accounts.models import Customer, Laboratory
    from labcal.accounts.tokens import create_token
    from labcal.calibrations.services import points, sessions
    from labcal.equipment.services import create_instrument
    from labcal.sample.meters import build_standards
    from tests.support.cast import make_user

    Laboratory.objects.create(id=1, name="Sample Laboratory", address="Sampleton", is_sample=True)
    technician = make_user("technician", is_technician=True)
    calibrator = build_standards(make_user("manager", is_manager=True))["CAL-5520A"]
    names = {"description": "Multimeter", "maker": "Keysight", "model": "34401A", "serial": "M-1"}
    item = create_instrument(
        actor=technician, customer=Customer.objects.create(name="Sample Customer"), **names
    )

    def calibration(size: int) -> int:
        session = sessions.open_session(actor=technician, instrument=item, procedure="direct-comparison")
        sessions.update_session(
            actor=technician,
            session=session,
            decision_rule="simple",
            conditions={"temperature": {"value": "23"}},
            standards={"calibrator": calibrator},
        )
        levels = (f"{1 + number / 25:.2f}" for number in range(size))
        planned = [{"measurement": "direct-meter", "nominal": level, "unit": "V"} for level in levels]
        points.add_points(actor=technician, session=session, points=planned)
        return session.pk

    rounds = [{size: calibration(size) for size in SIZES} for _ in range(ROUNDS)]
    return create_token(actor=technician, name="Bench"), [{SIZES[0]: calibration(SIZES[0])}, *rounds]


def seconds(site: str, token: str, calibration: int) -> float:
    """A whole run with three readings a point, from asking for its plan to its end. Python's start is left out."""
    from labcal.runner.command import parse
    from labcal.runner.start import run

    options = parse([str(calibration), "--url", site, "--simulate", "--yes"])
    started = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = run(options, token)
    assert status == 0 and "Failed: 0." in output.getvalue()
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(LABCAL_DATA_DIR=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="labcal.settings")
        os.environ["LABCAL_API_RATE"] = "100000/minute"  # instant instruments would reach the usual limit
        django.setup()
        from labcal.operations.serving import migrated

        with migrated():
            token, rounds = seed()
        labcal = Labcal(folder)
        labcal.options["stdout"] = subprocess.DEVNULL
        with labcal.serving("serve", "--no-worker") as site:
            started = time.process_time()
            _, *timed = ({size: seconds(site, token, pk) for size, pk in turn.items()} for turn in rounds)
            own = time.process_time() - started
        times = os.times()
    few, many = (statistics.median(turn[size] for turn in timed) for size in SIZES)
    count = sum(size for turn in rounds for size in turn)
    served = times.children_user + times.children_system
    print(f"{SIZES[0]} points: {few:.2f} s. {SIZES[1]} points: {many:.2f} s. Ratio {many / few:.1f}.")
    print(f"A point: {1000 * many / SIZES[1]:.0f} ms.")
    print(f"Processor time a point: runner and simulation {1000 * own / count:.0f} ms,", end=" ")
    print(f"server with its start {1000 * served / count:.0f} ms.")


if __name__ == "__main__":
    main()
