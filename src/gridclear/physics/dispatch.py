"""What a central operator could do with a network, free of contracts."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridclear.model.network import Network
from gridclear.model.units import UNLIMITED, Floats, Ints, apportion, to_mw
from gridclear.physics.transport.corridors import Corridors

_LARGEST_ARC = 2**29  # SciPy's max flow counts in 32 bits, and adds opposing arcs


def islands(network: Network) -> Ints:
    """The number of each bus's island, from 0."""
    buses = len(network.buses)
    links = (np.ones(len(network.lines)), (network.from_bus, network.to_bus))
    return csgraph.connected_components(sparse.coo_array(links, (buses, buses)), directed=False)[1]


def max_flow_kw(network: Network) -> int:
    """The most demand that supply can reach by any route."""
    arcs, buses = Corridors(network), np.arange(len(network.buses))
    source, sink = len(buses), len(buses) + 1
    tails = np.concatenate([arcs.tail, np.full_like(buses, source), buses])
    heads = np.concatenate([arcs.head, buses, np.full_like(buses, sink)])
    capacity = np.concatenate([arcs.capacity_kw, network.supply_kw, network.demand_kw])
    ends = (tails.astype(np.int32), heads.astype(np.int32))
    residual = sparse.csr_array((capacity, ends), shape=(sink + 1, sink + 1))

    # Route in coarse units first, then what they left over in finer ones.
    total, at_most = 0, min(sum(network.demand_kw.tolist()), UNLIMITED)
    while at_most:
        unit = -(-at_most // _LARGEST_ARC)
        coarse = residual.copy()
        coarse.data = np.minimum(coarse.data, at_most) // unit
        found = csgraph.maximum_flow(coarse.astype(np.int32), source, sink)
        total += int(found.flow_value) * unit
        residual = residual - found.flow.astype(np.int64) * unit
        at_most = 2 * len(capacity) * (unit - 1)
    return total


def common_output_kw(network: Network) -> Floats | None:
    """Each bus's output when an island's plants all run at one share. None if one is short."""
    island = islands(network)
    supply_kw, demand_kw = (
        np.bincount(island, kw) for kw in (network.supply_kw, network.demand_kw)
    )
    if np.any(supply_kw < demand_kw):
        return None
    return network.supply_kw * (demand_kw / np.maximum(supply_kw, 1))[island]


def common_dispatch(network: Network) -> Ints | None:
    """The net injections of that output, in whole kW."""
    if (output_kw := common_output_kw(network)) is None:
        return None
    whole_kw, island = np.zeros_like(network.demand_kw), islands(network)
    for number in np.unique(island[network.demand_kw > 0]):
        whole_kw[island == number] = apportion(output_kw[island == number])
    return whole_kw - network.demand_kw


def overview(network: Network) -> dict[str, float]:
    """The network's size and totals."""
    return {
        "buses": len(network.buses),
        "lines": len(network.lines),
        "islands": len(np.unique(islands(network))),
        "supply_mw": round(float(to_mw(network.supply_kw).sum()), 3),
        "demand_mw": round(float(to_mw(network.demand_kw).sum()), 3),
        "max_flow_mw": float(to_mw(max_flow_kw(network))),
    }
