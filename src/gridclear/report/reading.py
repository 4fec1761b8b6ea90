"""A study's summary tables as plain rows, which spares the page the import of pandas."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from gridclear.analysis.catalog import SUMMARIES
from gridclear.config.schema import Study

Row = dict[str, Any]
_MOST_RANKS = 10


@dataclass(frozen=True)
class Summaries:
    study: Study
    tables: dict[str, list[Row]]

    def rows(self, name: str, having: str | None = None, **equal: object) -> list[Row]:
        """The rows with the given values, and with a figure in the column `having`."""
        return [
            row
            for row in self.tables[name]
            if all(row[key] == value for key, value in equal.items())
            and (having is None or row[having] is not None)
        ]


def read_summaries(tables: Path, study: Study) -> Summaries:
    found = {}
    for name in (*SUMMARIES, "scenarios"):
        with pq.ParquetFile(tables / f"{name}.parquet") as file:
            table = file.read()
        if name == "bottlenecks":  # may list every line of a large network
            ranks = table["rank"].to_pylist()
            found[name] = [
                table.slice(row, 1).to_pylist()[0]
                for row, rank in enumerate(ranks)
                if rank <= _MOST_RANKS
            ]
        else:
            found[name] = table.to_pylist()
    return Summaries(study, found)
