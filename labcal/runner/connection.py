"""Text to and from one instrument, through PyVISA."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import replace

import pyvisa
from pyvisa.resources import MessageBasedResource

from labcal.runner.bench_file import Address
from labcal.runner.errors import NoAnswer, RunError

Watch = Callable[[], None]  # is called again and again during a wait, and raises to end it

GLANCE_SECONDS = 0.05
OPENING_SECONDS = 5
HURRIED_SECONDS = 5
LAST_WRITE_SECONDS = 1
ABANDONING_SECONDS = 0.5


def open_visa(library: str) -> pyvisa.ResourceManager:
    try:
        return pyvisa.ResourceManager(library)
    except (ValueError, OSError, pyvisa.Error) as error:
        raise RunError(f"The VISA library cannot be loaded: {error}") from error


class Connection:
    def __init__(self, visa: pyvisa.ResourceManager, address: Address, name: str) -> None:
        self.address = address
        self.is_in_step = True  # false while a reply may be on its way, or after a failure
        self._visa = visa
        self._name = name
        self._open()

    def _open(self) -> None:
        with self._failing_as("cannot be opened"):
            resource = self._visa.open_resource(self.address.resource, open_timeout=OPENING_SECONDS * 1000)
            assert isinstance(resource, MessageBasedResource)
            self._resource = resource
            resource.timeout = self.address.timeout * 1000
            resource.encoding = "latin-1"
            attributes = {"read_termination": "\n", "write_termination": "\n", **self.address.attributes}
            for name, value in attributes.items():
                setattr(resource, name, value)
        if not self.address.resource.endswith("SOCKET"):  # a new socket holds no old reply
            with suppress(pyvisa.Error, NotImplementedError):  # not every interface has a device clear
                resource.clear()

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

    def abandon(self) -> None:
        """Ends a pending read, which on a shared bus could hold up another instrument's standby."""
        closing = threading.Thread(target=self.close, daemon=True)
        closing.start()
        closing.join(ABANDONING_SECONDS)

    def hurry(self) -> None:
        """For the last standby: if that fails, the technician must learn it soon."""
        self.address = replace(self.address, timeout=min(self.address.timeout, HURRIED_SECONDS))
        with suppress(Exception):
            self._resource.timeout = self.address.timeout * 1000

    def reopen(self, first: list[str]) -> None:
        """Drops whatever reply is on its way. `first` is sent before, in case it does not open again."""
        with suppress(Exception):
            self._resource.timeout = LAST_WRITE_SECONDS * 1000
            for message in first:
                self._resource.write(message)
        self.close()
        self._open()

    def write(self, message: str) -> None:
        with self._failing_as(f"did not take “{message}”"):
            self._resource.write(message)

    def query(self, message: str, watch: Watch) -> str:
        """Gives the reply as it came, without its line end."""
        with self._failing_as(f"did not answer “{message}”"):
            self._resource.write(message)
            # A VISA library's read cannot be interrupted, so another thread waits in it.
            reply: Future[bytes] = Future()
            threading.Thread(target=_read_into, args=(self._resource, reply), daemon=True).start()
            while not wait([reply], GLANCE_SECONDS).done:
                watch()
            return reply.result().decode("latin-1").strip("\r\n")

    @contextmanager
    def _failing_as(self, failure: str) -> Iterator[None]:
        self.is_in_step = False
        try:
            yield
        except RunError:
            raise
        except Exception as error:  # pyvisa-py raises plain Exception among others
            raise NoAnswer(f"{self._name} at {self.address.resource} {failure}: {error}") from error
        self.is_in_step = True


def _read_into(resource: MessageBasedResource, reply: Future[bytes]) -> None:
    try:
        reply.set_result(resource.read_raw())
    except Exception as error:
        reply.set_exception(error)
