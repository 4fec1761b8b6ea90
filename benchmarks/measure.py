"""Take each measurement in a process of its own, so that its peak memory is its own too."""

import json
import os
import pickle
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from gridclear.algorithms.problem import cpu_seconds

ROOT = Path(__file__).resolve().parents[1]
Answer = TypeVar("Answer")


class BenchmarkError(Exception):
    """A command failed, or two answers differ."""


class Cost(NamedTuple):
    wall_seconds: float
    cpu_seconds: float  # of all its threads and children
    peak_mb: float  # of its largest process


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise BenchmarkError(otherwise)


def command(program: str, *arguments: object, folder: Path = ROOT) -> tuple[str, Cost]:
    """Run a program of this Python environment. Returns its standard output and its cost."""
    words = [str(Path(sys.executable).with_name(program)), *map(str, arguments)]
    with TemporaryDirectory() as scratch:
        record = Path(scratch, "cost.json")
        ended = subprocess.run(
            [sys.executable, "-I", ROOT / "benchmarks/stopwatch.py", record, *words],
            cwd=folder,
            env=_environment(),
            capture_output=True,
            text=True,
        )
        require(not ended.returncode, f"{' '.join(words)} failed:\n{ended.stderr[-3000:]}")
        return ended.stdout, Cost(*json.loads(record.read_text()))


def isolated(function: Callable[..., Answer], *arguments: Any) -> tuple[Answer, Cost]:
    """Call a function in a fresh Python."""
    with TemporaryDirectory() as scratch:
        parcel = Path(scratch, "call.pickle")
        parcel.write_bytes(pickle.dumps((function, arguments)))
        _, cost = command(Path(sys.executable).name, "-m", __name__, parcel)
        return pickle.loads(parcel.read_bytes()), cost


def warm_median(work: Callable[[], Answer], runs: int) -> tuple[Answer, float]:
    """The answer, and the median CPU time of `runs` calls after one that is not counted."""
    answer, seconds = work(), []
    for _ in range(runs):
        started = cpu_seconds()
        work()
        seconds.append(cpu_seconds() - started)
    return answer, statistics.median(seconds)


@cache
def _bytecode_folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="gridclear-bytecode-")


def _environment() -> dict[str, str]:
    """Where bytecode may not be written, keep it aside: else every run would time the compiler."""
    environment = dict(os.environ)
    if environment.pop("PYTHONDONTWRITEBYTECODE", None):
        environment["PYTHONPYCACHEPREFIX"] = _bytecode_folder().name
    return environment


if __name__ == "__main__":
    _parcel = Path(sys.argv[1])
    _function, _arguments = pickle.loads(_parcel.read_bytes())
    _parcel.write_bytes(pickle.dumps(_function(*_arguments)))
