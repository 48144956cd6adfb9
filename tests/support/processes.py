"""Real labcal processes. As a program, it checks the demo of the `labcal` that its argument names."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from tests.support.postgres import free_port

CHECKOUT = (sys.executable, str(Path(__file__).parents[2] / "manage.py"))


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

    @contextmanager
    def serving(self, command, port=None):
        port = port or free_port()
        with subprocess.Popen([*self.command, command, "--port", str(port)], **self.options) as server:
            try:
                for _ in range(300):
                    assert server.poll() is None
                    with suppress(OSError):
                        fetch(f"http://127.0.0.1:{port}/healthz")
                        break
                    time.sleep(0.2)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()

    def certificates(self, site, user):
        token = self.run("token", user).stdout.split()[-1]
        listed = json.loads(fetch(f"{site}/api/v1/certificates/", token))["results"]
        return {one["number"]: fetch(one["pdf_url"], token) for one in listed}


def fetch(address, token=""):
    request = Request(address, headers={"Authorization": f"Token {token}"} if token else {})
    return build_opener(ProxyHandler({})).open(request, timeout=120).read()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        installed = Labcal(scratch, command=sys.argv[1:])
        with installed.serving("demo") as demo:
            assert b"Sample Calibration Laboratory" in fetch(demo)
            assert b"--accent" in fetch(f"{demo}/static/labcal.css")
            assert [pdf[:4] for pdf in installed.certificates(demo, "customer-a").values()] == [b"%PDF"] * 5
        installed.run("validate").check_returncode()
    print("The installed labcal works.")
