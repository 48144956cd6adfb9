"""The command line of `labcal run`."""

import argparse
import os
import sys
from collections.abc import Sequence

# Exit statuses. argparse gives 2.
STOPPED = 1
INTERRUPTED = 130
MOST_READINGS = 100


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "labcal run",
        description="Takes a calibration's readings from instruments. The API token is in LABCAL_TOKEN.",
        allow_abbrev=False,
    )
    parser.add_argument("calibration", type=int, metavar="ID", help="the number of an open calibration")
    parser.add_argument("--url", required=True, help="the address of the server")
    parser.add_argument(
        "--bench", metavar="FILE", help="the addresses; by default bench.toml in the data folder"
    )
    parser.add_argument(
        "--readings", type=int, metavar="N", help="at each point; by default 3, or 1 if typed"
    )
    parser.add_argument("--simulate", action="store_true", help="use simulated instruments")
    parser.add_argument("--yes", action="store_true", help="answer the prompts; only with --simulate")
    parser.add_argument(
        "--trial",
        action="store_true",
        help="try the types' draft commands up to 33 V and 1 A, show each command, and store nothing",
    )
    parser.add_argument("--list", action="store_true", help="print the commands, and open no instrument")
    options = parser.parse_args(arguments)
    if options.yes and not options.simulate:
        parser.error("--yes needs --simulate. With real instruments, a person answers.")
    if options.bench and options.simulate:
        parser.error("--simulate opens no real instrument, so it takes no --bench.")
    if options.readings is not None and not 1 <= options.readings <= MOST_READINGS:
        parser.error(f"--readings is from 1 to {MOST_READINGS}.")
    return options


def main(arguments: Sequence[str]) -> int:
    options = parse(arguments)
    try:
        from labcal.runner.start import run
    except ModuleNotFoundError as error:
        if error.name != "pyvisa":
            raise
        print("labcal run needs PyVISA. Install labcal with its extra: labcal[instruments].", file=sys.stderr)
        return STOPPED
    return run(options, os.environ.get("LABCAL_TOKEN", "").strip())
