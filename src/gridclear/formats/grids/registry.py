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
    suffix: str
    module: str

    def files(self, path: Path) -> list[Path]:
        """The files that the grid at `path` is read from."""
        return [self._named_after(path) if path.is_dir() else path]

    def read(self, path: Path, source: str) -> "Network":
        """The grid at `path`, which messages call `source`."""
        return import_module(f"{__package__}.{self.module}").read(self.files(path)[0], source)

    def holds(self, path: Path) -> bool:
        """Whether `path` is such a file, or a folder that only wraps one of its own name."""
        if not path.is_dir():
            return path.suffix.lower() == self.suffix
        has_tables = any(file.name.lower().startswith(_LINES) for file in path.iterdir())
        return self._named_after(path).is_file() and not has_tables

    def _named_after(self, folder: Path) -> Path:
        return folder / (folder.resolve().name + self.suffix)


_LINES = ("line", "branch")
FORMATS = (
    GridFormat("MATPOWER", ".m", "matpower.m_file"),
    GridFormat("MATPOWER", ".mat", "matpower.mat_file"),
)


def grid_format(path: Path) -> GridFormat | None:
    """The format of a file or folder, or None if it is not another tool's."""
    return next((each for each in FORMATS if each.holds(path)), None)


def listed_formats() -> str:
    """The formats in words, for messages and help."""
    return ", ".join(f"{each.name} {each.suffix}" for each in FORMATS)
