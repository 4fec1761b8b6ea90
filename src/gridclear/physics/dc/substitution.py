"""Solve with sparse LU factors, for many right-hand sides at once.

SuperLU solves for one after another. With a row of them at each bus, the same substitutions
vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from gridclear.model.units import Floats, Ints, Mask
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
    # Numba tests a signed index for being negative at every use.
    return Entries(matrix.indptr.astype(np.uint32), columns.astype(np.uint32), matrix.data)


@compiled
def respond(
    lower: Entries,
    upper: Entries,
    pivots: Floats,
    causes: Entries,
    which: Ints,
    weights: Floats,
    effects: Entries,
    measured: Ints,
) -> Floats:
    """Inject a weighted sum of rows of `causes`, and measure the angles by rows of `effects`.

    `which` and `weights` have a row for each case, as has the answer. The triangles are strict,
    and `lower` is transposed. Buses that nothing reaches, or that nothing reads, are passed over.
    """
    cases, buses = len(which), len(pivots)
    angles, reached = np.zeros((buses, cases)), np.zeros(buses, np.bool_)
    for case in range(cases):
        for term, row in enumerate(which[case]):
            for entry in range(causes.starts[row], causes.starts[row + 1]):
                angles[causes.columns[entry], case] += weights[case, term] * causes.values[entry]
                reached[causes.columns[entry]] = True
    total = np.empty(cases)
    for bus in range(buses):
        if reached[bus]:
            _mark(lower, bus, reached)
            for case in range(cases):
                total[case] = angles[bus, case]
            for entry in range(lower.starts[bus], lower.starts[bus + 1]):
                value, later = lower.values[entry], lower.columns[entry]
                for case in range(cases):
                    angles[later, case] -= value * total[case]
    read = np.full(buses, len(measured) >= buses)
    if len(measured) < buses:
        for row in measured:
            _mark(effects, row, read)
        for bus in range(buses):
            if read[bus]:
                _mark(upper, bus, read)
    for bus in range(buses - 1, -1, -1):
        if read[bus]:
            _combine(upper, bus, angles, total)
            pivot = pivots[bus]
            for case in range(cases):
                angles[bus, case] = (angles[bus, case] - total[case]) / pivot
    answer = np.empty((cases, len(measured)))
    for at in range(len(measured)):
        _combine(effects, measured[at], angles, total)
        for case in range(cases):
            answer[case, at] = total[case]
    return answer


@inlined
def _mark(matrix: Entries, row: int, marks: Mask) -> None:
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        marks[matrix.columns[entry]] = True


@inlined
def _combine(matrix: Entries, row: int, angles: Floats, total: Floats) -> None:
    for case in range(len(total)):
        total[case] = 0.0
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        value, column = matrix.values[entry], matrix.columns[entry]
        for case in range(len(total)):
            total[case] += value * angles[column, case]
