"""The failures that reach users as a message, never as a traceback."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class GridclearError(Exception):
    """A failure whose text is written for the user."""

    exit_status = 1


class InputError(GridclearError):
    """Bad input. The text names the file, the row or key, and the fix."""

    exit_status = 2


class SolverError(GridclearError):
    """A solver ended without an answer."""


class TimeLimitError(SolverError):
    """A solver's time ran out before it had an answer."""


class CheckError(GridclearError):
    """A result failed the independent check."""


class InputWarning(UserWarning):
    """The input was read, but something in it was left out or changed."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the nearest known word, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def require_choice(what: str, given: object, known: Collection[str]) -> None:
    """Refuse a name that is not among the known ones."""
    if given not in known:
        raise InputError(
            f"There is no {what} {given!r}.{suggest(str(given), known)} "
            f"Choose from {', '.join(known)}."
        )
