"""Talking to the technician."""

import queue
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TextIO

from labcal.runner.connection import GLANCE_SECONDS
from labcal.runner.errors import RunError

Until = Callable[[], bool]  # says that the question is answered elsewhere, or raises to end the wait

_MOST_LINES = 10_000


def never() -> bool:
    return False


def printable(text: str) -> str:
    """Names and replies are others' text, which must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter in "\n\u00a0" else "?" for letter in text)


class Terminal:
    """Threads of their own read and write, because a console can block while an output is on."""

    def __init__(self, *, takes_answers_ahead: bool = False) -> None:
        self._takes_answers_ahead = takes_answers_ahead
        self._lines: queue.Queue[str] = queue.Queue(_MOST_LINES)
        self._reader = threading.Thread(target=self._read_lines, daemon=True)
        self._is_closed = False
        self._output: queue.SimpleQueue[tuple[TextIO, str] | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write_output, daemon=True)

    def say(self, text: str) -> None:
        self._show(sys.stdout, f"{text}\n")

    def warn(self, text: str) -> None:
        self._show(sys.stderr, f"{text}\n")

    def close(self) -> None:
        """Waits until all has been shown."""
        if self._writer.ident is not None:
            self._output.put(None)
            self._writer.join()

    def _show(self, stream: TextIO, text: str) -> None:
        if self._writer.ident is None:
            self._writer.start()
        self._output.put((stream, printable(text)))

    def _write_output(self) -> None:
        for stream, text in iter(self._output.get, None):
            try:
                print(text, end="", file=stream, flush=True)
            except OSError:
                self._is_closed = True

    def ask(self, question: str, usual: str, until: Until = never) -> str | None:
        """None if it was answered elsewhere. `usual` is what --yes answers."""
        if self._reader.ident is None:
            self._reader.start()
            self._reader.join(GLANCE_SECONDS)
        if not self._takes_answers_ahead:  # what was typed before a question does not answer it
            for _ in range(self._lines.qsize()):
                self._lines.get()
        self._show(sys.stdout, f"{question} ")
        try:
            while not until():
                is_closed = self._is_closed
                with suppress(queue.Empty):
                    return self._lines.get(timeout=GLANCE_SECONDS)
                if is_closed:
                    raise RunError("The run needs a person at the terminal, and the terminal is closed.")
        except BaseException:
            self.say("")
            raise
        self.say("")
        return None

    def choose(self, question: str, choices: Sequence[str], usual: str, until: Until = never) -> str | None:
        """A first letter is enough, except for yes. An empty line chooses nothing."""
        while (answer := self.ask(f"{question} [{' / '.join(choices)}]", usual, until)) is not None:
            for choice in choices:
                spellings = (choice,) if choice == "yes" else (choice, choice[0])
                if answer.casefold() in spellings:
                    return choice
            self.say(f"    Type {' or '.join(choices)}.")
        return None

    def _read_lines(self) -> None:
        # Unbuffered, since Python cannot exit while a thread holds the lock of a buffered input.
        with suppress(OSError, AttributeError, ValueError):
            for line in iter(sys.stdin.buffer.raw.readline, b""):  # type: ignore[union-attr]
                self._lines.put(line.decode(sys.stdin.encoding, "replace").strip())
        self._is_closed = True


class Agreeing(Terminal):
    """For --yes, which only a simulated run takes."""

    def ask(self, question: str, usual: str, until: Until = never) -> str | None:
        self.say(f"{question} {usual}")
        return usual
