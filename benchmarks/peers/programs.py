"""Linear programs written in full, as sparse matrices that go straight to HiGHS."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import Floats, to_mw

METHODS: dict[str, dict[str, Any]] = {
    "dual simplex": {"solver": "simplex", "simplex_strategy": 1},
    "primal simplex": {"solver": "simplex", "simplex_strategy": 4},
    "interior point": {"solver": "ipm", "run_crossover": "off"},
}
# Presolve's search for dependent equations finds none here, and takes longer than the solve.
_COMMON = {"output_flag": False, "presolve_rule_off": 1 << 10}


class Program(NamedTuple):
    """Maximise the worth of the first columns, which are the shares of the contracts."""

    worth: Floats
    matrix: Any
    rows: tuple[Floats, Floats]  # lower and upper bounds
    others: tuple[Floats, Floats]  # those of the columns after the shares

    def solve(self, method: str = "dual simplex", time_limit: float = math.inf) -> float:
        """The optimum, or NaN if HiGHS does not reach it in time."""
        lp, matrix, shares = highspy.HighsLp(), self.matrix.tocsc(), len(self.worth)
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.pad(-self.worth, (0, lp.num_col_ - shares))
        lp.col_lower_ = np.append(np.zeros(shares), self.others[0])
        lp.col_upper_ = np.append(np.ones(shares), self.others[1])
        lp.row_lower_, lp.row_upper_ = self.rows
        entries = lp.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        highs = highspy.Highs()
        options = {**_COMMON, **METHODS[method], "time_limit": float(time_limit)}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        highs.run()
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return -highs.getObjectiveValue() if solved else math.nan


def routed_lp(network: Network, contracts: Contracts, worth: Floats) -> Program:
    """A flow for each contract and arc. The tests hold column generation to it, too."""
    count, buses = len(contracts), len(network.buses)
    at_bus, sold, injected = _incidence(network, contracts)
    arcs, each = sparse.hstack([at_bus, -at_bus]), sparse.eye_array(count)
    flows = count * arcs.shape[1]
    capacity = np.tile(to_mw(network.capacity_kw).clip(max=contracts.mw.sum()), 2)
    own_injection = sparse.block_diag([injected[:, [i]] for i in range(count)])
    matrix = sparse.block_array(
        [
            [-own_injection, sparse.kron(each, arcs)],  # each contract balances at each bus
            [-sparse.kron(each, capacity[:, None]), sparse.eye_array(flows)],
            [None, sparse.kron(np.ones((1, count)), sparse.eye_array(len(capacity)))],
            [sold, None],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()
    upper = np.concatenate([np.zeros(count * buses + flows), capacity, to_mw(network.supply_kw)])
    lower = np.where(np.arange(len(upper)) < count * buses, 0, -np.inf)
    return Program(worth, matrix, (lower, upper), (np.zeros(flows), np.full(flows, np.inf)))


def angle_lp(network: Network, contracts: Contracts, worth: Floats) -> Program:
    """A flow for each line and an angle for each bus, on a grid of one island."""
    lines, buses = len(network.lines), len(network.buses)
    at_bus, sold, injected = _incidence(network, contracts)
    susceptance = np.median(np.abs(network.reactance)) / network.reactance
    driven = (at_bus * susceptance).T.tocsc()[:, 1:]  # the first bus has the angle 0
    matrix = sparse.block_array(
        [[-injected, at_bus, None], [None, sparse.eye_array(lines), -driven], [sold, None, None]]
    )
    balanced = np.zeros(buses + lines)
    rows = (
        np.append(balanced, np.full(buses, -np.inf)),
        np.append(balanced, to_mw(network.supply_kw)),
    )
    reach = np.append(to_mw(network.capacity_kw), np.full(buses - 1, np.inf))
    return Program(worth, matrix, rows, (-reach, reach))


def secure_lp(network: Network, contracts: Contracts, worth: Floats) -> Program:
    """The same, and a row of two flows for each line after each outage that reaches it."""
    from benchmarks.peers.dense import factors

    intact, (_, lodf), capacity = (
        angle_lp(network, contracts, worth),
        factors(network),
        to_mw(network.capacity_kw),
    )
    np.fill_diagonal(lodf, 0)
    line, lost = np.nonzero((np.abs(lodf) > 1e-9) & np.isfinite(capacity)[:, None])
    flow = sparse.eye_array(len(capacity), intact.matrix.shape[1], k=len(worth), format="csr")
    after = flow[line] + flow[lost] * lodf[line, lost][:, None]
    rows = np.append(intact.rows[0], -capacity[line]), np.append(intact.rows[1], capacity[line])
    return intact._replace(matrix=sparse.vstack([intact.matrix, after]), rows=rows)


def _incidence(network: Network, contracts: Contracts) -> tuple[Any, Any, Any]:
    """By bus: what each line takes away, what each contract sells, and what it injects."""
    bus = sparse.eye_array(len(network.buses), format="csc")
    sold, bought = bus[:, contracts.seller] * contracts.mw, bus[:, contracts.buyer] * contracts.mw
    return bus[:, network.from_bus] - bus[:, network.to_bus], sold, (sold - bought).tocsc()
