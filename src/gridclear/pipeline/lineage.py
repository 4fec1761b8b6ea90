"""A file's provenance as a tree of text."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridclear.pipeline.plan import SAVED_CONFIG
from gridclear.provenance.comparison import Comparison
from gridclear.provenance.records import Record


def tree(study: Comparison, file: Path) -> Iterator[str]:
    """The file, what made it, and so on down to the user's files and the config."""
    top = study.record(file)
    seen: set[Path] = set()

    def branch(path: Path, digest: str, first: str, rest: str) -> Iterator[str]:
        finding, record = study.finding(path), study.record(path)
        mark = f"  [{finding.kind}: {finding.why}]" if finding else ""
        if path in seen:
            yield f"{first}{path} (see above){mark}"
            return
        yield f"{first}{path}  sha256 {digest[:12]}{mark}"
        if record is None:
            return
        seen.add(path)
        children = study.inputs(path)
        if path == file and path.name != SAVED_CONFIG:
            saved = study.folder / SAVED_CONFIG
            children = {saved: (study.record(saved) or {}).get("sha256", "")} | children
        for fact in _facts(record, None if path == file else top):
            yield f"{rest}{'│' if children else ' '} {fact}"
        for position, (child, recorded) in enumerate(children.items()):
            stem, below = ("└── ", "    ") if position == len(children) - 1 else ("├── ", "│   ")
            yield from branch(child, recorded, rest + stem, rest + below)

    return branch(file, (top or {}).get("sha256", ""), "", "")


def lone(path: Path, record: Record) -> Iterator[str]:
    """What a Parquet file says of itself, away from its study."""
    yield f"{path}  (made as {record['path']})"
    yield from (f"│ {fact}" for fact in _facts(record, None))
    yield from (f"├── {entry['path']}  sha256 {entry['sha256'][:12]}" for entry in record["inputs"])
    yield "The file is not in a study's folder, so neither it nor its inputs could be checked."


def _facts(record: Record, parent: Record | None) -> Iterator[str]:
    """Code and libraries are told once, and again only where they differ."""
    slurm = f", Slurm job {record['slurm_job_id']}" if record.get("slurm_job_id") else ""
    solver = record.get("solver")
    used = f", solver {solver['name']} {solver['version']}" if solver else ""
    yield f"rule {record['rule']}, {record['created']}{used}{slurm}"
    if origin := record["config"].get("origin"):
        overrides = f", with {_pairs(origin['overrides'])}" if origin["overrides"] else ""
        yield f"from {', '.join(origin['files'])}{overrides}"
    elif record["config"]:
        yield f"config: {_pairs(record['config'])}"
    if record["seeds"]:
        yield f"seeds: {_pairs(record['seeds'])}"
    if parent is None or record["code"] != parent["code"]:
        code, git = record["code"], record["code"]["git"]
        commit = f", commit {git['commit'][:12]}{' with changes' * git['dirty']}" if git else ""
        yield f"code: gridclear {code['version']}, source hash {code['source_hash'][:12]}{commit}"
    if parent is None or record["libraries"] != parent["libraries"]:
        yield f"libraries: {', '.join(map(' '.join, record['libraries'].items()))}"


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}={_brief(value)}" for key, value in values.items() if value not in (None, [])
    )


def _brief(value: Any) -> str:
    """The record itself has the rest."""
    if isinstance(value, dict):
        return f"{{{_pairs(value)}}}"
    if isinstance(value, list):
        names = (entry.get("name", "") if isinstance(entry, dict) else entry for entry in value)
        return f"[{', '.join(map(_brief, names))}]"
    return value if isinstance(value, str) else json.dumps(value)
