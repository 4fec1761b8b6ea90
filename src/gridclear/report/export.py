"""Summary tables as CSV and as LaTeX."""

import re
import unicodedata
from itertools import takewhile

import pandas as pd

from gridclear.analysis.catalog import SUMMARIES
from gridclear.formats.tables.cells import as_text

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_ESCAPES = str.maketrans(
    {
        **{char: "\\" + char for char in "#$%&_{}"},
        # Braces, lest the \\ before a row take them for its options.
        **{char: "{" + char + "}" for char in "[]*"},
        **{chr(ord("α") + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split())},
        **{char: f"${char}$" for char in "<>|"},
        "ο": "o",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "−": "$-$",
        "∞": r"$\infty$",
    }
)
_SYMBOLS = {
    "cohen_dz": "$d_z$",
    "difference": "diff.",
    "epsilon": r"$\varepsilon$",
    "f": "$F$",
    "instances": "$n$",
    "lambda": r"$\lambda$",
    "mean_sq": "MS",
    "mw": "MW",
    "p": "$p$",
    "p_holm": "Holm's $p$",
    "partial_eta_sq": r"$\eta_p^2$",
    "published_f": "paper's $F$",
    "published_sum_sq": "paper's SS",
    "r_squared": "$R^2$",
    "rank_biserial": "$r$",
    "sum_sq": "SS",
}
_MEASURES = {
    "quality": "Quality",
    "cpu_seconds": "CPU time (s)",
    "accepted": "Contracts served",
    "refused": "Contracts refused",
    "refused_mwh": "MWh refused",
    "objective_value": "Objective",
}
_KEYS = ("epsilon", "within", "priority")  # numbers that say which row this is
_PAGE, _WRAP_BEYOND, _NARROWEST = 114, 24, 16  # in letters of \scriptsize


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit of each number, and no text that a spreadsheet would run."""
    guarded = frame.rename(columns=_guarded)
    for column in guarded.select_dtypes(exclude=["number", "bool"]):
        guarded[column] = guarded[column].astype(object).map(_guarded)
    return guarded.to_csv(index=False, lineterminator="\r\n")  # so a lone \r is quoted too


def to_latex(name: str, frame: pd.DataFrame) -> str:
    """A table for a page 6.5 inches wide, less the empty columns. A wider one comes in parts."""
    frame = frame.copy()
    panels = list(frame.pop("measure")) if frame.columns[0] == "measure" else []
    cells = {key: [_cell(key, value) for value in frame[key]] for key in frame}
    cells = {key: column for key, column in cells.items() if any(column) or frame.empty}
    numeric = set(frame.select_dtypes(["number", "bool"]))
    caption = SUMMARIES.get(name, name)
    if any(key.startswith("published") for key in cells):
        caption += " The paper's times are in megaticks."
    label = re.sub(r"[^A-Za-z0-9]+", "-", name)
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}.",
        r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}",
    ]
    title = rf"\caption{{{escape(caption)}}}\label{{tab:{label}}} \\"
    for part in _parts(cells, numeric):
        lines += _longtable({key: cells[key] for key in part}, numeric, panels, title)
        title = r"\caption[]{Further columns.} \\"
    return "\n".join([*lines, "\\endgroup\n"])


def _parts(cells: dict[str, list[str]], numeric: set[str]) -> list[list[str]]:
    """The columns in groups that fit the page, each led by those that name the row."""
    widths = _widths(cells)
    for key in _wrapped(widths, numeric):
        widths[key] = _NARROWEST
    names = list(takewhile(lambda key: key not in numeric or key in _KEYS, cells))
    parts = [names[:]]
    for key in list(cells)[len(names) :]:
        if parts[-1] != names and sum(widths[each] + 1.5 for each in [*parts[-1], key]) > _PAGE:
            parts.append(names[:])
        parts[-1].append(key)
    return parts


def _longtable(
    cells: dict[str, list[str]], numeric: set[str], panels: list[str], title: str
) -> list[str]:
    layout = _layout(cells, numeric)
    rows = []
    for place, row in enumerate(zip(*cells.values(), strict=True)):
        heads_panel = panels and (not place or panels[place] != panels[place - 1])
        if place and (heads_panel or "p{" in layout):
            rows.append(r"\addlinespace")
        if heads_panel:
            measure = escape(_MEASURES.get(panels[place], panels[place]))
            rows.append(rf"\multicolumn{{{len(cells)}}}{{l}}{{\emph{{{measure}}}}} \\*")
        rows.append(_row(list(row)))
    header = [r"\toprule", _row([_heading(key, key in numeric) for key in cells]), r"\midrule"]
    return [
        *(rf"\begin{{longtable}}{{{layout}}}", title, *header, r"\endfirsthead"),
        *(*header, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}"),
    ]


def escape(text: str) -> str:
    """LaTeX that prints `text` as it is, on one line."""
    plain = "".join(" " if unicodedata.category(char) == "Cc" else char for char in text)
    return re.sub(r"-(?=-)", "-{}", plain.translate(_ESCAPES))


def _guarded(value: object) -> object:
    return as_text(value) if isinstance(value, str) else value


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _layout(cells: dict[str, list[str]], numeric: set[str]) -> str:
    """The columns' alignment. Long text wraps, in the room that the other columns leave."""
    widths = _widths(cells)
    wrapped = _wrapped(widths, numeric)
    taken = sum(width + 1.5 for key, width in widths.items() if key not in wrapped)
    each = min(0.4, max(0.11, ((_PAGE - taken) / max(len(wrapped), 1) - 1.5) / _PAGE))
    paragraph = rf">{{\raggedright\arraybackslash}}p{{{each:.2f}\linewidth}}"
    return "".join("r" if key in numeric else paragraph if key in wrapped else "l" for key in cells)


def _widths(cells: dict[str, list[str]]) -> dict[str, int]:
    return {key: max(map(_letters, {*column, *_words(key)})) for key, column in cells.items()}


def _wrapped(widths: dict[str, int], numeric: set[str]) -> list[str]:
    return [key for key, width in widths.items() if key not in numeric and width > _WRAP_BEYOND]


def _letters(latex: str) -> int:
    return len(re.sub(r"\\[a-z]+", "x", re.sub(r"[${}^_]|\\allowbreak", "", latex)))


def _words(key: str) -> list[str]:
    if key in _SYMBOLS:
        return _SYMBOLS[key].split()
    return [_SYMBOLS.get(word) or escape(word) for word in str(key).split("_")]


def _heading(key: str, numeric: bool) -> str:
    words = _words(key)
    stacked = r"\\".join(words)
    return rf"\shortstack[{'r' if numeric else 'l'}]{{{stacked}}}" if len(words) > 1 else stacked


def _cell(key: str, value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        # A point's name has no spaces, and may be long.
        return escape(str(value)).replace("+", r"+\allowbreak{}" if key == "scenario" else "+")
    if key in ("p", "p_holm"):
        return "$<0.001$" if value < 0.001 else f"${value:.3f}$"
    if 0 < abs(value) < 1e-4:
        digits, exponent = f"{value:.1e}".split("e")
        return rf"${digits}{{\cdot}}10^{{{int(exponent)}}}$"
    if key.startswith((*_KEYS, "published")) or not value:
        return f"${value:.10g}$"
    digits = f"{value:.0f}" if abs(value) > 999 else f"{value:#.{4 if abs(value) >= 0.1 else 3}g}"
    return "$" + digits.replace("inf", r"\infty") + "$"
