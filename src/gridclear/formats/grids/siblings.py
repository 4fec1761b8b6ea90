"""Name the tables that lie in a grid's folder, but are no part of its format."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from gridclear.formats.faults import warn
from gridclear.formats.sources import table_name
from gridclear.formats.tables.layouts import NETWORK_LAYOUTS
from gridclear.model.network import Network

_OWN_TABLES = {name for layout in NETWORK_LAYOUTS for name in layout.names}


def with_unread(network: Network, files: Iterable[Path]) -> Network:
    """The network, with those of `files` that are tables listed as not used."""
    tables = sorted(
        file for file in files if table_name(file) and file.suffix not in (".txt", ".json")
    )  # those are mostly notes and settings
    if own := [file.name for file in tables if table_name(file) in _OWN_TABLES]:
        warn(
            f"{network.source}: left out {', '.join(own)}, since the grid is in another tool's "
            "format. Write it as tables with 'gridclear network --out', and move yours there."
        )
    unread = (f"{file}: the whole file" for file in tables)
    return replace(network, not_used=(*network.not_used, *unread))
