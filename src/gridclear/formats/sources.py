"""Which files make up a network. Imports nothing heavy: the Snakefile uses it."""

from pathlib import Path

from gridclear.formats.grids.registry import grid_format
from gridclear.model.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
UNREAD_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz", ".zip")
_STEMS = {
    "lines": ("lines", "line", "branches", "branch"),
    "buses": ("buses", "bus", "busses", "nodes"),
}
_FORMS = "A network is a MATPOWER .m file, or a folder with lines.csv and, optionally, buses.csv."


def network_files(path: Path) -> list[Path]:
    """A MATPOWER file alone, or the lines table and then the buses table if there is one."""
    try:
        if path.exists() and (found := grid_format(path)):
            return found.files(path)
        if path.is_dir():
            lines = _table_in(path, "lines")
            if not lines:
                case = min(path.glob("*.m"), default=None)
                hint = f" To read {case}, name that file." if case else ""
                raise InputError(f"{path}: this folder has no lines table. {_FORMS}{hint}")
            return lines + _table_in(path, "buses")
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder. {_FORMS}")
        if path.suffix.lower() not in TABLE_SUFFIXES:
            raise InputError(f"{path}: this kind of file cannot be read. {_FORMS}")
        if path.stem.lower() in _STEMS["lines"]:
            return [path, *_table_in(path.parent, "buses")]  # else its supply limits would be lost
        return [path]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _table_in(folder: Path, kind: str) -> list[Path]:
    files = sorted(folder.iterdir())
    for stem in _STEMS[kind]:
        # Up to the first dot, since Windows hides extensions and so makes "buses.csv.csv".
        named = [file for file in files if file.name.partition(".")[0].strip().lower() == stem]
        named = [file for file in named if _has_only_format_suffixes(file)]
        tables = [file for file in named if file.suffix.lower() in TABLE_SUFFIXES]
        if len(tables) > 1:
            names = " and ".join(file.name for file in tables)
            raise InputError(f"{folder}: {names} could each be the {kind} table. Keep only one.")
        if tables:
            return tables
        if named:
            raise InputError(
                f"{named[0]}: this kind of file cannot be read. Save it as {kind}.csv or .xlsx."
            )
    return []


def _has_only_format_suffixes(file: Path) -> bool:
    suffixes = {suffix.lower() for suffix in file.suffixes}
    return bool(suffixes) and suffixes <= {*TABLE_SUFFIXES, *UNREAD_SUFFIXES}
