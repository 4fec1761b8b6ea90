"""gridclear as the benchmark runs it: the command, the kernel, the routed LP and the study."""

import csv
import json
import statistics
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from benchmarks.measure import Cost, command, warm_median
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import Mask, to_mw
from gridclear.physics.registry import prepare
from gridclear.solvers.registry import Solver

if TYPE_CHECKING:
    import pandas as pd

CORES = 2


class Cleared(NamedTuple):
    figures: dict[str, Any]  # the command's JSON
    accepted: Mask
    cost: Cost


def clear_command(network: Network, contracts: Contracts, *options: str, runs: int = 1) -> Cleared:
    """`gridclear clear` from CSV files to a CSV file. Of several runs, the first is not counted."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _save(network, contracts, folder)
        files = ("--network", ".", "--contracts", "contracts.csv", "--out", "decisions.csv")
        words = ("gridclear", "clear", *files, "--json", *options)
        outputs, costs = zip(*(command(*words, folder=folder) for _ in range(runs)), strict=True)
        with (folder / "decisions.csv").open(encoding="utf-8-sig") as file:
            accepted = np.array([float(row["served_mw"]) > 0 for row in csv.DictReader(file)])
    cost = Cost(*map(statistics.median, zip(*costs[1:] or costs, strict=True)))
    return Cleared(json.loads(outputs[-1]), accepted, cost)


def kernel(network: Network, contracts: Contracts) -> tuple[Mask, float]:
    """Smallest-first on a prepared network: sorting, an empty ledger, and the pass."""
    physics = prepare("transport", network)

    def one_pass() -> Mask:
        ledger = physics.ledger(contracts, np.zeros_like(contracts.size_kw))
        ledger.admit(np.argsort(contracts.size_kw, kind="stable"))
        return ledger.served_kw > 0

    return warm_median(one_pass, runs=5)


def routed_lp(network: Network, contracts: Contracts, solver: str) -> tuple[float, float]:
    """Column generation, from building the Pyomo model to reading the flows."""
    from gridclear.programs.routed import solve_routed_lp

    worth = np.ones(len(contracts))
    return warm_median(lambda: solve_routed_lp(network, contracts, worth, Solver(solver)).value, 5)


def study(**changes: object) -> tuple["pd.DataFrame", Cost]:
    """The default study with these keys changed, in a new folder. Returns its table of runs."""
    _warm_study()
    return _study(changes)


@cache
def _warm_study() -> None:
    """Compile the kernels and the bytecode, and let matplotlib list its fonts."""
    _study({"replicates": 2, "scenarios": [{"name": "as-built"}]})


def _study(changes: dict[str, object]) -> tuple["pd.DataFrame", Cost]:
    import pandas as pd

    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        command("gridclear", "init", folder)
        (folder / "changes.json").write_text(json.dumps({"name": "timed", **changes}))
        options = ("--cores", CORES, "--configfile", "changes.json")
        _, cost = command("snakemake", *options, folder=folder)
        return pd.read_parquet(folder / "results/timed/tables/runs.parquet"), cost


def _save(network: Network, contracts: Contracts, folder: Path) -> None:
    names = np.array(network.buses)
    tables: dict[str, dict[str, Any]] = {
        "buses": {"bus": names, "supply_mw": to_mw(network.supply_kw)},
        "lines": {
            "line": network.lines,
            "from_bus": names[network.from_bus],
            "to_bus": names[network.to_bus],
            "capacity_mw": to_mw(network.capacity_kw),
            "reactance": network.reactance,
        },
        "contracts": {
            "contract": contracts.ids,
            "seller": names[contracts.seller],
            "buyer": names[contracts.buyer],
            "mw": contracts.mw,
            "price": contracts.price,
        },
    }
    for name, columns in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
