"""One running job: its log, and outputs that appear whole and with their provenance."""

import logging
import resource
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from gridclear.config.loading import locate
from gridclear.formats.atomic import replacing
from gridclear.model.errors import GridclearError
from gridclear.model.process import spare_the_collector
from gridclear.pipeline.plan import PARTS, Spec
from gridclear.provenance import records
from gridclear.provenance.hashes import sha256

log = logging.getLogger("gridclear")


class Job:
    """A rule at work. `inputs` are the outputs of earlier jobs that it reads."""

    def __init__(self, rule: str, spec: Spec, inputs: Iterable[str], folder: Path) -> None:
        self.rule, self.spec, self.config, self.folder = rule, spec, spec["config"], folder
        self.parts = folder / PARTS
        self.inputs = [Path(path) for path in inputs if Path(path).is_relative_to(folder)]
        # Unless the job says otherwise, these are the study's seed and its inputs' solver.
        earlier = [records.read_record(folder, path) or {} for path in self.inputs]
        self.solver = next(filter(None, (record.get("solver") for record in earlier)), None)
        seeds = (record["seeds"]["seed"] for record in earlier if record.get("seeds"))
        self.seeds: dict[str, Any] | None = next(({"seed": seed} for seed in seeds), None)
        for name, planned in spec["sources"].items():
            if sha256(locate(name)) != planned:
                raise GridclearError(f"{name} was changed during the run. Run snakemake again.")

    def reading_only(self, path: Path) -> "Job":
        """The same job, for an output that is made from just one of its inputs."""
        return Job(self.rule, self.spec, [str(path)], self.folder)

    def record(self, path: Path) -> records.Record:
        """The provenance of an output, less its own hash."""
        return {
            "format_version": records.FORMAT_VERSION,
            "path": path.as_posix(),
            "rule": self.rule,
            "config": self.config,
            "seeds": self.seeds,
            "inputs": self._hashed_inputs,
            "rule_code_hash": self.spec["code"],
            "solver": self.solver,
            **records.circumstances(),
        }

    @contextmanager
    def writing(self, path: Path, **facts: Any) -> Iterator[tuple[Path, records.Record]]:
        """Yield a draft to write and its record. Once it is written, publish both."""
        record = self.record(path) | facts
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft, record
            # The record goes first: a file without one would look finished to Snakemake.
            records.write_record(self.folder, path, record | {"sha256": sha256(draft)})
        log.info("wrote %s", path)

    def write_text(self, path: Path, text: str, **facts: Any) -> None:
        with self.writing(path, **facts) as (draft, _):
            draft.write_bytes(text.encode())

    @cached_property
    def _hashed_inputs(self) -> list[dict[str, str]]:
        hashes = {path.as_posix(): sha256(path) for path in self.inputs} | self.spec["sources"]
        return [{"path": path, "sha256": digest} for path, digest in hashes.items()]


@contextmanager
def running(rule: str, spec: Spec, inputs: Iterable[str], log_file: str) -> Iterator[Job]:
    """Log a job's work. A failure is a message on the terminal, and a traceback in the log only."""
    spare_the_collector()
    logging.basicConfig(
        filename=log_file,
        filemode="w",
        encoding="utf-8",
        format="%(asctime)s %(message)s",
        force=True,
    )
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    started = time.monotonic()
    try:
        yield Job(rule, spec, inputs, folder=Path(*Path(log_file).parts[:2]))
    except (GridclearError, OSError, MemoryError) as error:
        message = f"error: {str(error) or 'out of memory'}"
        log.error("failed\n%s%s", "".join(traceback.format_tb(error.__traceback__)), message)
        print(message, file=sys.stderr)
        sys.exit(getattr(error, "exit_status", 1))
    except KeyboardInterrupt:
        log.error("interrupted")
        sys.exit(130)
    except Exception:
        log.exception("This is a fault in gridclear.")
        raise
    log.info("done in %.1f s, with at most %.0f MB", time.monotonic() - started, _peak_mb())


def failures(folder: Path, since: float) -> list[str]:
    """The message of each job of a study that has failed since this time."""
    logs = (path for path in sorted(folder.glob("logs/**/*.log")) if path.stat().st_mtime >= since)
    found = (path.read_text("utf-8", "replace").partition("\nerror: ")[2] for path in logs)
    return [f"error: {message.strip()}" for message in dict.fromkeys(found) if message]


def _peak_mb() -> float:
    """Of this process, or of the largest solver that it launched."""
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
