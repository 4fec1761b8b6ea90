"""Which contingencies count, and how each moves the flow of its lines onto the others."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, Mask
from gridclear.physics.compiling import compiled
from gridclear.physics.dc.powerflow import PowerFlow, blocks
from gridclear.physics.dispatch import islands

NOISE = 1e-12  # a smaller outage factor is a rounded 0


class Contingencies:
    """After contingency k, line l carries `flow[l] + factors[l, k] @ flow[lost[k]]`.

    `lost` is padded to one width with repeats, whose factors are 0.
    """

    def __init__(self, power_flow: PowerFlow) -> None:
        self._power_flow, self._network = power_flow, power_flow.network
        network, listed = self._network, self._network.contingencies
        self.names = network.lines if listed is None else listed.names
        lost, real = _padded(network)
        splits = np.sum(_bridges(network, power_flow.references)[lost] & real, axis=1) > 0
        for several in np.flatnonzero(~splits & (real.sum(axis=1) > 1)):
            rest = network.with_lines(~np.isin(np.arange(len(network.lines)), lost[several]))
            splits[several] = islands(rest).max() >= len(power_flow.references)
        self.skipped = [self.names[each] for each in np.flatnonzero(splits)]
        self.ids = np.flatnonzero(~splits & real.any(axis=1))  # positions in `names`
        self.lost, self._real = lost[self.ids], real[self.ids]
        self._relay = self._relays()

    def __len__(self) -> int:
        return len(self.ids)

    def rows(self, lines: Ints) -> Floats:
        """The factors of some lines, after every contingency; NaN where it loses that line."""
        reactance = self._network.reactance
        return _rows(self._across(lines), lines, reactance, self.lost, self._relay)

    def columns(self, which: Ints) -> Floats:
        """The factors of every line, as some contingencies by lines by lost lines."""
        lost, lines = self.lost[which], len(self._network.lines)
        across = self._across(lost.ravel())[:, :lines].reshape(*lost.shape, lines)
        factors = np.einsum("kil,kij->klj", across, self._relay[which])
        factors[np.abs(factors) < NOISE] = 0
        factors[np.arange(len(which))[:, None], lost] = np.nan
        return factors

    def _across(self, lines: Ints, on: Ints | None = None) -> Floats:
        network = self._network
        return self._power_flow.shift_factors(network.from_bus[lines], network.to_bus[lines], on)

    def _relays(self) -> Floats:
        """Losing lines is like sending across them just what they would then carry.

        For each contingency, this is the matrix that takes their flows to those transfers.
        """
        count, width = self.lost.shape
        own = np.zeros((count, width, width))
        contingency, term = np.nonzero(self._real)
        for some in blocks(len(term)):
            k, j = contingency[some], term[some]
            across = self._across(self.lost[k, j], self.lost[k].ravel())
            own[k, :, j] = across.reshape(len(k), len(k), width).diagonal().T
        real = self._real[:, :, None] & self._real[:, None, :]
        elsewhere = np.eye(width) - own * real
        least = np.linalg.svd(elsewhere, compute_uv=False)[:, -1]
        for each in self.ids[least < 1e-11]:
            what = "without line" if self._network.contingencies is None else "after contingency"
            raise InputError(
                f"{self._network.source}: {what} {self.names[each]} the DC power flow has no "
                "unique solution, as the other reactances cancel. Check the negative ones."
            )
        return np.linalg.inv(elsewhere) * real


def reported(progress: Callable[[str], object], stage: str, count: int) -> Iterator[slice]:
    """Blocks of a range. If it is long, each tenth is announced."""
    for some in blocks(count):
        if count > 5000 and 10 * some.start // count != 10 * some.stop // count:
            progress(f"{stage}: {some.start / count:.0%}")
        yield some


def _padded(network: Network) -> tuple[Ints, Mask]:
    lines = np.arange(len(network.lines))
    if (listed := network.contingencies) is None:
        return lines[:, None], np.ones((len(lines), 1), dtype=bool)
    group, member = np.unique([listed.group, listed.member], axis=1)
    counts = np.bincount(group, minlength=len(listed))
    real = np.arange(counts.max(initial=1)) < counts[:, None]
    lost = np.zeros(real.shape, np.int64)
    lost[real] = member
    return np.where(real, lost, lost[:, :1]), real


def _bridges(network: Network, references: Ints) -> Mask:
    """Point a depth-first tree down and all other lines up. Only a bridge then lies on no loop."""
    root = len(network.buses)  # a bus above all the islands

    def graph(tails: Ints, heads: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(tails)), (tails, heads)), (root + 1, root + 1))

    start, end = network.from_bus, network.to_bus
    rooted = graph(np.append(start, 0 * references + root), np.append(end, references))
    order, parent = csgraph.depth_first_order(rooted, root, directed=False)
    reached = np.argsort(order)
    upper, lower = np.where(reached[start] < reached[end], [start, end], [end, start])
    to_parent = np.flatnonzero(parent[lower] == upper)
    down = np.zeros(len(start), dtype=bool)
    down[to_parent[np.unique(lower[to_parent], return_index=True)[1]]] = True
    pointed = graph(np.where(down, upper, lower), np.where(down, lower, upper))
    loop = csgraph.connected_components(pointed, connection="strong")[1]
    return loop[start] != loop[end]


@compiled
def _rows(across: Floats, lines: Ints, reactance: Floats, lost: Ints, relay: Floats) -> Floats:
    """By symmetry, a transfer across one line also tells what a transfer across each does to it."""
    count, width = lost.shape
    factors = np.empty((len(lines), count, width))
    for at, line in enumerate(lines):
        flow, susceptance = across[at], 1 / reactance[line]
        for k in range(count):
            for j in range(width):
                factor = 0.0
                for i in range(width):
                    other = lost[k, i]
                    factor += (
                        np.nan if other == line else flow[other] * reactance[other] * relay[k, i, j]
                    )
                factor *= susceptance
                factors[at, k, j] = 0.0 if abs(factor) < NOISE else factor
    return factors
