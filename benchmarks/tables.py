"""The benchmark's results as Markdown, ready for docs/performance.md."""

import os
import platform
import re
from collections.abc import Iterable
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

_PACKAGES = ("gridclear", "numba", "pyomo", "highspy", "numpy", "pypower")


class Row(NamedTuple):
    """A row of the table with this title."""

    table: str
    cells: dict[str, str]


def seconds(value: float) -> str:
    if value < 1:
        return f"{value * 1000:.3g} ms"
    return f"{value:.3g} s" if value < 100 else f"{value:,.0f} s"


def megabytes(value: float) -> str:
    return f"{value:,.0f} MB"


def times(value: float) -> str:
    return f"{value:.1f}×" if value < 100 else f"{float(f'{value:.3g}'):,.0f}×"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    memory_gib = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = (
        f"{package.name} {package.version}"
        for name in _PACKAGES
        for package in list(metadata.distributions(name=name))[:1]
    )
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{memory_gib:.0f} GiB, {platform.system()}, Python {platform.python_version()}.\n"
        f"{', '.join(versions)}."
    )


def markdown(rows: Iterable[Row]) -> str:
    blocks = [machine()]
    for title, group in groupby(rows, key=lambda row: row.table):
        members = list(group)
        columns = list(members[0].cells)
        lines = [columns, ["---"] * len(columns), *(row.cells.values() for row in members)]
        blocks += [f"### {title}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join(blocks) + "\n"
