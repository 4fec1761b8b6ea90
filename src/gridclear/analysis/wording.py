"""Numbers and lists as they are written in a sentence or a table's cell."""

import math
import re
from collections.abc import Iterable, Mapping

MISSING = "–"


def fixed(value: float | None, decimals: int = 1, sign: str = "") -> str:
    if value is None or math.isnan(value):
        return MISSING
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−").replace("inf", "∞")


def percent(value: float | None, decimals: int = 1) -> str:
    return MISSING if value is None or math.isnan(value) else fixed(100 * value, decimals) + "%"


def percent_range(low: float | None, high: float | None) -> str:
    """With enough decimals to tell the ends apart."""
    if low is None or high is None:
        return MISSING
    decimals = next((n for n in (1, 2, 3) if percent(low, n) != percent(high, n)), 1)
    return f"{percent(low, decimals)} to {percent(high, decimals)}"


def significant(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with an exponent only for the very small."""
    if value is None or not math.isfinite(value) or value == 0:
        return fixed(value, 0)
    if abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def duration(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return MISSING
    return f"{significant(seconds)} s" if abs(seconds) >= 1 else f"{significant(1000 * seconds)} ms"


def p_value(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else fixed(p, 3)


def p_clause(p: float) -> str:
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def named(name: object) -> str:
    """An algorithm's or scenario's name, set apart from the words around it."""
    return f"‘{name}’"


def listed(words: Iterable[object]) -> str:
    *rest, last = [str(word) for word in words] or [""]
    return f"{', '.join(rest)} and {last}" if rest else last


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def written(value: object) -> str:
    """A swept value as a config has it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def setting(swept: Mapping[str, object]) -> str:
    """One combination of a sweep's values."""
    return ", ".join(f"{key} = {written(value)}" for key, value in swept.items())


def short_names(values: Iterable[str]) -> dict[str, str]:
    """Each value by itself, but paths without their folders if they then still differ."""
    names = {value: re.sub(r"^[^{\[]*[/\\](?=.)", "", value) for value in values}
    return names if len(set(names.values())) == len(names) else {value: value for value in names}
