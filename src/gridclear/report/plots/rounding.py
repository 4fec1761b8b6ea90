"""How the rounding algorithms respond to ε."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.report.plots import style

_ACROSS = 3


def epsilon(results: Results) -> Figure:
    table = results.table("epsilon_means").dropna(subset="quality")
    if table.empty:
        return style.notice()
    table = style.pooled(results, table, ["algorithm", "epsilon"])
    names = [name for name in results.algorithms if name in set(table.algorithm)]
    if len(names) == 1:
        figure, panels = style.canvas(2.5, columns=2)
    else:
        figure, panels = style.canvas(4.0, 2, len(names), sharex=True, sharey="row")
    upper, lower = panels.reshape(2, -1)
    looks = style.scenario_looks(results)
    for name, quality, delivered in zip(names, upper, lower, strict=True):
        for scenario, look in looks.items():
            own = table[(table.algorithm == name) & (table.scenario == scenario)]
            x, low, high = (own[key].to_numpy(float) for key in ("epsilon", "low", "high"))
            quality.plot(x, 100 * own.quality.to_numpy(), **look)
            quality.fill_between(x, 100 * low, 100 * high, color=look["color"], alpha=0.15, lw=0)
            delivered.plot(x, 100 * own.served_share.to_numpy(), **look)
        quality.set_title(style.label(name, 90 // len(names)))
        style.reference(quality, y=100)
        for axes in (quality, delivered) if len(names) == 1 else (delivered,):
            _epsilon_axis(axes, results)
    upper[0].set_ylabel(style.AXES["quality"][0])
    lower[0].set_ylabel("MW delivered (% of offered)")
    style.legend(figure, looks)
    return figure


def lambda_(results: Results) -> Figure:
    fits = results.table("lambda_regression").dropna(subset="estimate")
    if fits.empty:
        return style.notice()
    table = results.table("epsilon_means").dropna(subset="lambda")
    table = table[table.algorithm.isin(fits.algorithm)]
    table = table.assign(fitted=[_fitted(fits, cell) for cell in table.to_dict("records")])
    table = style.pooled(results, table, ["algorithm", "epsilon"])
    names = list(fits.algorithm.unique())
    rows = -(-len(names) // _ACROSS)
    figure, panels = style.canvas(2.4 * rows, rows, min(len(names), _ACROSS), sharey=True)
    looks = style.scenario_looks(results)
    for name, axes in zip(names, panels, strict=False):
        for scenario, look in looks.items():
            own = table[(table.algorithm == name) & (table.scenario == scenario)]
            x = own.epsilon.to_numpy()
            axes.plot(x, own["lambda"].to_numpy(), linestyle="", **look)
            axes.plot(x, own.fitted.to_numpy(), color=look["color"], linewidth=0.8)
        axes.set_title(style.label(name))
        _epsilon_axis(axes, results)
    top = max(table["lambda"].max(), table.fitted.max())
    for axes in panels[::_ACROSS]:
        axes.set(ylabel="λ", ylim=(-0.04 * top, 1.06 * top))
    for axes in panels[len(names) :]:
        axes.set_visible(False)
    style.legend(figure, looks)
    return figure


def _fitted(fits: pd.DataFrame, cell: dict) -> float:
    weights = np.select(
        [
            fits.term.to_numpy() == "intercept",
            fits.term.to_numpy() == "epsilon",
            fits.scenario.fillna("").to_numpy() == cell["scenario"],
        ],
        [1, cell["epsilon"], 1],
    )
    own = fits.algorithm.to_numpy() == cell["algorithm"]
    return float(weights[own] @ fits.estimate.to_numpy()[own])


def _epsilon_axis(axes: Axes, results: Results) -> None:
    axes.set_xlabel("ε")
    if len(results.study.epsilons) <= 6:
        axes.set_xticks(sorted(results.study.epsilons))
