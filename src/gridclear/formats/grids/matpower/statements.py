"""Cut MATLAB text into statements, without their comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gridclear.model.errors import InputError

# Stands for "..." and its line break: a space to the parser, but still a line to count.
CONTINUED = "\f"

_TOKEN = re.compile(
    r"""(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+")
      | (?P<comment>[%\#][^\n]*+)
      | (?P<continued>\.\.\.[^\n]*+\n?)
      | (?P<open>[(\[{]) | (?P<close>[)\]}])
      | (?P<end>[;,\n])""",
    re.VERBOSE,
)
# Inside brackets nothing ends a statement, so a large matrix is passed over in one step.
_PLAIN = re.compile(r"""(?:[^'"%#()\[\]{}.]++|\.(?!\.\.))*+""")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)


class Statement(NamedTuple):
    """A statement and the line on which it starts. Its quoted texts are moved to `texts`."""

    line: int
    text: str
    texts: tuple[str, ...] = ()


def count_lines(text: str) -> int:
    """The line breaks that `text` had in the file."""
    return text.count("\n") + text.count(CONTINUED)


def statements(text: str, source: str) -> Iterator[Statement]:
    """The statements of a file, in order."""
    text = _without_block_comments(text.replace(CONTINUED, " ")) + "\n\n"
    pieces: list[str] = []
    texts: list[str] = []
    line, depth, at = 1, 0, 0
    while True:
        plain = _PLAIN.match(text, at) if depth else None
        token = _TOKEN.search(text, plain.end() if plain else at)
        if token is None:
            break
        pieces.append(text[at : token.start()])
        at, kind = token.end(), token.lastgroup
        depth += (kind == "open") - (kind == "close")
        if depth < 0:
            line += count_lines("".join(pieces))
            raise InputError(
                f"{source}, line {line}: {token[0]!r} closes a bracket that was never opened."
            )
        if kind == "end" and not depth:
            whole = "".join(pieces)
            if stripped := whole.strip():
                first_line = line + count_lines(whole[: whole.index(stripped[0])])
                yield Statement(first_line, stripped, tuple(texts))
            line += count_lines(whole) + (token[0] == "\n")
            pieces, texts = [], []
        elif kind == "text":
            pieces.append("''")
            texts.append(token[0][1:-1].replace("''", "'"))
        elif kind != "comment":
            pieces.append(CONTINUED if kind == "continued" else token[0])
    if depth:
        raise InputError(
            f"{source}, line {line}: a bracket that opens here is never closed. "
            "The file may be cut short, or lack a '];'."
        )


def _without_block_comments(text: str) -> str:
    if "%{" not in text and "#{" not in text:
        return text
    pieces, depth, at = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        passed = text[at : mark.end()]
        pieces.append("\n" * passed.count("\n") if depth else passed)
        depth, at = max(depth + (1 if mark[1] == "{" else -1), 0), mark.end()
    return "".join(pieces) + ("" if depth else text[at:])
