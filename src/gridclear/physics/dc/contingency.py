"""N-1 physics: DC flow must also fit after the loss of any line that does not split an island."""

import networkx as nx
import numpy as np

from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints
from gridclear.physics.base import Limit
from gridclear.physics.compiling import compiled
from gridclear.physics.dc.splitting import BLOCK, Dc

MAX_LINES = 15_000  # the outage factors take 8 bytes per pair of lines


class SecureDc(Dc):
    """After the loss of line k, line l carries flow[l] + outage_factors[l, k] * flow[k]."""

    name = "dc-n-1"

    def __init__(self, network: Network) -> None:
        lines = len(network.lines)
        if lines > MAX_LINES:
            raise InputError(
                f"{network.source}: dc-n-1 takes up to {MAX_LINES:,} lines, and this network has "
                f"{lines:,}. Use dc physics, or a reduced network."
            )
        super().__init__(network)
        self.outage_factors = np.zeros((lines, lines))
        outages = _survivable_outages(network)
        for start in range(0, len(outages), BLOCK):
            block = outages[start : start + BLOCK]
            shift = self.power_flow.shift_factors(network.from_bus[block], network.to_bus[block])
            elsewhere = 1 - shift[np.arange(len(block)), block]
            for line in block[np.abs(elsewhere) < 1e-11]:
                raise InputError(
                    f"{network.source}: without line {network.lines[line]} the DC power flow has "
                    "no unique solution, as the other reactances cancel. Check the negative ones."
                )
            self.outage_factors[:, block] = shift.T / elsewhere
        np.fill_diagonal(self.outage_factors, 0)
        self._reach = np.array([np.abs(row).max() for row in self.outage_factors])

    def allows(self, flow_kw: Floats) -> bool:
        return super().allows(flow_kw) and not len(self.overloads_after_outage(flow_kw, most=1))

    def overloads_after_outage(self, flow_kw: Floats, most: int, start: int = 0) -> Ints:
        """Up to `most` rows of a line that some outage overloads, and the worst such outage."""
        return _overloads(self.outage_factors, self._reach, self.limit_kw, flow_kw, most, start)

    def headroom(self, flow_kw: Floats, shift: Floats, wanted_kw: int) -> tuple[int, Limit | None]:
        available, limit = super().headroom(flow_kw, shift, wanted_kw)
        line = 0  # the lines before it bear the present amount, and so any smaller one
        while available:
            overloads = self.overloads_after_outage(flow_kw + available * shift, 1, start=line)
            if not len(overloads):
                break
            line, outage = overloads[0].tolist()
            factor = self.outage_factors[line, outage]
            before = flow_kw[line] + factor * flow_kw[outage]
            rate = shift[line] + factor * shift[outage]
            slack = max(self.limit_kw[line] - np.sign(before + available * rate) * before, 0)
            available = int(min(slack / max(abs(rate), 1e-15), available - 1))
            limit = Limit(lines=(line,), outage=outage)
        return available, limit


def _survivable_outages(network: Network) -> Ints:
    ends = list(zip(network.from_bus.tolist(), network.to_bus.tolist(), strict=True))
    bridges = {frozenset(pair) for pair in nx.bridges(nx.MultiGraph(ends))}
    return np.flatnonzero([a != b and frozenset((a, b)) not in bridges for a, b in ends])


@compiled
def _overloads(
    factors: Floats, reach: Floats, limit: Floats, flow: Floats, most: int, start: int
) -> Ints:
    found = np.empty((most, 2), np.int64)
    count, heaviest = 0, np.abs(flow).max() if len(flow) else 0.0
    for line in range(start, len(flow)):
        if abs(flow[line]) + reach[line] * heaviest <= limit[line]:
            continue
        row, own, bound, breaches = factors[line], flow[line], limit[line], 0
        for outage in range(len(flow)):  # counts without a branch, so that it vectorises
            breaches += abs(own + row[outage] * flow[outage]) > bound
        if breaches:
            found[count, 0], found[count, 1] = line, np.argmax(np.abs(own + row * flow))
            count += 1
            if count == most:
                break
    return found[:count]
