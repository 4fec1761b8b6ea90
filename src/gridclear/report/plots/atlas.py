"""A map of each scenario's bottlenecks, with the worst ranked beside it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.analysis.wording import fixed
from gridclear.report.catalog import Area, seller_tag
from gridclear.report.limits import worst_limits
from gridclear.report.plots import style
from gridclear.report.plots.positions import positions

_RANKED = 8
_NAMED = 20  # buses up to which each is named on the map
_LETTERS = 38  # that fit across the ranking
_SELLER = "#0072b2"
_MAP_BOX = (0.01, 0.09, 0.62, 0.85)
_HEIGHT = 4.2


class Atlas:
    """Each network is laid out once, so that a bus keeps its place in every map."""

    def __init__(self, results: Results) -> None:
        self._networks = {point.name: point.network for point in results.points}
        self._all_buses = results.table("buses", ["scenario", "bus", "longitude", "latitude"])
        self._lines = results.table("lines", ["scenario", "from_bus", "to_bus"])
        self._limits = results.table("bottlenecks")
        self._judged = set(results.table("tradeoff").query("epsilon.isna()").scenario)
        self._layouts: dict[str, tuple[np.ndarray, bool]] = {}

    def _lay_out(self, network: str) -> None:
        buses, lines = (
            table[table.scenario.map(self._networks) == network]
            for table in (self._all_buses, self._lines)
        )
        buses, lines = buses.drop_duplicates("bus"), lines.drop_duplicates(["from_bus", "to_bus"])
        self._buses = pd.Index(buses.bus)
        if network not in self._layouts:
            degrees = buses[["longitude", "latitude"]].to_numpy(float)
            self._layouts[network] = positions(degrees, self._ends(lines))
        self._points, self._geographic = self._layouts[network]

    def draw(self, area: Area) -> Figure:
        self._lay_out(area.points[0].network)
        scenarios = [point.name for point in area.points]
        figure = Figure((style.WIDTH, _HEIGHT))
        axes = figure.add_axes(_MAP_BOX)
        axes.set_axis_off()
        axes.set_title(style.label(area.title, 60), fontweight="bold")
        span = self._frame(axes)
        limits = self._ranked(scenarios)
        self._network(axes, scenarios)
        self._blocking(axes, limits[limits.kind == "line"], limits[limits.kind == "supply"])
        if not limits.empty:
            worst = limits.head(_RANKED)
            _tag(axes, list(worst.tag), self._points[self._ends(worst)], span)
            _ranking(figure, worst)
        else:
            text = "No line or seller blocks a contract."
            if self._judged.isdisjoint(scenarios):
                text = "No complete run gives reasons."
            figure.text(0.82, 0.5, text, ha="center", color=style.GREY)
        if not self._geographic:
            note = "Schematic: positions are not geographic."
            figure.text(0.99, 0.025, note, ha="right", color=style.GREY, fontsize=8)
        return figure

    def _ranked(self, scenarios: list[str]) -> pd.DataFrame:
        """Lines and sellers together, the worst first. Lines get numbers, and sellers letters."""
        rows = self._limits[self._limits.scenario.isin(scenarios)].to_dict("records")
        limits = pd.DataFrame(worst_limits(rows, len(scenarios)), columns=self._limits.columns)
        limits = limits[limits.kind != "interface"]  # which has no place on a map
        limits = limits.sort_values("blocked_contracts", ascending=False, kind="stable")
        ranks = zip(limits.kind, limits["rank"].clip(upper=_RANKED), strict=True)
        return limits.assign(
            from_bus=limits.from_bus.fillna(limits.element),
            to_bus=limits.to_bus.fillna(limits.element),
            weight=limits.blocked_contracts / limits.blocked_contracts.max(),
            tag=[str(n) if kind == "line" else seller_tag(n) for kind, n in ranks],
        )

    def _ends(self, lines: pd.DataFrame) -> np.ndarray:
        return np.column_stack([self._buses.get_indexer(lines[e]) for e in ("from_bus", "to_bus")])

    def _frame(self, axes: Axes) -> float:
        """Fit the buses in at one scale on both axes. Returns the length of an inch."""
        inches = np.array([_MAP_BOX[2] * style.WIDTH, _MAP_BOX[3] * _HEIGHT])
        low, high = self._points.min(axis=0), self._points.max(axis=0)
        inch = float(((high - low) / (inches - 0.6)).max()) or 1.0
        x, y = np.transpose([(low + high) / 2 + side * inch * inches / 2 for side in (-1, 1)])
        axes.set(xlim=x, ylim=y)
        return inch

    def _network(self, axes: Axes, scenarios: list[str]) -> None:
        lines = self._lines[self._lines.scenario.isin(scenarios)]
        segments = self._points[self._ends(lines.drop_duplicates(["from_bus", "to_bus"]))]
        # One broken path draws far faster than a path per line.
        path = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
        small = len(self._points) <= 1000
        width = 0.7 if small else 0.25
        axes.plot(*path.reshape(-1, 2).T, color="#b8b8b8", linewidth=width, zorder=1, label="line")
        if small:
            axes.plot(*self._points.T, "o", color="#555555", markersize=2.2, zorder=4, label="bus")
        if len(self._points) <= _NAMED:
            plate = {"boxstyle": "square,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.8}
            place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top"}
            for name, point in zip(self._buses, self._points, strict=True):
                text = style.label(name, 12)
                axes.annotate(text, point, (0, -6), size=8, bbox=plate, zorder=4, **place)

    def _blocking(self, axes: Axes, lines: pd.DataFrame, sellers: pd.DataFrame) -> None:
        if not lines.empty:
            weight = lines.weight.to_numpy()[::-1]  # the worst last, on top
            segments = self._points[self._ends(lines)][::-1]
            widest = 4.0 if len(self._points) <= 1000 else 2.5
            look = {"colors": _shades(weight), "linewidths": 0.6 + widest * weight}
            axes.add_collection(LineCollection(list(segments), capstyle="round", zorder=3, **look))
            axes.plot([], [], color=_shades(0.8), lw=3, label="blocking line")
        if not sellers.empty:
            area = 8 + 150 * sellers.weight.to_numpy()
            where = self._points[self._buses.get_indexer(sellers.element)]
            look = {"facecolors": "none", "edgecolors": _SELLER, "linewidths": 0.8}
            axes.scatter(where[:, 0], where[:, 1], s=area, zorder=2, **look)
            axes.scatter([], [], s=30, label="sold-out seller", **look)
        axes.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=4, fontsize=8, handlelength=1.4)


def _shades(weight: float | np.ndarray) -> Any:
    return colormaps["YlOrRd"](0.3 + 0.7 * weight)


def _tag(axes: Axes, tags: list[str], segments: np.ndarray, inch: float) -> None:
    """Put each tag at the nearest spot that is clear of the other tags and of what they mark."""
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.8
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    offsets = inch * np.concatenate([reach * ring for reach in (0.2, 0.32, 0.45)])
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    taken = middles = segments.mean(axis=1)
    marked = np.linspace(segments[:, 0], segments[:, 1], 25).reshape(-1, 2)

    def clearance(spots: np.ndarray, points: np.ndarray, inches: float) -> np.ndarray:
        return np.linalg.norm(spots[:, None] - points, axis=2).min(axis=1) / (inches * inch)

    for tag, middle in zip(tags, middles, strict=True):
        spots = middle + offsets
        room = np.minimum(clearance(spots, taken, 0.19), clearance(spots, marked, 0.13)).clip(max=1)
        inside = ((spots > low + 0.06 * inch) & (spots < high - 0.06 * inch)).all(axis=1)
        spot = spots[np.argmax(room * inside)]
        taken = np.vstack([taken, spot])
        axes.plot(*np.transpose([middle, spot]), color=style.INK, linewidth=0.5, zorder=5)
        badge = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": style.INK, "lw": 0.5}
        axes.annotate(tag, spot, ha="center", va="center", size=7.5, bbox=badge, zorder=6)


def _ranking(figure: Figure, worst: pd.DataFrame) -> None:
    axes = figure.add_axes((0.655, 0.09, 0.335, 0.85))
    axes.set_axis_off()
    axes.set(xlim=(0, 1.18), ylim=(_RANKED - 0.4, -0.75), title="Contracts blocked, per run")
    for row, limit in enumerate(worst.itertuples()):
        if limit.kind == "line":
            name, colour = _joined(limit.from_bus, limit.to_bus), _shades(limit.weight)
        else:
            name, colour = f"Supply at {style.label(limit.element, _LETTERS - 10)}", _SELLER
        axes.barh(row + 0.08, limit.weight, 0.26, color=colour)
        axes.text(0, row - 0.14, limit.tag, size=8, weight="bold")
        axes.text(0.06, row - 0.14, name, size=8)
        value = fixed(limit.blocked_contracts, 1 if limit.blocked_contracts >= 1 else 2)
        axes.text(limit.weight + 0.02, row + 0.1, value, size=8, va="center")


def _joined(one: str, other: str) -> str:
    """Both ends of a line. A short name leaves its room to the other."""
    rooms = (max(_LETTERS // 2, _LETTERS - len(name)) for name in (other, one))
    return " – ".join(map(style.label, (one, other), rooms))
