"""What can be served, and what is: the two LPs, and contracts against MW."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.analysis.variants import serves_whole
from gridclear.report.catalog import MOST_INSTANCES
from gridclear.report.plots import style

_UNITS = {"contracts": "contracts", "volume": "MWh", "revenue": "revenue"}


def bounds(results: Results) -> Figure:
    each = results.instances.query("contracts > 0").dropna(subset="pooled_lp").reset_index()
    if each.empty:
        return style.notice()
    each = each.iloc[:: -(-len(each) // MOST_INSTANCES)]
    objectives = {point.objective for point in results.points}
    unit = " or ".join(_UNITS[name] for name in _UNITS if name in objectives)
    others = {"routed_lp": f"Routed LP ({unit})", "optimum": f"Proven optimum ({unit})"}
    others = {key: title for key, title in others.items() if each[key].notna().any()}
    if len(others) < 2 and each.offered.notna().any():
        others = {"offered": f"Offered ({unit})", **others}
    if not others:
        return style.notice("The study computes neither the routed LP nor an optimum.")
    figure, panels = style.canvas(3.0, columns=len(others), sharex=True, sharey=True)
    looks = style.scenario_looks(results)
    values = each[["pooled_lp", *others]]
    low, high = values.min(axis=None), values.max(axis=None)
    margin = 0.05 * (high - low or high or 1)
    ends = low - margin, high + margin
    for axes, (key, title) in zip(panels, others.items(), strict=True):
        for scenario, look in looks.items():
            own = each[each.scenario.map(style.groups(results)) == scenario]
            points = own.pooled_lp.to_numpy(), own[key].to_numpy()
            axes.plot(*points, linestyle="", alpha=0.75, markersize=3.5, **look)
        axes.plot(ends, ends, color=style.GREY, lw=0.7, ls="--", zorder=1)
        axes.set(xlabel=f"Pooled LP ({unit})", ylabel=title, xlim=ends, ylim=ends)
    style.legend(figure, looks)
    return figure


def tradeoff(results: Results) -> Figure:
    table = results.table("tradeoff").dropna(subset=["accepted_share", "served_share"])
    if table.empty:
        return style.notice()
    groups = table.groupby(["algorithm", "epsilon"], dropna=False)
    points = (100 * groups[["accepted_share", "served_share"]].mean()).reset_index()
    whole = points.algorithm.isin([v.name for v in results.study.algorithms if serves_whole(v)])
    zoom = 1 < whole.sum() < len(points)
    figure, panels = style.canvas(3.0, columns=1 + zoom)
    looks = {
        name: {**style.algorithm_look(results, name), "linestyle": "", "markersize": 5}
        for name in results.algorithms
        if name in set(points.algorithm)
    }
    for axes, shown in zip(panels, (points, points[whole]), strict=False):
        for name, own in shown.groupby("algorithm"):
            look = {**looks[name], "linestyle": "-", "linewidth": 0.8, "alpha": 0.85}
            axes.plot(own.accepted_share.to_numpy(), own.served_share.to_numpy(), **look)
        axes.set(xlabel="Contracts served (% of offered)", ylabel="MW delivered (% of offered)")
        axes.margins(0.14)
        _mark_epsilons(axes, shown)
    if zoom:
        panels[0].set_title("All algorithms")
        panels[1].set_title("Whole contracts only, enlarged")
    style.legend(figure, looks)
    return figure


def _mark_epsilons(axes: Axes, points: pd.DataFrame) -> None:
    """Name the ε at both ends of each path, but only once where ends lie together."""
    span = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    for epsilon, side in {points.epsilon.max(): -1, points.epsilon.min(): 1}.items():
        marked: list[np.ndarray] = []
        ends = points[points.epsilon == epsilon].sort_values("served_share", ascending=side < 0)
        for point in ends[["accepted_share", "served_share"]].to_numpy():
            if all((np.abs(point - other) / span > (0.14, 0.06)).any() for other in marked):
                marked.append(point)
                place: dict[str, Any] = {
                    "ha": "center",
                    "va": "center",
                    "textcoords": "offset points",
                }
                axes.annotate(f"ε = {epsilon:g}", point, (0, 8 * side), size=8, **place)
