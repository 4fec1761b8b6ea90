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

    def holds(self, path: Path) -> bool:
        """Whether `path` is such a file, or a folder that only wraps one of its own name."""
        if not path.is_dir():
            return path.suffix.lower() == self.suffix
        has_tables = any(
            file.name.lower().startswith(("line", "branch")) for file in path.iterdir()
        )
        return self._target(path).is_file() and not has_tables

    def files(self, path: Path) -> list[Path]:
        """The files that the grid at `path` is read from."""
        return [self._target(path)]

    def read(self, path: Path, source: str) -> "Network":
        """The grid at `path`, which messages call `source`."""
        from gridclear.formats.grids.siblings import with_unread

        network = import_module(f"{__package__}.{self.module}").read(self._target(path), source)
        beside = set(path.iterdir()) - set(self.files(path)) if path.is_dir() else ()
        return with_unread(network, beside)

    def _target(self, path: Path) -> Path:
        return path / (path.resolve().name + self.suffix) if path.is_dir() else path


class _PypsaFolder(GridFormat):
    """Told from our own folder by PyPSA's other files, and by its names for a line's ends."""

    def holds(self, path: Path) -> bool:
        others = (path / f"{name}.csv" for name in ("network", "generators", "loads"))
        if not ((path / "buses.csv").is_file() and any(file.is_file() for file in others)):
            return False
        for file in (path / f"{name}.csv" for name in ("lines", "transformers", "links")):
            if file.is_file():
                with file.open(encoding="utf-8-sig", errors="replace") as text:
                    header = {name.strip('"\n') for name in text.readline(100_000).split(",")}
                return {"bus0", "bus1"} <= header and "from_bus" not in header
        return False

    def files(self, path: Path) -> list[Path]:
        return sorted(path.glob("*.csv"))

    def _target(self, path: Path) -> Path:
        return path


FORMATS = (
    GridFormat("MATPOWER", ".m", "matpower.m_file"),
    GridFormat("MATPOWER", ".mat", "matpower.mat_file"),
    GridFormat("PSS/E", ".raw", "psse_raw"),
    GridFormat("UCTE", ".uct", "ucte"),
    GridFormat("UCTE", ".ucte", "ucte"),
    GridFormat("pandapower", ".json", "pandapower.elements"),
    GridFormat("PyPSA", ".nc", "pypsa_network"),
    _PypsaFolder("PyPSA", "CSV folder", "pypsa_network"),
)


def grid_format(path: Path) -> GridFormat | None:
    """The format of a file or folder, or None if it is not another tool's."""
    return next((each for each in FORMATS if each.holds(path)), None)


def listed_formats() -> str:
    """The formats in words, for messages and help."""
    suffixes: dict[str, list[str]] = {}
    for each in FORMATS:
        suffixes.setdefault(each.name, []).append(each.suffix)
    return ", ".join(f"{name} ({' or '.join(forms)})" for name, forms in suffixes.items())
