"""Figures of the paired analysis: differences, residuals and performance profiles."""

from statistics import NormalDist

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from gridclear.analysis.results import Results, block_residuals, complete_blocks
from gridclear.analysis.tables.profiles import ratios
from gridclear.analysis.wording import fixed
from gridclear.report.catalog import MOST_INSTANCES
from gridclear.report.plots import style


def pairs(results: Results) -> Figure:
    table = results.table("pairs").query("measure == 'quality'").dropna(subset="difference")
    if table.empty:
        return style.notice()
    order = list(results.table("ranking").dropna(subset="quality").algorithm)
    size = len(order) - 1
    figure, (axes,) = style.canvas(1.0 + 0.27 * size)
    gaps = np.full((size, size), np.nan)
    for pair in table.itertuples():
        first, second = order.index(pair.first), order.index(pair.second)
        row, column = min(first, second), max(first, second) - 1
        gap = gaps[row, column] = 100 * pair.difference * (1 if first < second else -1)
        text = fixed(gap, 2 if abs(gap) < 10 else 1)
        text = text if pair.p_holm < results.study.analysis.alpha else f"({text})"
        axes.text(column, row, text, ha="center", va="center", fontsize=min(9, 100 / size))
    edges = np.arange(size + 1) - 0.5
    reach = 8 * max(np.nanmax(np.abs(gaps)), 1)  # keeps to the light shades, under black text
    shades = SymLogNorm(1, vmin=-reach, vmax=reach)
    axes.pcolormesh(edges, edges, gaps, cmap="RdBu", norm=shades, edgecolor="white", alpha=0.7)
    names = [style.label(name) for name in order]
    crowded = size * max(map(len, names[1:])) > 100
    slant = {"rotation": 30, "ha": "left", "rotation_mode": "anchor"} if crowded else {}
    axes.xaxis.tick_top()
    axes.set_xticks(range(size), names[1:], **slant)
    axes.set_xlabel("The row's quality less the column's (percentage points)")
    axes.grid(False, axis="x")
    axes.set_yticks(range(size), names[:-1])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return figure


def residuals(results: Results) -> Figure:
    names = results.design.algorithms
    measures = {
        "Quality (percentage points)": ("quality", 100),
        "CPU time (ms)": ("cpu_seconds", 1000),
    }
    tables = {
        title: scale * complete_blocks(results.per_book(results.by_algorithm(measure, names)))
        for title, (measure, scale) in measures.items()
    }
    if any(min(blocks.shape) < 2 for blocks in tables.values()):
        return style.notice("Residuals need two algorithms that finished two instances.")
    figure, panels = style.canvas(4.2, rows=2, columns=2, sharey="row")
    looks = {name: {**style.algorithm_look(results, name), "linestyle": ""} for name in names}
    for (scatter, normal), (title, blocks) in zip(
        panels.reshape(2, 2), tables.items(), strict=True
    ):
        left = block_residuals(blocks).round(9)
        step = -(-len(blocks) // MOST_INSTANCES)
        for name in blocks:
            fitted = (blocks[name] - left[name]).to_numpy()
            look = {**looks[name], "markersize": 2.5, "alpha": 0.7}
            scatter.plot(fitted[::step], left[name].to_numpy()[::step], **look)
        style.reference(scatter, y=0)
        scatter.set(xlabel="Fitted value", ylabel="Residual", title=title)

        ordered = np.sort(left.to_numpy().ravel())
        ranks = np.linspace(0, len(ordered) - 1, len(ordered) // step).astype(int)
        scores = np.array([NormalDist().inv_cdf((rank + 0.5) / len(ordered)) for rank in ranks])
        normal.plot(scores, ordered[ranks], "o", color=style.INK, markersize=2)
        ends = scores[[0, -1]]
        normal.plot(ends, ends * ordered.std(), "--", color=style.GREY, linewidth=0.7)
        normal.set_xlabel("Normal quantile")
    style.legend(figure, looks)
    return figure


def profiles(results: Results) -> Figure:
    titles = {"quality": "Best quality over own quality", "cpu_seconds": "Own time over best time"}
    tables = {measure: ratios(results, measure) for measure in titles}
    if any(table.empty for table in tables.values()):
        return style.notice()
    figure, panels = style.canvas(2.7, columns=2, sharey=True)
    looks = {
        name: {**style.algorithm_look(results, name), "marker": ""} for name in results.algorithms
    }
    for axes, (measure, table) in zip(panels, tables.items(), strict=True):
        values = table.to_numpy()
        end = max(values[np.isfinite(values)].max(initial=1), 1.01) ** 1.05
        for name, ratio in table.items():
            ordered = np.sort(ratio.dropna().to_numpy())
            steps = np.unique(np.concatenate([[1, end], ordered[np.isfinite(ordered)]]))
            reached = 100 * np.searchsorted(ordered, steps, side="right") / max(len(ordered), 1)
            axes.step(steps, reached, where="post", **looks[name])
        axes.set_xlabel(titles[measure])
        if measure == "quality" and end > 1.5:
            # Most algorithms are within a few percent of the best, so spread those out.
            axes.set_xscale("function", functions=(_spread, _unspread))
            ticks = [tick for tick in (1, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 5, 20, 100) if tick < end]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        elif measure != "quality":
            axes.set_xscale("log")
            style.log_ticks(axes.xaxis, [1, end])
        axes.set_xlim(1, end)
    panels[0].set(ylabel="Instances within that factor (%)", ylim=(-2, 102))
    style.legend(figure, looks)
    return figure


def _spread(ratio: np.ndarray) -> np.ndarray:
    return np.arcsinh((ratio - 1) / 0.02)


def _unspread(position: np.ndarray) -> np.ndarray:
    return 1 + 0.02 * np.sinh(position)
