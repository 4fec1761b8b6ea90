"""A dense DC power flow that shares nothing with the product."""

import numpy as np
from scipy.sparse.csgraph import connected_components


def base_flows(network):
    """Each line's MW under the stored dispatch, by name."""
    network = network.operated("case")
    count, rows = len(network.buses), np.arange(len(network.lines))
    ends = np.zeros((len(rows), count))
    ends[rows, network.from_bus] += 1
    ends[rows, network.to_bus] -= 1
    mw = np.bincount(network.injections.bus, network.injections.kw / 1000, count)
    island = connected_components(ends.T @ ends != 0)[1]
    for bus in np.flatnonzero(network.reference):
        mw[bus] -= mw[island == island[bus]].sum()
    per_radian = 100 / network.reactance
    driven = -per_radian * np.radians(network.shift_degrees)
    angles = np.linalg.pinv(ends.T * per_radian @ ends) @ (mw - ends.T @ driven)
    return dict(zip(network.lines, per_radian * (ends @ angles) + driven, strict=True))


def by_line(network, kw):
    """A value in kW for each line, as MW by name."""
    return dict(zip(network.lines, (kw / 1000).tolist(), strict=True))
