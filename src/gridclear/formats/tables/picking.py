"""Pick a table's rows by the values in its columns."""

from dataclasses import replace

import numpy as np

from gridclear.formats.choices import Where
from gridclear.formats.faults import counted, listed, quoted
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.headers import header_key
from gridclear.formats.tables.names import folded
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError, suggest


def pick_rows(table: Table, where: Where | None) -> Table:
    """The rows that have one of the given values under each header. Case does not count."""
    if not where:
        return table
    keep = np.ones(len(table), dtype=bool)
    positions = set()
    for header, given in where.items():
        positions.add(position := _position(table, str(header)))
        values = list(map(shown, given if isinstance(given, list | tuple | set) else [given]))
        texts = list(map(shown, table.columns[position]))
        wanted = set(map(folded, values))
        chosen = {text for text in set(texts) if folded(text) in wanted}
        if not chosen:
            raise InputError(
                f"{table.source}: no row has {' or '.join(map(quoted, values))} in the column "
                f"{quoted(table.headers[position])}. It holds {listed(dict.fromkeys(texts), 8)}. "
                "Pick one of these."
            )
        keep &= np.fromiter(map(chosen.__contains__, texts), bool, len(texts))
    if not keep.any():
        raise InputError(f"{table.source}: no row meets every --where at once. Leave one out.")
    table = replace(table, consulted=frozenset(positions))
    return table.picked(keep, f"{counted(int((~keep).sum()), 'row')} that --where leaves out")


def _position(table: Table, header: str) -> int:
    if header in table.headers:
        return table.headers.index(header)
    keys = list(map(header_key, table.headers))
    if header_key(header) in keys:
        return keys.index(header_key(header))
    if header in table.known:
        return table.known[header].position
    near = suggest(header, table.headers) or f" It has {listed(table.headers, 12)}."
    raise InputError(f"{table.source}: there is no column {quoted(header)} for --where.{near}")
