"""Where to draw each bus: at its coordinates, or by the network's own shape."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

_SMALL = 150  # buses up to which an island gets the slow, tidy layout
_PIVOTS = 40


def positions(degrees: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, bool]:
    """An x and y for each bus, and whether they are geographic.

    `degrees` has each bus's longitude and latitude, NaN if unknown; `ends` each line's two buses.
    """
    count = len(degrees)
    links = sparse.coo_matrix((np.ones(len(ends)), tuple(ends.T)), (count, count))
    links = ((links + links.T) > 0).astype(float).tocsr()
    known = np.isfinite(degrees).all(axis=1)
    if 2 * len(np.unique(degrees[known], axis=0)) <= min(count, 40):
        return _schematic(links), False
    if 2 * known.sum() < count:
        return _schematic(links), False
    points = degrees * [np.cos(np.radians(degrees[known, 1].mean())), 1]
    return _among_neighbours(points, known, links), True


def _among_neighbours(points: np.ndarray, known: np.ndarray, links: Any) -> np.ndarray:
    """Put each bus without coordinates beside its neighbours, or else in a corner."""
    points, known = np.where(known[:, None], points, 0), known.copy()
    corner, nudge = points[known].min(axis=0), 0.015 * np.ptp(points[known], axis=0).max()
    while not known.all():
        placed = links @ known.astype(float)
        new = np.flatnonzero(~known & (placed > 0))
        if not len(new):
            points[~known] = corner - nudge
            break
        aside = nudge * np.column_stack([np.cos(2.4 * new), np.sin(2.4 * new)])
        points[new], known[new] = (links @ points)[new] / placed[new, None] + aside, True
    return points


def _schematic(links: Any) -> np.ndarray:
    """Lay out each island, and set the islands in rows from the largest down."""
    _, island = csgraph.connected_components(links, directed=False)
    sizes = np.bincount(island)
    members = np.split(np.argsort(island, kind="stable"), sizes.cumsum()[:-1])
    points = np.zeros((len(island), 2))
    gap = 0.08 * np.sqrt(sizes.max()) if len(sizes) < 20 else 0.5
    row_width = 1.3 * np.sqrt(((np.sqrt(sizes) + gap) ** 2).sum())
    x = y = row_height = 0.0
    for rank, buses in enumerate(sorted(members, key=len, reverse=True)):
        shape = (
            _island(links[buses][:, buses], tidy=rank < 5) if len(buses) > 1 else np.zeros((1, 2))
        )
        shape -= shape.min(axis=0)
        shape *= np.sqrt(len(buses)) / max(shape.max(), 1e-9)
        width, height = shape.max(axis=0)
        if x and x + width > row_width:
            x, y, row_height = 0.0, y + row_height + gap, 0.0
        points[buses] = (shape + np.array([x, y])) * [1, -1]
        x, row_height = x + width + gap, max(row_height, height)
    return points


def _island(links: Any, tidy: bool) -> np.ndarray:
    """Pivot MDS (Brandes and Pich): distances in hops from a few far-apart buses, projected."""
    count = links.shape[0]
    hops, nearest = [], np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        hops.append(csgraph.dijkstra(links, indices=nearest.argmax(), unweighted=True))
        nearest = np.minimum(nearest, hops[-1])
    squares = np.array(hops).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, spreads, _ = np.linalg.svd(squares, full_matrices=False)
    points = axes[:, :2] * np.sqrt(spreads[:2])
    # Buses that are equally far from every pivot would coincide.
    points /= np.ptp(points, axis=0).max()
    points += np.random.default_rng(0).normal(0, 0.15 / np.sqrt(count), points.shape)
    if not tidy or not 2 < count <= _SMALL:
        return points

    import networkx as nx  # slow to import, and large networks do without

    placed = nx.kamada_kawai_layout(nx.from_scipy_sparse_array(links), pos=dict(enumerate(points)))
    return np.array([placed[bus] for bus in range(count)])
