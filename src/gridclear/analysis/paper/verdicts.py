"""The three verdicts, and how those of a conclusion's parts combine."""

from collections.abc import Iterable

HOLDS, FAILS, UNTESTED = "holds", "does not hold", "not tested"


def overall(parts: Iterable[str]) -> str:
    """A conclusion fails if any part does, and holds only if all do."""
    verdicts = set(parts)
    return FAILS if FAILS in verdicts else UNTESTED if UNTESTED in verdicts else HOLDS
