"""The pooled program under transport: a signed flow per corridor and period, and balance."""

import numpy as np

from gridclear.model.network import Network
from gridclear.model.units import Ints, to_mw
from gridclear.physics.rows import Choice, Constraints, Rows, balance_rows, matrix_of, supply_rows
from gridclear.physics.transport.folding import folded


class FlowRows(Constraints):
    def __init__(self, choice: Choice, network: Network) -> None:
        super().__init__(choice)
        self._margins_mw = iter((0.001, 0.004, 0.016, 0.064, 0.256))
        market, buses = choice.market, len(network.buses)
        given_kw, offered_kw = market.stretch_kw(choice.fixed_kw), choice.offered_kw()
        fixed_kw = market.injections_kw(given_kw) + market.held.injections_kw(market.held.size_kw)
        selling_kw = market.sales_kw(offered_kw)
        least_kw = fixed_kw - selling_kw + market.injections_kw(offered_kw)
        most_kw = fixed_kw + np.minimum(selling_kw, market.supply_kw - market.sales_kw(given_kw))
        for period in np.flatnonzero(selling_kw.any(axis=1)).tolist():
            grid = folded(network, least_kw[period, :buses], most_kw[period, :buses])
            flows = self._add_variables(-to_mw(grid.capacity_kw), to_mw(grid.capacity_kw))
            ends = grid.from_node, grid.to_node
            self.opening.append(
                balance_rows(choice, period, grid.node, ends, flows, fixed_kw[period])
            )
        self.opening.append(supply_rows(choice))

    def tightened(self, served_kw: Ints) -> Rows | None:
        """Rounding can overload any cut, so every corridor keeps the margin."""
        if (margin_mw := next(self._margins_mw, None)) is None:
            return None
        flows = np.arange(len(self.upper))
        matrix = matrix_of(flows, len(self.choice.free) + flows, np.ones(len(flows)), len(flows))
        limit_mw = (self.upper - margin_mw).clip(min=0)
        return Rows(matrix, -limit_mw, limit_mw)
