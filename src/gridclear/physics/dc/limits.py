"""The one rule for every limit: what a contract loads it with, and what room it has.

    room = max(rating × (1 − reserve) − base flow − load of held contracts, 0)
    load = 0 below the cutoff; else the factor, times the contract's credit if it is negative

Arrays of loads and room are periods by limits by directions, forwards first.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridclear.model.market import Amounts, Market, Schedule
from gridclear.model.operation import Operation
from gridclear.model.units import Floats, Ints, Mask
from gridclear.physics.dc.powerflow import PowerFlow, blocks

SIDES = np.array([1.0, -1.0])
AT_CUTOFF = 1e-9  # a factor this near the cutoff counts, however it was computed


class Limits(NamedTuple):
    """Limit w bounds the flow `weights[w] @ flow[terms[w]]`, either way.

    Its first term is its own element. The others are the lines that its contingency loses.
    """

    terms: Ints
    weights: Floats
    outage: Ints  # the contingency, or -1 in the intact grid
    rating_kw: Floats  # less the reserve

    @classmethod
    def intact(cls, elements: Ints, rating_kw: Floats, width: int = 1) -> "Limits":
        weights = np.zeros((len(elements), width))
        weights[:, 0] = 1
        return cls(elements[:, None].repeat(width, 1), weights, 0 * elements - 1, rating_kw)

    @property
    def element(self) -> Ints:
        return self.terms[:, 0]

    def take(self, which: Ints | slice) -> "Limits":
        return Limits._make(column[which] for column in self)

    def joined(self, more: "Limits") -> "Limits":
        return Limits._make(map(np.concatenate, zip(self, more, strict=True)))

    def of(self, flow: Floats) -> Floats:
        """What each limit sees of the elements' flows, which run along the last axis."""
        seen = flow[..., self.terms[:, 0]]
        for term in range(1, self.terms.shape[1]):
            seen += flow[..., self.terms[:, term]] * self.weights[:, term]
        return seen


def load(factor: Floats, credit: Floats | float, cutoff: float) -> Floats:
    """What one kW with this factor takes from a limit."""
    counted = np.abs(factor) >= cutoff - AT_CUTOFF
    return np.where(factor > 0, factor, credit * factor) * counted


class Loading:
    """One market's loads on any limit. Those that are *linear* follow from the flows alone."""

    def __init__(self, power_flow: PowerFlow, operation: Operation, market: Market) -> None:
        self.power_flow, self.market = power_flow, market
        self.cutoff, self._counterflow = operation.cutoff, operation.counterflow
        self.credit = np.where(market.contracts.option, 0.0, operation.counterflow)
        self.base_kw = power_flow.base_flows(market.periods)
        self.connected = power_flow.joins(market.contracts.seller, market.contracts.buyer)
        self.is_linear = bool(self._linear(market).all())

    def room(self, limits: Limits) -> Floats:
        """What the base flows and the held contracts leave."""
        return (limits.rating_kw[:, None] - self.standing(limits)).clip(min=0)

    def standing(self, limits: Limits, bounding: bool = False) -> Floats:
        """The base flows, and the loads of the held contracts."""
        held = self.market.held
        base_kw = limits.of(self.base_kw)[..., None] * SIDES
        return base_kw + self._used(held, self.held_kw, limits, bounding)

    def used(self, stretch_kw: Amounts, limits: Limits, bounding: bool = False) -> Floats:
        """The loads of this much of the book. With `bounding`, they are by `bounding_credit`."""
        return self._used(self.market, stretch_kw, limits, bounding)

    def bounding_credit(self, credit: Any) -> Any:
        """With this credit and no cutoff, a load is no less than the true one, and is convex.

        So the loads on a line and on the lines that are lost bound the load after their loss.
        """
        return credit * (not self.cutoff)

    def true_flows(self, stretch_kw: Amounts) -> Floats:
        """Periods by elements: what really flows, with the base and the held contracts."""
        market, held = self.market, self.market.held
        injection_kw = market.injections_kw(stretch_kw) + held.injections_kw(self.held_kw)
        return self.base_kw + self.power_flow.flows(injection_kw)

    def factors(self, limits: Limits) -> Floats:
        """Limits by contracts."""
        book = self.market.contracts
        factors = np.empty((len(limits.outage), len(book)))
        for some, others, block in self._factor_blocks(limits, book.seller, book.buyer):
            factors[some, others] = block
        return factors

    @cached_property
    def held_kw(self) -> Ints:
        """A held contract between islands has no flow to count."""
        held = self.market.held
        return held.size_kw * self.power_flow.joins(held.seller, held.buyer)

    def _credits(self, schedule: Schedule) -> Floats:
        return np.where(schedule.rows.option[schedule.row], 0.0, self._counterflow)

    def _linear(self, schedule: Schedule) -> Mask:
        return (self._credits(schedule) == 1) & (not self.cutoff)

    def _used(self, schedule: Schedule, kw: Amounts, limits: Limits, bounding: bool) -> Floats:
        periods, linear = len(schedule.periods), self._linear(schedule)
        used = np.zeros((periods, len(limits.outage), 2))
        if kw[linear].any():
            flow_kw = self.power_flow.flows(schedule.injections_kw(kw * linear))
            np.multiply(limits.of(flow_kw)[..., None], SIDES, out=used)
        if not (rest := np.flatnonzero(kw * ~linear)).size:
            return used
        credit, cutoff = self._credits(schedule)[rest], self.cutoff
        if bounding:
            credit, cutoff = self.bounding_credit(credit), 0.0
        # A stretch steps its load up in its first period, and down after its last.
        at = np.concatenate([schedule.first[rest], schedule.last[rest]])
        sizes = np.concatenate([kw[rest], -kw[rest]]).astype(float)
        steps = sparse.csc_array(
            (sizes, (at, np.tile(np.arange(len(rest)), 2))), shape=(periods + 1, len(rest))
        )[:periods]
        changes = np.zeros_like(used)
        ends = schedule.seller[rest], schedule.buyer[rest]
        for some, others, factors in self._factor_blocks(limits, *ends):
            own = steps[:, others].tocsr()
            touched = np.flatnonzero(np.diff(own.indptr))
            for side, sign in enumerate(SIDES):
                loads = load(sign * factors, credit[others], cutoff)
                changes[touched, some, side] += own[touched] @ loads.T
        return used + changes.cumsum(axis=0)

    def _factor_blocks(
        self, limits: Limits, sellers: Ints, buyers: Ints
    ) -> Iterator[tuple[slice, slice, Floats]]:
        """Solve for each limit or for each transfer, whichever are fewer."""
        every = slice(None)
        if len(limits.outage) <= len(sellers):
            for some in blocks(len(limits.outage)):
                at_party = self.power_flow.sensitivities(limits.terms[some], limits.weights[some])
                yield some, every, at_party[:, sellers] - at_party[:, buyers]
            return
        for some in blocks(len(sellers)):
            yield (
                every,
                some,
                limits.of(self.power_flow.shift_factors(sellers[some], buyers[some])).T,
            )
