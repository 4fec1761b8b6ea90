"""The one comparison of a file's record with the present plan. It reads nothing in .snakemake/.

The audit lists its findings, Snakemake remakes what it does not call current, and a run prints
its causes. Paths start from the study's working directory.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from gridclear.config.loading import locate
from gridclear.provenance import records
from gridclear.provenance.hashes import sha256
from gridclear.provenance.records import Record


class Recipe(NamedTuple):
    """How a file would be made today, but for the results that it is made from."""

    rule: str
    config: dict[str, Any]  # the keys that it depends on
    sources: dict[str, str]  # the SHA-256 of each of the user's files
    code: str


class Finding(NamedTuple):
    """Something wrong with one file."""

    kind: Literal["edited", "missing", "unfinished", "invalid", "stale", "differs"]
    path: str
    why: str
    is_cause: bool = False  # the user has changed something, and other findings follow from it


class Comparison:
    """The files of one results folder, each read once.

    `recipe` gives None for a file that the plan does not know. That is held to its record alone.
    """

    def __init__(self, folder: Path, recipe: Callable[[Path], Recipe | None]) -> None:
        self.folder, self._recipe = folder, recipe
        self.record, self.inputs = cache(self._record), cache(self._inputs)
        self.finding, self.is_current = cache(self._finding), cache(self._is_current)
        self._sha256, self._locate = cache(sha256), cache(locate)

    def lineage(self, files: Iterable[Path]) -> set[Path]:
        """These files, and all that they were made from."""
        seen = set(waiting := list(files))
        while waiting:
            waiting += (new := self.inputs(waiting.pop()).keys() - seen)
            seen |= new
        return seen

    def is_result(self, file: Path) -> bool:
        """Whether a job made this file. The others are the user's."""
        return file.parts[: len(self.folder.parts)] == self.folder.parts

    def has_other_code(self, file: Path) -> bool:
        """Whether the code that makes this file has changed since it did."""
        record = self.record(file)
        recipe = record and self._recipe(file)
        return bool(record and recipe and record.get("rule_code_hash") != recipe.code)

    def _is_current(self, file: Path) -> bool:
        """Whether a run may keep the file. Unlike an audit, it also wants today's code."""
        if self.finding(file) or self.has_other_code(file):
            return False
        return all(map(self.is_current, self.inputs(file)))

    def _record(self, file: Path) -> Record | None:
        if not self.is_result(file):
            return None
        return records.read_record(self.folder, file) or records.embedded_record(file)

    def _inputs(self, file: Path) -> dict[Path, str]:
        """Where each input of a file is now, and the hash that it had."""
        if (record := self.record(file)) is None:
            return {}
        home = "/".join(record["path"].split("/")[:2]) + "/"  # the folder may have been renamed

        def place(name: str) -> Path:
            inside = name.removeprefix(home)
            return self._locate(name) if inside == name else self.folder / inside

        return {place(entry["path"]): entry["sha256"] for entry in record["inputs"]}

    def _finding(self, file: Path) -> Finding | None:
        if not file.is_file():
            return Finding("missing", str(file), "the file is not there")
        if not self.is_result(file):
            return None
        record, beside = self.record(file), str(records.record_path(self.folder, file))
        if record is None or "sha256" not in record:
            return Finding("missing", beside, f"the provenance of {file} is gone or damaged")
        if self._sha256(file) != record["sha256"]:
            return Finding("edited", str(file), "its SHA-256 is not the recorded one")
        if file.suffix == ".parquet":
            inside = (records.embedded_record(file) or {}) | {"sha256": record["sha256"]}
            if _text(inside) != _text(record):
                return Finding("edited", beside, f"it differs from the provenance inside {file}")
        stale = (Finding("stale", str(file), *reason) for reason in self._changes(file, record))
        return next(stale, None)

    def _changes(self, file: Path, record: Record) -> Iterator[tuple[str, bool]]:
        """What has changed since the file was made, and whether that is a cause in itself."""
        inputs = self.inputs(file)
        if recipe := self._recipe(file):
            if keys := _changed_keys(record["config"], recipe.config):
                yield f"{', '.join(keys)} changed in the config", True
            planned = set(map(self._locate, recipe.sources))
            for path in sorted(planned - inputs.keys()):
                yield f"{path} is a new input", True
            for path in inputs:
                if path not in planned and not self.is_result(path):
                    yield f"{path} is no longer an input", True
        for path, recorded in inputs.items():
            if path.is_file() and self._sha256(path) != recorded:
                yield f"{path} has changed", not self.is_result(path)
        for path in inputs:
            if (earlier := self.finding(path)) and earlier.kind == "stale":
                yield f"it is made from {path}, which is stale", False


def _changed_keys(recorded: dict[str, Any], planned: dict[str, Any]) -> list[str]:
    """The keys that differ, as the config calls them."""
    called = {"scenario": "scenarios", "variants": "algorithms", "origin": "its files or --config"}
    keys = recorded | planned
    return [called.get(k, k) for k in keys if _text(recorded.get(k)) != _text(planned.get(k))]


def _text(value: Any) -> str:
    """Unlike the values themselves, this tells true from 1, and finds NaN equal to NaN."""
    return json.dumps(value, sort_keys=True)
