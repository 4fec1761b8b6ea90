"""Algorithms side by side: quality, time, their interaction with scenarios, and overloads."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridclear.analysis.results import MEASURES, Results
from gridclear.report.catalog import MOST_SCENARIOS, is_pooled
from gridclear.report.plots import style

_MOST_NAMES = 40  # that fit along an axis


def quality(results: Results) -> Figure:
    cells = _means(results, "quality")
    if cells.empty:
        return style.notice()
    ranking = results.table("ranking").dropna(subset="quality")
    whole = cells[cells.algorithm.isin(ranking.algorithm[ranking.whole])]
    # Rounding lies far below the rest, which would otherwise merge into one blot.
    zoom = not whole.empty and 100 - cells["mean"].min() > 2 * (100 - whole["mean"].min()) > 0
    figure, panels = _rows(results, list(ranking.algorithm), panels=1 + zoom)
    for axes, shown in zip(panels, (cells, whole), strict=False):
        _dots(axes, results, shown, list(ranking.algorithm))
        style.reference(axes, x=100)
        axes.set_xlabel(style.AXES["quality"][0])
    if zoom:
        panels[0].set_title("All algorithms")
        panels[1].set_title("Whole contracts only, enlarged")
    return figure


def time(results: Results) -> Figure:
    cells = _means(results, "cpu_seconds").query("mean > 0")
    if cells.empty:
        return style.notice()
    order = list(cells.groupby("algorithm")["mean"].mean().sort_values().index)
    figure, (axes,) = _rows(results, order)
    axes.set(xscale="log", xlabel=style.AXES["cpu_seconds"][0])
    _dots(axes, results, cells, order)
    style.log_ticks(axes.xaxis, axes.get_xlim())
    return figure


def overloads(results: Results) -> Figure:
    cells = results.table("overloads").rename(columns={"mean_lines": "mean"})
    if cells.empty:
        return style.notice("No DC flow: it needs a complete run, and a reactance on every line.")
    order = list(cells.groupby("algorithm")["mean"].mean().sort_values(ascending=False).index)
    figure, (axes,) = _rows(results, order)
    _dots(axes, results, cells.assign(low=np.nan, high=np.nan), order)
    most = max(1, axes.get_xlim()[1])
    axes.set(xlabel="Lines overloaded under DC flow", xlim=(-0.02 * most, most))
    return figure


def interaction(results: Results) -> Figure:
    names, scenarios = results.design.algorithms, [each.name for each in results.study.scenarios]
    books = (results.per_book(results.by_algorithm(measure, names)) for measure in MEASURES)
    tables = [wide.groupby("scenario", observed=True).mean() for wide in books]
    tables[1] = tables[1].where(tables[1] > 0)
    if any(means.isna().all(axis=None) for means in tables):
        return style.notice()
    if len(scenarios) <= MOST_SCENARIOS:
        (figure, panels), slant = style.canvas(3.0, columns=2), 25
    else:
        (figure, panels), slant = style.canvas(5.0, rows=2, sharex=True), 60
    looks = {name: style.algorithm_look(results, name) for name in names}
    panels[1].set_yscale("log")
    step = -(-len(scenarios) // _MOST_NAMES)
    ticks = [style.label(name, 24) for name in scenarios[::step]]
    for axes, means, measure in zip(panels, tables, MEASURES, strict=True):
        title, scale = style.AXES[measure]
        for name, column in means.reindex(scenarios).items():
            axes.plot(scale * column.to_numpy(), **looks[name])
        axes.set_xticks(
            range(0, len(scenarios), step),
            ticks,
            rotation=slant,
            ha="right",
            rotation_mode="anchor",
        )
        axes.set_ylabel(title)
    style.log_ticks(panels[1].yaxis, panels[1].get_ylim())
    style.legend(figure, looks)
    return figure


def _means(results: Results, measure: str) -> pd.DataFrame:
    cells = results.table("means")
    cells = cells[(cells.measure == measure) & cells["mean"].notna()]
    scale = style.AXES[measure][1]
    return cells.assign(**{key: cells[key] * scale for key in ("mean", "low", "high")})


def _rows(results: Results, order: list[str], panels: int = 1) -> tuple[Figure, list[Axes]]:
    """Axes with a band for each algorithm."""
    looks = style.scenario_looks(results)
    height = 0.75 + len(order) * (0.14 + 0.045 * len(looks))
    figure, all_axes = style.canvas(height, columns=panels, sharey=True)
    at_epsilon = {variant.name for variant in results.study.algorithms if variant.uses_epsilon}
    names = [
        style.label(name) + (f" (ε = {results.design.epsilon:g})" if name in at_epsilon else "")
        for name in order
    ]
    all_axes[0].set_yticks(range(len(order)), names)
    for axes in all_axes:
        axes.set_ylim(len(order) - 0.5, -0.5)
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        for row in range(0, len(order), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f4f4f4", linewidth=0, zorder=0)
    style.legend(figure, looks)
    return figure, all_axes


def _dots(axes: Axes, results: Results, cells: pd.DataFrame, order: list[str]) -> None:
    if is_pooled(results.study):
        rows = pd.Index(order).get_indexer(cells.algorithm)
        axes.plot(cells["mean"].to_numpy(), rows, "|", color="#aaaaaa", mew=0.4, markersize=7)
    cells = style.pooled(results, cells, ["algorithm"])
    looks = style.scenario_looks(results)
    for position, (scenario, look) in enumerate(looks.items()):
        own = cells[cells.scenario == scenario]
        y = pd.Index(order).get_indexer(own.algorithm) + 0.8 * ((position + 0.5) / len(looks) - 0.5)
        bars = own.low.notna().to_numpy()
        if bars.any():
            axes.hlines(y[bars], own.low[bars], own.high[bars], color=look["color"], linewidth=0.9)
        axes.plot(own["mean"].to_numpy(), y, linestyle="", **look)
