"""Show on standard error which stage a long piece of work has reached."""

import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO

from gridclear.cli.terminal import printable

Announce = Callable[[str], object]

QUIET_SECONDS = 5.0
REMINDER_SECONDS = 30.0
_PART_DONE = re.compile(r".*: (\d+)%")


@contextmanager
def stages() -> Iterator[Announce]:
    """Yield a function to call as each stage starts. A stage may end in a share, as in ": 40%".

    Meanwhile, what a user's own algorithm prints is kept out of the result.
    """
    with _own_standard_error() as stream, redirect_stdout(sys.stderr):
        is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        with (_bar if is_live else _lines)(stream) as announce:
            yield lambda stage: announce(printable(stage))


@contextmanager
def _own_standard_error() -> Iterator[TextIO]:
    """A second handle, since Pyomo takes the first one over while some solvers run."""
    try:
        descriptor = os.dup(sys.stderr.fileno())
    except OSError:  # not a real file
        descriptor = None
    if descriptor is None:
        yield sys.stderr
        return
    encoding = sys.stderr.encoding
    with os.fdopen(descriptor, "w", encoding=encoding, errors="backslashreplace") as stream:
        yield stream


@contextmanager
def _bar(stream: TextIO) -> Iterator[Announce]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        BarColumn(20),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(file=stream, markup=False, emoji=False, highlight=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task("", total=None)

        def announce(stage: str) -> None:
            part = _PART_DONE.fullmatch(stage)
            display.tasks[0].total = 101 if part else None  # without a total, the bar pulses
            display.update(task, description=stage, completed=int(part[1]) if part else 0)
            display.refresh()

        yield announce


@contextmanager
def _lines(stream: TextIO) -> Iterator[Announce]:
    """For a log: nothing at first, then a line for each stage and a reminder now and then."""
    started, finished = time.monotonic(), threading.Event()
    current, written = "Starting", started

    def write() -> None:
        nonlocal written
        written = time.monotonic()
        with suppress(OSError):  # the work matters more than its log
            stream.write(f"[{written - started:.0f} s] {current}\n")
            stream.flush()

    def announce(stage: str) -> None:
        nonlocal current
        current = stage
        since = written if _PART_DONE.fullmatch(stage) else started
        if time.monotonic() - since >= QUIET_SECONDS:
            write()

    def remind() -> None:
        pause = QUIET_SECONDS
        while not finished.wait(pause):
            write()
            pause = REMINDER_SECONDS

    reminder = threading.Thread(target=remind, daemon=True)
    reminder.start()
    try:
        yield announce
    finally:
        finished.set()
        reminder.join()
