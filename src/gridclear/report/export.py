"""Summary tables as CSV and as LaTeX."""

import re
import unicodedata

import pandas as pd

from gridclear.analysis.catalog import SUMMARIES
from gridclear.formats.cells import as_text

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
_WRAP_BEYOND = 40  # characters


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit of each number, and no text that a spreadsheet would run."""
    guarded = frame.rename(columns=_guarded)
    for column in guarded.select_dtypes(exclude=["number", "bool"]):
        guarded[column] = guarded[column].astype(object).map(_guarded)
    return guarded.to_csv(index=False, lineterminator="\r\n")  # so a lone \r is quoted too


def to_latex(name: str, frame: pd.DataFrame) -> str:
    """A table for the packages booktabs and longtable, less the columns that are empty."""
    cells = {key: [_cell(value) for value in frame[key]] for key in frame}
    cells = {key: column for key, column in cells.items() if any(column) or frame.empty}
    numeric = set(frame.select_dtypes("number"))
    widths = {key: max(map(len, column), default=0) for key, column in cells.items()}
    wrapped = [key for key in cells if key not in numeric and widths[key] > _WRAP_BEYOND]
    paragraph = rf"p{{{min(0.2, 0.64 / max(len(wrapped), 1)):.2f}\linewidth}}"
    layout = "".join(
        "r" if key in numeric else paragraph if key in wrapped else "l" for key in cells
    )
    header = [r"\toprule", _row([_heading(key, key in numeric) for key in cells]), r"\midrule"]
    label = re.sub(r"[^A-Za-z0-9]+", "-", name)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,longtable}.",
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{layout}}}",
            rf"\caption{{{escape(SUMMARIES.get(name, name))}}}\label{{tab:{label}}} \\",
            *header,
            r"\endfirsthead",
            *header,
            r"\endhead",
            *(_row(list(row)) for row in zip(*cells.values(), strict=True)),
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


def _heading(key: str, numeric: bool) -> str:
    words = [escape(word) for word in str(key).split("_")]
    stacked = r"\\".join(words)
    return rf"\shortstack[{'r' if numeric else 'l'}]{{{stacked}}}" if len(words) > 1 else stacked


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return escape(str(value))
    digits, _, exponent = (f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}").partition("e")
    if exponent:
        return rf"${digits}\times10^{{{int(exponent)}}}$"
    return "$" + digits.replace("inf", r"\infty") + "$"
