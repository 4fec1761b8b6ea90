"""One call of `snakemake`: its plan, what it must remake, and its start and end.

Snakemake has no public way to ask how it was called or which jobs it has chosen, so this file,
and no other, reads its `workflow` object. pyproject.toml bounds its version for that reason.
"""

import argparse
import errno
import fcntl
import logging
import os
import shlex
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from uuid import uuid4

from gridclear.config import loading
from gridclear.model.bundle import BUNDLE, PACKAGE
from gridclear.model.errors import GridclearError, InputError, InputWarning
from gridclear.pipeline import display
from gridclear.pipeline.jobs.resolved_config import save_config
from gridclear.pipeline.plan import LOCK, PAGE, SAVED_CONFIG, Batch, Plan
from gridclear.pipeline.preflight import Preflight
from gridclear.pipeline.resources import Requests
from gridclear.provenance import records
from gridclear.provenance.hashes import package_hash

_MOST_CAUSES = 5


class Invocation:
    """Made once as the Snakefile is read. On a cluster each job reads it again, but not as main."""

    def __init__(self, workflow: Any, logger: logging.Logger) -> None:
        self._workflow, self._is_main = workflow, workflow.is_main_process
        self._terminal = [
            handler
            for handler in logger.handlers
            if isinstance(handler, logging.StreamHandler)
            and not isinstance(handler, logging.FileHandler)
        ]
        is_brief = not workflow.output_settings.verbose
        self._brief = [display.Brief(handler) for handler in self._terminal if is_brief]
        self._progress: display.SolveProgress | None = None
        self._jobs: list[Any] = []
        if Path(sys.executable).exists():  # Snakemake puts this path into commands without quotes
            sys.executable = shlex.quote(sys.executable)
        with display.plain_messages():
            if self._is_main:
                _check_call(workflow)
            settings = loading.resolve(workflow.configfiles, workflow.config_settings.config)
            origin = {"files": settings.files, "overrides": settings.overrides}
            self.plan = Plan(settings.study, Path("results", settings.study.name), origin)
            self._comparison, self._preflight = self.plan.compare(), Preflight(settings)
            self.requests = Requests(self.plan, self._size)
            self.signal = Path(".snakemake", "out-of-date", settings.study.name)
            if self._is_main:
                self._prepare()

    def is_due(self, files: Iterable[str | Path]) -> bool:
        """Whether any of these files must be made."""
        return self._is_main and not all(map(self._comparison.is_current, map(Path, files)))

    def start(self) -> None:
        """For `onstart`, which a dry run never reaches."""
        plan, saved = self.plan, self.plan.folder / SAVED_CONFIG
        with display.plain_messages():
            _hold_lock(plan.folder)
        for brief in self._brief:
            brief.is_running = True
        if self._workflow.touch:
            return
        self._jobs = list(self._workflow.dag.needrun_jobs())
        # What an earlier run left: half-written files, and logs that would speak for this one.
        for path in [*plan.folder.rglob(".draft-*"), *self._logs()]:
            path.unlink(missing_ok=True)
        if self.is_due([saved]) and saved not in self._outputs():
            save_config(plan.study, plan.folder, plan.origin, saved)  # to agree with any target
        solving = [job for job in self._jobs if job.rule.name == "solve"]
        total = sum(map(self._ready_to_solve, solving))
        if total and not self._workflow.output_settings.quiet:
            display.tell(
                f"{total:,} solves to do: each is one group of algorithms on one instance."
            )
            logs = [str(log) for job in solving for log in job.log]
            self._progress = display.SolveProgress(logs, total, self._terminal)

    def finish(self) -> None:
        """For `onsuccess`. An input may have changed while the jobs ran."""
        self._stop_progress()
        page, made = self.plan.folder / PAGE, self._outputs()
        with display.plain_messages():
            now = Plan(self.plan.study, self.plan.folder, self.plan.origin).compare()
            results = sorted(made & set(records.recorded_results(self.plan.folder)))
            if stale := next(filter(None, map(now.finding, results)), None):
                text = f"{stale.path} is already out of date: {stale.why}. Run snakemake again."
                warnings.warn(text, InputWarning, stacklevel=1)
            elif page in made and not self._workflow.output_settings.quiet:
                display.tell(f"The report is {page}")

    def fail(self) -> None:
        """For `onerror`. Snakemake's own lines have buried the failures by now."""
        self._stop_progress()
        for failure in filter(None, map(display.failure_of, self._logs())):
            display.tell(failure)

    def _prepare(self) -> None:
        plan = self.plan
        self._preflight.check_config()
        for batch in plan.batches:
            plan.sources(batch.point)
            self._size(batch)
        try:
            self.signal.parent.mkdir(parents=True, exist_ok=True)
            self.signal.write_text(uuid4().hex)  # Snakemake compares contents as well as dates
        except OSError as error:
            raise InputError(f"{self.signal}: cannot be written: {error.strerror}.") from None
        if causes := self._causes():
            more = f"; and {len(causes) - _MOST_CAUSES:,} more" * (len(causes) > _MOST_CAUSES)
            display.tell(f"{plan.folder} is out of date: {'; '.join(causes[:_MOST_CAUSES])}{more}.")

    def _causes(self) -> list[str]:
        results = records.recorded_results(self.plan.folder)
        files = sorted(self._comparison.lineage(results) - {self.plan.folder / SAVED_CONFIG})
        findings = list(filter(None, map(self._comparison.finding, files)))
        causes = [finding.why for finding in findings if finding.is_cause]
        if any(map(self._comparison.has_other_code, files)):
            causes.append("gridclear's code has changed")
        causes += [f"{each.path} is {each.kind}" for each in findings if each.kind != "stale"]
        return list(dict.fromkeys(causes))

    def _size(self, batch: Batch) -> tuple[int, float]:
        """From the records if the batch is solved, and else by trying its point."""
        if self.is_due(batch.parts) or self.plan.study.solver.threads == "auto":
            return self._preflight.size(batch.point.name)
        lines, contracts = (
            (self._comparison.record(batch.folder / f"{name}.parquet") or {}).get("rows", 0)
            for name in ("lines", "contracts")
        )
        return lines, contracts / len(batch.replicates)

    def _ready_to_solve(self, job: Any) -> int:
        """How many solves a job has to do. If the user has forced it, its parts are removed."""
        is_forced, total = self._workflow.dag.reason(job).forced, 0
        for batch in self.plan.jobs[job.wildcards.job].batches:
            due = sum(is_forced or self.is_due([part]) for part in batch.solved.values())
            total += due * len(batch.replicates)
            for part in batch.parts if is_forced else []:
                part.unlink(missing_ok=True)
        return total

    def _outputs(self) -> set[Path]:
        return {Path(file) for job in self._jobs for file in job.output}

    def _logs(self) -> list[Path]:
        logs = (Path(log) for job in self._jobs for log in job.log)
        return sorted(log for log in logs if log.is_relative_to(self.plan.folder / "logs"))

    def _stop_progress(self) -> None:
        if self._progress is not None:
            self._progress.stop()


def _check_call(workflow: Any) -> None:
    """Refuse the calls that Snakemake would take for something else without a word."""
    storage = workflow.storage_settings
    if storage.default_storage_provider or "INPUT_OUTPUT" not in {
        usage.name for usage in storage.shared_fs_usage
    }:
        raise InputError(
            "A study needs a working directory that all its jobs share. Run it without "
            "--default-storage-provider and --shared-fs-usage, and copy results/ afterwards."
        )
    home = Path(workflow.main_snakefile).absolute().parent
    check_profile(sys.argv[1:], home)
    check_folder(home, has_config=bool(workflow.configfiles or workflow.config_settings.config))


def check_profile(arguments: list[str], home: Path) -> None:
    """Snakemake ignores a workflow profile that it cannot find, and runs everything here."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--workflow-profile", nargs="?", default="none")
    parser.add_argument("--directory", "-d", nargs="?")
    given = parser.parse_known_args(arguments)[0]
    name, started_in = given.workflow_profile, Path(os.getenv("PWD", "") if given.directory else "")
    places = [started_in, started_in / "profiles", home / "profiles"]
    if name not in ("none", "default") and not any((place / name).exists() for place in places):
        raise InputError(
            f"--workflow-profile {name}: there is no profiles/{name}. 'gridclear init .' adds "
            "profiles/slurm, or use --profile workflow/profiles/slurm."
        )


def check_folder(home: Path, has_config: bool) -> None:
    """`home` holds the Snakefile. Without a config here, the bundled study would run."""
    theirs, source = home / loading.BASE, home / "src" / "gridclear"
    if source.is_dir() and package_hash(source) != package_hash(PACKAGE):
        text = f"The code that runs is in {PACKAGE}, and differs from {source}. To run that: "
        warnings.warn(f"{text}pip install --editable {home}", InputWarning, stacklevel=1)
    if Path(loading.BASE).exists():
        return
    if not theirs.is_file():
        if not has_config:
            text = f"There is no {loading.BASE} here, so the bundled study is run."
            warnings.warn(text, InputWarning, stacklevel=1)
    elif not (home / "workflow" / "rules").is_dir() or (
        theirs.read_bytes() != (BUNDLE / loading.BASE).read_bytes()
    ):
        raise InputError(
            f"{theirs}: a study's paths start from the working directory, and this run's is "
            f"{Path.cwd()}. Run snakemake in the study's folder, or add:\n"
            f"    --directory {shlex.quote(str(home))}"
        )


def _hold_lock(folder: Path) -> None:
    """Keep other runs out of this study until this process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):  # else the file system has no locks
            raise GridclearError(
                f"{folder}: another run is at work here. Wait for it, or use another 'name'."
            ) from None
