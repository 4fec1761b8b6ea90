"""The routed LP written in full: the reference for column generation, here and in the tests."""

import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import Floats, to_mw


class FullLp(NamedTuple):
    value: float
    solver_seconds: float  # CPU time of HiGHS alone, without building the model
    columns: int
    rows: int


def solve_in_full(network: Network, contracts: Contracts, worth: Floats) -> FullLp:
    """A share per contract, and a flow per contract and arc, with HiGHS's default settings."""
    count, buses = len(contracts), len(network.buses)
    tails = np.concatenate([network.from_bus, network.to_bus])
    heads = np.concatenate([network.to_bus, network.from_bus])
    capacity = np.tile(to_mw(network.capacity_kw).clip(max=contracts.mw.sum()), 2)
    at_bus, each = sparse.eye_array(buses, format="csc"), sparse.eye_array(count)

    sold = at_bus[:, contracts.seller] * contracts.mw
    injected = (sold - at_bus[:, contracts.buyer] * contracts.mw).tocsc()
    own_injection = sparse.block_diag([injected[:, [i]] for i in range(count)])
    leaving = sparse.kron(each, at_bus[:, tails] - at_bus[:, heads])
    matrix = sparse.block_array(
        [
            [-own_injection, leaving],  # each contract's flow balances at each bus
            [-sparse.kron(each, capacity[:, None]), sparse.eye_array(count * len(tails))],
            [None, sparse.kron(np.ones((1, count)), sparse.eye_array(len(tails)))],
            [sold, None],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()
    upper = np.concatenate(
        [np.zeros(count * (buses + len(tails))), capacity, to_mw(network.supply_kw)]
    )
    lower = np.where(np.arange(len(upper)) < count * buses, 0, -np.inf)
    return _maximise(worth, matrix, lower, upper)


def _maximise(worth: Floats, matrix: Any, lower: Floats, upper: Floats) -> FullLp:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = rows, columns = matrix.shape
    lp.col_cost_ = np.pad(-worth, (0, columns - len(worth)))
    lp.col_lower_ = np.zeros(columns)
    lp.col_upper_ = np.where(np.arange(columns) < len(worth), 1, np.inf)
    lp.row_lower_, lp.row_upper_ = lower, upper
    entries = lp.a_matrix_
    entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    started = time.process_time()
    highs.run()
    seconds = time.process_time() - started
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended the full LP with {highs.getModelStatus()}")
    return FullLp(-highs.getObjectiveValue(), seconds, columns, rows)
