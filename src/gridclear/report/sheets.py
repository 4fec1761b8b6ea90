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


def by_scenario(
    source: str, caption: str, rows: list[Row], write: Callable[[Row], str]
) -> Sheet | None:
    """Algorithms down the side and scenarios across, or the reverse if that is narrower."""
    levels = {
        name: list(dict.fromkeys(row[name] for row in rows)) for name in ("algorithm", "scenario")
    }
    narrow = len(levels["scenario"]) <= 8 and sum(map(len, levels["scenario"])) <= 120
    down, across = levels if narrow else reversed(levels)
    cells = {(row[down], row[across]): write(row) for row in rows}

    def column(level: str) -> Column:
        return Column(level, lambda row: cells.get((row[down], level), MISSING))

    columns = [text(down.capitalize(), down, "long"), *map(column, levels[across])]
    return sheet(source, caption, [{down: level} for level in levels[down]], columns)


def as_stored(source: str, caption: str, rows: list[Row]) -> Sheet | None:
    """Every column under its own name."""

    def column(key: str) -> Column:
        if any(isinstance(row[key], float) for row in rows):
            return figure(key, key, significant)
        return Column(key, lambda row: "" if row[key] is None else str(row[key]), "name")

    return sheet(source, caption, rows, [column(key) for row in rows[:1] for key in row])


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


SCENARIO, ALGORITHM = text("Scenario", "scenario", "long"), text("Algorithm", "algorithm")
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
    "objective_value": ("objective", "", fixed),
    "refused": ("contracts refused", "", lambda count: fixed(count, 2)),
    "refused_mwh": ("MWh refused", "", fixed),
    "cpu_seconds": ("CPU time", "", duration),
}
