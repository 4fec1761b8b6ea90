"""When each row of a book, or of the base injections, flows."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridclear.model.units import Ints, Mask, freeze

Moments = NDArray[np.datetime64]

_ALWAYS = {"", "all", "24h", "7x24", "24x7", "24.7", "atc", "rtc", "flat", "base", "baseload"}


@dataclass(frozen=True, eq=False)
class Times:
    """A row flows under its label, from `start` up to but not including `end`."""

    label: tuple[str, ...]  # as written; "" where there is none
    start: Moments  # NaT leaves that side open
    end: Moments
    zoned: bool = False  # if so, the moments are in UTC

    def __post_init__(self) -> None:
        freeze(self, start="datetime64[s]", end="datetime64[s]")

    def take(self, rows: Ints | Mask) -> "Times":
        """The times of some rows."""
        label = tuple(np.array(self.label, dtype=object)[rows])
        return Times(label, self.start[rows], self.end[rows], self.zoned)


def label_key(label: str) -> str:
    """What is left of a label without case and punctuation; "" if it is in every period."""
    plain = unicodedata.normalize("NFKC", label).casefold().replace("×", "x")
    # Numbers stay apart, so that hours 1-12 are not hours 11-2, and lose their leading zeros.
    parts = re.findall(r"[0-9]+|[^\W_0-9]+", re.sub(r"(?<=[0-9])\.0+$", "", plain.strip()))
    spaced = " ".join(part.lstrip("0") or "0" for part in parts)
    key = re.sub(r"(?<=[0-9]) (?=[0-9])", ".", spaced).replace(" ", "")
    return "" if key in _ALWAYS else key
