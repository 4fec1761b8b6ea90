"""The grid as shapes for SVG: whole if it is small, and else in outline, with close-ups."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints
from gridclear.physics.wording import describe_line
from gridclear.report.plots.positions import positions

BANDS = {"up to 50%": 0.5, "to 75%": 0.75, "to 90%": 0.9, "to 100%": 1.000001, "over": np.inf}
_SMALL = 300  # buses up to which the whole grid is drawn in full
_MOST_COLOURED = 1500  # lines, in the outline of a large grid
_CLOSE_UPS, _BUSES_IN_CLOSE_UP = 4, 22
_WIDE, _NARROW = (950, 620), (465, 360)  # in pixels, as are the next
_MARGIN, _BOW, _LETTER, _TEXT_HEIGHT, _TAG = 34, 11, 6.2, 12, 19
_LONGEST_LABEL = 14


class Stroke(NamedTuple):
    path: str
    band: int
    title: str


class Mark(NamedTuple):
    """A point, and where its label stands. One with no room has no label."""

    x: float
    y: float
    title: str
    label: str
    label_x: float
    label_y: float


class View(NamedTuple):
    caption: str
    width: int
    height: int
    outline: str
    strokes: list[Stroke]
    buses: list[Mark]
    tags: list[Mark]


def views(network: Network, loading: Floats, tags: dict[int, int]) -> Iterator[View]:
    """Pictures of the lines by `loading`. `tags` gives some lines a number, the worst first."""
    ends = np.column_stack([network.from_bus, network.to_bus])
    points, geographic = _layout(network)
    where = "" if geographic else " Positions are not geographic."
    buses, lines = np.arange(len(points)), np.arange(len(ends))
    if len(buses) <= _SMALL:
        caption = f"The whole grid.{where}"
        yield _view(network, caption, _fitted(points, _WIDE), buses, lines, loading, tags)
        return

    loaded = np.argsort(-loading, kind="stable")[: min((loading > 0.75).sum(), _MOST_COLOURED)]
    caption = (
        f"The grid of {len(buses):,} buses in outline. Only the numbered lines and the "
        f"{len(loaded):,} most loaded, all above 75%, are coloured.{where}"
    )
    frame = _fitted(points, _WIDE)
    view = _view(network, caption, frame, buses[:0], np.union1d(loaded, [*tags]), loading, tags)
    segments = np.unique(frame[0][ends].reshape(-1, 4).round().astype(int), axis=0).tolist()
    yield view._replace(outline="".join("M{} {} {} {}".format(*each) for each in segments))

    links = sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), (len(buses), len(buses)))
    waiting = list(tags)
    for _ in range(_CLOSE_UPS):
        if not waiting:
            return
        hops = csgraph.dijkstra(links, False, ends[waiting[0]], unweighted=True, min_only=True)
        near = np.argsort(hops, kind="stable")[: min(np.isfinite(hops).sum(), _BUSES_IN_CLOSE_UP)]
        near.sort()
        inside = np.flatnonzero(np.isin(ends, near).all(axis=1))
        # Schematic, since the buses of one substation share their coordinates.
        shape, _ = positions(np.full((len(near), 2), np.nan), np.searchsorted(near, ends[inside]))
        points = np.tile(shape[0], (len(buses), 1))
        points[near] = shape
        caption = f"Around limit {tags[waiting[0]]}, as a schematic."
        yield _view(network, caption, _fitted(points, _NARROW), near, inside, loading, tags)
        waiting = [line for line in waiting if line not in inside]


@lru_cache(1)
def _layout(network: Network) -> tuple[Floats, bool]:
    degrees = np.column_stack([network.longitude, network.latitude])
    return positions(degrees, np.column_stack([network.from_bus, network.to_bus]))


def _fitted(points: Floats, frame: tuple[int, int]) -> tuple[Floats, Ints]:
    """The points in pixels, at one scale on both axes, and the size that holds them."""
    span = np.ptp(points, axis=0)
    scale = 1 / ((span / (np.array(frame) - 2 * _MARGIN)).max() or 1)
    size = np.array([frame[0], int(span[1] * scale) + 2 * _MARGIN])
    return (points - points.min(axis=0) - span / 2) * [scale, -scale] + size / 2, size


def _view(
    network: Network,
    caption: str,
    frame: tuple[Floats, Ints],
    buses: Ints,
    lines: Ints,
    loading: Floats,
    tags: dict[int, int],
) -> View:
    pixels, size = frame
    lines = lines.astype(int)[np.argsort(loading[lines.astype(int)], kind="stable")]
    strokes, middles, drawn = [], {}, dict[tuple[int, ...], int]()
    for line in lines.tolist():
        pair = tuple(sorted((network.from_bus[line], network.to_bus[line])))
        twins = drawn[pair] = drawn.get(pair, -1) + 1
        start, end = pixels[list(pair)]
        across = (end - start)[::-1] * [1, -1] / (np.linalg.norm(end - start) or 1)
        bow = across * _BOW * (-1) ** twins * ((twins + 1) // 2)  # parallel lines bend apart
        middles[line] = (start + end + bow) / 2
        path = "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(
            *start, *middles[line] + bow / 2, *end
        )
        band = int(np.searchsorted(list(BANDS.values()), loading[line]))
        strokes.append(Stroke(path, band, f"{describe_line(network, line)}: {loading[line]:.1%}"))

    tagged = [line for line in tags if line in middles]
    taken = [(*point, 7, 7) for point in (*pixels[buses], *(middles[line] for line in tagged))]
    numbers = [
        _mark(middles[line], "", str(tags[line]), (_TAG, _TAG), (13, 28, 45), size, taken)
        for line in tagged
    ]
    names = []
    for bus in buses.tolist():
        name = network.buses[bus]
        label = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        title = " ".join(dict.fromkeys((name, *network.bus_names[bus : bus + 1])))
        box = (_LETTER * len(label), _TEXT_HEIGHT)
        names.append(_mark(pixels[bus], title, label, box, (4,), size, taken))
    return View(caption, size[0], size[1], "", strokes, names, [n for n in numbers if n.label])


def _mark(
    point: Floats,
    title: str,
    label: str,
    box: tuple[float, float],
    gaps: Sequence[float],
    size: Ints,
    taken: list[tuple[float, ...]],
) -> Mark:
    """Put a label at the first spot that is clear of the boxes in `taken`, and add its own."""
    x, y = point.round(1)
    others, half = np.array(taken), np.array(box) / 2
    sides = np.array([(1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1), (1, 0), (-1, 0)])
    for spot in (point + side * (half + gap) for gap in gaps for side in sides):
        meets = (np.abs(others[:, :2] - spot) < others[:, 2:] / 2 + half).all(axis=1).any()
        if not meets and (half <= spot).all() and (spot <= size - half).all():
            taken.append((*spot, *box))
            return Mark(x, y, title, label, *spot.round(1))
    return Mark(x, y, title, "", 0, 0)
