"""A map of each scenario's bottlenecks, with the worst lines ranked beside it."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.analysis.wording import fixed
from gridclear.report.plots import style
from gridclear.report.plots.positions import positions

_RANKED = 8
_SELLER = "#0072b2"
_MAP_BOX = (0.01, 0.09, 0.62, 0.85)
_HEIGHT = 4.2


class Atlas:
    """The network, laid out once so that a bus keeps its place in every scenario's map."""

    def __init__(self, results: Results) -> None:
        buses = results.table("buses", ["bus", "longitude", "latitude"]).drop_duplicates("bus")
        self._buses = pd.Index(buses.bus)
        self._lines = results.table("lines", ["scenario", "from_bus", "to_bus"])
        self._limits = results.table("bottlenecks")
        self._judged = set(results.table("tradeoff").query("epsilon.isna()").scenario)
        self._points, self._geographic = positions(
            buses[["longitude", "latitude"]].to_numpy(float),
            self._ends(self._lines.drop_duplicates(["from_bus", "to_bus"])),
        )

    def draw(self, scenario: str) -> Figure:
        figure = Figure((style.WIDTH, _HEIGHT))
        axes = figure.add_axes(_MAP_BOX)
        axes.set_axis_off()
        axes.set_title(style.label(scenario, 60), fontweight="bold")
        span = self._frame(axes)
        limits = self._limits[self._limits.scenario == scenario]
        lines = limits[limits.kind == "line"].dropna(subset="from_bus")
        sellers = limits[limits.kind == "supply"]
        self._network(axes, scenario)
        self._blocking(axes, lines, sellers)
        _number(axes, self._points[self._ends(lines.head(_RANKED))].mean(axis=1), span)

        if not lines.empty:
            _ranking(figure, lines.head(_RANKED))
        else:
            judged = scenario in self._judged
            text = "No line blocks a contract." if judged else "No complete run gives reasons."
            figure.text(0.82, 0.5, text, ha="center", color=style.GREY)
        if not self._geographic:
            note = "Schematic: positions are not geographic."
            figure.text(0.99, 0.025, note, ha="right", color=style.GREY, fontsize=7)
        return figure

    def _ends(self, lines: pd.DataFrame) -> np.ndarray:
        return np.column_stack([self._buses.get_indexer(lines[e]) for e in ("from_bus", "to_bus")])

    def _frame(self, axes: Axes) -> float:
        """Fit the buses in at one scale on both axes. Returns the length of an inch."""
        inches = np.array([_MAP_BOX[2] * style.WIDTH, _MAP_BOX[3] * _HEIGHT])
        low, high = self._points.min(axis=0), self._points.max(axis=0)
        inch = float(((high - low) / (inches - 0.5)).max()) or 1.0
        x, y = np.transpose([(low + high) / 2 + side * inch * inches / 2 for side in (-1, 1)])
        axes.set(xlim=x, ylim=y)
        return inch

    def _network(self, axes: Axes, scenario: str) -> None:
        segments = self._points[self._ends(self._lines[self._lines.scenario == scenario])]
        # One broken path draws far faster than a path per line.
        path = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
        small = len(self._points) <= 1000
        width = 0.7 if small else 0.25
        axes.plot(*path.reshape(-1, 2).T, color="#b8b8b8", linewidth=width, zorder=1, label="line")
        if small:
            axes.plot(*self._points.T, "o", color="#555555", markersize=2.2, zorder=4, label="bus")

    def _blocking(self, axes: Axes, lines: pd.DataFrame, sellers: pd.DataFrame) -> None:
        if not lines.empty:
            weight = _weights(lines)[::-1]  # the worst last, on top
            segments = self._points[self._ends(lines)][::-1]
            widest = 4.0 if len(self._points) <= 1000 else 2.5
            look = {"colors": _shades(weight), "linewidths": 0.6 + widest * weight}
            axes.add_collection(LineCollection(list(segments), capstyle="round", zorder=3, **look))
            axes.plot([], [], color=_shades(np.array([0.8]))[0], lw=3, label="blocking line")
        if not sellers.empty:
            most = max(sellers.blocked_contracts.max(), lines.blocked_contracts.max(), 1)
            area = 8 + 110 * sellers.blocked_contracts.to_numpy() / most
            where = self._points[self._buses.get_indexer(sellers.element)]
            look = {"facecolors": "none", "edgecolors": _SELLER, "linewidths": 0.8}
            axes.scatter(where[:, 0], where[:, 1], s=area, zorder=2, **look)
            axes.scatter([], [], s=30, label="sold-out seller", **look)
        axes.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=4, fontsize=7, handlelength=1.4)


def _weights(lines: pd.DataFrame) -> np.ndarray:
    blocked = lines.blocked_contracts.to_numpy(float)
    return blocked / (blocked.max() or 1)


def _shades(weight: np.ndarray) -> np.ndarray:
    return colormaps["YlOrRd"](0.3 + 0.7 * weight)


def _number(axes: Axes, middles: np.ndarray, inch: float) -> None:
    """Tag each ranked line, at the nearest spot that is clear of the other tags and lines."""
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.8
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    offsets = inch * np.concatenate([reach * ring for reach in (0.2, 0.32, 0.45)])
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    taken = middles
    for rank, middle in enumerate(middles, start=1):
        spots = middle + offsets
        room = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1).clip(max=0.19 * inch)
        inside = ((spots > low + 0.06 * inch) & (spots < high - 0.06 * inch)).all(axis=1)
        spot = spots[np.argmax(room * inside)]
        taken = np.vstack([taken, spot])
        axes.plot(*np.transpose([middle, spot]), color=style.INK, linewidth=0.5, zorder=5)
        badge = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": style.INK, "lw": 0.5}
        axes.annotate(str(rank), spot, ha="center", va="center", size=6.5, bbox=badge, zorder=6)


def _ranking(figure: Figure, lines: pd.DataFrame) -> None:
    axes = figure.add_axes((0.655, 0.09, 0.335, 0.85))
    axes.set_axis_off()
    axes.set(xlim=(0, 1.18), ylim=(_RANKED - 0.4, -0.75), title="Contracts blocked, per run")
    weight = _weights(lines)
    axes.barh(np.arange(len(lines)) + 0.08, weight, 0.26, color=_shades(weight))
    for row, line in enumerate(lines.itertuples()):
        ends = f"{style.label(line.from_bus, 18)} – {style.label(line.to_bus, 18)}"
        axes.text(0, row - 0.14, f"{row + 1}  {ends}", size=7)
        value = fixed(line.blocked_contracts, 1 if line.blocked_contracts >= 1 else 2)
        axes.text(weight[row] + 0.02, row + 0.1, value, size=7, va="center")
