"""Read a network from tables, or hand it to the importer of its format."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridclear.formats.choices import Headers, check_columns, names_for
from gridclear.formats.grids.registry import grid_format
from gridclear.formats.network_tables.assembly import network_in
from gridclear.formats.sources import network_files, table_files, unread_files
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.layouts import LINES, NETWORK_LAYOUTS
from gridclear.formats.tables.reader import collector_paused, read_table
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError, require_choice
from gridclear.model.network import Network

if TYPE_CHECKING:
    from pandas import DataFrame

_LAYOUTS = {layout.name: layout for layout in NETWORK_LAYOUTS}


def read_network(
    path: "str | Path | DataFrame | Mapping[str, Any]", *, columns: Headers | None = None
) -> Network:
    """Read a network.

    Args:
        path: A folder of tables, a workbook, a table of lines, or another tool's grid file. Or a
            data frame of lines, or several by name, as in `{"lines": lines, "buses": buses}`.
        columns: The header of any column, such as `{"capacity_mw": "Limit"}`, or `"buses.bus"`
            for one table's. An empty header turns the column off.
    """
    columns = columns or {}
    check_columns(columns)
    if isinstance(path, str | PathLike):
        network = _read_path(Path(path), str(path), columns)
    else:
        network = _read_frames(path if isinstance(path, Mapping) else {LINES.name: path}, columns)
    likely_mistakes.warn_of_names_like_ids(network)
    return network


def _read_frames(frames: Mapping[str, Any], columns: Headers) -> Network:
    for name in frames:
        require_choice("table", name, _LAYOUTS)
    if LINES.name not in frames:
        raise InputError("A network needs lines. Give the data frames as {'lines': ..., ...}.")
    tables = {name: read_table(frame, _LAYOUTS[name], columns) for name, frame in frames.items()}
    _refuse_idle_choices(columns, tables, "the network")
    return network_in(tables, "the network")


def _read_path(path: Path, source: str, columns: Headers) -> Network:
    network_files(path)  # refuses a path that is no network
    if found := grid_format(path):
        _refuse_idle_choices(columns, {}, source)
        with collector_paused():
            return found.read(path, source)
    files = table_files(path)
    tables = {name: read_table(file, _LAYOUTS[name], columns) for name, file in files.items()}
    sheets = {(files[name], title) for name in files for title in tables[name].other_sheets}
    for layout in NETWORK_LAYOUTS:
        title = layout.title_among(tables[LINES.name].other_sheets)
        if title and layout.name not in tables:
            tables[layout.name] = read_table(files[LINES.name], layout, columns)
            sheets.remove((files[LINES.name], title))
    _refuse_idle_choices(columns, tables, source)
    network = network_in(tables, source)
    unread = {f"{file}, sheet {title!r}: the whole sheet": title for file, title in sorted(sheets)}
    unread |= {f"{file}: the whole file": file.stem for file in unread_files(path)}
    likely_mistakes.warn_of_unread_tables(unread, files[LINES.name], "buses" in tables)
    return replace(network, not_used=(*network.not_used, *unread))


def _refuse_idle_choices(columns: Headers, tables: Mapping[str, Table], source: str) -> None:
    present = {
        spelling
        for name, table in tables.items()
        for column in table.layout.columns
        for spelling in (column.name, f"{name}.{column.name}")
    }
    for name in names_for(NETWORK_LAYOUTS, columns):
        if name not in present:
            raise InputError(f"--column {name}: {source} has no table with it. Leave it out.")
