"""The page's tables: which rows and columns of a summary are shown, and how they are written."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gridclear.analysis.wording import (
    MISSING,
    duration,
    fixed,
    p_value,
    percent,
    percent_range,
    significant,
)
from gridclear.report.reading import Row


class Column(NamedTuple):
    heading: str
    write: Callable[[Row], str]
    kind: str = "number"  # a class of the style sheet


@dataclass(frozen=True)
class Sheet:
    """A table ready for the page. `source` names the file that its figures come from."""

    source: str
    caption: str
    columns: list[Column]
    cells: list[list[str]]


Sheets = dict[str, Sheet | None]


def sheet(source: str, caption: str, rows: Iterable[Row], columns: list[Column]) -> Sheet | None:
    """The rows written out, less the columns with nothing in them; None if there are no rows."""
    cells = [[column.write(row) for column in columns] for row in rows]
    used = [i for i in range(len(columns)) if any(row[i] not in ("", MISSING) for row in cells)]
    if not cells:
        return None
    return Sheet(source, caption, [columns[i] for i in used], [[r[i] for i in used] for r in cells])


def text(heading: str, key: str, kind: str = "name") -> Column:
    return Column(heading, lambda row: row[key] or "", kind)


def figure(heading: str, key: str, write: Callable[..., str], *options: Any) -> Column:
    kind = "number published" if key.startswith("published") else "number"
    return Column(heading, lambda row: write(row[key], *options), kind)


def count(heading: str, key: str) -> Column:
    return figure(heading, key, fixed, 0)


def interval(write: Callable[[float], str]) -> Column:
    def ends(row: Row) -> str:
        return MISSING if row["low"] is None else f"{write(row['low'])} to {write(row['high'])}"

    return Column("Interval", ends)


def points(share: float | None) -> str:
    return fixed(None if share is None else 100 * share, 2)


def plain(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.10g}"


SCENARIO, ALGORITHM = text("Scenario", "scenario"), text("Algorithm", "algorithm")
EPSILON, NOTE = figure("ε", "epsilon", plain), text("Note", "note", "prose")
QUALITY = [
    figure("Quality", "quality", percent),
    Column("Interval", lambda row: percent_range(row["low"], row["high"])),
]
P = figure("p", "p", p_value)
F_TEST = [
    Column("Source", lambda row: row["source"].replace(":", " × ").replace("epsilon", "ε"), "name"),
    count("df", "df"),
    figure("Sum of squares", "sum_sq", significant),
    figure("F", "f", significant),
    P,
    figure("Partial η²", "partial_eta_sq", fixed, 2),
]
DELIVERED = [count("MW delivered", "served_mw"), figure("Share of MW", "served_share", percent)]
# By measure: its name, a caption's words for the unit of a difference, and how to write one.
UNITS: dict[str, tuple[str, str, Callable[..., str]]] = {
    "quality": ("quality", ", in percentage points", points),
    "cpu_seconds": ("CPU time", "", duration),
}
