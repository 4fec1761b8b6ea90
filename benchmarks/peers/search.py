"""Smallest-first under transport physics, by a compiled search that keeps its residual flow.

    python search.py ENDS

Reads buses.csv, lines.csv and contracts.csv, and writes decisions.csv. Each path is found breadth
first, from the seller if ENDS is 1, and from both ends if it is 2. It trusts its input, checks
nothing and gives no reasons.
"""

import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np

Array = Any


@numba.njit(cache=True)
def smallest_first(graph: Array, room: Array, unsold: Array, book: Array, ends: int) -> Array:
    """Push each contract along shortest paths, and take its pushes back if it does not fit."""
    seller, buyer, size = book
    served, head, buses = np.zeros_like(size), graph[2], len(unsold)
    seen, via, queue = np.zeros((3, 2, buses), np.uint32)
    state = seen, via, queue, np.zeros(2, np.int64), np.zeros(2, np.int64)
    search = 0
    for contract in np.argsort(size, kind="mergesort"):
        source, sink, left = seller[contract], buyer[contract], size[contract]
        if left > unsold[source]:
            continue
        pushes = []
        while left:
            search += 1
            meeting = _meet(graph, room, source, sink, ends, search, state)
            if meeting < 0:
                break
            path, amount = [], left
            for side, end in enumerate((source, sink)):
                bus = meeting
                while bus != end:
                    path.append(via[side, bus] ^ side)
                    amount = min(amount, room[path[-1]])
                    bus = head[via[side, bus] ^ 1]
            for arc in path:
                room[arc] -= amount
                room[arc ^ 1] += amount
                pushes.append((arc, amount))
            left -= amount
        if left:
            for arc, amount in pushes:
                room[arc] += amount
                room[arc ^ 1] -= amount
        else:
            served[contract] = size[contract]
            unsold[source] -= size[contract]
    return served


@numba.njit(cache=True)
def _meet(
    graph: Array, room: Array, source: int, sink: int, ends: int, search: int, state: Array
) -> int:
    """The bus where the two sides meet, or -1. The side with fewer buses waiting grows a level."""
    (first, leaving, head), (seen, via, queue, done, found) = graph, state
    seen[0, source] = seen[1, sink] = search
    queue[0, 0], queue[1, 0] = source, sink
    done[:], found[:] = 0, 1
    while done[0] < found[0] and done[1] < found[1]:
        side = int(ends == 2 and found[1] - done[1] < found[0] - done[0])
        mine, theirs, waiting, reached_by = seen[side], seen[1 - side], queue[side], via[side]
        count = found[side]
        for turn in range(done[side], count):
            bus = waiting[turn]
            for slot in range(first[bus], first[bus + 1]):
                arc = leaving[slot]
                neighbour = head[arc]
                if mine[neighbour] != search and room[arc ^ side]:
                    mine[neighbour], reached_by[neighbour], waiting[count] = search, arc, neighbour
                    count += 1
                    if theirs[neighbour] == search:
                        return neighbour
        done[side], found[side] = found[side], count
    return -1


def main(ends: int) -> None:
    names, supply = _columns("buses.csv", 0, 1)
    from_bus, to_bus, capacity = _columns("lines.csv", 1, 2, 3)
    ids, seller, buyer, size = _columns("contracts.csv", 0, 1, 2, 3)
    index = {name: position for position, name in enumerate(names)}

    def positions(buses: list[str]) -> Array:
        return np.array([index[bus] for bus in buses])

    pairs = np.column_stack([positions(from_bus), positions(to_bus)])
    tail, head = pairs.ravel(), pairs[:, ::-1].ravel()  # arcs 2i and 2i + 1 are line i
    leaving = tail.argsort(kind="stable")
    first = tail[leaving].searchsorted(np.arange(len(names) + 1))
    graph = tuple(array.astype(np.uint32) for array in (first, leaving, head))
    book = positions(seller), positions(buyer), _kw(size)
    served = smallest_first(graph, _kw(capacity).repeat(2), _kw(supply), book, ends)
    rows = map("{},{}\n".format, ids, (served / 1000).tolist())
    Path("decisions.csv").write_text("contract,served_mw\n" + "".join(rows))


def _columns(path: str, *positions: int) -> list[list[str]]:
    return np.loadtxt(path, object, delimiter=",", skiprows=1, usecols=positions).T.tolist()


def _kw(cells: list[str]) -> Array:
    mw = np.array([float(cell or "inf") for cell in cells])
    return np.rint(mw.clip(max=1e12) * 1000).astype(np.int64)


if __name__ == "__main__":
    main(int(sys.argv[1]))
