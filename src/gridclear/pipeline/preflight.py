"""What is checked before any job starts, so that a fault is one message and not a failed job."""

import errno
import fcntl
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridclear.algorithms import registry
from gridclear.config.inputs import read_book
from gridclear.config.loading import locate
from gridclear.model.errors import GridclearError, InputError, InputWarning
from gridclear.pipeline.plan import Plan, Spec
from gridclear.provenance import records
from gridclear.solvers.registry import installed_version
from gridclear.study.design import design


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
        print(f"warning: {text}", file=sys.stderr)
    if failure is not None:
        print(f"error: {failure}", file=sys.stderr)
        sys.exit(failure.exit_status)


def check_config(plan: Plan) -> None:
    """The quick checks, which a dry run makes too."""
    installed_version(plan.study.solver.name)
    for scenario in plan.scenarios:
        plan.scenario_spec(scenario)
        plan.contracts_spec(scenario)
    for group, variants in plan.groups.items():
        if group.startswith("user.") and not plan.module_files(group):
            registry.load(variants[0].algorithm)
    if skipped := design(plan.study).skipped:
        fix = "To use none of these, set 'analysis: {algorithms: null, contrasts: []}'."
        for note in skipped + [fix] * (len(skipped) > 2):
            warnings.warn(note, InputWarning, stacklevel=1)


def warn_of_stale_results(plan: Plan) -> None:
    """For when Snakemake has lost its records, and would take any file that exists as current."""
    tables = (plan.folder / "tables" / "runs.parquet", plan.tables_spec())
    means = (
        plan.folder / "tables" / "means.parquet",
        plan.whole_spec("pipeline.jobs.analysis"),
    )
    rules = {
        record["rule"]
        for path, spec in [*plan.part_specs(), tables, means]
        if (record := records.read_record(plan.folder, path))
        and not is_current(plan.folder, path, spec)
    }
    if rules:
        warnings.warn(
            f"{plan.folder} is out of date, but .snakemake/ has no record of how it was made. "
            f"Run with: --forcerun {' '.join(sorted(rules))} resolved_config",
            InputWarning,
            stacklevel=1,
        )


def check_inputs(plan: Plan) -> None:
    """Read the user's files and code, and build each scenario that is new or changed."""
    for position, variant in enumerate(plan.study.algorithms):
        with _blaming(plan, "algorithms", position):
            registry.keywords(variant.algorithm, variant.options)
    changed = {path.relative_to(plan.parts).parts[0] for path in _not_current(plan)}
    if not changed:
        return
    # Here, since most runs of a large study never need the numerical libraries in this process.
    from gridclear.formats.network import read_network
    from gridclear.study.prechecks import rehearse
    from gridclear.study.scenarios import apply

    network = read_network(locate(plan.study.network))
    for position, scenario in enumerate(plan.study.scenarios):
        if scenario.name in changed:
            with _blaming(plan, "scenarios", position):
                point = plan.study.point(scenario.name)
                made = apply(network, point)
                rehearse(point, made, read_book(point, made), None)


@contextmanager
def _blaming(plan: Plan, key: str, position: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{plan.settings.origin(key)}: {key}[{position}]: {error}") from None


def hold_lock(plan: Plan) -> None:
    """Keep other runs out of this study until this process ends, however it ends."""
    try:
        plan.folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(plan.folder / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise InputError(f"{plan.folder}: cannot be written: {error.strerror}.") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):  # else the file system has no locks
            raise GridclearError(
                f"{plan.folder}: another run is at work here. Wait for it, or use another 'name'."
            ) from None


def is_current(folder: Path, path: Path, spec: Spec) -> bool:
    """Whether the file exists, and was made as the spec says."""
    record = records.read_record(folder, path)
    if record is None or not path.exists():
        return False
    read = {entry["path"]: entry["sha256"] for entry in record["inputs"]}
    made = (record["config"], record.get("rule_code_hash"))
    return made == (spec["config"], spec["code"]) and spec["sources"].items() <= read.items()


def _not_current(plan: Plan) -> Iterator[Path]:
    return (path for path, spec in plan.part_specs() if not is_current(plan.folder, path, spec))
