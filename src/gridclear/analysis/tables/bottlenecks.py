"""Lines and sellers' limits, ranked by the contracts that they block."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridclear.analysis.results import Results
from gridclear.model.units import KW_PER_MW

COLUMNS = """scenario:str kind:str rank:int element:str from_bus:str to_bus:str capacity_mw
    blocked_contracts blocked_mw run_share"""
BATCH_ROWS = 200_000
_LIMIT = ["scenario", "kind", "element"]


def make(results: Results) -> pd.DataFrame:
    """Means over a scenario's complete runs without an ε, whether or not the limit binds."""
    table = _totals(results)
    runs = results.complete.scenario[results.complete.epsilon.isna()].value_counts().to_dict()
    per_run = table.scenario.map(runs).astype(float)
    table["blocked_contracts"] /= per_run
    table["blocked_mw"] = table.pop("blocked_kw") / KW_PER_MW / per_run
    table["run_share"] = table.pop("blocking_runs") / per_run

    lines = results.table("lines", ["scenario", "line", "from_bus", "to_bus", "capacity_mw"])
    lines = lines.rename(columns={"line": "element"}).assign(kind="line")
    text = dict.fromkeys(_LIMIT, "string")
    table = table.astype(text).merge(lines.astype(text), how="left", on=_LIMIT)
    table["scenario"] = pd.Categorical(table.scenario, results.scenarios)
    table = table.sort_values(
        ["scenario", "kind", "blocked_contracts", "blocked_mw", "element"],
        ascending=[True, True, False, False, True],
    )
    return table.assign(rank=table.groupby(["scenario", "kind"], observed=True).cumcount() + 1)


def _totals(results: Results) -> pd.DataFrame:
    """Sum the blocking table a batch at a time, in whole numbers so that row order is no matter."""
    sums = ["blocked_contracts", "blocked_kw", "blocking_runs"]
    schema = {**dict.fromkeys(_LIMIT, pa.string()), **dict.fromkeys(sums, pa.int64())}
    totals = pa.schema(schema).empty_table().to_pandas()
    with pq.ParquetFile(results.folder / "blocking.parquet") as file:
        columns = [*_LIMIT, "blocked_contracts", "blocked_mw"]
        for batch in file.iter_batches(BATCH_ROWS, columns=columns):
            rows = batch.to_pandas()
            rows["blocked_kw"] = (rows.pop("blocked_mw") * KW_PER_MW).round().astype("int64")
            rows["blocking_runs"] = 1
            totals = pd.concat([totals, rows]).groupby(_LIMIT, as_index=False).sum()
    return totals
