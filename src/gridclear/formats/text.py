"""Decode a text file, however it was saved. Imports nothing heavy: the Snakefile uses it."""

import codecs
import re
import stat
import unicodedata
import warnings
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path

from gridclear.formats.limits import MAX_FILE_BYTES
from gridclear.model.errors import InputError, InputWarning

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or an .xlsx workbook",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file",
}
# The first wins a tie.
_CODE_PAGES = {
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp850": "DOS code page 850",
    "cp932": "Shift JIS (Japanese)",
    "gbk": "GBK (Chinese)",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_WORD = re.compile(r"[^\s,;|\"]+")
_USUAL_SIGNS = "€£°–—‘’“”…§"


def read_text(path: Path, *, warn_of_guess: bool = True) -> str:
    """The text of `path`, without a byte-order mark, and with every line ended by a line feed."""
    text = _decode(read_bytes(path), path, warn_of_guess)
    if _CONTROL.search(text, 0, 4096) or "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z


def read_bytes(path: Path) -> bytes:
    """The bytes of `path`, or an error that says why they cannot be had."""
    try:
        facts = path.stat()
        if stat.S_ISDIR(facts.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if facts.st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(facts.st_size or MAX_FILE_BYTES + 1)  # a pipe has no size
            if len(data) <= MAX_FILE_BYTES:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    raise InputError(
        f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6:,} MB. "
        "Leave out the columns or rows that you do not need."
    )


def _decode(data: bytes, path: Path, warn_of_guess: bool) -> str:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is {kind}, not a text file. Save it as UTF-8 text.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _wide_encoding(data[:4096])
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None and not (warn_of_guess and _is_mostly_utf8(data)):
            return _decode_code_page(data, path, warn_of_guess)
        encoding = encoding or "utf-8"
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the file starts as {encoding.upper()} text, but is cut short "
            "or changes its encoding here. Save it again as UTF-8."
        ) from None


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether a few bytes are strays, so that a code page would garble all the other letters."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * strays


def _wide_encoding(start: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 without a mark by where their zero bytes fall."""
    zeros = [start[offset::4].count(0) / max(len(start) // 4, 1) for offset in range(4)]
    if min(zeros[2:]) > 0.9 > zeros[0]:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 > zeros[3]:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > 0.3 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(data: bytes, path: Path, warn_of_guess: bool) -> str:
    foreign_lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(foreign_lines, 200))
    words: dict[str, list[str]] = {}
    for page in _CODE_PAGES:
        found = _WORD.findall(sample[:100_000].decode(page, "replace"))
        words[page] = [word for word in found if not word.isascii()] or [""]
    for page in sorted(words, key=lambda page: sum(map(_oddness, words[page]))):
        with suppress(UnicodeDecodeError):
            text = data.decode(page)
            break
    if warn_of_guess and not _CONTROL.search(text, 0, 4096):
        warnings.warn(
            f"{path}: the file is not UTF-8, so it was read as {_CODE_PAGES[page]}, which gives "
            f"{words[page][0][:40]!r}. If that is wrong, save the file as UTF-8.",
            InputWarning,
            stacklevel=2,
        )
    return text


def _oddness(word: str) -> int:
    """Count what real words seldom have, and text read in the wrong code page often does."""
    signs = sum(not (char.isascii() or char.isalpha() or char in _USUAL_SIGNS) for char in word)
    score = signs + 5 * word.count("\ufffd")
    for left, right in pairwise(word):
        if (left + right).isascii():
            continue
        if not (left + right).isalpha():
            score += (left.isalpha() and right in "£°…§“‘") or (left in "£…§”" and right.isalpha())
            continue
        score += _is_latin(left) != _is_latin(right)
        score += left.islower() and right.isupper()
        score += _is_latin(left) and not left.isascii() and not right.isascii()
    return score + sum("\uff61" <= char <= "\uff9f" for char in word)  # half-width katakana


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN")
