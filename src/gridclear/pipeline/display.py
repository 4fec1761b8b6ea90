"""What a person sees of a run: short lines, the progress of the solves, and failures in full.

Snakemake's own log file keeps all that is left out here.
"""

import logging
import os
import sys
import textwrap
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridclear.model.errors import GridclearError, InputWarning
from gridclear.pipeline.job_logs import failure_in, solves_in

WIDTH = 360
_LISTS = ("input:", "output:", "reason:", "Reason:")  # Snakemake's lines that name every file
_ROUTINE_EVENTS = ("job_started", "job_finished", "progress", "resources_info")
_ROUTINE_LINES = ("Select jobs to", "Conda environments: ignored", "Using shell", "Touching output")
_SECONDS_BETWEEN_LINES = 10


def tell(text: str) -> None:
    print(_wrapped(text), file=sys.stderr, flush=True)


@contextmanager
def plain_messages() -> Iterator[None]:
    """Print our warnings and errors as lines for the user, and exit on an error."""
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except GridclearError as error:
            failure = error
    for text in dict.fromkeys(str(w.message) for w in caught if w.category is InputWarning):
        tell(f"warning: {text}")
    if failure is not None:
        tell(f"error: {failure}")
        sys.exit(failure.exit_status)


def failure_of(log: str | Path) -> str:
    """A failed job's message with the path of its log, or nothing if it left none."""
    message = failure_in(log)
    return message and f"error: {message}\nThe job's log is {log}"


class Brief(logging.Formatter):
    """The formatter and filter of Snakemake's terminal handler. A dry run keeps its details."""

    def __init__(self, handler: logging.Handler) -> None:
        super().__init__()
        self._full, self.is_running = handler.formatter or logging.Formatter(), False
        handler.setFormatter(self)
        handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event, facts = getattr(record, "event", None), vars(record)
        if self.is_running and event == "job_info":  # the bar stands for the solves
            return facts["rule_name"] != "solve" and bool(facts["output"] or facts["rule_msg"])
        return event not in _ROUTINE_EVENTS and not str(record.msg).startswith(_ROUTINE_LINES)

    def format(self, record: logging.LogRecord) -> str:
        event, facts = getattr(record, "event", None), vars(record)
        if self.is_running and event == "job_info":
            return _wrapped(facts["rule_msg"] or f"Running {facts['rule_name']}")
        lines = [
            "    " + textwrap.shorten(line, WIDTH - 4, placeholder=" ...")
            if len(line) > WIDTH and line.lstrip().startswith(_LISTS)
            else line
            for line in self._full.format(record).split("\n")
        ]
        if event == "job_error":
            lines += filter(None, map(failure_of, facts["log"]))
        return _wrapped("\n".join(lines))


class SolveProgress:
    """Follows the solve jobs by their logs: with a bar on a terminal, or else with lines."""

    def __init__(self, logs: list[str], total: int, handlers: list[logging.StreamHandler]) -> None:
        self._logs, self._total, self._handlers = logs, total, handlers
        self._counts: dict[str, tuple[int, int]] = {}
        self._stopped = threading.Event()
        is_live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._thread = threading.Thread(target=self._bar if is_live else self._lines, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _updates(self) -> Iterator[int]:
        """The count of finished solves, twice a second until all are done or the run ends."""
        done, is_over = 0, False
        while done < self._total and not is_over:
            is_over = self._stopped.wait(0.5)
            yield (done := min(sum(map(self._count, self._logs)), self._total))

    def _count(self, log: str) -> int:
        try:
            size = Path(log).stat().st_size
        except OSError:
            size = 0
        known_size, count = self._counts.get(log, (0, 0))
        if size != known_size:
            count = max(count, solves_in(log))
            self._counts[log] = size, count
        return count

    def _lines(self) -> None:
        started = told = time.monotonic()
        for done in self._updates():
            now = time.monotonic()
            # A run of days should not fill its log with these.
            if (
                now - told > max(_SECONDS_BETWEEN_LINES, (now - started) / 20)
                or done == self._total
            ):
                share = 100 * done // self._total
                tell(f"Solved {done:,} of {self._total:,} ({share}%) in {now - started:,.0f} s")
                told = now

    def _bar(self) -> None:
        from rich import progress
        from rich.console import Console

        columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
        console = Console(stderr=True, soft_wrap=True)
        streams = {each: each.stream for each in self._handlers if each.stream is sys.stderr}
        with progress.Progress(*columns, console=console, redirect_stdout=False) as bar:
            for handler in streams:  # rich's stand-in for stderr writes above the bar
                handler.setStream(sys.stderr)
            task = bar.add_task("Solving", total=self._total)
            for done in self._updates():
                bar.update(task, completed=done)
            for handler, stream in streams.items():
                handler.setStream(stream)


def _wrapped(text: str) -> str:
    return "\n".join(
        textwrap.fill(line, WIDTH, break_on_hyphens=False) if len(line) > WIDTH else line
        for line in text.split("\n")
    )
