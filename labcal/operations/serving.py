"""The web server and the job worker under one command."""

import ctypes
import fcntl
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import connection, connections

START_LOCK = 0x1ABCA1
PR_SET_PDEATHSIG = 1


@contextmanager
def migrated() -> Iterator[None]:
    """Migrates, and keeps any other process that is starting waiting until the block ends."""
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (settings.DATA_DIR / "start.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if connection.vendor == "postgresql":
            connection.cursor().execute("SELECT pg_advisory_lock(%s)", [START_LOCK])
        try:
            call_command("migrate", verbosity=0)
            yield
        finally:
            connections.close_all()


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from error


def _end_with_parent() -> None:
    """In a child: has Linux send it SIGTERM when this process dies, even by SIGKILL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(8)
        except subprocess.TimeoutExpired:
            child.kill()


def run(listener: socket.socket, *, with_worker: bool = True) -> None:
    """Until SIGTERM or Ctrl-C. A worker that dies is started again."""
    python = [sys.executable, "-P", "-m"]  # without -P, any file in the current folder could replace a module
    os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)  # a checkout need not be installed
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    web_server = subprocess.Popen(
        [*python, "labcal.operations.web_server", str(listener.fileno())],
        pass_fds=[listener.fileno()],
        preexec_fn=_end_with_parent,
    )
    worker = None
    try:
        while web_server.poll() is None:
            if with_worker and (worker is None or worker.poll() is not None):
                worker = subprocess.Popen([*python, "labcal", "worker"], preexec_fn=_end_with_parent)
            time.sleep(1)
        raise CommandError("The web server stopped.")
    except KeyboardInterrupt:
        pass
    finally:
        _stop([web_server, worker] if worker else [web_server])
