"""Where each of the paper's conclusions holds, over the settings of a sweep."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED
from gridclear.analysis.results import Results
from gridclear.analysis.wording import setting, short_names, written
from gridclear.report.plots import style

_COLOURS = {HOLDS: "#9ecae9", FAILS: "#b34700", UNTESTED: "#eeeeee"}  # apart in grey too
_TITLES = {
    (1, "quality"): "1 heuristics close",
    (2, "quality"): "2 rounding worse",
    (2, "cpu_seconds"): "2 rounding slower",
    (3, "quality"): "3 fourth is worst",
    (4, "bound"): "4 dispatch not enough",
    (5, "accepted"): "5 ε has no effect",
    (6, "quality"): "6 bound is tight",
    (7, "quality"): "7 random order close",
    (7, "cpu_seconds"): "7 random order fast",
    (8, "lambda"): "8 λ is near 2",
}
_ROW, _MOST_ROWS = 0.135, 90  # inches; beyond that many, rows get thinner


def grid(results: Results) -> Figure:
    table, keys = results.table("verdicts"), results.study.swept_keys
    settings = {setting(point.swept): point.swept for point in results.points}
    count, step = len(settings), -(-len(settings) // _MOST_ROWS)
    tests = table.groupby(["number", "measure"], sort=False)
    names = [[written(swept[key]) for swept in settings.values()] for key in keys]
    labels = [{v: style.label(n, 16) for v, n in short_names(each).items()} for each in names]
    widths = [0.6 + 0.3 * max(map(len, each.values())) for each in labels]
    widths += [rows.epsilon.nunique(dropna=False) for _, rows in tests]
    height = 1.7 + _ROW * min(count, _MOST_ROWS)
    figure, panels = style.canvas(height, columns=len(widths), width_ratios=widths)
    figure.get_layout_engine().set(w_pad=0.02, wspace=0)  # type: ignore[union-attr, call-arg]
    titles = [*map(style.label, keys), *(_TITLES[test] for test, _ in tests)]
    for axes, title in zip(panels, titles, strict=True):
        axes.set(ylim=(count, 0), xticks=[], yticks=[], frame_on=False)
        axes.tick_params(length=0)
        axes.grid(False)
        axes.set_title(title, loc="center", rotation=90, size=8.5)

    changed = np.arange(count) == 0
    for axes, values, label in zip(panels, names, labels, strict=False):
        changed = changed | (np.array(values) != np.roll(values, 1))
        rows = np.flatnonzero(changed)
        if len(rows) < count:
            axes.hlines(rows, 0, 1, color=style.GREY, linewidth=0.4)
        axes.set_xlim(0, 1)
        for row in rows[:: step if len(rows) > _MOST_ROWS else 1]:
            axes.text(
                0.5, row + step / 2 + 0.08, label[values[row]], size=8, ha="center", va="center"
            )

    shades = {"cmap": ListedColormap(list(_COLOURS.values())), "vmin": 0, "vmax": 2}
    for axes, (_, rows) in zip(panels[len(keys) :], tests, strict=True):
        cells = rows.verdict.map(list(_COLOURS).index).to_numpy(int).reshape(count, -1)
        axes.pcolormesh(cells, edgecolor="white", linewidth=0.4 / step, **shades)
        if len(epsilons := rows.epsilon.dropna().unique()):
            axes.set_xticks(np.arange(len(epsilons)) + 0.5, map(written, epsilons), size=7.5)
            axes.set_xlabel("ε", labelpad=1)
    key = {name: {"color": c, "marker": "s", "markersize": 8} for name, c in _COLOURS.items()}
    style.legend(figure, key)
    return figure
