"""The independent check under DC and N-1 physics.

Every contingency is solved. A limit is passed over only where the most that its lines carry, in
any period, proves it safe. The others are held to the rule itself, period by period.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from scipy import sparse

from gridclear.model.clearing import Limit
from gridclear.model.errors import CheckError
from gridclear.model.market import Amounts, Market, Schedule
from gridclear.model.operation import Operation
from gridclear.model.units import DC_TOLERANCE_KW, KW_PER_MW, Floats, Ints, to_mw
from gridclear.physics.checks.circuit import circuit_of
from gridclear.physics.checks.sales import when

_ROUNDING_KW, _ROUNDING = 1e-6, 1e-10  # what two ways of solving may differ by, and per kW
_BLOCK = 32
_CELLS = 2_000_000  # limits times periods, judged at once
_FEW_OUTAGES = 20  # so few are each factorised anew


class Inspection:
    """One market on a fresh circuit. A limit is a row of weights on the lines' intact flows."""

    def __init__(self, market: Market, operation: Operation) -> None:
        self.market, self.operation, network = market, operation, market.network
        self.circuit = circuit_of(network)
        self.base_kw = self.circuit.base_flows(market)
        held = market.held
        apart = self.are_apart(held.seller, held.buyer)
        self.held = _Loads(self, held, np.where(apart, 0, held.size_kw))
        self.intact_kw = self._usable(
            np.append(network.capacity_kw, network.interfaces.capacity_kw)
        )
        self.emergency_kw = self._usable(network.rating_after_outage_kw)

    def are_apart(self, sellers: Ints, buyers: Ints) -> Any:
        """Whether each transfer would leave an island out of balance."""
        in_island = self.circuit.imbalances(self.circuit.spread).tocsc()
        return abs(in_island[:, sellers] - in_island[:, buyers]).sum(axis=0) > 1e-9

    def load(self, factors: Floats, option: Any) -> Floats:
        """The load of each factor. The last axis runs over contracts."""
        relief = np.where(option, 0, self.operation.counterflow) * np.minimum(factors, 0)
        counted = np.abs(factors) >= self.operation.cutoff - 1e-9
        return np.where(counted, np.maximum(factors, 0) + relief, 0)

    def room(self, weights: Any, rating_kw: Floats) -> Floats:
        """Limits by periods."""
        return np.maximum(rating_kw[:, None] - weights @ self.base_kw - self.held.on(weights), 0)

    def factors(self, weights: Any, sellers: Ints, buyers: Ints) -> Iterator[tuple[slice, Floats]]:
        """Limits by transfers, a few transfers at a time."""
        for start in range(0, len(sellers), _BLOCK):
            some = slice(start, start + _BLOCK)
            yield (
                some,
                weights @ self.circuit.flows(self.circuit.transfers(sellers[some], buyers[some])),
            )

    def named(self, limits: Sequence[Limit]) -> tuple[Any, Floats]:
        """The weights and rating of each of some limits on lines and interfaces."""
        circuit, lines = self.circuit, len(self.market.network.lines)
        element = np.array(
            [(*each.lines, lines + (each.interface or 0))[0] for each in limits], int
        )
        outage = np.array([-1 if each.outage is None else each.outage for each in limits], int)
        rating_kw, outages = self.intact_kw[element], np.unique(outage[outage >= 0]).tolist()
        rating_kw[outage >= 0] = self.emergency_kw[element[outage >= 0]]
        entries = [np.zeros((3, 0))]
        losses = {each: circuit.lost_in(each) for each in outages}
        for ids, lost in _batches(losses):
            shares = circuit.takeovers(lost, afresh=len(outages) <= _FEW_OUTAGES)
            rows, at = np.nonzero(outage[:, None] == ids)
            own = rows.repeat(lost.shape[1]), lost[at].ravel(), shares[element[rows], at].ravel()
            entries.append(np.array(own))
        row, column, share = np.concatenate(entries, axis=1)
        taken = sparse.csr_array(
            (share, (row.astype(int), column.astype(int))), (len(limits), lines)
        )
        sign = sparse.diags_array(np.array([1.0 - 2 * each.backwards for each in limits]))
        return sign @ (circuit.elements[element] + taken), rating_kw

    def _usable(self, rating_kw: Ints) -> Floats:
        limited = np.isfinite(to_mw(rating_kw))
        return np.where(limited, rating_kw * (1 - self.operation.reserve), np.inf)


class _Loads:
    """Some contracts as they flow. Those that are credited in full are only injections."""

    def __init__(self, inspection: Inspection, schedule: Schedule, kw: Amounts) -> None:
        self._inspection, circuit, rules = inspection, inspection.circuit, inspection.operation
        option = schedule.rows.option[schedule.row]
        plain = ~option & (rules.counterflow == 1) & (rules.cutoff == 0)
        self.flow_kw = circuit.flows(circuit.spread @ schedule.injections_kw(kw * plain).T)
        rest = np.flatnonzero(kw * ~plain)
        self._ends, self._option = (schedule.seller[rest], schedule.buyer[rest]), option[rest]
        self._kw, self._first, self._last = kw[rest], schedule.first[rest], schedule.last[rest]

    def on(self, weights: Any, unrelieved: bool = False) -> Floats:
        """Limits by periods. If `unrelieved`, the others count each positive factor and no more."""
        used_kw, inspection = weights @ self.flow_kw, self._inspection
        for some, factors in inspection.factors(weights, *self._ends):
            loads = (
                factors.clip(min=0) if unrelieved else inspection.load(factors, self._option[some])
            )
            span = np.arange(self._first[some].min(), self._last[some].max())
            flowing = (self._first[some, None] <= span) & (span < self._last[some, None])
            used_kw[:, span[0] : span[-1] + 1] += loads @ (self._kw[some, None] * flowing)
        return used_kw


def verify_flows(
    market: Market, operation: Operation, secure: bool, stretch_kw: Amounts, tolerance_kw: float = 0
) -> None:
    """Raise `CheckError` at the first overload. `tolerance_kw` is on top of the usual one."""
    inspection, network = Inspection(market, operation), market.network
    circuit = inspection.circuit
    imbalance_kw = circuit.imbalances(circuit.spread @ market.injections_kw(stretch_kw).T)
    for island, period in np.argwhere(np.abs(imbalance_kw) > 1e-4)[:1].tolist():
        bus = network.buses[int(np.argmax(circuit.island == island))]
        raise CheckError(f"the island of bus {bus} does not balance{when(market, period)}")
    served = _Loads(inspection, market, stretch_kw)

    def judge(element: Ints, outage: Ints, weights: Any, rating_kw: Floats) -> None:
        step = max(_CELLS // len(market.periods), 1)
        for some in (slice(start, start + step) for start in range(0, len(element), step)):
            room_kw = inspection.room(weights[some], rating_kw[some])
            excess_kw = served.on(weights[some]) - room_kw
            allowed_kw = DC_TOLERANCE_KW + tolerance_kw + _ROUNDING_KW + _ROUNDING * rating_kw[some]
            for at, period in np.argwhere(~(excess_kw <= allowed_kw[:, None]))[:1].tolist():
                limit = element[some][at], outage[some][at], period
                raise CheckError(_overloaded(market, *limit, excess_kw[at, period]))

    rated = np.flatnonzero(np.isfinite(inspection.intact_kw))
    both_ways = sparse.vstack([circuit.elements[rated], -circuit.elements[rated]], format="csr")
    judge(
        np.tile(rated, 2),
        np.full(2 * len(rated), -1),
        both_ways,
        np.tile(inspection.intact_kw[rated], 2),
    )
    if not secure:
        return
    waiting: list[tuple[Ints, Ints, Any]] = []
    for found, is_last in _suspects(inspection, served):
        waiting.append(found)
        if is_last or sum(len(each[0]) for each in waiting) > _CELLS // 10:
            lines, outages, rows = zip(*waiting, strict=True)
            line, weights = np.concatenate(lines), sparse.vstack(rows, format="csr")
            judge(line, np.concatenate(outages), weights, inspection.emergency_kw[line])
            waiting.clear()


def _suspects(
    inspection: Inspection, served: _Loads
) -> Iterator[tuple[tuple[Ints, Ints, Any], bool]]:
    """Batches of the lines, contingencies and weights that the bound does not prove safe."""
    circuit, count = inspection.circuit, len(inspection.emergency_kw)
    each = sparse.eye_array(count, format="csr")
    high, low = (
        sign
        * (rows @ inspection.base_kw + inspection.held.on(rows, True) + served.on(rows, True)).max(
            axis=1
        )
        for sign, rows in ((1, each), (-1, -each))
    )
    middle, half = (high + low) / 2, (high - low) / 2
    bar_kw = (inspection.emergency_kw + DC_TOLERANCE_KW - half)[:, None]
    batches = list(_batches(circuit.outages))
    for ids, lost in batches:
        shares = circuit.takeovers(lost)
        centre = np.einsum("lkj,kj->lk", shares, middle[lost])
        centre += middle[:, None]
        reach = np.einsum("lkj,kj->lk", np.abs(shares), half[lost]) if half.any() else np.zeros(1)
        line, at = np.nonzero(~(np.abs(centre) + reach <= bar_kw))
        reach = np.broadcast_to(reach, centre.shape)[line, at]
        passes = ~(np.outer([1, -1], centre[line, at]) + reach <= bar_kw[line, 0])
        side, which = np.nonzero(passes)
        line, at = line[which], at[which]
        values = np.column_stack([np.ones(len(line)), shares[line, at]]) * (1 - 2 * side)[:, None]
        columns = np.column_stack([line, lost[at]]).ravel()
        starts = np.arange(len(line) + 1) * values.shape[1]
        weights = sparse.csr_array((values.ravel(), columns, starts), (len(line), count))
        yield (line, ids[at], weights), ids is batches[-1][0]


def _batches(outages: dict[int, Ints]) -> Iterator[tuple[Ints, Ints]]:
    """Contingencies that lose equally many lines, a few at a time."""
    for _, alike in groupby(
        sorted(outages, key=lambda k: len(outages[k])), lambda k: len(outages[k])
    ):
        ids = np.array(list(alike))
        for some in np.split(ids, range(_BLOCK, len(ids), _BLOCK)):
            yield some, np.array([outages[each] for each in some])


def _overloaded(market: Market, element: int, outage: int, period: int, excess_kw: float) -> str:
    network = market.network
    kind = "line" if element < len(network.lines) else "interface"
    name = (network.lines + network.interfaces.names)[element]
    outages = network.lines if network.contingencies is None else network.contingencies.names
    after = f" after the loss of {outages[outage]}" if outage >= 0 else ""
    return (
        f"{kind} {name} is overloaded by {excess_kw / KW_PER_MW:g} MW{after}{when(market, period)}"
    )
