"""Gather a file's faults, so that the user can mend them in one go."""

import warnings
from collections.abc import Callable, Iterable, Sequence

from gridclear.model.errors import InputError, InputWarning
from gridclear.model.units import Ints

MOST_SHOWN = 10


class Faults:
    """Faults by row. Only those that are shown get worded, since a suggestion can be slow."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._count = 0
        self._first: list[tuple[int, Callable[[int], str]]] = []

    def add(self, positions: Sequence[int] | Ints, describe: Callable[[int], str]) -> None:
        """Note one kind of fault, found at the rising `positions`."""
        self._count += len(positions)
        self._first += [(int(position), describe) for position in positions[:MOST_SHOWN]]

    def __len__(self) -> int:
        return self._count

    def first(self) -> str:
        """The wording of the fault in the earliest row."""
        position, describe = min(self._first, key=lambda fault: fault[0])
        return describe(position)

    def raise_any(self) -> None:
        """Raise one error for all that was noted, if anything was."""
        if not self._count:
            return
        first = sorted(self._first, key=lambda fault: fault[0])[:MOST_SHOWN]
        lines = [describe(position) for position, describe in first]
        if self._count > len(lines):
            lines.append(f"{self._source}: and {counted(self._count - len(lines), 'more fault')}.")
        raise InputError("\n".join(lines))


def raise_all(several: Iterable[Faults]) -> None:
    """Raise one error for the faults of several files, if they have any."""
    messages = []
    for faults in several:
        try:
            faults.raise_any()
        except InputError as error:
            messages.append(str(error))
    if messages:
        raise InputError("\n".join(messages))


def warn(message: str) -> None:
    """Say that something in the input was left out or changed."""
    warnings.warn(message, InputWarning, stacklevel=2)


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Iterable[str], most: int = 5) -> str:
    """Some cells or names for a message, with a count of the rest."""
    every = list(texts)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + rest


def quoted(text: str) -> str:
    """A cell for a message: in quotes, on one line, and not too long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
