"""A study's Parquet files, and the model's values in them."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import Ints, to_kw
from gridclear.pipeline.job import Job
from gridclear.provenance.records import METADATA_KEY


@contextmanager
def table_writer(job: Job, path: Path, schema: pa.Schema, **facts: Any) -> Iterator[Any]:
    """A writer that takes a table in pieces, and stamps it with its provenance."""
    with job.writing(path, **facts) as (draft, record):
        stamp = {METADATA_KEY: json.dumps(record)}
        with pq.ParquetWriter(draft, schema.with_metadata(stamp), compression="zstd") as writer:
            yield writer


def write_table(job: Job, path: Path, table: pa.Table) -> None:
    with table_writer(job, path, table.schema, rows=len(table)) as writer:
        writer.write_table(table)


def read_table(path: Path) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).replace_schema_metadata()


def read_network(folder: Path) -> Network:
    """The network of the scenario whose parts are in `folder`."""
    buses, lines = (
        read_table(folder / f"{name}.parquet").to_pydict() for name in ("buses", "lines")
    )
    index = {name: position for position, name in enumerate(buses["bus"])}
    return Network(
        buses=tuple(index),
        supply_kw=to_kw(buses["supply_mw"]),
        demand_kw=to_kw(buses["demand_mw"]),
        latitude=buses["latitude"],
        longitude=buses["longitude"],
        lines=tuple(lines["line"]),
        from_bus=_positions(index, lines["from_bus"]),
        to_bus=_positions(index, lines["to_bus"]),
        capacity_kw=to_kw(lines["capacity_mw"]),
        reactance=lines["reactance"],
        source=f"the network of scenario {folder.name!r}",
    )


def books_in(
    table: pa.Table, replicates: range, network: Network
) -> Iterator[tuple[int, Contracts]]:
    """Each replicate's contracts. One without any has no rows, so the replicates are given."""
    starts = np.searchsorted(table["replicate"].to_pylist(), [*replicates, replicates.stop])
    for replicate, start, end in zip(replicates, starts, starts[1:], strict=False):
        rows = table.slice(start, end - start).to_pydict()
        contracts = Contracts(
            ids=tuple(rows["contract"]),
            buses=network.buses,
            seller=_positions(network.bus_index, rows["seller"]),
            buyer=_positions(network.bus_index, rows["buyer"]),
            size_kw=to_kw(rows["mw"]),
            price=rows["price"],
        )
        yield replicate, contracts


def _positions(index: Mapping[str, int], names: list[str]) -> Ints:
    return np.array([index[name] for name in names], dtype=np.int64)
