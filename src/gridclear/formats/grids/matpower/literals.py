"""Matrices that are written out, which are nearly all of a case file."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from gridclear.formats.grids.matpower.expressions import Parser
from gridclear.formats.grids.matpower.statements import CONTINUED
from gridclear.formats.grids.matpower.values import NotUnderstood, Variable

_LITERAL = re.compile(r"\[[^\[\]]*+\]")
_STRAY = re.compile(r"_|,\s*,")  # Python reads 1_0 as ten, and split() hides an empty element


def read_value(text: str, line: int, variables: Mapping[str, Variable]) -> Variable:
    """The value of `text`, which starts on `line`."""
    if text.startswith("{"):  # such as the names of 80,000 buses, which are slow to parse
        raise NotUnderstood("a cell array is no matrix")
    if not _LITERAL.fullmatch(text):
        value = Parser(text, variables).value()
        return Variable(value.copy(), [line] * len(value))
    rows: list[list[float]] = []
    row_lines: list[int] = []
    has_strays = ("_" in text or "," in text) and _STRAY.search(text) is not None
    for text_line in text[1:-1].split("\n"):
        for row in text_line.split(";"):
            if row and not row.isspace():
                found = (
                    _parsed(row, line, variables) if has_strays else _plain(row, line, variables)
                )
                rows += found
                row_lines += [line] * len(found)
            line += row.count(CONTINUED)
        line += 1
    _check_lengths(rows, row_lines)
    return Variable(np.array(rows, dtype=float) if rows else np.zeros((0, 0)), row_lines)


def _plain(row: str, line: int, variables: Mapping[str, Variable]) -> list[list[float]]:
    try:
        return [list(map(float, row.replace(",", " ").split()))]
    except ValueError:
        return _parsed(row, line, variables)


def _parsed(row: str, line: int, variables: Mapping[str, Variable]) -> list[list[float]]:
    try:
        return Parser(f"[{row}]", variables).value().tolist()
    except NotUnderstood as error:
        raise NotUnderstood(str(error), line) from None


def _check_lengths(rows: list[list[float]], row_lines: list[int]) -> None:
    lengths = Counter(map(len, rows))
    if len(lengths) > 1:
        usual = lengths.most_common(1)[0][0]
        odd = next(at for at, row in enumerate(rows) if len(row) != usual)
        raise NotUnderstood(
            f"this row has {len(rows[odd])} values, where others have {usual}", row_lines[odd]
        )
