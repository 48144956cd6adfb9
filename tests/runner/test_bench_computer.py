"""The runner and the file commands on something like Windows: no Pango, database or Unix module, and cp1252."""

import json
import os
import subprocess
import sys

import pytest
from openpyxl import Workbook

from labcal.console import spell_out_missing_characters
from tests.support.processes import ROOT

# As sitecustomize, so that it also holds in the processes that labcal starts.
LIKE_WINDOWS = """
import os, signal, socket, sys
for name in os.environ["ABSENT"].split():
    sys.modules[name] = None
for name in ("SIGHUP", "SIGQUIT", "SIGTSTP", "SIGALRM", "SIGKILL", "alarm", "setitimer"):
    delattr(signal, name)
del os.fork, socket.AF_UNIX
"""
ABSENT = "fcntl resource pwd grp termios tty pty weasyprint gunicorn psycopg2 sqlite3 labcal.settings"
DCC = """<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"
  schemaVersion="3.3.0">
<dcc:administrativeData><dcc:coreData><dcc:uniqueIdentifier>S-1</dcc:uniqueIdentifier></dcc:coreData>
</dcc:administrativeData>
<dcc:measurementResults><dcc:measurementResult><dcc:results><dcc:result><dcc:data><dcc:quantity>
<dcc:name><dcc:content>Resistance</dcc:content></dcc:name>
<si:real><si:value>100.001</si:value><si:unit>\\ohm</si:unit>
<si:expandedUnc><si:uncertainty>0.002</si:uncertainty><si:coverageFactor>2</si:coverageFactor>
<si:coverageProbability>0.95</si:coverageProbability></si:expandedUnc></si:real>
</dcc:quantity></dcc:data></dcc:result></dcc:results></dcc:measurementResult></dcc:measurementResults>
</dcc:digitalCalibrationCertificate>"""


def on_bench_computer(folder, *arguments, absent=ABSENT, **environment):
    (folder / "sitecustomize.py").write_text(LIKE_WINDOWS)
    environment = {
        **os.environ,
        "ABSENT": absent,
        "PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)]),
        "PYTHONIOENCODING": "cp1252",
        "LABCAL_DATA_DIR": str(folder / "data"),
        "DATABASE_URL": "postgres://nobody@127.0.0.1:1/none",
        **environment,
    }
    command = [sys.executable, "-m", "labcal", *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="cp1252", timeout=120
    )


def test_budget(tmp_path):
    request = {"model": "R = δR", "unit": "Ω", "inputs": {"δR": {"value": -1, "u": 0.01, "unit": "Ω"}}}
    (tmp_path / "request.json").write_text(json.dumps(request))
    done = on_bench_computer(tmp_path, "budget", "request.json", "Ω.json")
    assert "(-1.000 ± 0.020) Ohm" in done.stdout, done.stderr
    assert "deltaR" in done.stdout
    assert (done.returncode, done.stderr[:21]) == (2, "Ohm.json: file: Canno")
    assert not (tmp_path / "data").exists()


def test_readings_also_of_a_workbook(tmp_path):
    (tmp_path / "log.csv").write_text("Resistance (Ω)\n100.1\n100.3\n", "utf-8")
    book = Workbook()
    for cell in ("Resistance (Ω)", 100.1, 100.3):
        book.active.append([cell])
    book.save(tmp_path / "log.xlsx")
    done = on_bench_computer(tmp_path, "readings", "log.csv", "log.xlsx")
    assert done.stdout.count("100.2 Ohm") == 2, done.stderr


def test_read_dcc(tmp_path):
    (tmp_path / "dcc.xml").write_text(DCC)
    done = on_bench_computer(tmp_path, "read-dcc", "dcc.xml")
    assert "(100.001 ± 0.002) Ohm" in done.stdout, done.stderr


def test_run_even_without_django(rig, tmp_path):
    rig.calibrate({"nominal": "1 kΩ", "variant": "4-wire"}, "-10 V")
    arguments = ("run", *rig.arguments("--simulate", "--yes"))
    done = on_bench_computer(tmp_path, *arguments, absent=f"{ABSENT} django", LABCAL_TOKEN=rig.token)
    assert done.returncode == 0, done.stderr
    assert "4-wire, 1 kOhm" in done.stdout
    assert rig.counts() == [3, 3]


def test_run_says_what_to_install(tmp_path):
    done = on_bench_computer(tmp_path, "run", "1", "--url", "http://127.0.0.1:1", absent="pyvisa")
    assert (done.returncode, done.stderr.count("labcal[instruments]")) == (1, 1)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "−1 kΩ ± 5 µV ≤ Δ ж"),
        ("cp1252", "-1 kOhm ± 5 µV <= Delta \\u0436"),
        ("ascii", "-1 kOhm +/- 5 uV <= Delta \\u0436"),
    ],
)
def test_only_what_a_console_lacks_is_spelt_out(tmp_path, monkeypatch, encoding, shown):
    with (tmp_path / "console").open("w", encoding=encoding) as console:
        monkeypatch.setattr(sys, "stdout", console)
        monkeypatch.setattr(sys, "stderr", console)
        spell_out_missing_characters()
        console.write("−1 kΩ ± 5 µV ≤ Δ ж")
    assert (tmp_path / "console").read_text(encoding) == shown
