"""The columns of the result tables. Adding one is safe; renaming or dropping one breaks users."""

from typing import Any

import pyarrow as pa

from gridclear.config.schema import Study
from gridclear.formats.book_columns import STORED_TYPES

_TEXT, _WHOLE, _NUMBER, _TRUTH = pa.string(), pa.int64(), pa.float64(), pa.bool_()
_INSTANCE = {"scenario": _TEXT, "replicate": _WHOLE}
_RUN = {**_INSTANCE, "algorithm": _TEXT, "epsilon": _NUMBER}

_COLUMNS = {
    "points": {
        "scenario": _TEXT,
        "family": _TEXT,
        "network": _TEXT,
        "physics": _TEXT,
        "objective": _TEXT,
        "base": _TEXT,
        "held": _TEXT,
        "reserve": _NUMBER,
        "cutoff": _NUMBER,
        "counterflow": _NUMBER,
        "emergency_rating": _TEXT,
        "unlimited_supply": _TRUTH,
    },
    "skipped": {
        "scenario": _TEXT,
        "family": _TEXT,
        "algorithm": _TEXT,  # null where the whole point is skipped
        "reason": _TEXT,
    },
    "scenarios": {
        "scenario": _TEXT,
        "buses": _WHOLE,
        "lines": _WHOLE,
        "islands": _WHOLE,
        "supply_mw": _NUMBER,
        "demand_mw": _NUMBER,
        "max_flow_mw": _NUMBER,  # what central dispatch could deliver, by any route
        "dispatch_fits": _TRUTH,  # central dispatch is known to serve all demand
        "contingencies": _WHOLE,
        "skipped_contingencies": _WHOLE,
    },
    "buses": {
        "scenario": _TEXT,
        "bus": _TEXT,
        "supply_mw": _NUMBER,
        "demand_mw": _NUMBER,
        "latitude": _NUMBER,
        "longitude": _NUMBER,
    },
    "lines": {
        "scenario": _TEXT,
        "line": _TEXT,
        "from_bus": _TEXT,
        "to_bus": _TEXT,
        "capacity_mw": _NUMBER,
        "reactance": _NUMBER,
        "emergency_mw": _NUMBER,
        "shift_degrees": _NUMBER,
    },
    "contracts": {
        **_INSTANCE,
        **{name: pa.type_for_alias(kind) for name, kind in STORED_TYPES.items()},
        "row": _WHOLE,  # a contract with a profile has several
    },
    "runs": {
        **_RUN,
        "status": _TEXT,
        "message": _TEXT,  # why a run is not complete
        "contracts": _WHOLE,
        "contracted_mw": _NUMBER,
        "accepted": _WHOLE,
        "served_mw": _NUMBER,
        "objective_value": _NUMBER,
        "pooled_lp": _NUMBER,
        "routed_lp": _NUMBER,  # null unless an algorithm of the study rounds it
        "bound": _NUMBER,  # the pooled LP, floored for a count of whole contracts
        "proven_bound": _NUMBER,  # exact's own bound
        "optimum": _NUMBER,  # null unless exact proved it, for whole contracts
        "quality": _NUMBER,  # objective_value / bound; null unless the run is complete
        "quality_vs_exact": _NUMBER,
        "lambda": _NUMBER,
        "dc_overloads": _WHOLE,  # null unless the physics routes and reactances allow DC flow
        "cpu_seconds": _NUMBER,
        "family": _TEXT,
        "book": _TEXT,  # a hash, equal for instances with the same contracts
        "whole": _TRUTH,  # the algorithm serves all or nothing
        "contracted_mwh": _NUMBER,
        "served_mwh": _NUMBER,
        "revenue": _NUMBER,
        "rent": _NUMBER,
        "refused": _WHOLE,  # not served in full; with an ε, not served at all
        "refused_mwh": _NUMBER,
        "refused_by_lines": _WHOLE,  # causes are null for runs with an ε
        "refused_by_supply": _WHOLE,
        "refused_mwh_by_lines": _NUMBER,
        "refused_mwh_by_supply": _NUMBER,
        "partial_optimum": _NUMBER,  # null unless exact proved it, for fractional service
        "quality_vs_partial": _NUMBER,
        "hidden_overloads": _WHOLE,  # null without a cutoff
        "uncredited_limits": _WHOLE,  # null but for pro-rata
    },
    "decisions": {
        **_RUN,
        "contract": _TEXT,
        "served_mw": _NUMBER,
        "available_mw": _NUMBER,  # reasons are null for served contracts and for runs with an ε
        "limited_by": _TEXT,
        "row": _WHOLE,
        "clearing_price": _NUMBER,
    },
    "bisection": {
        **_RUN,
        "step": _WHOLE,
        "lambda": _NUMBER,
        "feasible": _TRUTH,
        "accepted": _WHOLE,
    },
    # A row per complete run without an ε and per limit that blocks a contract in it.
    "blocking": {
        **_INSTANCE,
        "algorithm": _TEXT,
        "kind": _TEXT,  # "line", "interface", or "supply" for a seller's limit
        "element": _TEXT,
        "blocked_contracts": _WHOLE,
        "blocked_mw": _NUMBER,
    },
    "by_priority": {
        **_RUN,
        "priority": _NUMBER,
        "contracts": _WHOLE,
        "accepted": _WHOLE,
        "refused": _WHOLE,
        "contracted_mwh": _NUMBER,
        "served_mwh": _NUMBER,
    },
    "notes": {**_INSTANCE, "kind": _TEXT, "text": _TEXT},  # of the first replicate
}

SCHEMAS = {name: pa.schema(columns) for name, columns in _COLUMNS.items()}


def schemas(study: Study) -> dict[str, pa.Schema]:
    """The columns of this study's tables: `runs` and `points` have one for each swept key."""
    swept = {key: _type_of([p.swept[key] for p in study.points]) for key in study.swept_keys}
    return SCHEMAS | {name: pa.schema(_COLUMNS[name] | swept) for name in ("runs", "points")}


def _type_of(values: list[Any]) -> pa.DataType:
    kind = pa.array(values).type
    return _TEXT if kind == pa.null() else kind


def _records(table: str) -> pa.DataType:
    return pa.list_(pa.struct([field for field in SCHEMAS[table] if field.name not in _RUN]))


# What solving gives: a row per run, with its share of the long tables nested inside.
# The row without an algorithm holds what belongs to the instance.
SOLVED = pa.schema(
    {
        **_COLUMNS["runs"],
        "proves": _TEXT,  # the column of `runs` of which this run's value is the proof, if any
        "served": pa.list_(_NUMBER),
        "available": pa.list_(_NUMBER),
        "limited_by": pa.list_(_TEXT),
        "clearing_price": pa.list_(_NUMBER),
        **{name: _records(name) for name in ("bisection", "blocking", "by_priority", "notes")},
    }
)
