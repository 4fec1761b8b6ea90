"""Solve with sparse LU factors, for many right-hand sides at once.

SuperLU solves for one after another. With a row of them at each bus, the same substitutions
vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from gridclear.model.units import Floats, Ints
from gridclear.physics.compiling import compiled, inlined


class Entries(NamedTuple):
    """A sparse matrix by rows. Row r has the entries from `starts[r]` up to `starts[r + 1]`."""

    starts: Ints
    columns: Ints
    values: Floats


def entries(matrix: Any, renumbered: Ints | None = None) -> Entries:
    """A SciPy matrix for the kernel, with its columns renumbered."""
    matrix = matrix.tocsr()
    columns = matrix.indices if renumbered is None else renumbered[matrix.indices]
    return Entries(matrix.indptr.astype(np.int64), columns.astype(np.int64), matrix.data)


@compiled
def respond(
    lower: Entries,
    upper: Entries,
    pivots: Floats,
    causes: Entries,
    which: Ints,
    weights: Floats,
    effects: Entries,
) -> Floats:
    """Inject a weighted sum of rows of `causes`, and measure the angles by each row of `effects`.

    `which` and `weights` have a row for each case, as has the answer. The triangles are strict.
    """
    cases, buses = len(which), len(pivots)
    angles = np.zeros((buses, cases))
    for case in range(cases):
        for term, row in enumerate(which[case]):
            for entry in range(causes.starts[row], causes.starts[row + 1]):
                angles[causes.columns[entry], case] += weights[case, term] * causes.values[entry]
    total = np.empty(cases)
    for bus in range(buses):
        _combine(lower, bus, angles, total)
        for case in range(cases):
            angles[bus, case] -= total[case]
    for bus in range(buses - 1, -1, -1):
        _combine(upper, bus, angles, total)
        for case in range(cases):
            angles[bus, case] = (angles[bus, case] - total[case]) / pivots[bus]
    answer = np.empty((cases, len(effects.starts) - 1))
    for row in range(answer.shape[1]):
        _combine(effects, row, angles, total)
        for case in range(cases):
            answer[case, row] = total[case]
    return answer


@inlined
def _combine(matrix: Entries, row: int, angles: Floats, total: Floats) -> None:
    for case in range(len(total)):
        total[case] = 0.0
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        value, column = matrix.values[entry], matrix.columns[entry]
        for case in range(len(total)):
            total[case] += value * angles[column, case]
