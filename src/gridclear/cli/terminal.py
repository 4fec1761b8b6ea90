"""Write to the terminal. Names from a user's files pass through here, and are never obeyed."""

import io
import json
import re
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from gridclear.model.errors import InputWarning
from gridclear.report.clearing.listing import Listing, written

# Control characters, and the marks that reverse the direction of text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
warned: list[str] = []  # by this command, so that its JSON and its page can repeat them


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
    """Write a warning to standard error, once."""
    if message not in warned:
        warned.append(message)
        tell(f"warning: {message}")


def show_json(figures: Mapping[str, object]) -> None:
    """Write one object of strict JSON, in which a figure that is not finite is null."""
    figures = {**figures, "warnings": warned} if warned else figures
    finite = json.loads(json.dumps(figures), parse_constant=lambda _: None)
    print(json.dumps(finite, indent=2))


def paragraphs(*blocks: list[str]) -> list[str]:
    """The blocks that have lines, with an empty line between each two."""
    return [line for block in blocks if block for line in ("", *block)][1:]


def bullets(title: str, items: Sequence[str]) -> list[str]:
    """A list under its title, or nothing if it is empty."""
    return [f"{title}:", *(f"  {item}" for item in items)] if items else []


def table(listing: Listing) -> list[str]:
    """A listing in aligned columns."""
    columns = []
    for heading, cells, is_number in listing.columns:
        texts = [heading, *(printable(written(cell)) for cell in cells)]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if is_number else text.ljust(width) for text in texts])
    return bullets(listing.title, ["  ".join(row).rstrip() for row in zip(*columns, strict=True)])


def tolerate_any_encoding() -> None:
    """Spell out the letters that the terminal's encoding lacks, rather than fail on them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning once, as one line, without the source code that raised it."""
    warned.clear()
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *where, **more: warn(str(message))
        yield
