"""Which files make up a network. Imports nothing heavy: the Snakefile uses it."""

from pathlib import Path

from gridclear.formats.grids.registry import grid_format, listed_formats
from gridclear.formats.tables.layouts import LINES, NETWORK_LAYOUTS, Layout
from gridclear.model.errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".parquet")
UNREAD_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz", ".zip")
_FORMS = (
    "A network is a folder with lines.csv and, optionally, buses.csv; a workbook with such "
    f"sheets; or a grid file: {listed_formats()}."
)


def network_files(path: Path) -> list[Path]:
    """The files of another tool's grid, or else our tables, with that of the lines first."""
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder. {_FORMS}")
        found = grid_format(path)
        return found.files(path) if found else list(table_files(path).values())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def table_files(path: Path) -> dict[str, Path]:
    """The file of each table that has one of its own, by the table's name."""
    if not path.is_dir() and path.suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(f"{path}: this kind of file cannot be read. {_FORMS}")
    if (folder := _folder_of(path)) is None:
        return {LINES.name: path}
    files = sorted(folder.iterdir())
    lines = _table_among(files, LINES) if path.is_dir() else path
    if lines is None:
        case = next((file for file in files if file.is_file() and grid_format(file)), None)
        hint = f" To read {case}, name that file." if case else ""
        raise InputError(f"{path}: this folder has no lines table. {_FORMS}{hint}")
    others = {layout.name: _table_among(files, layout) for layout in NETWORK_LAYOUTS[1:]}
    return {LINES.name: lines} | {name: file for name, file in others.items() if file}


def unread_files(path: Path) -> list[Path]:
    """The tables beside those of a network, which are no part of it."""
    if (folder := _folder_of(path)) is None:
        return []
    read = set(table_files(path).values())
    suffixes = {*TABLE_SUFFIXES, *UNREAD_SUFFIXES} - {".txt", ".json"}  # mostly notes and settings
    return [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in suffixes and file not in read and file.name[0] not in ".~"
    ]


def table_name(file: Path) -> str:
    """A file's name up to its first dot, since Windows hides endings and so makes "bus.csv.csv"."""
    suffixes = {suffix.lower() for suffix in file.suffixes}
    is_table = suffixes and suffixes <= {*TABLE_SUFFIXES, *UNREAD_SUFFIXES}
    return file.name.partition(".")[0].strip().lower() if is_table else ""


def _folder_of(path: Path) -> Path | None:
    """A file named as the lines table stands for its folder, or its supply limits would be lost."""
    if path.is_dir():
        return path
    return path.parent if path.stem.lower() in LINES.names else None


def _table_among(files: list[Path], layout: Layout) -> Path | None:
    for name in layout.names:
        named = [file for file in files if table_name(file) == name]
        tables = [file for file in named if file.suffix.lower() in TABLE_SUFFIXES]
        if len(tables) > 1:
            both = " and ".join(file.name for file in tables)
            raise InputError(
                f"{tables[0].parent}: {both} could each be the {layout.name} table. Keep only one."
            )
        if tables:
            return tables[0]
        if named:
            raise InputError(
                f"{named[0]}: this kind of file cannot be read. "
                f"Save it as {layout.name}.csv or .xlsx."
            )
    return None
