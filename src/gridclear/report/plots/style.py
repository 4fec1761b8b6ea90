"""What all figures share: type, colours, and the safe handling of users' text."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from gridclear.analysis.results import Results
from gridclear.report.catalog import MOST_SCENARIOS, is_pooled

WIDTH = 7.0  # inches: a journal's full text width
INK, GREY, FAINT = "#222222", "#777777", "#e6e6e6"
ALL_SCENARIOS = "all scenarios"
AXES = {  # a measure's title, and the factor that gives its unit
    "quality": ("Quality (% of the LP bound)", 100),
    "objective_value": ("Objective", 1),
    "refused": ("Contracts refused or cut", 1),
    "refused_mwh": ("MWh refused", 1),
    "cpu_seconds": ("CPU time (ms)", 1000),
}
# Colour-blind safe: Okabe and Ito's for scenarios, Paul Tol's "muted" for algorithms.
# Markers and dashes repeat the distinction for print in grey.
_SCENARIO_COLOURS = "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #000000 #999999"
_ALGORITHM_COLOURS = "#cc6677 #332288 #999933 #117733 #000000 #44aa99 #882255 #3399dd #aa4499"
_MARKERS = "os^DvPX<>*"
_DASHES = ("-", "--", "-.", ":")
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
)
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titleweight": "normal",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "figure.constrained_layout.wspace": 0.04,
    "figure.constrained_layout.w_pad": 0.07,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings over matplotlib's defaults, whatever the user's matplotlibrc says."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update({**_SETTINGS, "font.family": _fonts()})
        yield


def canvas(height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes, row by row."""
    figure = Figure((WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    panels = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for axes in panels:
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    return figure, panels


def notice(text: str = "No complete run has a result to show here.") -> Figure:
    figure = Figure((WIDTH, 0.6))
    figure.text(0.5, 0.5, text, ha="center", va="center", color=GREY)
    return figure


def label(text: str, longest: int = 34) -> str:
    """A user's name, cut to fit, with a code for each letter that no installed font has."""
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    if text.isascii() and text.isprintable():
        return text
    return "".join(c if ord(c) in _letters() else f"[{ord(c):04X}]" for c in text)


def algorithm_look(results: Results, name: str) -> dict[str, Any]:
    index, colours = results.algorithms.index(name), _ALGORITHM_COLOURS.split()
    return {
        "color": colours[index % len(colours)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
    }


def ramp(position: float) -> Any:
    """A colour for an ordered level, from light at 0 to dark at 1."""
    return mpl.colormaps["viridis"](0.8 * (1 - position))


def groups(results: Results) -> dict[str, str]:
    """What each point is drawn as: its family, unless those are too many to tell apart."""
    few = len(results.study.scenarios) <= MOST_SCENARIOS
    return {point.name: point.family if few else ALL_SCENARIOS for point in results.points}


def scenario_looks(results: Results) -> dict[str, dict[str, Any]]:
    names = dict.fromkeys(groups(results).values())
    looks = zip(names, _SCENARIO_COLOURS.split(), _MARKERS, strict=False)
    return {name: {"color": colour, "marker": marker} for name, colour, marker in looks}


def pooled(results: Results, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """`table`, or its means by group and `keys` if a group has several points."""
    if not is_pooled(results.study):
        return table
    grouped = table.assign(scenario=table.scenario.map(groups(results)))
    means = grouped.groupby(["scenario", *keys], sort=False).mean(numeric_only=True)
    return means.reset_index().assign(low=np.nan, high=np.nan)


def legend(figure: Figure, looks: dict[str, dict[str, Any]]) -> None:
    """A key above the axes. The figure grows to hold it."""
    names = [label(name) for name in looks]
    fit = max(1, 125 // (max(map(len, names)) + 9))
    rows = math.ceil(len(names) / fit)
    handles = [Line2D([], [], **{"linestyle": "", **look}) for look in looks.values()]
    key = figure.legend(
        handles, ["-"] * len(names), loc="outside upper center", ncols=math.ceil(len(names) / rows)
    )
    for text, name in zip(key.get_texts(), names, strict=True):
        text.set_text(name)  # matplotlib may drop an entry whose label starts with "_"
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.19 * rows)


def log_ticks(axis: Axis, values: Sequence[float] | np.ndarray) -> None:
    """Ticks for a log axis in plain digits, since matplotlib's own need mathtext."""
    decades = np.log10(np.max(values) / np.min(values))
    if decades < 0.7:
        axis.set_major_locator(MaxNLocator(5))
    else:
        steps = (1, 2, 5) if decades < 2 else (1, 3) if decades < 3.5 else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def reference(axes: Axes, **where: float) -> None:
    """A dashed line at the given x or y."""
    line = axes.axvline if "x" in where else axes.axhline
    line(*where.values(), color=GREY, linewidth=0.7, linestyle="--", zorder=1)


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    # Both come with matplotlib. STIX matches a journal's Times, and embeds four times as fast.
    return ["STIXGeneral", "DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@cache
def _letters() -> set[int]:
    fonts = [font_manager.get_font(font_manager.findfont(name)) for name in _fonts()]
    return {code for font in fonts for code in font.get_charmap()}
