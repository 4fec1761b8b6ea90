"""Find the header row, and tell which header is which column."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from gridclear.formats.faults import quoted, warn
from gridclear.formats.limits import MAX_COLUMNS
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.layouts import BUSES, CONTRACTS, LINES, Column, Layout
from gridclear.model.errors import InputError, suggest

SEARCHED_ROWS = 100
MW_PER_UNIT = {"mw": 1.0, "kw": 1e-3, "gw": 1e3, "w": 1e-6, "mva": 1.0, "kva": 1e-3}
_UNIT_ENDING = re.compile(r"(.*?)(?:in)?([kmg]wh?|[km]va)")
_UNIT_WORD = re.compile(
    r"(?<![a-z])(?:[kmg]wh?|[km]var?|ka|amps?|(?<=[(\[])[aw](?=[)\]]))(?![a-z])"
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PRICE = re.compile(r"price(?:in)?(?:usd|eur|gbp|aud|cad|chf)?(?:per)?(?:mwh?)?")
_OTHER_QUANTITY = re.compile(
    "min|emergency|energy|price|cost|factor|date|time|reactive|type|status|volt|owner|zone|area"
)
_EASILY_MIXED = {layout.name: layout for layout in (LINES, BUSES, CONTRACTS)}
# Last resorts rank after synonyms. A column of energy is matched only to explain its refusal.
_CHOSEN, _OWN_NAME, _SYNONYM, _TENTATIVE, _ENERGY = -1, 0, 1, 50, 99


class Match(NamedTuple):
    """A header that names a known column. A lower rank is a surer match."""

    rank: int
    position: int
    unit: str

    @property
    def tentative(self) -> bool:
        """Whether the header may have been meant as something else."""
        return _TENTATIVE <= self.rank < _ENERGY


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
    """The header of each known column that is there. Surer matches take theirs first."""
    found = {column: _matches(headers, column) for column in layout.columns}
    known: dict[str, Match] = {}
    taken: set[int] = set()
    for column in sorted(found, key=lambda column: _turn(column, found[column])):
        if free := [match for match in found[column] if match.position not in taken]:
            known[column.name] = free[0]
            taken.add(free[0].position)
    faults: list[str] = []
    missing: list[Column] = []
    for column, matches in found.items():
        best = known.get(column.name)
        if column.header and column.insists and (best is None or best.rank != _CHOSEN):
            faults.append(
                f"{where}: no header {quoted(column.header)} is left for the column "
                f"{column.name!r}.{suggest(column.header, headers)} Correct --column."
            )
        elif best is None:
            missing += [column] * column.required
        else:
            rivals = [match for match in matches if match.position not in taken]
            faults += _check_match(headers, column, best, rivals, where)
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
        faults += _describe_missing(missing, headers, taken, layout, where)
    if faults:
        raise InputError("\n".join(faults))
    return known


def names_column(header: str, column: Column) -> bool:
    """Whether `header` is one of the column's names."""
    return bool(_matches([header], column))


def resembles(header: str, column: Column) -> bool:
    """Whether `header` looks like a slip for one of the column's names, and is of its kind."""
    key = header_key(header)
    if column.kind == "power" and _unit_in(header) not in MW_PER_UNIT:
        return False
    if any(word not in column.name for word in _OTHER_QUANTITY.findall(key)):
        return False
    stem = ending[1] if (ending := _UNIT_ENDING.fullmatch(key)) else key
    names = [name for name in (header_key(column.name), *column.synonyms.split()) if len(name) > 4]
    near = [name for name in names if name[0] == stem[:1]]
    return bool(get_close_matches(stem, near, cutoff=0.8)) or any(name in key for name in names)


def misspells(header: str, column: Column) -> bool:
    """Whether `header` is a letter or so away from the column's own name, without being a name."""
    key, name = header_key(header), header_key(column.name)
    is_near = len(name) > 5 and bool(get_close_matches(key, [name], cutoff=0.85))
    return is_near and key not in name and not names_column(header, column)


def column_flag(layout: Layout, column: str, header: str) -> str:
    """The flag that makes `header` this column, ready to be typed."""
    table = f"{layout.name}." * (layout.name not in _EASILY_MIXED)
    return f"--column {shlex.quote(f'{table}{column}={header}')}"


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def _turn(column: Column, matches: list[Match]) -> int:
    """Tentative names wait for the others, and then go in the order of the columns."""
    return min(matches[0].rank, _TENTATIVE + (not column.required)) if matches else _ENERGY


def _check_match(
    headers: Sequence[str], column: Column, best: Match, rivals: list[Match], where: str
) -> Iterable[str]:
    header = quoted(headers[best.position])
    for second in rivals[:1] * (not column.name.endswith("_service")):  # each of those counts
        rival = quoted(headers[second.position])
        is_own = best.rank == _CHOSEN or header_key(header) == header_key(column.name)
        if second.rank == best.rank and not best.tentative:
            yield (
                f"{where}: {header} (column {best.position + 1}) and {rival} (column "
                f"{second.position + 1}) could each be {column.name!r}. Remove or rename one."
            )
        elif (second.rank == _SYNONYM and best.rank != _CHOSEN) or (
            best.tentative and second.tentative and (second.rank == best.rank or not is_own)
        ):
            warn(f"{where}: {rival} could also be {column.name!r}, but {header} was used.")
    if column.kind == "power" and best.unit not in MW_PER_UNIT:
        how = " Divide each by its hours, and give" if best.unit.endswith("wh") else " Give"
        yield (
            f"{where}, column {header}: {quoted(best.unit)} is not a unit of power.{how} the "
            f"values in MW, under the header {column.name!r}."
        )


def _likelier_layout(headers: Sequence[str], layout: Layout) -> Layout | None:
    """Another kind of table that fits better, and surely knows a header that this one does not."""
    if layout.name not in _EASILY_MIXED:
        return None
    bar = Fit(complete=True, matched=_fit(headers, layout).matched)
    spare = [header for header in headers if not _fit([header], layout).matched]
    for other in _EASILY_MIXED.values():
        ranks = (match.rank for column in other.columns for match in _matches(spare, column))
        is_sure = any(rank <= _SYNONYM for rank in ranks)
        if is_sure and other.name != layout.name and _fit(headers, other) > bar:
            return other
    return None


def _describe_missing(
    missing: list[Column],
    headers: Sequence[str],
    taken: Collection[int],
    layout: Layout,
    where: str,
) -> list[str]:
    spare = [header for position, header in enumerate(headers) if position not in taken]
    faults = []
    for column in missing:
        near = next((header for header in spare if resembles(header, column)), None)
        flag = column_flag(layout, column.name, near or "HEADER")
        if near is None:
            fix = f"Add it{', in MW' * (column.kind == 'power')}, or name its header with {flag}."
        else:  # a new name would lose the unit
            rename = "rename it or " * (MW_PER_UNIT.get(_unit_in(near), 1) == 1)
            fix = f"If {quoted(near)} is that column, {rename}give {flag}."
        faults.append(f"{where}: there is no column {column.name!r}. {fix}")
    listed = ", ".join(quoted(header) for header in headers[:12])
    return [*faults, f"{where}: the header was read as {listed}{', ...' * (len(headers) > 12)}."]


def _fit(row: Sequence[str], layout: Layout) -> Fit:
    found = [column for column in layout.columns if _matches(row, column)]
    return Fit(all(column in found for column in layout.columns if column.required), len(found))


def _matches(headers: Sequence[str], column: Column) -> list[Match]:
    if column.header == "":
        return []
    if column.header is not None:
        chosen = [at for at, header in enumerate(headers) if header.strip() == column.header]
        key = header_key(column.header)
        chosen = chosen or [
            at for at, each in enumerate(headers) if key and header_key(each) == key
        ]
        if chosen:
            return [Match(_CHOSEN, position, _unit_in(headers[position])) for position in chosen]
    found = []
    for position, header in enumerate(headers):
        if header and len(header) < 100 and (reading := _read(header, column)):
            found.append(Match(reading[0], position, reading[1]))
    if column.kind == "power" and not column.required:
        found = [match for match in found if match.unit in MW_PER_UNIT or _is_sure(column, match)]
    return sorted(found)


def _is_sure(column: Column, match: Match) -> bool:
    return bool(column.synonyms) and not match.tentative


def _read(header: str, column: Column) -> tuple[int, str] | None:
    """The rank and unit of `header` as a name for `column`, or None if it is not one."""
    ranks = _ranks(column)
    whole, bare = header_key(header), _bare_key(header)
    if whole in ranks:
        return ranks[whole], "mw"
    if column.name == "price" and _PRICE.fullmatch(bare):
        return _SYNONYM, "mw"
    ending = _UNIT_ENDING.fullmatch(whole) if column.kind == "power" else None
    if ending and (stem := ending[1] if ending[1] in ranks else f"{ending[1]}mw") in ranks:
        # A header that is only a unit, such as "kW", ranks just after "MW".
        rank = max(ranks[stem], _SYNONYM) if ending[1] else ranks[stem] + 1
        return (rank if ending[2] in MW_PER_UNIT else _ENERGY), ending[2]
    if bare in ranks:
        return max(ranks[bare], _SYNONYM), header_key("".join(_BRACKETED.findall(header))) or "mw"
    return None


def _unit_in(header: str) -> str:
    """The unit that a header of any wording gives, or MW."""
    if words := _UNIT_WORD.findall(header.lower()):
        return words[-1]
    ending = _UNIT_ENDING.fullmatch(header_key(header))
    return ending[2] if ending else "mw"


@lru_cache(maxsize=256)
def _ranks(column: Column) -> dict[str, int]:
    return (
        {name: rank for rank, name in enumerate(column.last_resorts.split(), _SYNONYM + 1)}
        | dict.fromkeys(column.synonyms.split(), _SYNONYM)
        | {header_key(column.name): _OWN_NAME}
        | {name: rank for rank, name in enumerate(column.tentative.split(), _TENTATIVE)}
    )


@lru_cache(maxsize=4096)
def _bare_key(header: str) -> str:
    return header_key(_BRACKETED.sub("", header))
