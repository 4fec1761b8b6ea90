"""One number, as people write it."""

import math
import re
import unicodedata
from typing import NamedTuple

_NOT_KNOWN = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--"}
_INFINITE = {"inf", "infinity", "infinite", "unlimited", "∞"}
_DASHES = str.maketrans("−–—’", "---'")
_CURRENCY = re.compile(r"(?:us)?\$|[€£¥₹]|\b(?:usd|eur|gbp|aud|cad|chf)\b|/ ?mwh")
_PARTS = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*?)(e[+-]?[0-9]+)?")


def _digits(mark: str, separator: str) -> re.Pattern[str]:
    groups = rf"[1-9][0-9]{{0,2}}(?P<gap>[{separator}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:{re.escape(separator)}[0-9]{{2}})+{re.escape(separator)}[0-9]{{3}}"
    return re.compile(rf"(?:{groups}|{lakhs}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


class Readings(NamedTuple):
    """A text's value if the decimal mark is a point, and if a comma. None where it has none."""

    point: float | None
    comma: float | None

    @property
    def mark(self) -> str:
        """The decimal mark that this text proves, if it proves one."""
        if (self.point is None) == (self.comma is None):
            return ""
        return "." if self.comma is None else ","

    @property
    def ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as that of 1,234 does."""
        return None not in self and self.point != self.comma and self is not NOT_KNOWN


NOT_KNOWN = Readings(math.nan, math.nan)
NO_NUMBER = Readings(None, None)


def readings(text: str, unit: str = "") -> Readings:
    """Read `text`, which may end in `unit`. With the unit "money", it may name a currency."""
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).strip().lower().removeprefix("'")
    if not text or text in _NOT_KNOWN:
        return NOT_KNOWN
    if len(text) > 100:
        return NO_NUMBER
    percent = 100 if unit == "%" and text.endswith("%") else 1
    text = (_CURRENCY.sub("", text) if unit == "money" else text.removesuffix(unit)).strip()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if text.removeprefix("+").removeprefix("-") in _INFINITE:
        infinity = -math.inf if "-" in text else math.inf
        return Readings(infinity, infinity)
    if not (parts := _PARTS.fullmatch(text)):
        return NO_NUMBER
    sign, digits, exponent = parts.groups("")

    def value(mark: str) -> float | None:
        match = _DIGITS[mark].fullmatch(digits)
        if not match or (exponent and match["gap"]):
            return None
        plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
        return float(sign + plain + exponent) / percent

    return Readings(value("."), value(","))
