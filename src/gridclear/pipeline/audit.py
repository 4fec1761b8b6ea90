"""Check a study's files against their provenance."""

from collections.abc import Iterator
from contextlib import chdir, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from gridclear.config import loading
from gridclear.model.errors import GridclearError, InputError
from gridclear.pipeline.jobs.config import saved_study
from gridclear.pipeline.plan import PAGE, PARTS, SAVED_CONFIG
from gridclear.provenance import records
from gridclear.provenance.comparison import Config, changed_keys
from gridclear.provenance.hashes import sha256, source_hash
from gridclear.provenance.records import RECORDS, Record


class Finding(NamedTuple):
    """Something wrong with one file."""

    kind: Literal["edited", "missing", "stale", "differs"]
    path: str
    why: str
    remake: str | None = None  # the result to force, since Snakemake sees nothing wrong with it
    is_cause: bool = False  # the user has changed something, and other findings follow from it


def study_folder(path: Path) -> Path | None:
    """The results folder that `path` is, or lies in."""
    for folder in (path.resolve(), *path.resolve().parents):
        if (folder / RECORDS).is_dir() and any((folder / RECORDS).glob("*.json")):
            return folder
        if (folder / RECORDS / PARTS).is_dir() or (folder / "tables" / "runs.parquet").exists():
            return folder
    return None


def embedded_record(path: Path) -> Record | None:
    """The record inside a Parquet file, if it has one."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with suppress(OSError, KeyError, TypeError, pa.ArrowException):
        return records.parse_record(pq.read_schema(path).metadata[records.METADATA_KEY], path)
    return None


class Audit:
    """One results folder, wherever it has been moved to."""

    def __init__(self, folder: Path, root: Path | None = None) -> None:
        self.folder = folder
        self.root = root or folder.parent.parent  # the working directory of the study
        self.notes: list[str] = []
        self.record, self.finding = cache(self._record), cache(self._finding)
        self._sha256 = cache(sha256)

    def findings(self) -> list[Finding]:
        """All that is wrong in the folder."""
        found = filter(None, map(self.finding, self.files))
        return sorted(found, key=lambda finding: (finding.kind == "stale", finding.path))

    @cached_property
    def files(self) -> set[Path]:
        """The study's results, and all that they were made from."""
        kept = self.folder / RECORDS
        recorded = (path.relative_to(kept).with_suffix("") for path in kept.rglob("[!.]*.json"))
        results = {self.folder / path for path in recorded if path.parts[0] != PARTS}
        results |= {
            path for path in self.folder.glob("tables/[!.]*.parquet") if embedded_record(path)
        }
        results |= {path for path in [self.folder / PAGE] if path.exists()}
        return set(self.lineage(results or {self.folder / PAGE}))

    def lineage(self, files: set[Path]) -> Iterator[Path]:
        """These files, and all that they were made from."""
        seen, waiting = set(files), list(files)
        while waiting:
            yield (file := waiting.pop())
            waiting += (new := {path for path, _ in self.inputs(file)} - seen)
            seen |= new

    def inputs(self, file: Path) -> list[tuple[Path, str]]:
        """Where each input of a file is now, and the hash that it had."""
        if (record := self.record(file)) is None:
            return []
        home = Path(*Path(record["path"]).parts[:2])
        return [(self._place(entry["path"], home), entry["sha256"]) for entry in record["inputs"]]

    def is_ours(self, file: Path) -> bool:
        """Whether a job made this file. The others are the user's."""
        return file.is_relative_to(self.folder)

    def name(self, file: Path) -> str:
        """A file's path from the study's working directory."""
        return str(file.relative_to(self.root) if file.is_relative_to(self.root) else file)

    def remarks(self) -> list[str]:
        """What an auditor should know, though it is no fault."""
        codes = [record["code"] for record in filter(None, map(self.record, self.files))]
        remarks = list(self.notes)
        if any(code["source_hash"] != source_hash() for code in codes):
            remarks.append(
                "The installed gridclear is not the code that made all of these files. "
                "--recompute shows whether it gives the same results."
            )
        if any((code["git"] or {}).get("dirty") for code in codes):
            remarks.append("Some files were made by code with changes that were not committed.")
        found = (
            path for kind in ("tables", "figures") for path in self.folder.glob(f"{kind}/[!.]*")
        )
        remarks += [
            f"{self.name(path)} is not part of the study."
            for path in sorted(set(found) - self.files)
        ]
        return remarks

    @cached_property
    def config_files(self) -> list[str]:
        return self._origin.get("files", [])

    @cached_property
    def overrides(self) -> Config:
        return self._origin.get("overrides", {})

    @cached_property
    def _origin(self) -> Config:
        return (self.record(self.folder / SAVED_CONFIG) or {"config": {}})["config"].get(
            "origin", {}
        )

    @cached_property
    def _config(self) -> Config | None:
        """What the study's config files say today. Failing that, what they said."""
        try:
            saved = saved_study(self.folder)
        except GridclearError:
            return None  # the saved config has its own finding
        try:
            with chdir(self.root):
                today = loading.resolve(self.config_files, self.overrides).study
            if today.name == saved.name and self._origin:
                return today.model_dump(mode="json")
            why = f"they now describe the study {today.name!r}."
        except InputError as error:
            why = str(error).splitlines()[0]
        self.notes.append(f"{SAVED_CONFIG} stands in for the config files, since {why}")
        return saved.model_dump(mode="json")

    def _place(self, name: str, home: Path) -> Path:
        if Path(name).is_relative_to(home):
            return self.folder / Path(name).relative_to(home)
        with chdir(self.root):
            return self.root / loading.locate(name)

    def _record(self, file: Path) -> Record | None:
        if not self.is_ours(file):
            return None
        return records.read_record(self.folder, file) or (
            embedded_record(file) if file.suffix == ".parquet" else None
        )

    def _finding(self, file: Path) -> Finding | None:
        name, record = self.name(file), self.record(file)
        if not file.is_file():
            return Finding("missing", name, "the file is not there")
        if not self.is_ours(file):
            return None
        beside = self.name(records.record_path(self.folder, file))
        if record is None or "sha256" not in record:
            return Finding("missing", beside, f"the provenance of {name} is gone or damaged", name)
        if self._sha256(file) != record["sha256"]:
            return Finding("edited", name, "its SHA-256 is not the recorded one", name)
        if file.suffix == ".parquet" and record != (embedded_record(file) or {}) | {
            "sha256": record["sha256"]
        }:
            return Finding("edited", beside, f"it differs from the provenance inside {name}", name)
        why, is_cause = next(self._reasons_to_remake(file, record), (None, False))
        return None if why is None else Finding("stale", name, why, is_cause=is_cause)

    def _reasons_to_remake(self, file: Path, record: Record) -> Iterator[tuple[str, bool]]:
        inputs = self.inputs(file)
        for path, recorded in inputs:
            if path.is_file() and self._sha256(path) != recorded:
                yield f"{self.name(path)} has changed since", not self.is_ours(path)
        used = {
            key: value for key, value in record["config"].items() if key != "replicates_per_job"
        }
        if self._config and (keys := changed_keys(used, self._config)):
            where = " or ".join(self.config_files) or SAVED_CONFIG
            yield f"{', '.join(keys)} changed in {where}", True
        for path, _ in inputs:
            if (earlier := self.finding(path)) and earlier.kind == "stale":
                yield f"it is made from {self.name(path)}, which is stale", False
