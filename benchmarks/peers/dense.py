"""Transfer capability from PYPOWER's dense factors, on an empty grid of one island."""

import numpy as np
from pypower.idx_brch import BR_STATUS, BR_X, F_BUS, T_BUS
from pypower.makeLODF import makeLODF
from pypower.makePTDF import makePTDF

from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, to_mw

_ROWS_IN_CACHE = 16


def factors(network: Network) -> tuple[Floats, Floats]:
    """PTDF and LODF. An outage that would split the grid has a column of zeros."""
    branch = np.zeros((len(network.lines), 13))
    branch[:, F_BUS], branch[:, T_BUS] = network.from_bus, network.to_bus
    branch[:, BR_X], branch[:, BR_STATUS] = network.reactance, 1
    ptdf = makePTDF(100, np.arange(len(network.buses))[:, None], branch, slack=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        lodf = np.asarray(makeLODF(branch, ptdf))
    each = np.arange(len(branch))
    lodf[:, np.isclose(ptdf[each, network.from_bus] - ptdf[each, network.to_bus], 1)] = 0
    return ptdf, lodf


def secure_atc(network: Network, sellers: Ints, buyers: Ints) -> Floats:
    """The MW that each pair can send. Works in place, on as many rows as the cache holds."""
    ptdf, lodf = factors(network)
    intact = np.ascontiguousarray((ptdf[:, sellers] - ptdf[:, buyers]).T)  # pairs by lines
    rise, fall = np.zeros_like(intact), np.zeros_like(intact)
    for first in range(0, len(lodf), _ROWS_IN_CACHE):
        lines = slice(first, first + _ROWS_IN_CACHE)
        block = np.ascontiguousarray(lodf[lines])
        change = np.empty_like(block)
        for pair, flows in enumerate(intact):
            np.multiply(block, flows, out=change)
            rise[pair, lines], fall[pair, lines] = change.max(axis=1), change.min(axis=1)
    worst = np.maximum(intact + rise.clip(min=0), -intact - fall.clip(max=0))
    return 1 / (worst / to_mw(network.capacity_kw)).max(axis=1)
