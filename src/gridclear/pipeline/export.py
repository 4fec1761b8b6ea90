"""Write one instance of a finished study as ordinary input files."""

import filecmp
import shutil
import warnings
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from gridclear.algorithms.registry import BUILT_IN
from gridclear.config import inputs
from gridclear.config.loading import locate, portable
from gridclear.config.schema import Study
from gridclear.formats.book_columns import STORED_TYPES, from_stored, write_contracts
from gridclear.formats.network import read_network
from gridclear.formats.network_copy import write_network
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError, InputWarning
from gridclear.model.network import Network
from gridclear.model.validation import validated
from gridclear.provenance.hashes import sha256
from gridclear.provenance.records import embedded_record
from gridclear.study.commands import commands
from gridclear.study.rows import network_tables
from gridclear.study.scenarios import apply

_AGAIN = "Restore it, or run the study again."


def export_instance(folder: Path, scenario: str, replicate: int, out: Path) -> list[str]:
    """Write the instance's files to `out`, and return the command that repeats each of its runs."""
    stored = _Stored(folder, scenario, replicate)
    with chdir(stored.root):
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the study gave them
            network, copies = stored.network(), stored.copies()
            book = None if "contracts" in copies else stored.contracts(network)
        changed = stored.changed_code()
    names = {"network": "network", "contracts": "contracts.csv"}
    names |= {key: f"{key}{file.suffix}" for key, file in copies.items()}
    files = {key: out / name for key, name in names.items()}
    lines = list(commands(stored.study, stored.point, replicate, files))
    if min("".join(lines)) < " ":
        raise InputError("A command cannot hold a line break. Check --out, 'columns' and 'where'.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=out if out.is_dir() else out.parent) as draft:
            write_network(network, Path(draft, names["network"]))
            if book is not None:
                write_contracts(book, Path(draft, names["contracts"]))
            for key, file in copies.items():
                shutil.copyfile(file, Path(draft, names[key]))
            _publish(Path(draft), out)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    if any(variant.algorithm not in BUILT_IN for variant in stored.point.algorithms):
        doubts = [f"{name} has changed since the study was run" for name in changed]
        doubts += [f"they were run from {stored.root}"] * (stored.root != Path.cwd())
        for doubt in doubts:
            warnings.warn(f"Your own algorithms may not repeat: {doubt}.", InputWarning, 2)
    return lines


class _Stored:
    """One instance of a study. What its tables lack comes from the inputs, if they are the same."""

    def __init__(self, folder: Path, scenario: str, replicate: int) -> None:
        runs = folder / "tables" / "runs.parquet"
        if (record := embedded_record(runs)) is None:
            raise InputError(
                f"{runs}: this is missing or damaged. Name the folder results/<name> of a study "
                "that has been run."
            )
        # Not config.json, which a later run may have rewritten before it was stopped.
        keys = record["config"] | {"name": Path(record["path"]).parts[1]}
        self.study = validated(Study, keys, str(runs))
        self.point = self.study.point(scenario)
        if not 1 <= replicate <= self.study.replicates:
            raise InputError(f"--replicate {replicate}: choose from 1 to {self.study.replicates}.")
        self._folder, self._replicate = folder.resolve(), replicate
        self.root = self._folder.parent.parent  # the study's working directory
        self._hashes = {entry["path"]: entry["sha256"] for entry in record["inputs"]}
        self._tables = {name: self._rows(name) for name in ("buses", "lines")}
        # In release 0.1.0, an instance had nothing that its tables lack.
        self._is_whole = "shift_degrees" not in self._tables["lines"].column_names

    def network(self) -> Network:
        if self._is_whole:
            tables = self._tables.items()
            return read_network({k: t.drop_columns("scenario").to_pydict() for k, t in tables})
        files = inputs.network_files(self.point)
        beside = (file for file in map(locate, self._hashes) if file.parent == files[0].parent)
        self._unchanged([*files, *(file for file in beside if not file.exists())])
        network = apply(inputs.read_grid(self.point), self.point)
        for name, table in network_tables(self.point, network).items():
            if not table.equals(self._tables[name]):
                raise InputError(
                    f"{self.point.network}: this no longer gives the {name} that the study has "
                    f"stored for {self.point.name!r}. {_AGAIN}"
                )
        return network

    def copies(self) -> dict[str, Path]:
        """The user's books. They are copied, so that every cell of every column stays as it is."""
        if self._is_whole:
            return {}
        files = {"contracts": inputs.book_files(self.point), "held": inputs.held_files(self.point)}
        return {key: file.absolute() for key in files for file in self._unchanged(files[key])}

    def contracts(self, network: Network) -> Contracts:
        rows = self._rows("contracts", ("replicate", "=", self._replicate)).to_pydict()
        columns = {name: cells for name, cells in rows.items() if name in STORED_TYPES}
        return from_stored(columns, network, "the stored contracts")

    def changed_code(self) -> list[str]:
        """The files of the user's algorithms that are not as they were."""
        names = [name for name in self._hashes if name.endswith(".py")] + self.study.data_files
        return [name for name in names if not self._is_same(locate(name))]

    def _rows(self, name: str, *filters: tuple[str, str, Any]) -> pa.Table:
        path = self._folder / "tables" / f"{name}.parquet"
        try:
            return pq.read_table(path, filters=[("scenario", "=", self.point.name), *filters])
        except (OSError, pa.ArrowException):
            raise InputError(f"{path}: this is missing or damaged. {_AGAIN}") from None

    def _unchanged(self, files: list[Path]) -> list[Path]:
        for file in files:
            if not self._is_same(file):
                fate = "changed" if file.exists() else "gone"
                raise InputError(f"{file}: this has {fate} since the study was run. {_AGAIN}")
        return files

    def _is_same(self, file: Path) -> bool:
        return file.is_file() and sha256(file) == self._hashes.get(portable(file))


def _publish(draft: Path, out: Path) -> None:
    """Move the files into place. One that is there already must be the same."""
    for made in draft.iterdir():
        if (there := out / made.name).exists() and not _same(made, there):
            raise InputError(f"{there}: this exists, and differs. Remove it, or name a new folder.")
    out.mkdir(exist_ok=True)
    for made in list(draft.iterdir()):
        if not (out / made.name).exists():
            made.replace(out / made.name)


def _same(made: Path, there: Path) -> bool:
    if made.is_file():
        return filecmp.cmp(made, there, shallow=False)
    names = {file.name for folder in (made, there) for file in folder.glob("*")}
    return len(filecmp.cmpfiles(made, there, names, shallow=False)[0]) == len(names)
