"""Find the header row, and tell which header is which column."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from gridclear.formats.faults import quoted, warn
from gridclear.formats.limits import MAX_COLUMNS
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.layouts import LAYOUTS, Column, Layout
from gridclear.model.errors import InputError, suggest

SEARCHED_ROWS = 100
MW_PER_UNIT = {"mw": 1.0, "kw": 1e-3, "gw": 1e3, "w": 1e-6, "mva": 1.0, "kva": 1e-3}
_UNIT_ENDING = re.compile(r"(.*?)(?:in)?([kmg]wh?|[km]va)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PRICE = re.compile(r"price(?:in)?(?:usd|eur|gbp|aud|cad|chf)?(?:per)?(?:mwh?)?")
# Last resorts rank after synonyms. A column of energy is matched only to explain its refusal.
_OWN_NAME, _SYNONYM, _ENERGY = 0, 1, 99


class Match(NamedTuple):
    """A header that names a known column. A lower rank is a surer match."""

    rank: int
    position: int
    unit: str


class Fit(NamedTuple):
    """How much a row looks like the header. A greater fit is a better one."""

    complete: bool
    matched: int


def find_header(rows: Sequence[Sequence[object]], layout: Layout) -> tuple[int, Fit]:
    """The first row that fits best. If none fits at all, the first of the fullest rows."""
    texts = [[shown(cell) for cell in row[:MAX_COLUMNS]] for row in rows[:SEARCHED_ROWS]] or [[]]
    fits = [_fit(row, layout) for row in texts]
    best = max(fits)
    if best.matched:
        return fits.index(best), best
    filled = [sum(map(bool, row)) for row in texts]
    return filled.index(max(filled)), best


def match_headers(headers: Sequence[str], layout: Layout, where: str) -> dict[str, Match]:
    """The header of each known column that is there."""
    known: dict[str, Match] = {}
    faults: list[str] = []
    missing: list[Column] = []
    for column in layout.columns:
        matches = _matches(headers, column)
        if not matches:
            missing += [column] * column.required
            continue
        best = known[column.name] = matches[0]
        header = quoted(headers[best.position])
        if len(matches) > 1:
            rival = quoted(headers[matches[1].position])
            if matches[1].rank == best.rank:
                faults.append(
                    f"{where}: {header} (column {best.position + 1}) and {rival} (column "
                    f"{matches[1].position + 1}) could each be {column.name!r}. "
                    "Remove or rename one."
                )
            elif matches[1].rank == _SYNONYM:
                warn(f"{where}: {rival} could also be {column.name!r}, but {header} was used.")
        if column.kind == "power" and best.unit not in MW_PER_UNIT:
            faults.append(
                f"{where}, column {header}: {quoted(best.unit)} is not a unit of power. "
                f"Give the values in MW, under the header {column.name!r}."
            )
    if other := _likelier_layout(headers, layout):
        mixup = (
            f"{where}: this looks like the header of a table of {other.name}, not of "
            f"{layout.name}. Check that it is the right file."
        )
        if missing:
            faults.insert(0, mixup)
        else:  # from, to and capacity suit lines and contracts alike
            warn(mixup)
    if missing:
        faults += _describe_missing(missing, headers, known, where)
    if faults:
        raise InputError("\n".join(faults))
    return known


def resembles(header: str, column: Column) -> bool:
    """Whether `header` looks like a slip for one of the column's names."""
    key = _key(header)
    stem = ending[1] if (ending := _UNIT_ENDING.fullmatch(key)) else key
    names = [name for name in (_key(column.name), *column.synonyms.split()) if len(name) > 4]
    near = [name for name in names if abs(len(name) - len(stem)) <= 2 and name[0] == stem[:1]]
    return bool(suggest(stem, near)) or any(name in key for name in names)


def _likelier_layout(headers: Sequence[str], layout: Layout) -> Layout | None:
    """Another kind of table that fits better, and surely knows a header that this one does not."""
    bar = Fit(complete=True, matched=_fit(headers, layout).matched)
    spare = [header for header in headers if not _fit([header], layout).matched]
    for other in LAYOUTS:
        ranks = (match.rank for column in other.columns for match in _matches(spare, column))
        if _fit(headers, other) > bar and any(rank <= _SYNONYM for rank in ranks):
            return other
    return None


def _describe_missing(
    missing: list[Column], headers: Sequence[str], known: dict[str, Match], where: str
) -> list[str]:
    taken = {match.position for match in known.values()}
    spare = [header for position, header in enumerate(headers) if position not in taken]
    faults = []
    for column in missing:
        near = next((header for header in spare if resembles(header, column)), None)
        fix = f"If {quoted(near)} is that column, rename it." if near else "Add it to the header."
        faults.append(f"{where}: there is no column {column.name!r}. {fix}")
    listed = ", ".join(quoted(header) for header in headers[:12])
    return [*faults, f"{where}: the header was read as {listed}{', ...' * (len(headers) > 12)}."]


def _fit(row: Sequence[str], layout: Layout) -> Fit:
    found = [column for column in layout.columns if _matches(row, column)]
    return Fit(all(column in found for column in layout.columns if column.required), len(found))


def _matches(headers: Sequence[str], column: Column) -> list[Match]:
    found = []
    for position, header in enumerate(headers):
        if header and len(header) < 100 and (reading := _read(header, column)):
            found.append(Match(reading[0], position, reading[1]))
    return sorted(found)


def _read(header: str, column: Column) -> tuple[int, str] | None:
    """The rank and unit of `header` as a name for `column`, or None if it is not one."""
    ranks = _ranks(column)
    whole, bare = _key(header), _key(_BRACKETED.sub("", header))
    if whole in ranks:
        return ranks[whole], "mw"
    if column.name == "price" and _PRICE.fullmatch(bare):
        return _SYNONYM, "mw"
    if column.kind == "power" and (ending := _UNIT_ENDING.fullmatch(whole)):
        if ending[1] in ranks:
            rank = max(ranks[ending[1]], _SYNONYM)
            return (rank if ending[2] in MW_PER_UNIT else _ENERGY), ending[2]
        if not ending[1] and "mw" in ranks:  # a header that is only a unit, such as "kW"
            return (ranks["mw"] + 1 if ending[2] in MW_PER_UNIT else _ENERGY), ending[2]
    if bare in ranks:
        return max(ranks[bare], _SYNONYM), _key("".join(_BRACKETED.findall(header))) or "mw"
    return None


@lru_cache
def _ranks(column: Column) -> dict[str, int]:
    ranks = {name: rank for rank, name in enumerate(column.last_resorts.split(), _SYNONYM + 1)}
    return ranks | dict.fromkeys(column.synonyms.split(), _SYNONYM) | {_key(column.name): _OWN_NAME}


@lru_cache(maxsize=4096)
def _key(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))
