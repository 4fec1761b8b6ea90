"""Score the solved runs of a batch against their bounds, and spread them over the result tables."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.model.errors import CheckError
from gridclear.model.terms import COMPLETE
from gridclear.study.tables import SCHEMAS, schemas

Row = dict[str, Any]

_TOLERANCE = 1e-6  # an LP's 136.9999999 is 137
_SHARE_OF = {
    "quality": "bound",
    "quality_vs_exact": "optimum",
    "quality_vs_partial": "partial_optimum",
}


def join(study: Study, point: Point, contracts: pa.Table, solved: pa.Table) -> dict[str, pa.Table]:
    """The batch's rows of each table, by replicate, then algorithm, then ε."""
    instances = solved.filter(pc.is_null(solved["algorithm"])).combine_chunks()
    runs = solved.filter(pc.is_valid(solved["algorithm"]))
    order = pa.array([variant.name for variant in point.algorithms])
    runs = runs.append_column("rank", pc.index_in(runs["algorithm"], order))
    runs = runs.sort_by([(key, "ascending") for key in ("replicate", "rank", "epsilon")])
    runs = runs.drop_columns("rank").combine_chunks()
    return {
        "contracts": contracts,
        "runs": pa.Table.from_pylist(_scored(point, runs, instances), schemas(study)["runs"]),
        "decisions": _decisions(runs, contracts),
        **{name: _unnested(name, runs) for name in ("bisection", "blocking", "by_priority")},
        "notes": _unnested("notes", pa.concat_tables([instances, runs]).combine_chunks()),
    }


def _scored(point: Point, runs: pa.Table, instances: pa.Table) -> list[Row]:
    rows = runs.select([*SCHEMAS["runs"].names, "proves"]).to_pylist()
    shared = {row["replicate"]: row for row in instances.select(SCHEMAS["runs"].names).to_pylist()}
    for row in rows:
        if row["proves"]:
            shared[row["replicate"]][row["proves"]] = row["objective_value"]
    for row in rows:
        found = shared[row["replicate"]]
        row |= {name: found[name] for name in ("book", "optimum", "partial_optimum")}
        row |= {"family": point.family, **point.swept}
        for name in ("pooled_lp", "routed_lp"):
            row[name] = None if found[name] is None else round(found[name], 9)
        if row["pooled_lp"] is not None:
            row["bound"] = _checked_bound(row, point.objective)
        elif found["message"]:
            row["message"] = row["message"] or f"there is no bound: {found['message']}"
        if row["optimum"] is not None and row["whole"] and not row["epsilon"]:
            _require_at_most(row, row["optimum"], "exact's optimum")
        if row["status"] in COMPLETE:
            for share, most in _SHARE_OF.items():
                row[share] = row["objective_value"] / row[most] if row[most] else None
    return rows


def _checked_bound(row: Row, objective: str) -> float:
    pooled = row["pooled_lp"]
    # A count of contracts served at 1 - ε is the one figure that may pass the bound.
    if not (objective == "contracts" and row["epsilon"]):
        _require_at_most(row, pooled, "the pooled bound")
    whole_count = objective == "contracts" and row["whole"]
    return math.floor(pooled + _TOLERANCE) if whole_count else pooled


def _require_at_most(row: Row, most: float, what: str) -> None:
    if (reached := row["objective_value"] or 0) > most + _TOLERANCE * max(1, abs(most)):
        raise CheckError(
            f"scenario {row['scenario']!r}, replicate {row['replicate']}: {row['algorithm']} "
            f"reached {reached:g}, above {what} of {most:g}. Try another solver."
        )


def _decisions(runs: pa.Table, contracts: pa.Table) -> pa.Table:
    lengths = pc.list_value_length(runs["served"]).fill_null(0).to_numpy()
    run = np.repeat(np.arange(len(runs)), lengths)
    place = np.arange(len(run)) - (lengths.cumsum() - lengths)[run]
    first = np.searchsorted(contracts["replicate"].to_numpy(), runs["replicate"].to_numpy())

    def where_given(name: str) -> pa.ChunkedArray:
        given = runs[name].is_valid().to_numpy()[run]
        return pc.list_flatten(runs[name]).take(pa.array(given.cumsum() - 1, mask=~given))

    limited_by, price = where_given("limited_by"), where_given("clearing_price")
    refused = pc.not_equal(limited_by, "")
    columns = {
        "contract": contracts["contract"].take(first[run] + place),
        "served_mw": pc.list_flatten(runs["served"]),
        "available_mw": pc.if_else(refused, where_given("available"), None),
        "limited_by": pc.if_else(refused, limited_by, None),
        "row": pa.array(place + 1, pa.int64()),
        "clearing_price": pc.if_else(
            pc.is_nan(price), None, price
        ),  # there is none between islands
    }
    return _with_keys("decisions", runs, run, columns)


def _unnested(name: str, runs: pa.Table) -> pa.Table:
    entries = pc.list_flatten(runs[name])
    columns = {field.name: pc.struct_field(entries, field.name) for field in entries.type}
    return _with_keys(name, runs, pc.list_parent_indices(runs[name]), columns)


def _with_keys(name: str, runs: pa.Table, run: Any, columns: dict[str, Any]) -> pa.Table:
    schema = SCHEMAS[name]
    arrays = [columns[key] if key in columns else runs[key].take(run) for key in schema.names]
    return pa.Table.from_arrays(arrays, schema=schema)
