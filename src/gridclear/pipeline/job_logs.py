"""A job's log. The run reads its progress and its failure from there, on a cluster too."""

import logging
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridclear.model.errors import GridclearError
from gridclear.model.process import spare_the_collector

log = logging.getLogger("gridclear")
SOLVED = "solved: "  # starts a line for each group of algorithms on each instance
_FAILED = "\nerror: "


@contextmanager
def logged_to(file: str) -> Iterator[None]:
    """Log the work of this process, and end it if that fails."""
    spare_the_collector()
    logging.basicConfig(
        filename=file, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s", force=True
    )
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    started = time.monotonic()
    try:
        yield
    except (GridclearError, OSError, MemoryError) as error:
        frames = "".join(traceback.format_tb(error.__traceback__)).rstrip()
        log.error("failed\n%s%s%s", frames, _FAILED, str(error) or "out of memory")
        sys.exit(getattr(error, "exit_status", 1))
    except KeyboardInterrupt:
        log.error("interrupted")
        sys.exit(130)
    except Exception:
        log.error("failed%sThis is a fault in gridclear.\n%s", _FAILED, traceback.format_exc())
        sys.exit(1)
    log.info("done in %.1f s, with at most %.0f MB", time.monotonic() - started, _peak_mb())


def failure_in(file: str | Path) -> str:
    """Why the job with this log failed, or nothing if it did not say."""
    return _text(file).partition(_FAILED)[2].strip()


def solves_in(file: str | Path) -> int:
    """How many solves the job with this log has finished."""
    return _text(file).count(f" {SOLVED}")


def _text(file: str | Path) -> str:
    try:
        return Path(file).read_text("utf-8", "replace")
    except OSError:
        return ""


def _peak_mb() -> float:
    """Of this process, or of the largest solver that it launched."""
    import resource

    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
