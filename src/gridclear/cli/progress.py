"""Show on standard error which stage a long piece of work has reached."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from gridclear.cli.terminal import printable

Announce = Callable[[str], object]

QUIET_SECONDS = 5.0
REMINDER_SECONDS = 30.0


@contextmanager
def stages() -> Iterator[Announce]:
    """Yield a function to call as each stage starts."""
    with _own_standard_error() as stream:
        is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        with (_spinner if is_live else _lines)(stream) as announce:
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
def _spinner(stream: TextIO) -> Iterator[Announce]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    with Progress(
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=Console(file=stream, markup=False, emoji=False, highlight=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task("", total=None)
        yield lambda stage: display.update(task, description=stage, refresh=True)


@contextmanager
def _lines(stream: TextIO) -> Iterator[Announce]:
    """For a log: nothing at first, then a line for each stage and a reminder now and then."""
    started, finished = time.monotonic(), threading.Event()
    current = "Starting"

    def write() -> None:
        with suppress(OSError):  # the work matters more than its log
            stream.write(f"[{time.monotonic() - started:.0f} s] {current}\n")
            stream.flush()

    def announce(stage: str) -> None:
        nonlocal current
        current = stage
        if time.monotonic() - started >= QUIET_SECONDS:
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
