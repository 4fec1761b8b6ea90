"""Compute the summary tables, and copy each to CSV and LaTeX."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from gridclear.analysis.summary import summarise
from gridclear.config.schema import Study
from gridclear.pipeline.outputs import Outputs, Paths
from gridclear.pipeline.plan import Plan
from gridclear.report.export import to_csv, to_latex


def analyse(study: Study, folder: Path, tables: Paths, summaries: Paths) -> None:
    """Write the Parquet files `summaries` from `tables`, with the copies beside them."""
    plan = Plan(study, folder)
    outputs = Outputs(plan, tables, seeds={"seed": study.seed, "purposes": ["bootstrap"]})
    frames = summarise(plan.folder / "tables", study)
    for path in map(Path, summaries):
        outputs.write_table(path, pa.Table.from_pandas(frames[path.stem], preserve_index=False))
        stored, copies = pd.read_parquet(path), Outputs(plan, [path])
        copies.write_text(path.with_suffix(".csv"), to_csv(stored))
        copies.write_text(path.with_suffix(".tex"), to_latex(path.stem, stored))
