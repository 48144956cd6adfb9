"""Which levels need a person's confirmation, and how a signal ends a run with its sources in standby."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal

from labcal.runner.errors import Interrupted
from labcal.runner.plan import Setting, Step
from procedures.gum.units import compatible
from procedures.references.quantity import Quantity

SAFE_LEVELS = (Quantity(Decimal(33), "V"), Quantity(Decimal(1), "A"))
PASSIVE_UNITS = ("Ω", "S", "F", "H")
_HARMLESS_UNITS = (*PASSIVE_UNITS, "Hz", "°C")
# Ctrl-Z ends a run too, because a suspended runner could not switch an output off.
SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
CLOSING_SECONDS = 4.5  # Windows ends a process 5 s after its console is closed
CTRL_CLOSE_EVENT = 2  # signing out and shutting down have higher numbers


def _is_hazardous(setting: Setting) -> bool:
    for safe in SAFE_LEVELS:
        if compatible(setting.unit, safe.unit):
            return setting.quantity.magnitude > safe.magnitude
    # A level in watts, say, does not tell its voltage and current.
    return not any(compatible(setting.unit, unit) for unit in _HARMLESS_UNITS)


def hazard_of(step: Step) -> Setting | None:
    """The meter's level counts too: a shunt or an amplifier lies between it and the source."""
    return next(filter(_is_hazardous, step.settings), None)


def is_passive(source: Setting) -> bool:
    return any(compatible(source.unit, unit) for unit in PASSIVE_UNITS)


@contextmanager
def interruptible() -> Iterator[None]:
    """The first signal raises Interrupted. Later ones do nothing, so that none cuts the standby short."""
    is_first = True

    def interrupt(number: int, frame: object) -> None:
        nonlocal is_first
        if is_first:
            is_first = False
            raise Interrupted("It was interrupted.")

    with ExitStack() as stack:
        for name in SIGNALS:
            if number := getattr(signal, name, None):
                stack.callback(signal.signal, number, signal.signal(number, interrupt))
        if sys.platform == "win32":
            ended = threading.Event()
            handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event(ended))
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
            stack.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, handler, False)
            stack.callback(ended.set)
        yield


def on_console_event(ended: threading.Event) -> Callable[[int], bool]:
    """Windows kills the process as soon as this handler returns from a closing console, so it waits."""

    def handle(event: int) -> bool:
        if event < CTRL_CLOSE_EVENT:
            return False  # Ctrl-C and Ctrl-Break come as signals
        signal.raise_signal(signal.SIGINT)
        ended.wait(CLOSING_SECONDS)
        return True

    return handle
