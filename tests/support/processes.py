"""Real labcal processes. As a program, it checks the demo of the `labcal` that its argument names."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from tests.support.postgres import free_port

ROOT = Path(__file__).parents[2]
CHECKOUT = (sys.executable, str(ROOT / "manage.py"))


class Labcal:
    def __init__(self, folder, database="", command=CHECKOUT):
        Path(folder).mkdir(exist_ok=True)
        self.command = command
        self.options = {
            "cwd": folder,
            "text": True,
            "env": {**os.environ, "LABCAL_DATA_DIR": str(folder), "DATABASE_URL": database},
        }

    def run(self, *arguments):
        return subprocess.run(
            [*self.command, *map(str, arguments)], capture_output=True, timeout=300, **self.options
        )

    def script(self, module, *arguments):
        """Runs a module of this checkout against the laboratory, and gives the JSON that it prints last."""
        environment = {**self.options["env"], "DJANGO_SETTINGS_MODULE": "labcal.settings"}
        command = [sys.executable, "-m", module, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=True, timeout=1200
        )
        return json.loads(done.stdout.splitlines()[-1])

    @contextmanager
    def running(self, *arguments):
        """In a process group of its own, which `kill` ends all at once."""
        with subprocess.Popen([*self.command, *arguments], process_group=0, **self.options) as process:
            self.last = process
            try:
                yield process
            finally:
                process.terminate()

    def kill(self):
        os.killpg(self.last.pid, signal.SIGKILL)

    @contextmanager
    def serving(self, *arguments, port=None):
        port = port or free_port()
        site = f"http://127.0.0.1:{port}"
        with self.running(*arguments, "--port", str(port)) as server:
            wait_until(lambda: server.poll() is not None or fetch(f"{site}/healthz"))
            assert server.poll() is None
            yield site

    def certificates(self, site, user):
        token = self.run("token", user).stdout.split()[-1]
        listed = json.loads(fetch(f"{site}/api/v1/certificates/", token))["results"]
        return {certificate["number"]: fetch(certificate["pdf_url"], token) for certificate in listed}


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if outcome := condition():
                return outcome
        time.sleep(0.2)
    raise TimeoutError


def fetch(address, token=""):
    request = Request(address, headers={"Authorization": f"Token {token}"} if token else {})
    return build_opener(ProxyHandler({})).open(request, timeout=120).read()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        installed = Labcal(scratch, command=sys.argv[1:])
        with installed.serving("demo") as demo:
            assert b"Sample Calibration Laboratory" in fetch(demo)
            assert b"--accent" in fetch(f"{demo}/static/labcal.css")
            assert [pdf[:4] for pdf in installed.certificates(demo, "customer-a").values()] == [b"%PDF"] * 7
        installed.run("validate").check_returncode()
    print("The installed labcal works.")
