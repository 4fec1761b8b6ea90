"""Columns of names: ids that must be distinct, and buses that must be known."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from heapq import nlargest
from itertools import repeat

import numpy as np

from gridclear.formats.faults import quoted
from gridclear.formats.tables.cells import unguarded
from gridclear.formats.tables.table import Table
from gridclear.model.errors import suggest
from gridclear.model.units import Ints

_NO_BREAK_SPACES, _INVISIBLE = "\xa0\u2007\u202f", "\u200b\u200e\u200f\u2060\ufeff\xad"
_AS_TYPED = str.maketrans(_NO_BREAK_SPACES, " " * len(_NO_BREAK_SPACES), _INVISIBLE)
_PLAIN_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0{1,2}|([0-9]+)\.0{4,}")
_MISSING_BUS = "the bus is missing. Fill it in, or remove the row."


def tidy(name: str) -> str:
    """A bus's name without stray spaces, and with 101 for 101.0."""
    if not name.isascii():  # so that it equals the name as typed in a config
        name = unicodedata.normalize("NFC", name.translate(_AS_TYPED))
    name = unguarded(name.strip())
    whole = _WHOLE_NUMBER.fullmatch(name) if name.endswith("0") else None
    return whole[1] or whole[2] if whole else name


def folded(name: str) -> str:
    """What is left of a name when case, spacing and the spelling of a number are ignored."""
    name = tidy(name)
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_PLAIN_PUNCTUATION)
    name = " ".join(name.casefold().split()).removesuffix(".000")
    return name.lstrip("0") or "0" if name.isdigit() else name


def read_ids(table: Table, column: str, prefix: str) -> tuple[str, ...]:
    """Distinct ids. A row without one gets `prefix` and its place in the table."""
    if column not in table.known:
        return tuple([f"{prefix}{number}" for number in range(1, len(table) + 1)])
    ids = list(map(str.strip, table.texts(column)))
    if "'" in "".join(ids):
        ids = list(map(unguarded, ids))
    taken = set(ids)
    if len(taken) < len(ids):
        refuse_repeats(table, column, ids)
    if "" in taken:
        for position in [position for position, given in enumerate(ids) if not given]:
            ids[position] = f"{prefix}{position + 1}"
            while ids[position] in taken:
                ids[position] += "_"
    return tuple(ids)


def read_bus_names(table: Table, column: str) -> list[str]:
    """The tidied names in a column of buses."""
    texts = table.texts(column)
    tidied = {text: tidy(text) for text in set(texts)}
    names = list(map(tidied.__getitem__, texts))
    if "" in tidied.values():
        table.refuse(column, np.array([not name for name in names]), _MISSING_BUS)
    return names


def refuse_repeats(table: Table, column: str, names: Sequence[str]) -> None:
    """Note each name that an earlier row has."""
    first: dict[str, int] = {}
    repeated = [first.setdefault(name, at) != at and bool(name) for at, name in enumerate(names)]
    table.refuse(
        column,
        np.array(repeated, dtype=bool),
        lambda position: (
            f"{quoted(names[position])} is repeated from row "
            f"{table.row_numbers[first[names[position]]]}. Give each {column} its own name."
        ),
    )


def positions_in(index: Mapping[str, int], names: Sequence[str]) -> Ints:
    """Each name's position, or -1."""
    return np.fromiter(map(index.get, names, repeat(-1)), np.int64, len(names))


class BusFinder:
    """Finds buses by their exact names first, and then by their folded ones."""

    def __init__(self, index: Mapping[str, int], source: str) -> None:
        self._index = index
        self._source = "the network" if source == "." else source
        self._explain = cache(self._why_not_found)

    def find(self, table: Table, column: str) -> Ints:
        """The position of each bus in `column`, with a fault noted for each that has none."""
        texts = table.texts(column)
        found = positions_in(self._index, texts)
        if (found < 0).any():
            found = positions_in({text: self._find_one(text) for text in set(texts)}, texts)
            table.refuse(column, found < 0, lambda position: self._explain(tidy(texts[position])))
        return found

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for name in self._index:
            groups[folded(name)].append(name)
        return dict(groups)

    def _find_one(self, text: str) -> int:
        for name in (text, tidy(text)):
            if name in self._index:
                return self._index[name]
        alike = self._by_folded.get(folded(text), [])
        return self._index[alike[0]] if len(alike) == 1 else -1

    def _why_not_found(self, name: str) -> str:
        if not name:
            return _MISSING_BUS
        if alike := self._by_folded.get(folded(name)):
            return f"{quoted(name)} could be {' or '.join(map(quoted, alike))}. Write it exactly."
        fix = suggest(name[:100], self._shortlist(name)) or self._advice(name)
        return f"{quoted(name)} is not a bus of {self._source}.{fix}"

    def _advice(self, name: str) -> str:
        if self._are_numbered and not name.isdigit():
            return f" Give the bus's number, such as {next(iter(self._index))}."
        return " Correct it, or add that bus."

    @cached_property
    def _are_numbered(self) -> bool:
        return "".join(self._index).isdigit()

    def _shortlist(self, name: str) -> list[str]:
        """The buses that share most pairs of letters with `name`: difflib is too slow for all."""
        if len(self._index) <= 1000:
            return list(self._index)
        key = f" {folded(name)[:40]} "
        shared: Counter[str] = Counter()
        for pair in dict.fromkeys(key[at : at + 2] for at in range(len(key) - 1)):
            shared.update([other for other in self._padded if pair in other])
        best = nlargest(200, shared, key=lambda other: shared[other] / (len(other) + len(key)))
        return [self._by_folded[other[1:-1]][0] for other in best]

    @cached_property
    def _padded(self) -> list[str]:
        return [f" {name} " for name in self._by_folded]
