"""The incremental max-flow kernel.

A contract is first sent along a fixed spanning tree, whatever the capacities. Each arc that this
overloads is then relieved by detours, found by a two-ended breadth-first search. A wide
detour is preferred and filled, so most contracts need no search at all.

It is exact. If an overloaded arc has no detour, every arc out of the buses that the search reached
is full and one is overfull, so that cut must carry more than its capacity under any routing.

Numba's cache watches one file at a time, so all that the kernel calls stays in this one.
"""

from typing import NamedTuple

import numpy as np

from gridclear.model.units import Ints, Mask
from gridclear.physics.compiling import allocation_free, compiled, inlined
from gridclear.physics.ledger import Book

_SEARCH, _TRIAL, _TOUCHED, _CUT_SIDE, _CUT_BUSES, _STUCK = range(6)
_WIDE = 32  # a detour is wide if it could take this many times the overload


class Graph(NamedTuple):
    """Arcs in pairs (a ^ 1 is the reverse of a), and a spanning tree of each island."""

    first: Ints
    outgoing: Ints  # without the bridges, since no detour can cross one
    head: Ints
    capacity: Ints
    bridge: Mask  # per corridor
    to_parent: Ints  # the arc from each bus toward its root
    depth: Ints
    root: Ints
    roots_first: Ints  # the buses, each after its parent


class State(NamedTuple):
    """The residual network, and scratch space for searching it and undoing a trial."""

    residual: Ints  # negative while an arc is overloaded
    seen: Ints  # per bus: the search, and the side of it, that last reached it
    reached_by: Ints
    queues: Ints
    overloaded: Ints
    touched: Ints  # corridors changed in this trial
    touched_in: Ints
    saved: Ints
    counters: Ints


def empty_state(graph: Graph) -> State:
    """The residual network with no flow."""
    buses, corridors = len(graph.root), len(graph.head) // 2

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return State(
        residual=graph.capacity.copy(),
        seen=zeros(buses),
        reached_by=zeros(buses),
        queues=zeros(2, buses),
        overloaded=zeros(buses),
        touched=zeros(corridors),
        touched_in=zeros(corridors),
        saved=zeros(corridors),
        counters=zeros(6),
    )


@inlined
def _on(state: State, residual: Ints) -> State:
    """The scratch space with one period's residual network."""
    return State(
        residual, state.seen, state.reached_by, state.queues, state.overloaded, state.touched,
        state.touched_in, state.saved, state.counters,
    )  # fmt: skip


@inlined
def _shift(state: State, arc: int, amount: int) -> None:
    """Move flow onto an arc, and keep what is needed to undo it."""
    corridor = arc >> 1
    if state.touched_in[corridor] != state.counters[_TRIAL]:
        state.touched_in[corridor] = state.counters[_TRIAL]
        state.saved[corridor] = state.residual[2 * corridor]
        state.touched[state.counters[_TOUCHED]] = corridor
        state.counters[_TOUCHED] += 1
    state.residual[arc] -= amount
    state.residual[arc ^ 1] += amount


@allocation_free
def _undo(state: State) -> None:
    for position in range(state.counters[_TOUCHED]):
        corridor = state.touched[position]
        state.residual[2 * corridor + 1] += state.residual[2 * corridor] - state.saved[corridor]
        state.residual[2 * corridor] = state.saved[corridor]


@allocation_free
def _search(graph: Graph, state: State, source: int, sink: int, least: int) -> int:
    """Search from both ends, over arcs with `least` to spare.

    Returns the arc where the searches meet, or -1 and leaves the cut in `state`.
    """
    first, outgoing, head = graph.first, graph.outgoing, graph.head
    residual, seen, reached_by, queues = state.residual, state.seen, state.reached_by, state.queues
    state.counters[_SEARCH] += 2
    mark = state.counters[_SEARCH]
    seen[source], seen[sink] = mark, mark + 1
    queues[0, 0], queues[1, 0] = source, sink
    # The two sides take turns, swapping these as they do. Side 1 follows arcs backwards.
    side, done, queued, other_done, other_queued = 0, 0, 1, 0, 1
    while done < queued:
        bus = queues[side, done]
        done += 1
        for slot in range(first[bus], first[bus + 1]):
            neighbour, arc = head[outgoing[slot]], outgoing[slot] ^ side
            if residual[arc] >= least and seen[neighbour] != mark + side:
                if seen[neighbour] >= mark:
                    return arc
                seen[neighbour], reached_by[neighbour] = mark + side, arc
                queues[side, queued] = neighbour
                queued += 1
        if other_queued - other_done < queued - done:
            side = 1 - side
            done, queued, other_done, other_queued = other_done, other_queued, done, queued
    state.counters[_CUT_SIDE], state.counters[_CUT_BUSES] = side, queued
    return -1


@allocation_free
def _relieve(graph: Graph, state: State, overloaded: int) -> bool:
    """Take detours until the arc is within its capacity. False if they run out."""
    head, residual, reached_by = graph.head, state.residual, state.reached_by
    source, sink = head[overloaded ^ 1], head[overloaded]
    least = -_WIDE * residual[overloaded]
    while residual[overloaded] < 0:
        middle = -1 if graph.bridge[overloaded >> 1] else _search(graph, state, source, sink, least)
        if middle < 0 and least > 1:
            least = 1
            continue
        if middle < 0:
            state.counters[_STUCK] = overloaded
            return False
        # Moving more than the overload spares the next contracts that come this way a search.
        amount = min(residual[middle], graph.capacity[overloaded] - residual[overloaded])
        for backwards, end in ((1, source), (0, sink)):
            bus = head[middle ^ backwards]
            while bus != end:
                amount = min(amount, residual[reached_by[bus]])
                bus = head[reached_by[bus] ^ backwards]
        for backwards, end in ((1, source), (0, sink)):
            bus = head[middle ^ backwards]
            while bus != end:
                _shift(state, reached_by[bus], amount)
                bus = head[reached_by[bus] ^ backwards]
        _shift(state, middle, amount)
        _shift(state, overloaded, -amount)
    return True


@allocation_free
def _send(graph: Graph, state: State, seller: int, buyer: int, amount: int) -> bool:
    """Start a trial that sends power within one island. If it fails, the caller must undo it."""
    head, to_parent, depth = graph.head, graph.to_parent, graph.depth
    state.counters[_TRIAL] += 1
    state.counters[_TOUCHED] = 0
    overloads = 0
    while seller != buyer:
        if depth[seller] >= depth[buyer]:
            arc = to_parent[seller]
            seller = head[arc]
        else:
            arc = to_parent[buyer] ^ 1
            buyer = head[arc ^ 1]
        _shift(state, arc, amount)
        if state.residual[arc] < 0:
            if graph.bridge[arc >> 1]:  # hopeless, so spare the other arcs their searches
                state.counters[_STUCK] = arc
                return False
            state.overloaded[overloads] = arc
            overloads += 1
    for position in range(overloads):  # noqa: SIM110  Numba has no generator expressions
        if not _relieve(graph, state, state.overloaded[position]):
            return False
    return True


@allocation_free
def route(graph: Graph, scratch: State, residuals: Ints, surpluses: Ints) -> bool:
    """Add each period's net injections, which are overwritten. False if they do not fit."""
    for period in range(len(residuals)):
        state, surplus = _on(scratch, residuals[period]), surpluses[period]
        for bus in graph.roots_first[::-1]:
            arc = graph.to_parent[bus]
            if arc >= 0:
                _shift(state, arc, surplus[bus])
                surplus[graph.head[arc]] += surplus[bus]
            elif surplus[bus] != 0:
                return False
        for arc in range(len(graph.head)):
            if state.residual[arc] < 0 and not _relieve(graph, state, arc):
                return False
    return True


@allocation_free
def admit(graph: Graph, scratch: State, residuals: Ints, book: Book, candidates: Ints) -> None:
    """In a market of one period, serve each candidate whole, in turn, if it fits."""
    state, unsold = _on(scratch, residuals[0]), book.unsold[0]
    for contract in candidates:
        source, sink, amount = book.seller[contract], book.buyer[contract], book.size[contract]
        if book.served[contract] or amount > unsold[source]:
            continue
        if graph.root[source] != graph.root[sink]:
            continue
        if _send(graph, state, source, sink, amount):
            book.served[contract] = book.present[contract] = amount
            unsold[source] -= amount
        else:
            _undo(state)


@allocation_free
def add(
    graph: Graph, scratch: State, residuals: Ints, book: Book, contract: int, more: Ints
) -> None:
    """Send more of each of a contract's stretches, which is known to fit."""
    for at in range(len(more)):
        stretch = book.offsets[contract] + at
        for period in range(book.first[stretch], book.last[stretch]):
            state = _on(scratch, residuals[period])
            _send(graph, state, book.seller[stretch], book.buyer[stretch], more[at])


@compiled
def _cut(graph: Graph, state: State) -> Ints:
    """The full arcs that part seller from buyer, after a trial has failed.

    Full arcs also lead from the failed search into pockets that play no part. To leave those out,
    keep only the arcs that border the same region as the arc that could not be relieved.
    """
    first, outgoing, head, seen = graph.first, graph.outgoing, graph.head, state.seen
    stuck, side = state.counters[_STUCK], state.counters[_CUT_SIDE]
    if graph.bridge[stuck >> 1]:
        return np.array([stuck])
    inside, border = state.counters[_SEARCH] + side, 0
    for bus in state.queues[side, : state.counters[_CUT_BUSES]]:
        for slot in range(first[bus], first[bus + 1]):
            border += seen[head[outgoing[slot]]] != inside

    state.counters[_SEARCH] += 2
    beyond, queue = state.counters[_SEARCH], state.queues[1 - side]
    queue[0] = head[stuck ^ side]
    seen[queue[0]] = beyond
    cut, found, done, queued = np.empty(border, np.int64), 0, 0, 1
    while done < queued and found < border:
        for slot in range(first[queue[done]], first[queue[done] + 1]):
            neighbour = head[outgoing[slot]]
            if seen[neighbour] == inside:
                cut[found] = outgoing[slot] ^ 1 ^ side
                found += 1
            elif seen[neighbour] != beyond:
                seen[neighbour], queue[queued] = beyond, neighbour
                queued += 1
        done += 1
    return cut[:found]


@compiled
def room(graph: Graph, state: State, seller: int, buyer: int, wanted: int) -> tuple[int, Ints]:
    """The most of `wanted` that fits, and the arcs of the cut that stops more. Changes nothing."""
    cut = np.empty(0, np.int64)
    if graph.root[seller] != graph.root[buyer]:
        return 0, cut
    while wanted > 0 and not _send(graph, state, seller, buyer, wanted):
        cut = _cut(graph, state)
        for arc in cut:
            wanted += state.residual[arc]  # less the overload is all that this cut can take
        _undo(state)
    if wanted > 0:
        _undo(state)
    return wanted, cut


@compiled
def most(
    graph: Graph, scratch: State, residuals: Ints, book: Book, contract: int, top: int, least: int
) -> tuple[int, int, Ints]:
    """How far a contract can be raised toward `top`, with the period and cut that stop it."""
    stopped_in, stopped_by = 0, np.empty(0, np.int64)
    for stretch in range(book.offsets[contract], book.offsets[contract + 1]):
        scale, present = book.largest[contract] / book.size[stretch], book.present[stretch]
        for period in range(book.first[stretch], book.last[stretch]):
            wanted = int(np.ceil(top / scale - 1e-6)) - present
            state = _on(scratch, residuals[period])
            fitting, cut = room(graph, state, book.seller[stretch], book.buyer[stretch], wanted)
            allowed = max(int((present + fitting) * scale), book.served[contract])
            if fitting < wanted and allowed < top:
                top, stopped_in, stopped_by = allowed, period, cut
                if top < least:
                    return top, stopped_in, stopped_by
    return top, stopped_in, stopped_by
