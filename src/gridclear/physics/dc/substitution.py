"""Shift factors from sparse LU factors, many transfers at once.

SuperLU solves for one right-hand side after another. With a row of them at each bus, the same
substitutions vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from gridclear.model.units import Floats, Ints
from gridclear.physics.compiling import compiled


class Triangle(NamedTuple):
    """A triangular matrix. Each entry off the diagonal is divided by its column's diagonal one."""

    rows: Ints
    columns: Ints
    values: Floats
    diagonal: Floats


def triangle(factor: Any, backwards: bool) -> Triangle:
    """List the entries of one of SuperLU's factors in the order that substitution uses them."""
    entries, diagonal = factor.tocoo(), factor.diagonal()
    off = np.flatnonzero(entries.row != entries.col)
    used = off[np.argsort(-entries.col[off] if backwards else entries.col[off], kind="stable")]
    rows, columns = entries.row[used].astype(np.int64), entries.col[used].astype(np.int64)
    return Triangle(rows, columns, entries.data[used] / diagonal[columns], diagonal)


@compiled
def transfer_flows(
    lower: Triangle,
    upper: Triangle,
    sources: Ints,
    sinks: Ints,
    starts: Ints,
    ends: Ints,
    susceptance: Floats,
) -> Floats:
    """A row per transfer and a column per line. Buses are numbered as the factors have them."""
    transfers = len(sources)
    angles = np.zeros((len(upper.diagonal), transfers))
    for transfer in range(transfers):
        angles[sources[transfer], transfer] += 1
        angles[sinks[transfer], transfer] -= 1
    for rows, columns, values, diagonal in (lower, upper):
        for entry in range(len(values)):
            row, column, value = rows[entry], columns[entry], values[entry]
            for transfer in range(transfers):
                angles[row, transfer] -= value * angles[column, transfer]
        for bus in range(len(diagonal)):
            for transfer in range(transfers):
                angles[bus, transfer] /= diagonal[bus]
    flows = np.empty((transfers, len(starts)))
    for line in range(len(starts)):
        for transfer in range(transfers):
            gap = angles[starts[line], transfer] - angles[ends[line], transfer]
            flows[transfer, line] = susceptance[line] * gap
    return flows
