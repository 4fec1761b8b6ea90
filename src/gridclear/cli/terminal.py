"""Write to the terminal. Names from a user's files pass through here, and are never obeyed."""

import io
import json
import math
import re
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from gridclear.model.errors import InputWarning

# Control characters, and the marks that reverse the direction of text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """`text` on one line, with anything that a terminal would act on spelt out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def show(*lines: str) -> None:
    """Write lines of a result to standard output."""
    print("\n".join(map(printable, lines)))


def tell(message: str) -> None:
    """Write a message, which may have several lines, to standard error."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def warn(message: str) -> None:
    """Write a warning to standard error."""
    tell(f"warning: {message}")


def show_json(figures: Mapping[str, object]) -> None:
    """Write one object of strict JSON, in which a figure that is not finite is null."""
    finite = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in figures.items()
    }
    print(json.dumps(finite, indent=2, allow_nan=False))


def figure(value: float, decimals: int = 3) -> str:
    """A number for reading, such as 1,250.5."""
    return f"{value:,.{decimals}f}".rstrip("0").removesuffix(".")


def megawatts(value: float) -> str:
    """Power for reading."""
    return "unlimited" if math.isinf(value) else f"{figure(value)} MW"


def tolerate_any_encoding() -> None:
    """Spell out the letters that the terminal's encoding lacks, rather than fail on them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line, without the source code that raised it."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *where, **more: warn(str(message))
        yield
