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
from gridclear.formats.tables.cells import shown, unguarded
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError, suggest
from gridclear.model.network import Network
from gridclear.model.units import Ints

_NO_BREAK_SPACES, _INVISIBLE = "\xa0\u2007\u202f", "\u200b\u200e\u200f\u2060\ufeff\xad"
_AS_TYPED = str.maketrans(_NO_BREAK_SPACES, " " * len(_NO_BREAK_SPACES), _INVISIBLE)
_PLAIN_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0{1,2}|([0-9]+)\.0{4,}")
_MISSING = "the {} is missing. Fill it in, or remove the row."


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


def read_ids(table: Table, column: str, prefix: str, *, distinct: bool = True) -> tuple[str, ...]:
    """A row without an id gets `prefix` and its place in the table."""
    if column not in table.known:
        return tuple([f"{prefix}{number}" for number in (table.places + 1).tolist()])
    ids = list(map(str.strip, table.texts(column)))
    if "'" in "".join(ids):
        ids = list(map(unguarded, ids))
    taken = set(ids)
    if distinct and len(taken) < len(ids):
        refuse_repeats(table, column, ids)
    if "" in taken:
        for position in [position for position, given in enumerate(ids) if not given]:
            ids[position] = f"{prefix}{table.places[position] + 1}"
            while ids[position] in taken:
                ids[position] += "_"
    return tuple(ids)


def read_names(table: Table, column: str, noun: str = "bus") -> list[str]:
    """The tidied names in a column, none of which may be missing."""
    texts = table.texts(column)
    tidied = {text: tidy(text) for text in set(texts)}
    names = list(map(tidied.__getitem__, texts))
    if "" in tidied.values():
        table.refuse(column, np.array([not name for name in names]), _MISSING.format(noun))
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


def party_finder(network: Network) -> "Finder":
    """Finds sellers and buyers: buses by id or by name, and hubs."""
    noun = "bus or hub" if len(network.hubs) else "bus"
    return Finder(network.party_index, network.source, noun, network.bus_names)


def find_party(network: Network, text: object) -> int:
    """The position in `network.parties` of the bus or hub that `text` names."""
    finder = party_finder(network)
    if (position := finder.find_one(shown(text))) < 0:
        raise InputError(finder.why_not_found(tidy(shown(text))))
    return position


class Finder:
    """Finds buses or lines by their exact ids first, then by folded ones, then by second names."""

    def __init__(
        self, index: Mapping[str, int], source: str, noun: str = "bus", names: Sequence[str] = ()
    ) -> None:
        self._index = index
        self._noun = noun
        self._names = names
        self._source = "the network" if source == "." else source
        self._explain = cache(self.why_not_found)

    def find(self, table: Table, column: str) -> Ints:
        """The position of each name in `column`, with a fault noted for each that has none."""
        texts = table.texts(column)
        found = positions_in(self._index, texts)
        if (found < 0).any():
            found = positions_in({text: self.find_one(text) for text in set(texts)}, texts)
            table.refuse(column, found < 0, lambda position: self._explain(tidy(texts[position])))
        return found

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for name in self._index:
            groups[folded(name)].append(name)
        return dict(groups)

    @cached_property
    def _by_second_name(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for own, name in zip(self._index, self._names, strict=False):  # hubs have none
            if name:
                groups[folded(name)].append(own)
        return dict(groups)

    def _alike(self, text: str) -> list[str]:
        return self._by_folded.get(folded(text)) or self._by_second_name.get(folded(text), [])

    def find_one(self, text: str) -> int:
        """The position of what `text` names, or -1."""
        for name in (text, tidy(text)):
            if name in self._index:
                return self._index[name]
        alike = self._alike(text)
        return self._index[alike[0]] if len(alike) == 1 else -1

    def why_not_found(self, name: str) -> str:
        """The cause, and the fix."""
        if not name:
            return _MISSING.format(self._noun)
        if alike := self._alike(name):
            options = " or ".join(map(quoted, alike[:5]))
            return f"{quoted(name)} could be {options}. Write one of these exactly."
        fix = suggest(name[:100], self._shortlist(name)) or self._advice(name)
        return f"{quoted(name)} is not a {self._noun} of {self._source}.{fix}"

    def _advice(self, name: str) -> str:
        if self._are_numbered and not name.isdigit():
            return f" Give the {self._noun}'s number, such as {next(iter(self._index))}."
        return f" Correct it, or add that {self._noun}."

    @cached_property
    def _are_numbered(self) -> bool:
        return "".join(self._index).isdigit()

    def _shortlist(self, name: str) -> list[str]:
        """The buses that share most pairs of letters with `name`: difflib is too slow for all."""
        if len(self._index) <= 1000:
            return [*self._index, *filter(None, self._names)]
        key = f" {folded(name)[:40]} "
        shared: Counter[str] = Counter()
        for pair in dict.fromkeys(key[at : at + 2] for at in range(len(key) - 1)):
            shared.update([other for other in self._padded if pair in other])
        best = nlargest(200, shared, key=lambda other: shared[other] / (len(other) + len(key)))
        return [self._padded[other] for other in best]

    @cached_property
    def _padded(self) -> dict[str, str]:
        return {f" {folded(name)} ": name for name in (*self._names, *self._index) if name}
