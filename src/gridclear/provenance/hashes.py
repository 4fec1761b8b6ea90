"""Hashes of files, and of the code that a job can reach by imports."""

import ast
import hashlib
import re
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


def hash_of_all(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()


@cache
def code_hash(*modules: str) -> str:
    """Changes when one of these modules does, or any of ours that they import."""
    files = _reach([_package_file(module) for module in modules], [PACKAGE.parent], PACKAGE)
    # A folder's templates and data count as part of its code.
    folders = {file.parent for file in files}
    return _digest(files | {file for folder in folders for file in _data_in(folder)}, PACKAGE)


@cache
def source_hash() -> str:
    """One hash of the package and the workflow, equal for a checkout and its wheel."""
    package = (f for f in _files_in(PACKAGE) if not f.is_relative_to(PACKAGE / "bundle"))
    workflow = [BUNDLE / "Snakefile", *_files_in(BUNDLE / "workflow")]
    return hash_of_all(_digest(package, PACKAGE), _digest(filter(Path.exists, workflow), BUNDLE))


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


def _package_file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


def _reach(start: Iterable[Path], roots: list[Path], within: Path) -> set[Path]:
    found, waiting = set(), list(start)
    while waiting:
        file = waiting.pop()
        # Our own top module imports the public interface, for type checkers alone.
        if file not in found and file.is_relative_to(within) and file != PACKAGE / "__init__.py":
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
        elif isinstance(node, ast.Constant) and re.fullmatch(r"gridclear(\.\w+)+", str(node.value)):
            found.append((0, str(node.value)))  # a registry loads it by this name
    return found


def _module_files(name: str, roots: list[Path]) -> Iterator[Path]:
    """The files that importing `name` runs: each package's on the way, then its own."""
    for folder in roots:
        for step in name.split("."):
            yield from filter(Path.is_file, [folder / f"{step}.py", folder / step / "__init__.py"])
            if not (folder := folder / step).is_dir():
                break


def _data_in(folder: Path) -> Iterator[Path]:
    if folder != PACKAGE:
        yield from (file for file in _files_in(folder) if file.suffix != ".py")


def _files_in(folder: Path) -> Iterator[Path]:
    for file in folder.rglob("[!.]*[!~]"):
        if file.is_file() and "__pycache__" not in file.parts:
            yield file


def _digest(files: Iterable[Path], root: Path) -> str:
    listing = sorted(f"{file.relative_to(root).as_posix()} {sha256(file)}" for file in files)
    return hash_of_all(*listing)
