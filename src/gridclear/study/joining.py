"""Join what the solve jobs stored for one batch into rows of the result tables."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridclear.model.errors import CheckError
from gridclear.model.terms import COMPLETE
from gridclear.study.tables import SCHEMAS

Row = dict[str, Any]

_TOLERANCE = 1e-6  # an LP's 136.9999999 is 137


def join(
    scenario: str, contracts: pa.Table, solved: pa.Table, algorithms: list[str], objective: str
) -> dict[str, pa.Table]:
    """The batch's rows of each table, by replicate, then `algorithms`, then ε."""
    bounds = solved.filter(pc.is_null(solved["algorithm"])).to_pylist()
    runs = solved.filter(pc.is_valid(solved["algorithm"]))
    runs = runs.append_column("rank", pc.index_in(runs["algorithm"], pa.array(algorithms)))
    runs = runs.sort_by([(key, "ascending") for key in ("replicate", "rank", "epsilon")])
    runs = runs.append_column("scenario", pa.repeat(scenario, len(runs))).combine_chunks()
    return {
        "contracts": contracts,
        "runs": _scored(runs, {row["replicate"]: row for row in bounds}, objective),
        "decisions": _decisions(runs, contracts),
        "bisection": _unnested("bisection", runs, "tries"),
        "blocking": _unnested("blocking", runs, "blocking"),
    }


def _scored(runs: pa.Table, bounds: dict[int, Row], objective: str) -> pa.Table:
    scalars = [name for name in runs.column_names if name in SCHEMAS["runs"].names]
    rows = runs.select([*scalars, "whole", "is_optimum"]).to_pylist()
    optimum = {row["replicate"]: row["objective_value"] for row in rows if row["is_optimum"]}
    for row in rows:
        found = bounds[row["replicate"]]
        row["optimum"] = optimum.get(row["replicate"])
        for name in ("pooled_lp", "routed_lp"):
            row[name] = None if found[name] is None else round(found[name], 9)
        if row["pooled_lp"] is None:
            row["message"] = row["message"] or f"there is no bound: {found['message']}"
        else:
            row["bound"] = _checked_bound(row, objective)
        if row["optimum"] is not None and row["whole"] and not row["epsilon"]:
            _require_at_most(row, row["optimum"], "exact's optimum")
        if row["status"] in COMPLETE:
            row["quality"] = _share(row["objective_value"], row.get("bound"))
            row["quality_vs_exact"] = _share(row["objective_value"], row["optimum"])
    return pa.Table.from_pylist(rows, SCHEMAS["runs"])


def _checked_bound(row: Row, objective: str) -> float:
    pooled = row["pooled_lp"]
    # A count of contracts served at 1 - ε is the one figure that may pass the bound.
    if not (objective == "contracts" and row["epsilon"]):
        _require_at_most(row, pooled, "the pooled bound")
    whole_count = objective == "contracts" and row["whole"] is not False
    return math.floor(pooled + _TOLERANCE) if whole_count else pooled


def _require_at_most(row: Row, most: float, what: str) -> None:
    if (reached := row["objective_value"] or 0) > most + _TOLERANCE * max(1, abs(most)):
        raise CheckError(
            f"scenario {row['scenario']!r}, replicate {row['replicate']}: {row['algorithm']} "
            f"reached {reached:g}, above {what} of {most:g}. Try another solver."
        )


def _share(reached: float, most: float | None) -> float | None:
    return reached / most if most else None


def _decisions(runs: pa.Table, contracts: pa.Table) -> pa.Table:
    lengths = pc.list_value_length(runs["served"]).fill_null(0).to_numpy()
    run = np.repeat(np.arange(len(runs)), lengths)
    place = np.arange(len(run)) - (lengths.cumsum() - lengths)[run]
    first = np.searchsorted(contracts["replicate"].to_numpy(), runs["replicate"].to_numpy())

    explained = runs["limited_by"].is_valid().to_numpy()[run]
    limited_by, available = (pc.list_flatten(runs[name]) for name in ("limited_by", "available"))
    refused = explained.copy()
    refused[explained] = pc.not_equal(limited_by, "").to_numpy()
    reason = pa.array(explained.cumsum() - 1, mask=~refused)
    columns = {
        "contract": contracts["contract"].take(first[run] + place),
        "served_mw": pc.list_flatten(runs["served"]),
        "available_mw": available.take(reason),
        "limited_by": limited_by.take(reason),
    }
    return _with_keys("decisions", runs, run, columns)


def _unnested(name: str, runs: pa.Table, column: str) -> pa.Table:
    entries = pc.list_flatten(runs[column])
    columns = {field.name: pc.struct_field(entries, field.name) for field in entries.type}
    return _with_keys(name, runs, pc.list_parent_indices(runs[column]), columns)


def _with_keys(name: str, runs: pa.Table, run: Any, columns: dict[str, Any]) -> pa.Table:
    schema = SCHEMAS[name]
    arrays = [columns[key] if key in columns else runs[key].take(run) for key in schema.names]
    return pa.Table.from_arrays(arrays, schema=schema)
