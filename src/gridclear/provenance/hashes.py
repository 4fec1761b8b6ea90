"""Hashes of files and of code, and the files that a module imports."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from gridclear.model.bundle import BUNDLE, PACKAGE


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_hash(*names: str) -> str:
    """One hash of these files and folders of the package."""
    return _digest({file for name in names for file in _files_in(PACKAGE / name)}, PACKAGE)


@cache
def source_hash() -> str:
    """One hash of the package and the workflow, equal for a checkout and its wheel."""
    workflow = [*_files_in(BUNDLE / "Snakefile"), *_files_in(BUNDLE / "workflow")]
    both = f"{package_hash(PACKAGE)}\n{_digest(workflow, BUNDLE)}"
    return hashlib.sha256(both.encode()).hexdigest()


def package_hash(package: Path) -> str:
    """One hash of a copy of the package, less the workflow that a wheel carries."""
    files = (file for file in _files_in(package) if not file.is_relative_to(package / "bundle"))
    return _digest(files, package)


@cache
def imported_beside(module: str) -> list[str]:
    """A module of ours and those in its folder that it imports, as `code_hash` names them."""
    file = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return sorted(
        str(f.relative_to(PACKAGE)) for f in _reach([file], [PACKAGE.parent], file.parent)
    )


def user_files(module: str) -> list[Path]:
    """A user's module, and those beside it that it imports. Runs none of them."""
    top = module.partition(".")[0]
    spec = PathFinder.find_spec(top, [str(Path.cwd())])
    spec = spec or (None if top in sys.stdlib_module_names else find_spec(top))
    if spec is None:
        return []
    home = Path(next(iter(spec.submodule_search_locations or ()), None) or str(spec.origin))
    # In site-packages the modules beside it are other people's.
    within = home if home.parent.name.endswith("-packages") else home.parent
    return sorted(_reach(_module_files(module, [home.parent]), [home.parent], within))


def _reach(start: Iterable[Path], roots: list[Path], within: Path) -> set[Path]:
    found, waiting = set(), list(start)
    while waiting:
        file = waiting.pop()
        if file not in found and file.is_relative_to(within):
            found.add(file)
            for level, name in _imports(file.read_bytes()):
                waiting += _module_files(name, [file.parents[level - 1]] if level else roots)
    return found


@cache
def _imports(source: bytes) -> list[tuple[int, str]]:
    """Each name that may be a module, with how many packages up a relative import starts."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []  # importing it will say what is wrong
    found = []
    for node in nodes:
        if isinstance(node, ast.Import):
            found += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names)
            found += [(node.level, name) for name in names]
    return found


def _module_files(name: str, roots: list[Path]) -> Iterator[Path]:
    """The files that importing `name` runs: each package's on the way, then its own."""
    for folder in roots:
        for step in name.split("."):
            yield from filter(Path.is_file, [folder / f"{step}.py", folder / step / "__init__.py"])
            if not (folder := folder / step).is_dir():
                break


def _files_in(path: Path) -> Iterator[Path]:
    for file in path.rglob("[!.]*[!~]") if path.is_dir() else [path]:
        if "__pycache__" not in file.parts and file.is_file():
            yield file


def _digest(files: Iterable[Path], root: Path) -> str:
    listing = sorted(f"{file.relative_to(root).as_posix()} {_of_code(file)}" for file in files)
    return hashlib.sha256("\n".join(listing).encode()).hexdigest()


_of_code = cache(sha256)
