"""How many changes to the metrology its own tests notice: `python -m benchmarks.mutation [FOLDER] [--processes N]`.

It needs `pip install -e '.[dev,mutation]'`. mutmut works on a copy, which is kept if FOLDER is given,
so that `mutmut browse` can show the survivors there.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ("references", "calibration", "catalog")
TARGET = 0.9
FAILED_A_TEST = 1  # pytest's exit code. A mutant that hangs or breaks the collection does not count.
# Only tests that need no database, since each of thousands of mutants runs its own.
TESTS = [
    *(f"tests/procedures/{package}" for package in PACKAGES),
    "tests/instrument_types/test_specification.py",
]
OPTIONS = (
    "--noconftest --import-mode=importlib --disable-plugin-autoload -p syrupy --snapshot-warn-unused"
    " -p no:cacheprovider --tb=no"
)
CONFIGURATION = f"""
[tool.mutmut]
source_paths = ["procedures"]
only_mutate = {json.dumps([f"procedures/{package}/*" for package in PACKAGES])}
also_copy = ["labcal"]
use_git_change_detection = false
pytest_add_cli_args = {json.dumps(OPTIONS.split())}
pytest_add_cli_args_test_selection = {json.dumps(TESTS)}
"""


def mutate_in(folder: Path, processes: int) -> None:
    for part in ("procedures", "labcal", "tests"):
        ignored = shutil.ignore_patterns("__pycache__", "released")
        shutil.copytree(ROOT / part, folder / part, ignore=ignored, dirs_exist_ok=True)
    (folder / "pyproject.toml").write_text(CONFIGURATION)
    command = [Path(sys.executable).with_name("mutmut"), "run", "--max-children", str(processes)]
    subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)


def outcomes(folder: Path, package: str) -> Counter[bool]:
    """Whether each mutant was killed."""
    return Counter(
        code == FAILED_A_TEST
        for listed in (folder / "mutants" / "procedures" / package).rglob("*.py.meta")
        for code in json.loads(listed.read_text())["exit_code_by_key"].values()
    )


def report(folder: Path) -> bool:
    counts = {package: outcomes(folder, package) for package in PACKAGES}
    counts["all"] = sum(counts.values(), Counter())
    for name, killed in counts.items():
        print(f"{name}: {killed[True]} of {killed.total()} killed, {killed[True] / killed.total():.1%}")
    return counts["all"][True] >= TARGET * counts["all"].total()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        mutate_in(folder, arguments.processes)
        sys.exit(not report(folder))


if __name__ == "__main__":
    main()
