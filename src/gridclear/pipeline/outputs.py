"""Write a job's outputs, each whole and with its provenance."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridclear.formats.atomic import replacing
from gridclear.pipeline.plan import Plan
from gridclear.provenance import records
from gridclear.provenance.hashes import sha256

if TYPE_CHECKING:
    import pyarrow as pa

Paths = Iterable[str | Path]


class Outputs:
    """Files that are made from the results `inputs`.

    `facts` go into each record. The seed and the solver default to those of the inputs.
    """

    def __init__(self, plan: Plan, inputs: Paths = (), **facts: Any) -> None:
        paths = [Path(path) for path in inputs]
        self._plan, self._hashes = plan, {path.as_posix(): sha256(path) for path in paths}
        earlier = [records.read_record(plan.folder, path) or {} for path in paths]
        seeds = ({"seed": record["seeds"]["seed"]} for record in earlier if record.get("seeds"))
        solvers = (record["solver"] for record in earlier if record.get("solver"))
        self._facts = {"seeds": next(seeds, None), "solver": next(solvers, None)} | facts

    @contextmanager
    def writing(self, path: str | Path, **facts: Any) -> Iterator[tuple[Path, records.Record]]:
        """Yield a draft to write, and its record. Once it is written, publish both."""
        path = Path(path)
        recipe = self._plan.recipe(path)
        assert recipe is not None, f"{path} is not in the plan"
        hashes = self._hashes | recipe.sources
        record = {
            "format_version": records.FORMAT_VERSION,
            "path": path.as_posix(),
            "rule": recipe.rule,
            "config": recipe.config,
            "inputs": [{"path": name, "sha256": digest} for name, digest in hashes.items()],
            "rule_code_hash": recipe.code,
            **self._facts,
            **facts,
            **records.circumstances(),
        }
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft, record
            records.write_record(self._plan.folder, path, record | {"sha256": sha256(draft)})

    def write_text(self, path: str | Path, text: str) -> None:
        with self.writing(path) as (draft, _):
            draft.write_bytes(text.encode())

    @contextmanager
    def table_writer(self, path: str | Path, schema: "pa.Schema", **facts: Any) -> Iterator[Any]:
        """A writer that takes a table in pieces, and puts its record inside it."""
        import pyarrow.parquet as pq

        with self.writing(path, **facts) as (draft, record):
            stamped = schema.with_metadata({records.METADATA_KEY: json.dumps(record)})
            with pq.ParquetWriter(draft, stamped, compression="zstd") as writer:
                yield writer

    def write_table(self, path: str | Path, table: "pa.Table") -> None:
        with self.table_writer(path, table.schema, rows=len(table)) as writer:
            writer.write_table(table)


def read_table(path: Path) -> "pa.Table":
    """A table that a job wrote, without its record."""
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).replace_schema_metadata()
