"""A study's summary tables as plain rows, which spares the page the import of pandas."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.stored import read_table
from gridclear.config.schema import Study

Row = dict[str, Any]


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
    names = *SUMMARIES, "scenarios", "notes", "skipped"
    return Summaries(study, {name: read_table(tables, name).to_pylist() for name in names})


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """The rows by the value of a key, or by a tuple of the values of several."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        values = tuple(row[key] for key in keys)
        groups.setdefault(values if len(keys) > 1 else values[0], []).append(row)
    return groups
