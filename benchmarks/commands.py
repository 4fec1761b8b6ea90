"""Whole commands, from files to files, as a user runs them."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.instances import Market
from benchmarks.measure import OUR_PROGRAMS, Cost, command, steady
from gridclear.formats.book_columns import write_contracts
from gridclear.formats.network_copy import write_network

CORES = 2


class Cleared(NamedTuple):
    figures: dict[str, Any]  # the command's JSON
    decisions: pd.DataFrame
    cost: Cost


@contextmanager
def saved(market: Market) -> Iterator[Path]:
    """A folder with the network's tables and contracts.csv."""
    with TemporaryDirectory() as scratch:
        write_network(market[0], Path(scratch))
        write_contracts(market[1], Path(scratch, "contracts.csv"))
        yield Path(scratch)


def clear(market: Market, *options: str, programs: Path = OUR_PROGRAMS) -> Cleared:
    files = ("--network", ".", "--contracts", "contracts.csv", "--out", "decisions.csv")
    return run_on(market, programs / "gridclear", "clear", *files, "--json", *options)


def run_on(market: Market, *words: object) -> Cleared:
    """Run a program that writes decisions.csv."""
    with saved(market) as folder:
        output, cost = steady(lambda: command(*words, folder=folder))
        decisions = pd.read_csv(folder / "decisions.csv", low_memory=False)
        return Cleared(json.loads(output or "{}"), decisions, cost)


def study(
    programs: Path = OUR_PROGRAMS, made_by: Path = OUR_PROGRAMS, **changes: object
) -> tuple[pd.DataFrame, Cost]:
    """The default study with these keys changed, in a new folder. Returns its table of runs."""
    _warm_study(programs)
    return _study(programs, made_by, changes)


@cache
def _warm_study(programs: Path) -> None:
    """Compile the kernels and the bytecode, and let matplotlib list its fonts."""
    _study(programs, programs, {"replicates": 2})


def _study(programs: Path, made_by: Path, changes: dict[str, object]) -> tuple[pd.DataFrame, Cost]:
    with TemporaryDirectory() as scratch:
        folder, words = Path(scratch), [programs / "snakemake", "--cores", CORES]
        command(made_by / "gridclear", "init", folder, folder=folder)
        if changes:
            (folder / "changes.json").write_text(json.dumps({"name": "timed", **changes}))
            words += ["--configfile", "changes.json"]
        _, cost = command(*words, folder=folder, PATH=f"{programs}{os.pathsep}{os.environ['PATH']}")
        (runs,) = folder.glob("results/*/tables/runs.parquet")
        return pd.read_parquet(runs), cost
