"""Where a file came from. Imports nothing heavy: the Snakefile uses it.

The record of results/<name>/<file> is results/<name>/provenance/<file>.json. A Parquet file also
holds its record, less its own hash, in its metadata.
"""

import json
import os
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gridclear import __version__
from gridclear.formats.atomic import replacing
from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError
from gridclear.provenance.hashes import source_hash

FORMAT_VERSION = 1
METADATA_KEY = b"gridclear.provenance"
RECORDS = "provenance"
_LIBRARIES = (
    "highspy", "jinja2", "matplotlib", "networkx", "numba", "numpy", "pandas", "pyarrow",
    "powerio", "pydantic", "pyomo", "pypsa", "scipy", "snakemake", "statsmodels",
)  # fmt: skip
_REQUIRED: dict[str, Any] = {
    **dict.fromkeys(("path", "rule", "created"), str),
    **dict.fromkeys(("config", "code", "libraries"), dict),
    "seeds": dict | None,
}

Record = dict[str, Any]


def record_path(folder: Path, file: Path) -> Path:
    """Where the record of a file in a study's folder is kept."""
    return folder / RECORDS / f"{file.relative_to(folder)}.json"


def write_record(folder: Path, file: Path, record: Record) -> None:
    path = record_path(folder, file)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")


def read_record(folder: Path, file: Path) -> Record | None:
    """A file's record, or None if it is missing or damaged."""
    path = record_path(folder, file)
    try:
        return parse_record(path.read_bytes(), path)
    except OSError:
        return None


def embedded_record(file: Path) -> Record | None:
    """The record inside a Parquet file, if it is one and has one."""
    if file.suffix != ".parquet" or not file.is_file():
        return None
    import pyarrow as pa
    import pyarrow.parquet as pq

    with suppress(OSError, KeyError, TypeError, ValueError, pa.ArrowException):
        return parse_record(pq.read_metadata(file).metadata[METADATA_KEY], file)
    return None


def recorded_results(folder: Path) -> list[Path]:
    """The files of a study that have a record, but for its parts."""
    kept = folder / RECORDS
    paths = (p for pattern in ("[!.]*.json", "*/[!.]*.json") for p in kept.glob(pattern))
    return sorted(folder / path.relative_to(kept).with_suffix("") for path in paths)


def parse_record(text: bytes, source: Path) -> Record | None:
    """None unless the text is a whole record. One from a later release is an error."""
    with suppress(ValueError, TypeError, KeyError):
        record = json.loads(text)
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{source}: this has format version {record['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade gridclear."
            )
        whole = all(isinstance(record[key], kind) for key, kind in _REQUIRED.items())
        whole = whole and {"version", "source_hash", "git"} <= record["code"].keys()
        if whole and all({"path", "sha256"} <= set(entry) for entry in record["inputs"]):
            return record
    return None


def circumstances() -> Record:
    """The facts about a job that its config and inputs do not fix."""
    return {
        "code": {"version": __version__, "source_hash": source_hash(), "git": _git_state()},
        "libraries": _library_versions(),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "platform": platform.platform(),
        "slurm_job_id": os.environ.get("SLURM_JOB_ID"),
    }


@cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


@cache
def _git_state() -> Record | None:
    """The checkout's commit, or the one that pip installed from."""
    with suppress(OSError, subprocess.SubprocessError, metadata.PackageNotFoundError, KeyError):
        if (BUNDLE / ".git").exists():
            changes = _git("status", "--porcelain", "--", "src", "workflow", "Snakefile")
            return {"commit": _git("rev-parse", "HEAD"), "dirty": bool(changes)}
        origin = metadata.distribution("gridclear").read_text("direct_url.json")
        return {"commit": json.loads(origin or "{}")["vcs_info"]["commit_id"], "dirty": False}
    return None


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(BUNDLE), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
