"""Each measure against one swept key."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.analysis.variants import score
from gridclear.analysis.wording import short_names, written
from gridclear.report.plots import style

_MOST_TICKS = 12


def measures(results: Results, key: str) -> Figure:
    table = results.table("sweep_means")
    table = table[table.key == key]
    if table.empty:
        return style.notice()
    values: dict[str, Any] = {
        written(point.swept[key]): point.swept[key] for point in results.points
    }
    numeric = all(type(value) in (int, float) for value in values.values())
    place = values if numeric else {text: position for position, text in enumerate(values)}
    table = table.assign(x=table.value.map(place).astype(float)).sort_values("x", kind="stable")
    ticks = sorted(place, key=place.__getitem__)[:: -(-len(place) // _MOST_TICKS)]
    labels = [style.label(name, 20) for name in short_names(ticks).values()]
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 40 else {}

    names = [name for name in results.algorithms if name in set(table.algorithm)]
    looks = {name: style.algorithm_look(results, name) for name in names}
    # Side by side, so that no interval hides another.
    gap = np.diff(np.unique(table.x)).min(initial=np.ptp(table.x) or 1)
    shifts = gap * (0.14 if numeric else 0.4) * ((np.arange(len(names)) + 0.5) / len(names) - 0.5)
    figure, panels = style.canvas(4.6, 2, 2, sharex=True)
    shown = score(results.study), "refused", "refused_mwh", "cpu_seconds"
    for axes, measure in zip(panels, shown, strict=True):
        title, scale = style.AXES[measure]
        rows = table[table.measure == measure]
        if measure == "cpu_seconds" and len(rows := rows[rows["mean"] > 0]):
            axes.set_yscale("log")
        for name, shift in zip(names, shifts, strict=True):
            own = rows[rows.algorithm == name]
            x, (mean, low, high) = own.x + shift, scale * own[["mean", "low", "high"]].to_numpy().T
            axes.vlines(x, low, high, color=looks[name]["color"], linewidth=0.9)
            axes.plot(x.to_numpy(), mean, **looks[name], linewidth=0.9 if numeric else 0.5)
        if axes.get_yscale() == "log":
            style.log_ticks(axes.yaxis, axes.get_ylim())
        axes.set_ylabel(title)
        axes.set_xticks([place[tick] for tick in ticks], labels, **slant)
    for axes in panels[2:]:
        axes.set_xlabel(style.label(key))
    style.legend(figure, looks)
    return figure
