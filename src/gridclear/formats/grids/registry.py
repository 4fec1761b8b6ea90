"""Which grid formats there are. Imports nothing heavy: the Snakefile uses it."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridclear.model.network import Network


@dataclass(frozen=True)
class GridFormat:
    """Another tool's way to store a grid. `module` has the function `read(path, source)`."""

    name: str
    suffixes: tuple[str, ...]
    module: str

    def files(self, path: Path) -> list[Path]:
        """The files that the grid at `path` is read from."""
        return [path]

    def read(self, path: Path, source: str) -> "Network":
        """The grid at `path`, which messages call `source`."""
        return import_module(f"{__package__}.{self.module}").read(path, source)


FORMATS = (GridFormat("MATPOWER", (".m",), "matpower.case"),)


def grid_format(path: Path) -> GridFormat | None:
    """The format of a file or folder, or None if it is not another tool's."""
    if path.is_dir():
        return None
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


def listed_formats() -> str:
    """The formats in words, for messages and help."""
    return ", ".join(f"{each.name} ({' or '.join(each.suffixes)})" for each in FORMATS)
