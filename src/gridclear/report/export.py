"""Summary tables as CSV and as LaTeX."""

import re
import unicodedata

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
_MEASURES = {"quality": "Quality", "cpu_seconds": "CPU time (s)", "accepted": "Contracts served"}
_LEFT_OUT = {"claims": ["measure"], "pairs": ["instances", "statistic", "p"]}  # to fit the page
_AS_GIVEN = ("epsilon", "within", "published")
_PAGE, _WRAP_BEYOND = 114, 24  # in letters of \scriptsize


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit of each number, and no text that a spreadsheet would run."""
    guarded = frame.rename(columns=_guarded)
    for column in guarded.select_dtypes(exclude=["number", "bool"]):
        guarded[column] = guarded[column].astype(object).map(_guarded)
    return guarded.to_csv(index=False, lineterminator="\r\n")  # so a lone \r is quoted too


def to_latex(name: str, frame: pd.DataFrame) -> str:
    """A table for a page 6.5 inches wide, less the columns that are empty."""
    frame = frame.drop(columns=_LEFT_OUT.get(name, []), errors="ignore")
    panels = list(frame.pop("measure")) if frame.columns[0] == "measure" else []
    cells = {key: [_cell(key, value) for value in frame[key]] for key in frame}
    cells = {key: column for key, column in cells.items() if any(column) or frame.empty}
    numeric = set(frame.select_dtypes("number"))
    layout = _layout(cells, numeric)
    rows = []
    for place, row in enumerate(zip(*cells.values(), strict=True)):
        heads_panel = panels and (not place or panels[place] != panels[place - 1])
        if place and (heads_panel or "p{" in layout):
            rows.append(r"\addlinespace")
        if heads_panel:
            title = escape(_MEASURES.get(panels[place], panels[place]))
            rows.append(rf"\multicolumn{{{len(cells)}}}{{l}}{{\emph{{{title}}}}} \\*")
        rows.append(_row(list(row)))
    header = [r"\toprule", _row([_heading(key, key in numeric) for key in cells]), r"\midrule"]
    caption = SUMMARIES.get(name, name)
    if any(key.startswith("published") for key in cells):
        caption += " The paper's times are in megaticks."
    label = re.sub(r"[^A-Za-z0-9]+", "-", name)
    return "\n".join(
        [
            r"% Needs \usepackage{array,booktabs,longtable}.",
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{{layout}}}",
            rf"\caption{{{escape(caption)}}}\label{{tab:{label}}} \\",
            *header,
            r"\endfirsthead",
            *header,
            r"\endhead",
            *rows,
            r"\bottomrule",
            r"\end{longtable}",
            "\\endgroup\n",
        ]
    )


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
    widths = {key: max(map(_letters, [*column, *_words(key)])) for key, column in cells.items()}
    wrapped = [key for key in cells if key not in numeric and widths[key] > _WRAP_BEYOND]
    taken = sum(width + 1.5 for key, width in widths.items() if key not in wrapped)
    each = min(0.4, max(0.11, ((_PAGE - taken) / max(len(wrapped), 1) - 1.5) / _PAGE))
    paragraph = rf">{{\raggedright\arraybackslash}}p{{{each:.2f}\linewidth}}"
    return "".join("r" if key in numeric else paragraph if key in wrapped else "l" for key in cells)


def _letters(latex: str) -> int:
    return len(re.sub(r"\\[a-z]+", "x", re.sub(r"[${}^_]", "", latex)))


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
        return escape(str(value))
    if key in ("p", "p_holm"):
        return "$<0.001$" if value < 0.001 else f"${value:.3f}$"
    if 0 < abs(value) < 1e-4:
        digits, exponent = f"{value:.1e}".split("e")
        return rf"${digits}{{\cdot}}10^{{{int(exponent)}}}$"
    if key.startswith(_AS_GIVEN) or not value:
        return f"${value:.10g}$"
    digits = f"{value:.0f}" if abs(value) > 999 else f"{value:#.{4 if abs(value) >= 0.1 else 3}g}"
    return "$" + digits.replace("inf", r"\infty") + "$"
