"""What is refused: by what, and from whom."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.analysis.wording import written
from gridclear.report.plots import style

_CAUSES = {"by lines": "#d55e00", "by supply": "#56b4e9", "by neither, or not known": "#bbbbbb"}


def causes(results: Results) -> Figure:
    table = results.table("losses").query("epsilon.isna()")
    if table.empty:
        return style.notice()
    table = style.pooled(results, table, ["algorithm"])
    # A heading for each scenario, and under it a bar for each algorithm.
    starts = ~table.scenario.duplicated().to_numpy()
    y = np.arange(len(table)) + 1.3 * starts.cumsum()
    figure, panels = style.canvas(0.7 + 0.145 * y[-1], columns=2, sharey=True)
    looks = {}
    for axes, measure in zip(panels, ("refused", "refused_mwh"), strict=True):
        known = table[[f"{measure}_by_lines", f"{measure}_by_supply"]].fillna(0).to_numpy()
        ends = np.column_stack([0 * y, known.cumsum(axis=1), table[measure]]).T
        for (cause, colour), start, end in zip(_CAUSES.items(), ends, ends[1:], strict=False):
            if (end - start > 1e-6).any():
                axes.hlines(y, start, end, color=colour, linewidth=7.5)
                looks[cause] = {"color": colour, "marker": "s", "markersize": 7}
        axes.set(xlabel=style.AXES[measure][0], xlim=(0, max(1, 1.04 * ends.max())))
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0)
    panels[0].set_ylim(y[-1] + 0.8, -0.4)
    panels[0].set_yticks(y, [style.label(name) for name in table.algorithm], size=8)
    for name, row in zip(table.scenario[starts], y[starts], strict=True):
        place = {"xycoords": ("axes fraction", "data"), "va": "center", "in_layout": False}
        panels[0].annotate(style.label(name, 50), (0.01, row - 1), weight="bold", **place)
    if looks:
        style.legend(figure, {cause: looks[cause] for cause in _CAUSES if cause in looks})
    return figure


def burden(results: Results) -> Figure:
    sums = results.table("burden").groupby(["algorithm", "priority"]).sum(numeric_only=True)
    if sums.empty:
        return style.notice()
    shares = (100 * sums.refused_mwh / sums.contracted_mwh).unstack()
    names = pd.Index(results.algorithms).intersection(shares.index)
    figure, (axes,) = style.canvas(0.8 + 0.26 * len(names))
    looks = {}
    for rank, (priority, share) in enumerate(shares.loc[names].items()):
        look = {
            "color": style.ramp(rank / max(shares.shape[1] - 1, 1)),
            "marker": "osD^v"[rank % 5],
        }
        y = np.arange(len(names)) + 0.5 * ((rank + 0.5) / shares.shape[1] - 0.5)
        axes.plot(share.to_numpy(), y, linestyle="", markersize=5.5, clip_on=False, **look)
        looks[f"priority {written(priority)}"] = look
    axes.set_yticks(range(len(names)), [style.label(name) for name in names])
    axes.set(xlabel="MWh refused (% of that priority's)", xlim=0, ylim=(len(names) - 0.5, -0.5))
    style.legend(figure, looks)
    return figure
